// What a study is, once its author's definition has been brought to the full form.
import type { DataFlags } from "../data/flags.js";
import type { DataSource } from "../data/source.js";
import type { Matrix } from "../numerics/linear/matrix.js";
import type { Random } from "../numerics/random/random.js";
import type { CellLabel, Row, Scalar, View } from "../result.js";
import type { Methods, Values } from "./methods/types.js";
import type { Parameters, ValuesOf } from "./parameters.js";

export interface CellContext {
  /**
   * A stream for what stays fixed over replications, such as a regressor. It depends only on the label and the seed
   * (the experiment's, unless one is given), so that cells can share a draw.
   */
  fixedRandom(label: string, seed?: string | number): Random;
  /** False for a method that --methods leaves out. */
  wants(method: string): boolean;
  /** A sentence for the notes under this cell's results. */
  note(text: string): void;
  /** @internal The stream of one of this cell's replications, from its start. */
  streamOf(replication: number): Random;
  /** @internal Present only on the client, while it checks the cells. */
  warn?(text: string): void;
  /** @internal */
  link: EngineLink;
}

/** @internal What passes between the engine and a study in R or Python, which computes its replications in ranges. */
export interface EngineLink {
  /** Those that are wanted. None means all of them. */
  readonly methods: readonly string[];
  /** From the engine: it is going to draw the replications from the next one up to this, in order. */
  drawsUntil: number;
  /** From the study: the replications up to this are computed already, so stopping before it would save no time. */
  computedUntil: number;
  /** From the study: the warnings of the replication that was drawn last. */
  warnings: readonly string[];
  /** From the study: the packages, with their versions, that were loaded too late to be in its environment. */
  latePackages: Iterable<string>;
}

/** What is repeated. A bootstrap is a simulation whose input is a data set instead of a cell's parameters. */
export interface Simulation<Input, Design, Sample> {
  /**
   * Runs once for each cell on the client, before any work, and again on each worker thread. Throws an InputError if
   * the parameters do not go together. Its matrices last as long as the cell. Without it, the design is the input.
   */
  prepare?(input: Input, context: CellContext): Design;
  /** One replication's sample. Work that several methods share belongs in the sample, computed on first use. */
  draw(design: Design, random: Random, replication: number): Sample;
  /** A second sample, under the null, for estimators that have a `powerOf`. */
  drawNull?(design: Design, random: Random): Sample;
  /** Asks for a centring run: every replication is drawn once beforehand, and `methods` gets the means of these numbers. */
  firstPass?(design: Design): { count: number; compute(sample: Sample): Values } | undefined;
  methods(design: Design, centringMeans?: Matrix): Methods<Sample>;
}

/** Adds a sentence to the notes under the results. */
export type Note = (text: string) => void;

export interface LoadContext {
  source: DataSource;
  /** A sentence for the notes under the results. */
  note(text: string): void;
}

/** A command on a user's files. Its options become flags. */
export interface DataCommand<Options extends Parameters = Parameters> {
  /** "returns" adds the flags of dated returns and factors; with "records" the options name the file. */
  input: "returns" | "records";
  options: Options;
  /** Flags for an example in --help, after the study's name. */
  example?: string;
  view?: View;
}

export type EstimateRow = Pick<Row, "method" | "quantity" | "measure"> & { value: number };

/** `estimate` (giving rows) or `calibrate` (giving JSON). */
export interface Analysis<Output, Options extends Parameters = Parameters, Data = unknown> extends Omit<
  DataCommand<Options>,
  "view"
> {
  /** A function can choose among names that come from the data. */
  view?: View | ((output: Output) => View);
  load(options: ValuesOf<Options>, context: LoadContext): Promise<Data>;
  /** Matrices belong here, not in `load`: they are freed when this returns. */
  compute(data: Data, context: Pick<LoadContext, "note">): Output;
}

export interface Bootstrap<Options extends Parameters = Parameters, Data = unknown, Design = unknown, Sample = unknown>
  extends DataCommand<Options>, Simulation<Data, Design, Sample> {
  /** Runs on the client. `data` is all that `prepare` gets, options included, and must be JSON: it travels by hash. */
  load(
    options: ValuesOf<Options>,
    context: LoadContext & { replications: number },
  ): Promise<{
    data: Data;
    replications?: number;
    /** @internal Further fields of `data`, which change what is reported and leave the draws alone. */
    reporting?: Partial<Data>;
  }>;
}

/** The cells of an experiment: each of `cells` with each point of `grid`, on top of `parameters`, less `exclude`. */
export interface Grid {
  parameters?: CellLabel;
  cells?: CellLabel[];
  grid?: Record<string, Scalar[]>;
  exclude?: CellLabel[];
}

/** One of a paper's tables. */
export interface Preset extends Grid {
  title: string;
  replications: number;
  methods?: string[];
  view: View;
}

export interface Paper {
  /** "Shanken and Zhou (2007)". */
  citation: string;
  /** By table number. */
  presets: Record<string, Preset>;
  /** CSV text of the printed figures: table, cell, method, quantity, measure, published, published_reps, status, note. */
  published(): Promise<string>;
  empirical?(): Promise<EmpiricalTables>;
}

/** One of a paper's regressions on real data. */
export interface EmpiricalCase {
  title: string;
  /** The default is `estimate`. */
  command?: "bootstrap";
  /** The data flags that make the paper's sample and model, and the study's own. The user adds only the files. */
  flags: DataFlags & { options?: Record<string, Scalar> };
  /** How many portfolios the returns file must have, and how many periods of it the paper reads. */
  size?: { portfolios: number; periods: number };
}

/** A paper's tables on real data, which is not ours to distribute. */
export interface EmpiricalTables {
  /** Which files the user needs, and where to get them. */
  download: string;
  /** The flags that name those files. */
  example: string;
  /** Why to expect other figures than the printed ones. */
  caveat: string;
  /** By table number. */
  titles: Record<string, string>;
  cases: Record<string, EmpiricalCase>;
  /** CSV text as for the simulations, with cell as case=NAME, and an optional column `scale` that multiplies ours. */
  published: string;
}

export interface Study<Declared extends Parameters = Parameters, Design = unknown, Sample = unknown> extends Simulation<
  ValuesOf<Declared>,
  Design,
  Sample
> {
  /** Part of every random stream's key. */
  name: string;
  title?: string;
  parameters: Declared;
  /** A line on each method, for `mcgrid studies`. */
  glossary?: Record<string, string>;
  /** The methods that are not the paper's, which every output labels so. */
  ours?: readonly string[];
  /** The rows that a table shows unless others are asked for. */
  view?: View;
  paper?: Paper;
  estimate?: Analysis<EstimateRow[]>;
  calibrate?: Analysis<object>;
  bootstrap?: Bootstrap;
}
