import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { RowFile } from "../../../../shared/experiment/results/row-file.js";
import { CellResult, type Measurement, QuantileSource } from "../../../../shared/messages.js";
import type { Row } from "../../../../shared/result.js";
import { scratchFolder } from "../../../support/cli.js";

function cellWith(cell: number, measurements: Partial<Measurement>[], replications = 10, failed = 0) {
  const methods = [{ name: "ols", failed, measurements }] as CellResult["methods"];
  return CellResult.decode(CellResult.encode({ cell, replications, methods }));
}

test("every field of a row comes back, in the order that JSON prints", () => {
  const file = new RowFile();
  const measurements = [
    { quantity: "β", measure: "coverage", value: 0.1 + 0.2, mcse: 5e-324, interval: [0.25, 1], level: 1 - 0.9 },
    { quantity: "β", measure: "median", value: NaN, mcse: Infinity, quantiles: QuantileSource.QUANTILE_SOURCE_EXACT },
    { measure: "iqr", quantiles: QuantileSource.QUANTILE_SOURCE_HISTOGRAM, unstable: true, baselineFailed: 3 },
  ];
  file.add(cellWith(0, measurements, 4e9, 2), { T: 60 });
  const start = '{"cell":{"T":60},"method":"ols","quantity":';
  expect([...file].map((row) => JSON.stringify(row))).toEqual([
    `${start}"β","measure":"coverage","value":0.30000000000000004,"mcse":5e-324,"n":3999999998,"failed":2,"interval":[0.25,1],"level":0.1}`,
    `${start}"β","measure":"median","value":null,"mcse":null,"n":3999999998,"failed":2,"quantiles":"exact"}`,
    `${start}"","measure":"iqr","value":0,"mcse":0,"n":3999999995,"failed":5,"quantiles":"histogram","unstable":true}`,
  ]);
});

test.each([
  ["with a temporary folder", ""],
  ["without one", "absent"],
])("more rows than wait in memory come back in the order of their cells, %s", (_, inner) => {
  const folder = scratchFolder();
  vi.stubEnv("TMPDIR", join(folder, inner));
  onTestFinished(() => void vi.unstubAllEnvs());
  const [cells, each] = [200, 1000];
  const file = new RowFile();
  for (let turn = 0; turn < cells; turn++) {
    const cell = (turn * 77) % cells;
    const measurements = Array.from({ length: each }, (_, i) => ({ measure: `m${i}`, value: cell * each + i }));
    file.add(cellWith(cell, measurements), { cell });
  }
  const isInPlace = ({ cell, measure, value }: Row, i: number) =>
    value === i && measure === `m${i % each}` && cell.cell === Math.floor(i / each);
  for (const rows of [[...file], [...file]]) expect(rows.filter(isInPlace).length).toBe(cells * each);
  expect(readdirSync(folder)).toEqual([]);
});
