import { type Format, renderResult } from "../../../cli/report/render.js";
import type { CellLabel, Result, Row, View } from "../../../shared/result.js";

export function row(cell: CellLabel, method: string, measure: string, value: number | null, more: Partial<Row> = {}) {
  return { cell, method, quantity: "slope", measure, value, mcse: 0.0123, n: 1000, failed: 0, ...more } as Row;
}

export function resultWith(rows: Row[], more: Partial<Result> = {}): Result {
  const cells = new Set(rows.map(({ cell }) => cell)).size;
  return {
    format: 1,
    study: "toy",
    kind: "simulation",
    title: "A toy study",
    status: "complete",
    provenance: {
      mcgrid: "0.1.0",
      node: "v20",
      spec: { study: "toy" },
      files: [],
      seed: "7",
      command: "mcgrid run toy",
    },
    progress: {
      cells: { planned: cells, done: cells, failed: 0 },
      replications: { planned: 1000 * cells, done: 1000 * cells },
    },
    view: {},
    ours: [],
    notes: [],
    failures: [],
    failedCells: [],
    distributions: [],
    rows,
    ...more,
  };
}

/** Two estimators and a test, over T and N, with made-up figures that shrink as T grows. */
export function gridResult(more: Partial<Result> = {}) {
  const cells = [25, 48].flatMap((N) => [60, 120, 240].map((T) => ({ K: 1, N, T })));
  const rows = cells.flatMap((cell) => {
    const shrinking = cell.N / cell.T;
    const test = { quantity: "model", mcse: 0.007 };
    return [
      ...["ols", "gls"].flatMap((method, i) => [
        row(cell, method, "bias", -shrinking / (i + 1)),
        row(cell, method, "rmse", 1 + shrinking / (i + 1)),
        row(cell, method, "median-bias", -shrinking / (i + 2), { quantiles: "exact" }),
        row(cell, method, "coverage", 0.95 - shrinking / (10 + 10 * i), { mcse: 0.007, level: 0.95 }),
      ]),
      row(cell, "wald", "rejection", 0.05 + shrinking / 10, { ...test, level: 0.05 }),
      row(cell, "wald", "q95", 3.84 + shrinking, { ...test, mcse: 0.21, quantiles: "exact" }),
    ];
  });
  return resultWith(rows, more);
}

/** Names that mean something to a browser, to TeX, to Markdown, to a spreadsheet and to a terminal. */
export const AWKWARD_NAMES = [
  "<script>document.title='ran'</script><img src=x onerror=\"document.title='ran'\">",
  "\\input{x} 50% $a_1^2$ & #~ [b]",
  "a|b *c* [d](e) `f`",
  '=HYPERLINK("x")',
  "red\u001b[31m\nline",
  "Größe β 收益",
];

export function awkwardResult() {
  const rows = AWKWARD_NAMES.flatMap((name) =>
    [60, 120].map((T) => row({ T, [AWKWARD_NAMES[0]]: AWKWARD_NAMES[1] }, name, "bias", -1 / T, { quantity: name })),
  );
  const result = resultWith(rows, { title: AWKWARD_NAMES.join(" "), notes: AWKWARD_NAMES.map((text) => ({ text })) });
  result.provenance.command = AWKWARD_NAMES[0];
  result.provenance.files = [{ path: AWKWARD_NAMES[0], sha256: "00" }];
  return result;
}

export async function rendered(result: Result, format: Format, choice?: View) {
  return [...(await renderResult(result, format, choice)).pieces].join("");
}
