import { expect, test } from "vitest";
import { chiSquare, fisherF, standardNormal, studentT } from "../../../shared/numerics/index.js";

// Each distribution's statistic at these levels, solving scipy.stats' sf for the level (half of it if two-sided).
const LEVELS = [0.9, 0.05, 1e-4, 1e-12];

test.each([
  ["normal", standardNormal, [0.1256613468551, 1.95996398454, 3.890591886413, 7.130506848171]],
  ["chi2(1)", chiSquare(1), [0.01579077409343, 3.841458820694, 15.13670522662, 50.84412791182]],
  ["chi2(2)", chiSquare(2), [0.2107210313157, 5.991464547108, 18.42068074395, 55.26204223186]],
  ["chi2(23)", chiSquare(23), [14.84795579927, 35.17246162691, 57.07464313856, 106.6008363452]],
  ["chi2(50)", chiSquare(50), [37.68864839398, 67.50480654954, 95.96874847816, 155.3321735334]],
  ["chi2(1200)", chiSquare(1200), [1137.660859048, 1281.701949148, 1390.80289777, 1577.587644554]],
  ["chi2(40000)", chiSquare(40000), [39637.95342544, 40466.36911247, 41060.46066572, 42022.09158495]],
  ["F(1, 3)", fisherF(1, 3), [0.01865906806667, 10.12796448601, 784.00728063, 169426169.1275]],
  ["F(23, 36)", fisherF(23, 36), [0.6002736147742, 1.834265255056, 4.009900800223, 16.06784149395]],
  ["F(48, 909)", fisherF(48, 909), [0.7448723400012, 1.371976078008, 1.992805664989, 3.355166137214]],
  ["F(25, 49972)", fisherF(25, 49972), [0.6588932976018, 1.506320168445, 2.406505750588, 4.424964673275]],
  ["t(1)", studentT(1), [0.1583844403245, 12.70620473617, 6366.197671316, 636619772367.6]],
  ["t(2.7)", studentT(2.7), [0.1378297147066, 3.392148383174, 36.81524766032, 33832.25226526]],
  ["t(10)", studentT(10), [0.1288901892933, 2.228138851986, 6.211050891291, 43.45690451389]],
  ["t(4998)", studentT(4998), [0.1256677318613, 1.960438741655, 3.893734466862, 7.149038917411]],
])("%s agrees with SciPy far into the tail", (_, distribution, statistics) => {
  LEVELS.forEach((level, i) => {
    expect(distribution.criticalValue(level) / statistics[i]).toBeCloseTo(1, 8);
    expect(distribution.pValue(statistics[i]) / level).toBeCloseTo(1, 8);
  });
});

test("the ends of the range give 1 and 0", () => {
  for (const distribution of [standardNormal, chiSquare(3), fisherF(2, 9), studentT(4)]) {
    expect([0, 1e200, Infinity].map(distribution.pValue)).toEqual([1, 0, 0]);
  }
});
