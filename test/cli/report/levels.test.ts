import { expect, test } from "vitest";
import { chartsOf } from "../../../cli/report/html/charts.js";
import { warningNotes } from "../../../cli/report/tables/footnotes.js";
import { resultWith, row } from "./fixtures.js";

test("a chart marks the level of its rows, and none where that is unknown", () => {
  const rows = [row({}, "ols", "coverage", 0.88, { level: 0.9 }), row({}, "ols", "rejection", 0.12)];
  const marked = chartsOf(resultWith(rows), {}).map((chart) => chart.match(/nominal [\d.]+%/g));
  expect(marked).toEqual([["nominal 90%"], null]);
});

test("standard error gets the warnings that it has not had, with their cells", () => {
  const notes = [{ text: "Warning: a." }, { text: "A remark." }, { text: "Warning: b.", cells: [{ T: 60 }] }];
  expect(warningNotes({ notes }, new Set(["Warning: a."]))).toEqual(["T=60: Warning: b."]);
});
