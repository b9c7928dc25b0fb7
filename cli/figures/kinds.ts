// The kinds of figure. A new one is a file in kinds/, a line here, and a section of docs/figures.md.
import { distinct } from "../../shared/lists.js";
import type { Result } from "../../shared/result.js";
import type { Draws } from "./data/draws.js";
import type { Figure, Request } from "./figure.js";
import { density } from "./kinds/density.js";
import { histogram } from "./kinds/histogram.js";
import { line } from "./kinds/line.js";
import { nestedLoop } from "./kinds/nested-loop.js";
import { pValue } from "./kinds/p-value.js";
import { qq } from "./kinds/qq.js";
import { zip } from "./kinds/zip.js";

export type Kind = {
  summary: string;
  /** The parts of a request that it heeds, besides the methods and the quantities. */
  options: (keyof Request)[];
} & ({ ofRows(result: Result, request: Request): Figure } | { ofDraws(draws: Draws[], request: Request): Figure });

export const KINDS: Record<string, Kind> = {
  line: {
    summary: "a measure against a parameter, such as a power curve",
    options: ["measures", "along"],
    ofRows: line,
  },
  "nested-loop": { summary: "a measure in every cell of a grid", options: ["measures", "along"], ofRows: nestedLoop },
  density: {
    summary: "the distribution of estimates or statistics",
    options: ["of", "distribution"],
    ofDraws: density,
  },
  qq: { summary: "their quantiles against those that they should have", options: ["of", "distribution"], ofDraws: qq },
  "p-value": {
    summary: "a test's rejection rate at every level",
    options: ["distribution", "discrepancy", "upTo"],
    ofDraws: pValue,
  },
  zip: { summary: "which confidence intervals miss the truth", options: [], ofDraws: zip },
  histogram: { summary: "a bootstrap's draws, critical values and observed statistic", options: [], ofRows: histogram },
};

const MAX_DEFAULT_PANELS = 6;

export function defaultKind(result: Result, request: Request): string {
  if (request.discrepancy !== undefined || request.upTo) return "p-value";
  if (request.of || request.distribution) return "density";
  if (result.kind === "bootstrap") return "histogram";
  if (distinct(result.rows, ({ cell }) => cell).length === 1) return request.measures ? "line" : "density";
  const { panels } = line(result, request);
  const isCrowded =
    panels.length > MAX_DEFAULT_PANELS && panels.length > distinct(result.rows, (row) => row.quantity).length;
  return isCrowded ? "nested-loop" : "line";
}
