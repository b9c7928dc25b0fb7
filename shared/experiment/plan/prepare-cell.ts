// Runs a study's own set-up for one cell: on the client to validate it, and on a worker before its replications.
import { InputError } from "../../errors.js";
import type { Cell, Work } from "../../messages.js";
import type { GeneratorName } from "../../numerics/random/generators.js";
import { Matrix } from "../../numerics/linear/matrix.js";
import { KeyedRandom, type Random } from "../../numerics/random/random.js";
import type { Scalar } from "../../result.js";
import type { CellContext, EngineLink, Simulation, Study } from "../../study/study.js";
import { showPilotDraws } from "../../study/methods/bootstrap.js";
import { type CompiledMethods, compileMethods } from "../../study/methods/compile.js";
import { methodWarnings, reportingFields, tailNotes } from "../../study/methods/checks/fields.js";
import { testable } from "../../study/methods/checks/testable.js";
import type { Methods } from "../../study/methods/types.js";
import { explainError } from "../../study/loading/guard-study.js";
import { matrixAsText } from "../../toolbox/not-an-array.js";
import { type Blobs, blobText } from "./blobs.js";
import { cellKey, streamKey } from "../identity/hashing.js";
import { parameterNamed, parseSetting, type Settings, withDefaults } from "../spec/settings.js";

/** Its matrices and its random streams are in the arena, and last until the caller releases them. */
export interface PreparedCell extends CompiledMethods<unknown> {
  /** Those that are wanted, feasible or not. */
  methods: Methods<unknown>;
  /** Wanted or not. */
  methodNames: string[];
  /** The cell needs a centring run. The name is that of the field of Cell. */
  twoPasses: boolean;
  hasNullSample: boolean;
  link: EngineLink;
  draw(replication: number): unknown;
  /** Carries on along the stream of the replication that was last drawn. */
  drawNull(): unknown;
}

export interface PassChoice {
  /** Prepares the centring run, which only finds the means that the methods need. */
  centring?: boolean;
  /** What the centring run found. */
  centringMeans?: readonly number[];
  /** Stands between the study and its replications' stream, for a replay. */
  watch?(random: Random): Random;
  /** Receives doubts about a custom study, on the client. */
  warn?(text: string): void;
}

/** Settings are parsed again, because a worker cannot know that they came from a well-behaved client. */
function parameterValues({ parameters }: Study, cell: Cell, blobs: Blobs): Settings {
  const entries = Object.entries(JSON.parse(cell.settings) as Record<string, Scalar | { blob: string }>);
  const settings = entries.map(([name, value]) => [
    name,
    typeof value === "object"
      ? JSON.parse(blobText(blobs, value.blob))
      : parseSetting(parameterNamed(parameters, name), name, value),
  ]);
  return withDefaults(parameters, Object.fromEntries(settings));
}

function bootstrapInput(work: Work, { settings }: Cell, blobs: Blobs): unknown {
  const data: unknown = JSON.parse(blobText(blobs, work.data));
  return settings === "{}" ? data : Object.assign(data as object, JSON.parse(settings));
}

function simulationOf(study: Study, work: Work): Simulation<unknown, unknown, unknown> {
  if (!work.bootstrap) return study;
  if (!study.bootstrap) throw new InputError(`${study.name} has no bootstrap.`);
  return study.bootstrap;
}

export function prepareCell(study: Study, work: Work, cell: Cell, blobs: Blobs, pass: PassChoice = {}): PreparedCell {
  const simulation = simulationOf(study, work);
  const input: unknown = work.bootstrap ? bootstrapInput(work, cell, blobs) : parameterValues(study, cell, blobs);
  const notes: string[] = [];
  const stream = new KeyedRandom(cellKey(work, cell), work.generator as GeneratorName, pass.warn);
  const random = pass.watch?.(stream) ?? stream;
  const streamOf = (replication: number): Random => {
    stream.startReplication(replication);
    matrixAsText.listener = reportDoubt;
    return random;
  };
  const context: CellContext = {
    // Always the default generator, so that changing the generator changes the replications and not the design.
    fixedRandom: (label, seed = work.seed) => new KeyedRandom(streamKey("fixed", String(seed), label)),
    wants: (method) => work.methods.length === 0 || work.methods.includes(method),
    note: (text) => notes.push(text),
    streamOf,
    warn: pass.warn,
    link: { methods: work.methods, drawsUntil: 0, computedUntil: 0, warnings: [], latePackages: [] },
  };
  const { link } = context;
  const report = (warnings: string[]): unknown => (link.warnings = [...link.warnings, ...warnings]);
  function reportDoubt(doubt: Error): void {
    const text = explainError(study, doubt);
    if (!link.warnings.includes(text)) report([text]);
  }
  matrixAsText.listener = (doubt) => pass.warn?.(`Warning: ${explainError(study, doubt)}`);
  const design = simulation.prepare ? simulation.prepare(input, context) : input;
  const centringRun = simulation.firstPass?.(design);
  const means =
    centringRun && (pass.centringMeans?.length ? Matrix.vector(pass.centringMeans) : Matrix.zeros(centringRun.count));
  const offered = simulation.methods(design, means);
  const wanted = Object.entries(offered).filter(([name]) => context.wants(name));
  if (pass.warn && work.bundle) for (const text of wanted.flatMap((it) => methodWarnings(...it))) pass.warn(text);
  if (work.bundle) notes.push(...wanted.flatMap((it) => tailNotes(...it)));
  const watched = work.bundle ? wanted.map(([name, it]) => [name, reportingFields(name, it, report)] as const) : wanted;
  let methods = testable(Object.fromEntries(watched), context.note);
  if (centringRun && pass.centring) {
    const quantities = Array.from({ length: centringRun.count }, (_, i) => String(i));
    methods = { "centring run": { kind: "statistic", quantities, measures: ["mean"], compute: centringRun.compute } };
  }
  const compiled = compileMethods(methods, notes);
  const hasNullSample = compiled.recorders.some(({ recordNull }) => recordNull);
  if (hasNullSample && !simulation.drawNull) {
    throw new InputError(`${study.name} asks for size-adjusted power, but has no drawNull. Add one.`);
  }
  const draw = (replication: number): unknown => {
    if (link.warnings.length > 0) link.warnings = [];
    return simulation.draw(design, streamOf(replication), replication);
  };
  showPilotDraws(compiled.recorders, draw);
  return {
    ...compiled,
    methods,
    methodNames: Object.keys(offered),
    twoPasses: centringRun !== undefined,
    hasNullSample,
    link,
    draw,
    drawNull: () => simulation.drawNull?.(design, random),
  };
}
