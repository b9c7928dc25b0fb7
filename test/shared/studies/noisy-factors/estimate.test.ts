import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../../shared/errors.js";
import { estimateOnData } from "../../../../shared/experiment/plan/analyse.js";
import type { DataRequest } from "../../../../shared/experiment/spec/data-request.js";
import type { Result } from "../../../../shared/result.js";
import { ROOT, rowOf, scratchFolder } from "../../../support/cli.js";

const PORTFOLIOS = join(ROOT, "examples/data/portfolios.csv");
const FACTORS = join(ROOT, "examples/data/factors.csv");

function estimate(request: Partial<DataRequest>) {
  const base = { returns: PORTFOLIOS, factors: FACTORS, riskFree: "RF", use: "Mkt-RF,HML", to: "1973-12" };
  return estimateOnData({ study: "noisy-factors", assets: "1,5,11,15,21,25", ...base, ...request }, { note() {} });
}

const methodsOf = ({ rows }: Result) => [
  ...new Set(rows.filter(({ quantity }) => quantity.endsWith(":alpha")).map((row) => row.method)),
];
const notesOf = ({ notes }: Result) => notes.map((note) => note.text).join("\n");

// From a separate NumPy program that forms every T × T projection and K × K weight, one asset at a time, with
// scipy.linalg.eigvalsh for LIML's root and numpy.linalg.pinv for the joint weight. The order is that of `expectFigures`.
const NUMPY = {
  six: {
    ols: [-0.0419951574, 0.39647671, 1.04291495, 0.141662074, 0.36042794, 0.303765069, 0.307986294, 0.907526121],
    "2sls": [-0.0795582156, 0.399588615, 1.03331793, 0.15850543, 0.368028818, 0.311290066, 0.314560681, 0.943099191],
    liml: [-0.141750696, 0.4560417, 0.912338231, 0.445302188, 0.358803172, 0.31246493, 0.313073108, 0.907122064],
    b2sls: [-0.0802109782, 0.399710815, 1.03301599, 0.159190287, 0.368065071, 0.311369704, 0.314615767, 0.943253041],
    "b2sls-printed": [
      -0.0802000972, 0.399708754, 1.03302107, 0.15917873, 0.368064503, 0.311368396, 0.314614871, 0.943250633,
    ],
    fuller1: [-0.141659056, 0.455362114, 0.913695977, 0.442221198, 0.359076411, 0.312608692, 0.313249954, 0.908131103],
    fuller4: [-0.141359018, 0.453373396, 0.917681515, 0.433165681, 0.359861142, 0.313016483, 0.313755489, 0.911050996],
    olive: [-0.238193513, 0.423831695, 1.14518817, 0.168755276, 0.359023297, 0.318497559, 0.320493916, 0.912297592],
    gmm2: [0.303930571, 0.440466657, 0.361054507, 0.197215781, 0.780867394, 0.865446785, 0.896084685, 0.948635406],
    "gmm-joint": [
      0.120155198, 0.413313227, 0.831608433, 0.165742825, 0.436031168, 0.370333356, 0.373919622, 0.940300752,
    ],
  },
  constant: {
    olive: [1.73767555, 0.51537487, 1.0217618, 0.180057615, 0.365339927, 0.322238495, 0.324381716, 0.900887075],
  },
  scaled: {
    ols: [0.359473488, 0.481598691, 0.541084033, 1.33539082, 0.312733785, 0.503367427, 0.5042584, 0.686662909],
    olive: [-3.12906732, 3.5333517, 77.1666937, 51.8434787, 0.00605035959, 0.0141475776, 0.0122488029, 0.862137493],
  },
  short: {
    ols: [-0.829686762, 0.86920367, 1.00753846, 0.291656587, -1.24658637, 1.02836343, 1.06547183, 0.376341519],
    olive: [-1.41488854, 0.970558075, 1.54639828, 0.371235605, -0.301597569, 0.778271121, 0.775589844, 0.066328724],
    gmm2: [0.0484379456, 1.13868888, 0.198952168, 0.553749784, -0.328566664, 0.512391326, 0.498799949, 0.212519834],
  },
};

