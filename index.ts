// The package's exports, each of which is promised for good. docs/library.md and docs/toolbox.md list them.
import { checkMembers } from "./shared/toolbox/members.js";

export type { MergeOptions, Progress, RunOptions } from "./client/options.js";
export { bootstrap, estimate, merge, run } from "./client/commands.js";
export * from "./shared/toolbox/index.js";
export { RunError } from "./shared/errors.js";
export type { BootstrapRequest, DataRequest } from "./shared/experiment/spec/data-request.js";
export type { ExperimentSpec } from "./shared/experiment/spec/spec.js";
export type { Random } from "./shared/numerics/random/random.js";
export type { Result, Row, StreamedResult } from "./shared/result.js";
export type { Study } from "./shared/study/study.js";
export type { Methods } from "./shared/study/methods/types.js";
export type { Outcome, Outcomes } from "./shared/study/short-form/outcomes.js";

checkMembers();
