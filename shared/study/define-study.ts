// The functions with which an author defines a study and its commands on data.
import type { Random } from "../numerics/random/random.js";
import type { Parameters } from "./parameters.js";
import type { ShortBootstrap } from "./short-form/bootstrap.js";
import type { Declarations, DeclaredValues } from "./short-form/declarations.js";
import type { Outcomes } from "./short-form/outcomes.js";
import { studyFrom } from "./short-form/study-from.js";
import type { Analysis, Bootstrap, EstimateRow, Simulation, Study } from "./study.js";

/** A study as its author writes it: with `replicate`, or with `draw` and `methods`, or with only commands on data. */
export interface Definition<Declared extends Declarations, Design, Sample, Options extends Declarations>
  extends
    Omit<Study, keyof Simulation<never, never, never> | "parameters" | "bootstrap">,
    Partial<Simulation<DeclaredValues<Declared>, Design, Sample>> {
  parameters?: Declared;
  /** One replication: draws a sample, and returns each method's result on it. It must keep nothing for the next. */
  replicate?(design: Design, random: Random, replication: number): Outcomes;
  bootstrap?: Bootstrap | ShortBootstrap<Options>;
}

export function defineStudy<
  const Declared extends Declarations,
  Sample,
  Design = DeclaredValues<Declared>,
  const Options extends Declarations = Declarations,
>(definition: Definition<Declared, Design, Sample, Options>): Study {
  return studyFrom(definition);
}

// These three only infer the types that the parts of a definition pass to each other, and then hide them.

export function defineEstimate<Options extends Parameters, Data>(
  analysis: Analysis<EstimateRow[], Options, Data>,
): Analysis<EstimateRow[]> {
  return analysis as Analysis<EstimateRow[]>;
}

export function defineCalibration<Options extends Parameters, Data>(
  analysis: Analysis<object, Options, Data>,
): Analysis<object> {
  return analysis as Analysis<object>;
}

export function defineBootstrap<Options extends Parameters, Data, Sample, Design = Data>(
  bootstrap: Bootstrap<Options, Data, Design, Sample>,
): Bootstrap {
  return bootstrap as Bootstrap;
}
