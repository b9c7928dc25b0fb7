// Runs a study's cell on this thread, without the scheduler.
import { ENGINE_VERSION } from "../../shared/experiment/identity/versions.js";
import { prepareCell } from "../../shared/experiment/plan/prepare-cell.js";
import { canonicalJson } from "../../shared/experiment/identity/hashing.js";
import type { Cell, Work } from "../../shared/messages.js";
import { withScratch } from "../../shared/numerics/index.js";
import type { Study } from "../../shared/study/study.js";
import { cellResult } from "../../shared/summary/cell-result.js";
import { replicate } from "../../worker/compute/replicate.js";

export function workOf(study: Study, changes: Partial<Work> = {}): Work {
  const defaults = {
    bootstrap: false,
    seed: "1",
    generator: "xoshiro",
    methods: [],
    exactQuantileLimit: 20_000,
    commonDraws: [],
    environment: "",
    bundle: "",
    data: "",
  };
  return { study: study.name, engine: ENGINE_VERSION, ...defaults, ...changes };
}

export function cellOf(settings: object = {}, twoPasses = false): Cell {
  return { label: JSON.stringify(settings), settings: canonicalJson(settings), blobs: [], twoPasses };
}

export function simulate(study: Study, settings: object, replications: number, work: Partial<Work> = {}) {
  return withScratch(() => {
    const cell = prepareCell(study, workOf(study, work), cellOf(settings), new Map());
    const result = cellResult(
      0,
      replicate(cell, { start: 0, end: replications }, { histograms: false, stopAt: Infinity }),
    );
    const rows = result.methods.flatMap(({ name: method, failed, measurements }) =>
      measurements.map(({ quantity, measure, value, mcse }) => ({
        cell: {},
        method,
        quantity,
        measure,
        value,
        mcse,
        failed,
      })),
    );
    return { ...result, rows };
  });
}
