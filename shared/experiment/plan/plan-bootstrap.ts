import { addBlob, type Blobs } from "./blobs.js";
import { type BootstrapRequest, commandOf, onUsersData, openRequest } from "../spec/data-request.js";
import { canonicalJson } from "../identity/hashing.js";
import { findStudy } from "./find-study.js";
import type { PlanOptions } from "./plan-simulation.js";
import { assemblePlan, type Plan } from "./plan.js";
import { resolveRepetition } from "../spec/repetition.js";
import type { Origins } from "../spec/spec.js";

/** A bootstrap is an experiment of one cell, whose input is a blob of data. Its settings say only what to report. */
export async function planBootstrap(
  request: BootstrapRequest,
  { note, command }: PlanOptions,
  origins: Origins = {},
): Promise<Plan> {
  const found = await findStudy(request.study);
  const bootstrap = commandOf(found.study, "bootstrap");
  const asked = resolveRepetition(request, "bootstrap", origins);
  const { options, context, notes, files } = await openRequest(bootstrap, request, note);
  const loaded = await onUsersData(() => bootstrap.load(options, { ...context, replications: asked.replications }));
  // A bootstrap that fixes its own number of draws enumerates them, and must not stop early.
  const repetition =
    loaded.replications === undefined ? asked : { ...asked, replications: loaded.replications, precision: [] };
  const blobs: Blobs = new Map();
  const data = addBlob(blobs, JSON.stringify(loaded.data));
  const spec = { ...request, seed: repetition.seed, replications: repetition.replications };
  const description = {
    title: `Bootstrap of ${found.study.name}`,
    view: bootstrap.view ?? {},
    notes,
    spec,
    files,
    command,
  };
  return assemblePlan({
    found,
    repetition,
    cells: [{ label: "{}", settings: canonicalJson(loaded.reporting ?? {}), blobs: [] }],
    blobs,
    data,
    description,
    origins,
    note,
  });
}
