// Serves one cell's replications to the engine, one at a time, from ranges that the interpreter computes.
import { RunError } from "../errors.js";
import type { Random } from "../numerics/random/random.js";
import type { CellContext, EngineLink } from "../study/study.js";
import { Hang, type Interpreter, StudyMistake } from "./process/interpreter.js";
import type { Column, Reply, Request } from "./process/requests.js";
import { seedsFor } from "./process/seeds.js";
import { entriesOf } from "./values.js";

const MAX_RANGE = { seconds: 0.1, replications: 512, numbers: 1_000_000 };
/** Enough to tell a study that seeds its own generator from one whose outcomes are often equal. */
const SAME_REPLICATIONS = 8;

function keyFrom(random: Random): Buffer {
  return Buffer.from(Uint8Array.from({ length: 16 }, () => random.integer(256)));
}

/** Warnings that differ only in a figure, such as the size of a gradient, are counted together. */
function textOfWarning(text: string): string {
  return text
    .replace(/\d+\.\d+(e[+-]?\d+)?|\d+e[+-]\d+/gi, "…")
    .replace(/\b0x[\da-f]+/gi, "…")
    .replace(/\s+/g, " ")
    .trim();
}

export class InterpretedCell {
  private readonly setUp: Request;
  private readonly link: EngineLink;
  /** Of the replications' streams, and of what stays fixed over them. */
  private readonly keys: { cell: Buffer; fixed: Buffer };
  /** The range that has been computed, and its next replication, since each is served only once. */
  private ahead?: { first: number; next: number; reply: Reply };
  /** After a crash, the range is run again singly, which finds the replication at fault. */
  private crashedRangeEnd = 0;
  /** The replications that should fit in a range's time, as the last range showed. */
  private fitting = 1;

  /** `values` are a cell's parameters, or the options of a bootstrap, which has `columns` too. */
  constructor(
    private readonly interpreter: Interpreter,
    private readonly context: CellContext,
    values: object,
    columns: Column[] | null = null,
  ) {
    this.link = context.link;
    this.link.latePackages = interpreter.latePackages;
    this.keys = { cell: keyFrom(context.streamOf(0)), fixed: keyFrom(context.fixedRandom("prepare")) };
    const tables = Object.entries(values).flatMap(([name, value]) =>
      typeof value === "object" && !Array.isArray(value) ? name : [],
    );
    this.setUp = { do: "prepare", values, tables, methods: this.link.methods, columns, ...this.seeds(this.keys.fixed) };
    for (const text of interpreter.prepare(this.setUp).warnings) this.warn(`prepare gave a warning: ${text}`);
  }

  /** The entries of a replication. For a bootstrap, `dataOf` gives the data of this one and then of those after it. */
  entries(replication: number, dataOf?: (replication: number) => Float64Array, resamples: boolean = false): unknown {
    const { ahead } = this;
    this.link.warnings = [];
    const isReady = ahead?.next === replication && replication - ahead.first < (ahead.reply.outcomes?.length ?? 0);
    const range = (this.ahead = isReady ? ahead : this.compute(replication, dataOf, resamples));
    const index = range.next++ - range.first;
    this.link.warnings = [...new Set(range.reply.warned?.[index]?.map(textOfWarning))];
    return this.entriesAt(range.reply, index);
  }

  /** The entries of a bootstrap's statistic outside any replication, as on the data itself. */
  entriesOn(data: Float64Array): unknown {
    const request = { do: "replicate", first: 0, resamples: false } as const;
    const reply = this.interpreter.ask(this.setUp, { ...request, data: [data], ...this.seeds(this.keys.fixed) });
    for (const text of reply.warned?.[0] ?? []) this.warn(`on the data, statistic gave a warning: ${text}`);
    return this.entriesAt(reply, 0);
  }

  /** Warns of a study that sets its own seed in each replication, as scripts that are run alone do. */
  checkVaries(): void {
    const textOf = (replication: number): string => JSON.stringify(this.compute(replication).reply.outcomes);
    const first = textOf(0);
    if (!/\d\.\d{10}/.test(first)) return;
    for (let replication = 1; replication < SAME_REPLICATIONS; replication++) if (textOf(replication) !== first) return;
    this.warn(
      `the first ${SAME_REPLICATIONS} replications gave the same numbers. If replicate sets a seed, remove that line: ` +
        "mcgrid seeds each replication.",
    );
  }

  private warn(text: string): void {
    this.context.warn?.(`Warning: ${text}`);
  }

  private seeds(key: Buffer, first?: number, count?: number): Pick<Request, "seeds" | "count"> {
    return seedsFor(this.interpreter.sources.language, key, first, count);
  }

  private entriesAt({ outcomes = [], mistake }: Reply, index: number): unknown {
    if (mistake && index >= outcomes.length) throw new StudyMistake(mistake);
    return entriesOf(outcomes[index]);
  }

  private compute(
    first: number,
    dataOf?: (replication: number) => Float64Array,
    resamples: boolean = false,
  ): NonNullable<typeof this.ahead> {
    const data = dataOf ? [dataOf(first)] : [];
    const room = first < this.crashedRangeEnd ? 1 : Math.floor(MAX_RANGE.numbers / (data[0]?.length ?? 1));
    const count = Math.max(1, Math.min(this.link.drawsUntil - first, MAX_RANGE.replications, this.fitting, room));
    while (dataOf && data.length < count) data.push(dataOf(first + data.length));
    try {
      const seeds = this.seeds(this.keys.cell, first, count);
      const began = performance.now();
      const reply = this.interpreter.ask(this.setUp, { do: "replicate", first, resamples, data, ...seeds });
      const fitting = Math.floor((1000 * MAX_RANGE.seconds * count) / (performance.now() - began));
      // A few quick replications say little about the next ones, and the last range of a shard may be short.
      this.fitting = Math.min(fitting, Math.max(this.fitting, 8 * count));
      this.link.computedUntil = first + count;
      return { first, next: first, reply };
    } catch (error) {
      if (!(error instanceof RunError) || error instanceof Hang || count === 1) throw error;
      this.crashedRangeEnd = first + count;
      return this.compute(first, dataOf, resamples);
    }
  }
}
