import { createHash } from "node:crypto";
import type { Cell, Experiment, Work } from "../../messages.js";

export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

/** JSON with the keys of every object sorted. */
export function canonicalJson(value: unknown): string {
  return JSON.stringify(value, (_, inner: unknown) =>
    inner !== null && typeof inner === "object" && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner,
  );
}

export function streamKey(...parts: (string | boolean)[]): Uint8Array {
  return Buffer.from(sha256(JSON.stringify(parts)), "hex");
}

/** The key of a cell's random streams. A custom study's code is left out, so that editing it keeps the draws. */
export function cellKey({ seed, study, bootstrap, data, commonDraws }: Work, { settings }: Cell): Uint8Array {
  // A bootstrap's settings only choose what it reports.
  if (bootstrap) return streamKey("cell", seed, study, bootstrap, data, "{}");
  const own = Object.entries(JSON.parse(settings) as object).filter(([name]) => !commonDraws.includes(name));
  const keyed = commonDraws.length > 0 ? canonicalJson(Object.fromEntries(own)) : settings;
  return streamKey("cell", seed, study, bootstrap, data, keyed);
}

export function workHash(work: Work): string {
  const { study, bootstrap, engine, seed, generator, methods, exactQuantileLimit, bundle, data, commonDraws } = work;
  const parts = [study, bootstrap, engine, seed, generator, methods, exactQuantileLimit, bundle, data];
  // Stored experiments keep their ids, so a field that they lack adds nothing.
  return sha256(JSON.stringify([...parts, ...commonDraws, ...(work.environment ? [[work.environment]] : [])]));
}

/** Experiments with the same rows have the same id, which is why submitting one again resumes it. */
export function experimentId({ work, cells, replications, precision, part }: Experiment): string {
  const targets = precision.map(({ measure, mcse }) => [measure, mcse]);
  const identity = [workHash(work), replications, targets, cells.map(({ label, settings }) => [label, settings])];
  if (part)
    identity.push([part.number, part.count, part.whole, cells.map(({ share }) => [share?.start, share?.end])].join());
  return sha256(JSON.stringify(identity)).slice(0, 12);
}

export function isExperimentId(text: string): boolean {
  return /^[0-9a-f]{12}$/.test(text);
}
