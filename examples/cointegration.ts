// Critical values of Johansen's trace test (MacKinnon, Haug and Michelis 1999), for the cases none and drift, and of the
// stationarity test of Kwiatkowski, Phillips, Schmidt and Shin (1992), for constant and trend.
// The trace points fall short of their limit by a term in 1/T, which 2 q(T) - q(T/2) removes.
// prettier-ignore
import {
  centred, crossProduct, cumulativeSums, defineStudy, dot, gram, lag, Matrix, multiply, parameter, qr, sequence, solve, trace, withIntercept,
} from "mcgrid";

const points = { quantities: ["statistic"], measures: ["q90", "q95", "q97.5", "q99"] } as const;

export default defineStudy({
  name: "cointegration",
  title: "Critical values of the trace and KPSS tests",
  parameters: {
    T: parameter.integer({ default: 1000, min: 20, description: "periods" }),
    m: parameter.integer({ default: 1, min: 1, max: 12, description: "variables less the rank, in the trace test" }),
    deterministic: parameter.choice(["none", "drift", "constant", "trend"], { default: "none" }),
  },

  prepare({ T, m, deterministic }) {
    const trend = sequence(1, T);
    const basis = qr(deterministic === "trend" ? withIntercept(trend) : Matrix.ones(T)).q;
    return { T, m, deterministic, trend, basis };
  },

  replicate({ T, m, deterministic, trend, basis }, random) {
    if (deterministic === "constant" || deterministic === "trend") {
      // Σ S² / (T Σ r²), where S sums the residuals r.
      const y = random.normals(T);
      const r = y.minus(multiply(basis, crossProduct(basis, y)));
      const S = cumulativeSums(r);
      return { kpss: { statistic: dot(S, S) / (T * dot(r, r)), ...points } };
    }
    // tr(E'F (F'F)⁻¹ F'E), where row t of W sums the rows of E before t.
    const E = random.normals(T, m);
    const W = lag(cumulativeSums(E), 1, 0);
    const F = deterministic === "none" ? W : centred(Matrix.beside(W.columnRange(0, m - 1), trend));
    const FE = crossProduct(F, E);
    return { trace: { statistic: trace(crossProduct(FE, solve(gram(F), FE))), ...points } };
  },
});
