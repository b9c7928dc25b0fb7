import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { Result } from "../../shared/result.js";
import { resultOf, ROOT, rowOf } from "../support/cli.js";
import { folderWith } from "../support/studies.js";

function cellOf({ rows }: Result, settings: Record<string, unknown>) {
  return { rows: rows.filter(({ cell }) => Object.entries(settings).every(([name, value]) => cell[name] === value)) };
}

/** Within three standard errors and `slack`. */
function expectNear(found: number, published: number, se: number, slack: number, label: string) {
  expect(Math.abs(found - published), label).toBeLessThan(3 * se + slack);
}

test("the trace test's points tend to those of MacKinnon, Haug and Michelis (1999)", async () => {
  const published = [
    [1, "none", [2.9762, 4.1296, 6.9406]],
    [2, "none", [10.4741, 12.3212, 16.364]],
    [3, "none", [21.7781, 24.2761, 29.5147]],
    [5, "none", [56.2839, 60.0627, 67.6367]],
    [1, "drift", [2.7055, 3.8415, 6.6349]],
    [2, "drift", [13.4294, 15.4943, 19.9349]],
    [3, "drift", [27.0669, 29.7961, 35.4628]],
    [5, "drift", [65.8202, 69.8189, 77.8202]],
  ] as const;
  const result = await resultOf(
    "run examples/cointegration.ts --set m=1,2,3,5 --set deterministic=none,drift --set T=100,200 --reps 30000",
  );
  for (const [m, deterministic, points] of published) {
    ["q90", "q95", "q99"].forEach((measure, i) => {
      const [half, full] = [100, 200].map((T) =>
        rowOf(cellOf(result, { m, deterministic, T }), "trace", "statistic", measure),
      );
      const se = Math.hypot(2 * full.mcse, half.mcse);
      expectNear(2 * full.value - half.value, points[i], se, 5e-5, `${m} ${deterministic} ${measure}`);
    });
  }
});

test("the KPSS points are those of Sheppard's arch, from 100,000,000 replications", async () => {
  const published = { constant: [0.3475, 0.4614, 0.5804, 0.7428], trend: [0.1193, 0.1479, 0.1774, 0.2175] };
  const result = await resultOf(
    "run examples/cointegration.ts --set deterministic=constant,trend --set T=2000 --reps 30000",
  );
  for (const [deterministic, points] of Object.entries(published)) {
    ["q90", "q95", "q97.5", "q99"].forEach((measure, i) => {
      const { value, mcse } = rowOf(cellOf(result, { deterministic }), "kpss", "statistic", measure);
      expectNear(value, points[i], mcse, 5e-5, `${deterministic} ${measure}`);
    });
  }
});

test("the within estimator has Nickell's (1981) bias", async () => {
  const published = {
    2: [-0.5, -0.75, -0.95],
    3: [-0.3333, -0.5357, -0.7064],
    5: [-0.2, -0.3311, -0.4632],
    10: [-0.1, -0.1622, -0.2432],
    20: [-0.05, -0.0785, -0.1196],
  };
  const result = await resultOf("run examples/dynamic-panel.ts --set T=2,3,5,10,20 --set rho=0,0.5,0.9 --reps 500");
  for (const [T, biases] of Object.entries(published)) {
    [0, 0.5, 0.9].forEach((rho, i) => {
      const { value, mcse } = rowOf(cellOf(result, { T: Number(T), rho }), "within", "rho", "bias");
      // The formula is a limit in N, and N = 1,000 falls 0.0002 short of it.
      expectNear(value, biases[i], mcse, 2.5e-4, `${T} ${rho}`);
    });
  }
});

test("the survival models give Table 8 of Morris, White and Crowther (2019)", async () => {
  const published = [
    [1, "bias", { exponential: -0.003, weibull: -0.003, cox: -0.002 }],
    [1, "coverage", { exponential: 95.4, weibull: 95.4, cox: 95.4 }],
    [1, "bias-eliminated-coverage", { exponential: 95.6, weibull: 95.3, cox: 95.4 }],
    [1, "sd", { exponential: 0.209, weibull: 0.209, cox: 0.209 }],
    [1, "relative-precision", { exponential: 0.2, cox: 0.3 }],
    [1, "model-se", { exponential: 0.208, weibull: 0.208, cox: 0.208 }],
    [1, "model-se-error", { exponential: -0.7, weibull: -0.7, cox: -0.5 }],
    [1.5, "bias", { exponential: 0.049, weibull: 0.005, cox: 0.006 }],
    [1.5, "coverage", { exponential: 96.0, weibull: 95.6, cox: 95.8 }],
    [1.5, "bias-eliminated-coverage", { exponential: 97.2, weibull: 95.7, cox: 96.1 }],
    [1.5, "sd", { exponential: 0.138, weibull: 0.152, cox: 0.151 }],
    [1.5, "relative-precision", { exponential: 20.5, cox: 0.6 }],
    [1.5, "model-se", { exponential: 0.154, weibull: 0.154, cox: 0.154 }],
    [1.5, "model-se-error", { exponential: 11.5, weibull: 1.7, cox: 2.1 }],
  ] as const;
  const [ours, theirs] = [3200, 1600];
  const result = await resultOf(`run examples/survival.ts --set gamma=1,1.5 --reps ${ours}`);
  for (const [gamma, measure, figures] of published) {
    const scale = measure.endsWith("coverage") ? 100 : 1;
    const rounding = ["bias", "sd", "model-se"].includes(measure) ? 0.0005 : 0.05;
    for (const [method, figure] of Object.entries(figures)) {
      const { value, mcse } = rowOf(cellOf(result, { gamma }), method, "theta", measure);
      const se = scale * mcse * Math.sqrt(1 + ours / theirs);
      expectNear(scale * value, figure, se, rounding, `${gamma} ${method} ${measure}`);
    }
  }
});

test("the survival example gives the estimates and SEs of the paper's likelihoods, written out", async () => {
  const literal = `
    literalWeibull: () => {
      const fit = maximumLikelihood(([a, b, k]) => {
        const index = x.scaled(b, a).plus(logT, k);
        return dot(d, index.minus(logT).scaled(1, log(k))) - index.exp().sum();
      }, [-2, 0, 1]);
      return { estimate: fit.estimate.get(1), se: fit.se.get(1), ...shared };
    },
    literalCox: () => {
      const isAtRisk = Matrix.from(n, n, (i, j) => logT.get(j) >= logT.get(i));
      const partial = ([b]) => dot(d, x.scaled(b).minus(multiply(isAtRisk, x.scaled(b).exp()).log()));
      return { ...maximumLikelihood(partial, [0]), ...shared };
    },`;
  const source = readFileSync(join(ROOT, "examples/survival.ts"), "utf8")
    .replace("import { ", "$&dot, maximumLikelihood, multiply, ")
    .replace("const shared = ", "const [d, logT] = [event, time.log()]; $&")
    .replace("exponential: ", `${literal} $&`);
  const result = await resultOf(`run ${folderWith({ "both.ts": source })}/both.ts --set gamma=1.5 --reps 20`);
  for (const [short, full] of Object.entries({ weibull: "literalWeibull", cox: "literalCox" })) {
    for (const measure of ["bias", "sd", "model-se"])
      expect(rowOf(result, short, "theta", measure).value).toBeCloseTo(rowOf(result, full, "theta", measure).value, 7);
  }
});
