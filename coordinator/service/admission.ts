// A client has checked its experiment against the study. The coordinator runs no study's code, and trusts no client.
import { InputError } from "../../shared/errors.js";
import { blobsOf } from "../../shared/experiment/plan/blobs.js";
import { isDivided, shareOf } from "../../shared/experiment/plan/shares.js";
import { MAX_CELLS, MAX_EXACT_QUANTILE_LIMIT, MAX_REPLICATIONS } from "../../shared/experiment/spec/limits.js";
import { ENGINE_VERSION, PACKAGE_VERSION } from "../../shared/experiment/identity/versions.js";
import { environmentIn } from "../../shared/languages/environment.js";
import type { Experiment } from "../../shared/messages.js";
import { withCommas } from "../../shared/wording.js";

/** Every shard carries its cell and its work, and must fit in one NATS message. */
const MAX_CHARACTERS = 65_536;
const MAX_TARGETS = 100;

function demand(condition: boolean, fault: string): void {
  if (!condition) throw new InputError(`The coordinator refuses this experiment: ${fault}.`);
}

function demandRange(count: number, what: string, least: number, most: number): void {
  if (count < least || count > most)
    demand(false, `it has ${withCommas(count)} ${what}, and the range is ${least} to ${withCommas(most)}`);
}

function isJsonObject(text: string): boolean {
  try {
    return Object.getPrototypeOf(JSON.parse(text)) === Object.prototype;
  } catch {
    return false;
  }
}

function isEnvironment(text: string): boolean {
  const found = isJsonObject(text) ? environmentIn(text) : undefined;
  if (!found || !["R", "Python"].includes(found.language) || !isJsonObject(JSON.stringify(found.packages)))
    return false;
  return [found.version, ...Object.values(found.packages)].every((version) => typeof version === "string");
}

export function isHash(text: string): boolean {
  return /^[0-9a-f]{64}$/.test(text);
}

export function admit(experiment: Experiment): void {
  demand(Boolean(experiment?.work?.study), "it names no study");
  const { work, cells, replications, precision, description } = experiment;
  demand(
    work.engine === ENGINE_VERSION,
    `it was planned for engine ${work.engine}, and the cluster has engine ${ENGINE_VERSION}. Use mcgrid ${PACKAGE_VERSION}`,
  );
  demandRange(cells.length, "cells", 1, MAX_CELLS);
  demandRange(replications, "replications in a cell", 1, MAX_REPLICATIONS);
  demandRange(work.exactQuantileLimit, "draws for exact quantiles", 0, MAX_EXACT_QUANTILE_LIMIT);
  demandRange(precision.length, "precision targets", 0, MAX_TARGETS);
  demandRange(JSON.stringify(work).length, "characters in its study, seed and methods", 0, MAX_CHARACTERS);
  demand(
    precision.every(({ mcse }) => mcse > 0),
    "a precision target is not above zero",
  );
  const hasCentringRun = cells.some(({ twoPasses }) => twoPasses);
  demand(precision.length === 0 || !hasCentringRun, "a centring run allows no precision target");
  demand(
    work.environment === "" || (work.bundle !== "" && isEnvironment(work.environment)),
    "its environment is malformed",
  );
  demand(isJsonObject(description), "its description is not a JSON object");
  for (const cell of cells) {
    const { label, settings } = cell;
    const { start, end } = shareOf(experiment, cell);
    demand(start < end && end <= replications, "a share lies outside its cell's replications");
    demand(precision.length === 0 || !isDivided(experiment, cell), "a divided cell allows no precision target");
    demand(
      Boolean(cell.share) === Boolean(experiment.part),
      "every cell of a part needs a share, and no other has one",
    );
    demandRange(label.length + settings.length, "characters in one cell's parameters", 0, MAX_CHARACTERS);
    demand(isJsonObject(label) && isJsonObject(settings), "a cell's parameters are not a JSON object");
  }
  demand([...blobsOf(experiment)].every(isHash), "it names a blob by something other than its SHA-256");
}