function expectFigures(result: Result, asset: string, factor: string, expected: Record<string, number[]>) {
  const places = [
    [`${asset}:alpha`, "estimate"],
    [`${asset}:alpha`, "se"],
    [`${asset}:${factor}`, "estimate"],
    [`${asset}:${factor}`, "se"],
    [factor, "estimate"],
    [factor, "se-shanken"],
    [factor, "se-shanken-paper"],
    ["model", "r2"],
  ];
  for (const [method, figures] of Object.entries(expected)) {
    places.forEach(([quantity, measure], i) =>
      expect(
        rowOf(result, method, quantity, measure).value / figures[i],
        `${method} ${quantity} ${measure}`,
      ).toBeCloseTo(1, 7),
    );
  }
}

/** The example returns, with a 26th asset computed from each month's others. */
function withAsset(name: string, valueOf: (returns: number[]) => number) {
  const path = join(scratchFolder(), "returns.csv");
  const lines = readFileSync(PORTFOLIOS, "utf8")
    .split(/\r?\n/)
    .map((line) => {
      if (line.startsWith(",")) return `${line},${name}`;
      return /^\d/.test(line) ? `${line},${valueOf(line.split(",").slice(1).map(Number)).toFixed(2)}` : line;
    });
  writeFileSync(path, lines.join("\n"));
  return path;
}

describe("agrees with NumPy", () => {
  test("for all ten methods", async () => {
    expectFigures(await estimate({}), "ME1 BM5", "HML", NUMPY.six);
  });

  test("with a constant instrument, which moves olive alone", async () => {
    const result = await estimate({ options: { "instrument-constant": 1 } });
    expectFigures(result, "ME1 BM5", "HML", { ...NUMPY.six, ...NUMPY.constant });
  });

  test("with scaled factors and an unpriced level", async () => {
    const result = await estimate({ use: "Mkt-RF", options: { "scale-by": "RF", unpriced: "lag-RF" } });
    expectFigures(result, "ME1 BM5", "Mkt-RF*lag-RF", NUMPY.scaled);
    expect(result.rows.some((row) => row.quantity === "lag-RF")).toBe(false);
    expect(notesOf(result)).toContain("T = 119");
  });

  test("with more assets than periods, where the k-class is left out", async () => {
    const result = await estimate({ use: "Mkt-RF", assets: undefined, to: "1965-08" });
    expectFigures(result, "ME1 BM2", "Mkt-RF", NUMPY.short);
    expect(methodsOf(result)).toEqual(["ols", "olive", "gmm2"]);
    expect(notesOf(result)).toContain("K = 24 instruments needs T > 26, and T = 20");
    expect(notesOf(result)).toContain("gmm-joint: it takes at most 10 assets, and N = 25");
  });
});

test("--no-level keeps only the factors and their products", async () => {
  const { rows } = await estimate({ use: "Mkt-RF", options: { "scale-by": "RF", "no-level": true } });
  const terms = rows.flatMap(({ quantity }) => quantity.split(":").slice(1));
  expect([...new Set(terms)]).toEqual(["alpha", "Mkt-RF", "Mkt-RF*lag-RF"]);
});

test("the k-class runs from the first sample that is long enough", async () => {
  expect(methodsOf(await estimate({ to: "1964-08" }))).not.toContain("liml");
  expect(methodsOf(await estimate({ to: "1964-09" }))).toContain("liml");
});

test("too few assets leave the first pass of OLS", async () => {
  const result = await estimate({ assets: "1,2" });
  expect(methodsOf(result)).toEqual(["ols"]);
  expect(result.rows.every((row) => row.quantity.includes(":"))).toBe(true);
  expect(notesOf(result)).toContain("the second pass: it needs more assets than its 3 coefficients, and N = 2");
});

test.each<[string, () => Partial<DataRequest>]>([
  ["--no-level goes with --scale-by", () => ({ options: { "no-level": true } })],
  ["Did you mean HML?", () => ({ options: { unpriced: "HMK" } })],
  ["T = 3 is too short for a constant and 2 factors", () => ({ to: "1964-03" })],
  [
    "Spread is collinear with ME1 BM1, ME1 BM2",
    () => ({ returns: withAsset("Spread", (r) => r[0] - r[1]), assets: undefined, riskFree: undefined }),
  ],
  [
    "Copy is collinear with ME1 BM3",
    () => ({ returns: withAsset("Copy", (r) => r[2]), assets: undefined, to: "1965-08" }),
  ],
])("refuses: %s", async (message, request) => {
  const attempt = estimate(request());
  await expect(attempt).rejects.toThrow(InputError);
  await expect(attempt).rejects.toThrow(message);
});
