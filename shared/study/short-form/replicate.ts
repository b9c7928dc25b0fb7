// Adapts a study that is one function, `replicate`, to the full form. The first replications show what its methods are.
import { messageOf } from "../../errors.js";
import { withScratch } from "../../numerics/arena.js";
import { EstimationFailure, isEstimatorFailure, UsageError } from "../../numerics/failure.js";
import type { Random } from "../../numerics/random/random.js";
import type { CellContext, Simulation } from "../study.js";
import type { Methods } from "../methods/types.js";
import { inMethod } from "../methods/values.js";
import { standingFor } from "./adapters.js";
import { methodLike } from "./outcome-method.js";
import { checkedEntries, type Fields, numbersIn, resolved } from "./outcomes.js";

/** One replication is enough, unless some method fails in it. */
const MAX_PROBES = 200;
const EXAMPLE = "{ ols: { estimate, se, truth } }";

export interface ShortSimulation {
  prepare?(input: unknown, context: CellContext): unknown;
  replicate(design: unknown, random: Random, replication: number): unknown;
}

interface Probed {
  design: unknown;
  methods: Methods<Fields>;
}

/** Gathers the methods from as many replications as it takes to see each succeed. */
class Probe {
  readonly methods: Methods<Fields> = Object.create(null) as Methods<Fields>;
  private readonly settled = new Set<string>();
  /** Why the last replication gave nothing at all. */
  private failure = "";

  constructor(private readonly context: CellContext) {}

  get isComplete(): boolean {
    return this.settled.size > 0 && this.settled.size === Object.keys(this.methods).length;
  }

  private see(name: string, entry: unknown): void {
    const leftOut = (why: string): void => {
      const reason = `it failed in each of the first ${MAX_PROBES} replications (${why}), so what it reports is unknown`;
      this.methods[name] ??= { kind: "infeasible", reason };
    };
    if (!this.context.wants(name)) {
      this.settled.add(name);
      return leftOut("not wanted");
    }
    try {
      const outcome = inMethod(name, () => resolved(entry));
      const { method, succeeded, warnings } = inMethod(name, () => methodLike(name, outcome));
      for (const warning of warnings) this.context.warn?.(warning);
      this.methods[name] = method;
      if (succeeded) this.settled.add(name);
    } catch (error) {
      if (!isEstimatorFailure(error)) throw error;
      leftOut(error.message);
    }
  }

  look(replicate: () => unknown): void {
    try {
      const entries = Object.entries(checkedEntries(replicate(), "replicate", EXAMPLE));
      for (const [name, entry] of entries) if (!this.settled.has(name)) this.see(name, entry);
    } catch (error) {
      if (!(error instanceof EstimationFailure)) throw error;
      this.failure = error.message;
    }
  }

  found(): Methods<Fields> {
    if (Object.keys(this.methods).length > 0) return this.methods;
    throw new EstimationFailure(`each of the first ${MAX_PROBES} replications failed: ${this.failure}`);
  }
}

/** The numbers of a replication, as text to compare. */
function fingerprint(replicate: () => unknown): string {
  const numbersOf = (entry: unknown): unknown => {
    try {
      const outcome = resolved(entry);
      return typeof outcome === "number" ? outcome : Object.values(outcome).map(numbersIn);
    } catch (error) {
      return messageOf(error);
    }
  };
  try {
    return withScratch(() => JSON.stringify(Object.values(replicate() as Fields).map(numbersOf)));
  } catch (error) {
    // The probe meets the error again, and reports it.
    return messageOf(error);
  }
}

export function simulationFrom(study: ShortSimulation): Simulation<unknown, Probed, Fields> {
  let checkedRepeatable = false;

  function prepare(input: unknown, context: CellContext): Probed {
    const design = study.prepare ? study.prepare(input, context) : input;
    const replicate = (replication: number): unknown =>
      study.replicate(design, context.streamOf(replication), replication);
    if (context.warn && !checkedRepeatable) {
      checkedRepeatable = true;
      if (fingerprint(() => replicate(0)) !== fingerprint(() => replicate(0))) {
        context.warn(
          "Warning: replication 0 gave different numbers when it was run twice, so these results cannot be " +
            "reproduced. Keep nothing from one replication to the next, leave the design unchanged, and draw only " +
            "from the generator that mcgrid seeds.",
        );
      }
    }
    const probe = new Probe(context);
    for (let replication = 0; replication < MAX_PROBES && !probe.isComplete; replication++) {
      try {
        withScratch(() => probe.look(() => replicate(replication)));
      } catch (error) {
        throw new Error(`replication ${replication}: ${messageOf(error)}`, { cause: error });
      }
    }
    const methods = probe.found();
    for (const method of Object.values(methods)) if ("compute" in method) standingFor(study.replicate, method.compute);
    return { design, methods };
  }

  function draw({ design, methods }: Probed, random: Random, replication: number): Fields {
    const outcomes = study.replicate(design, random, replication) as Fields;
    if (typeof outcomes !== "object" || outcomes === null) checkedEntries(outcomes, "replicate", EXAMPLE);
    for (const name in outcomes) {
      if (name in methods) continue;
      throw new UsageError(
        `replicate returned the method ${name}, which its first replication did not. Return it every time, as NaN if it fails`,
      );
    }
    return outcomes;
  }

  return {
    prepare: standingFor(study.replicate, prepare),
    draw: standingFor(study.replicate, draw),
    methods: standingFor(study.replicate, ({ methods }: Probed) => ({ ...methods })),
  };
}
