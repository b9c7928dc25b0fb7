import { join } from "node:path";
import { expect, test } from "vitest";
import { calibrateToData, estimateOnData } from "../../../shared/experiment/plan/analyse.js";
import { bootstrapped } from "../../support/bootstrap.js";
import { folderWith } from "../../support/studies.js";

const quiet = { note() {} };

/** Irregular multiples of 1/64, which a shift by a power of two leaves exact. */
const noise = (t: number, j: number) => Math.round(256 * Math.sin((t + 1) * (t + 3 + j) * (j + 1.7))) / 64;

/** Three assets and the factors A and B, of which `move` changes A. */
function filesOf(T: number, move: (value: number, t: number) => number = (value) => value) {
  const table = (header: string, row: (t: number) => number[]) =>
    [
      header,
      ...Array.from({ length: T }, (_, t) => [
        `${2001 + Math.floor(t / 12)}-${String(1 + (t % 12)).padStart(2, "0")}`,
        ...row(t),
      ]),
    ].join("\n");
  const folder = folderWith({
    "r.csv": table("date,P1,P2,P3", (t) =>
      [1, 2, 3].map((i) => 1 + (i * noise(t, 0)) / 2 + noise(t, 4) / i + noise(t, i)),
    ),
    "f.csv": table("date,A,B", (t) => [move(noise(t, 0), t), 0.5 + noise(t, 4)]),
  });
  return {
    returns: join(folder, "r.csv"),
    factors: [join(folder, "f.csv")],
    returnUnits: "percent",
    factorUnits: "percent",
    use: "A",
  } as const;
}

const ratios = (found: (number | null)[], expected: (number | null)[]) => found.map((it, i) => it! / expected[i]!);
const ones = (length: number, digits: number) => Array(length).fill(expect.closeTo(1, digits));

test("beta-pricing's premia and betas do not move with a factor's mean", async () => {
  const [plain, shifted] = [filesOf(60), filesOf(60, (a) => a + 2 ** 24)].map((it) => ({
    study: "beta-pricing",
    ...it,
  }));
  const results = [];
  for (const request of [plain, shifted]) {
    const { rows } = await estimateOnData(request, quiet);
    const { beta } = (await calibrateToData(request, quiet)) as { beta: number[][] };
    const { values } = await bootstrapped(request, 50);
    const premia = rows.filter(({ method }) => /^(.ls|ml|gmm.|cst-.*)$/.test(method)).map(({ value }) => value);
    results.push([...premia, ...beta.flat(), ...values("gls", "q95"), ...values("cst-ml", "q95")]);
  }
  expect(ratios(results[1], results[0])).toEqual(ones(results[0].length, 6));
});

test("model-comparison's alphas move with a factor's mean by exactly the betas", async () => {
  const shift = 2 ** 24;
  const alphasOf = async (files: object) => {
    const request = { study: "model-comparison", ...files, options: { versus: "A,B" } };
    const { rows } = await estimateOnData(request, quiet);
    expect((await bootstrapped(request, 50)).method("max-individual").failed).toBe(0);
    return rows.filter(({ method }) => method === "pricing-error-use").map(({ value }) => value!);
  };
  const [plain, shifted] = [await alphasOf(filesOf(60)), await alphasOf(filesOf(60, (a) => a + shift))];
  const { beta } = (await calibrateToData({ study: "beta-pricing", ...filesOf(60) }, quiet)) as { beta: number[][] };
  expect(
    ratios(
      shifted,
      plain.map((alpha, i) => alpha - shift * beta[i][0]),
    ),
  ).toEqual(ones(3, 10));
});

test("beta-pricing's singular draws fail in every method that they reach", async () => {
  const { methods, method } = await bootstrapped({ study: "beta-pricing", ...filesOf(6) }, 2000);
  expect(Math.max(...methods.flatMap((it) => it.measurements.map(({ value }) => value)))).toBeLessThan(1e9);
  // Six draws from six months hold at most 2, 3 and 4 different ones with these chances (Stirling numbers).
  for (const [name, chance] of [
    ["wls", 0.0201],
    ["equality-ols", 0.2515],
    ["equality-wls", 0.2515],
    ["grs", 0.7531],
  ] as const)
    expect(Math.abs(method(name).failed / 2000 - chance), name).toBeLessThan(
      4 * Math.sqrt((chance * (1 - chance)) / 2000),
    );
});

test("a draw in which a factor is constant fails", async () => {
  const files = filesOf(30, (_, t) => (t < 2 ? -3 : 0.1));
  const { method } = await bootstrapped({ study: "beta-pricing", ...files }, 1000);
  expect(Math.abs(method("ols").failed / 1000 - (28 / 30) ** 30)).toBeLessThan(0.04);
});
