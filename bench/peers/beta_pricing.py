"""Speed peer for beta-pricing (Shanken and Zhou 2007): the default run of one cell, full samples, one thread.

The work that grows with T is compiled with numba; the small matrices are batched over replications.
"""
import argparse
import json
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.linalg import cholesky, eigh, inv
from scipy import stats

from typed import Array, njit

ZERO_BETA, PREMIA = 0.0833, (0.6667, 0.3333, 0.1667)
DRAW_BATCH, BATCH = 10, 500


@njit(fastmath=True)
def whitened_gram(matrix: Array, rows: Array) -> Array:
    """rows matrix^-1 rows', by Cholesky."""
    n, lower, z = len(matrix), np.empty_like(matrix), np.empty_like(rows)
    for i in range(n):
        for j in range(i + 1):
            s = matrix[i, j]
            for k in range(j):
                s -= lower[i, k] * lower[j, k]
            lower[i, j] = s * lower[j, j] if j < i else 1 / np.sqrt(s)
        for j in range(len(rows)):
            s = rows[j, i]
            for k in range(i):
                s -= lower[i, k] * z[j, k]
            z[j, i] = s * lower[i, i]
    return z @ z.T


@njit(fastmath=True)
def sample_moments(shocks: Array, mixing: Array, mean: Array, premia: Array) -> tuple[Array, ...]:
    """Per sample: rows (ones, betas, mean returns), Sigma, factor moments, and the GLS and GMM2 Gram matrices."""
    count, T, K, N = len(shocks), shocks.shape[1], len(premia), len(mean)
    Y, sigma = np.ones((count, K + 2, N)), np.empty((count, N, N))
    factor_mean, factor_cov = np.empty((count, K)), np.empty((count, K, K))
    gls, gmm = np.empty((count, K + 2, K + 2)), np.empty((count, K + 2, K + 2))
    data, u = np.empty((T, K + N)), np.empty((T, N))
    averaging = np.full(T, 1 / T)
    for r in range(count):
        np.dot(shocks[r], mixing, data)
        centre = averaging @ data
        cov = data.T @ data / T - np.outer(centre, centre)
        precision, cross = inv(cov[:K, :K]), cov[:K, K:].copy()
        beta = precision @ cross
        factor_mean[r], factor_cov[r] = premia + centre[:K], cov[:K, :K]
        Y[r, 1:K + 1], Y[r, K + 1] = beta, mean + centre[K:]
        sigma[r] = cov[K:, K:] - cross.T @ beta
        gls[r] = whitened_gram(sigma[r], Y[r])
        gamma = np.linalg.solve(gls[r, :K + 1, :K + 1], gls[r, :K + 1, K + 1])
        errors, z = Y[r, K + 1] - gamma @ Y[r, :K + 1], precision @ gamma[1:]
        for t in range(T):
            w = 0.0
            for k in range(K):
                w += (data[t, k] - centre[k]) * z[k]
            for i in range(N):
                u[t, i] = errors[i] + (1 - w) * (data[t, K + i] - centre[K + i])
            for k in range(K):
                s = w * (data[t, k] - centre[k])
                for i in range(N):
                    u[t, i] += s * beta[k, i]
        gmm[r] = whitened_gram(u.T @ u / T, Y[r])
    return Y, sigma, factor_mean, factor_cov, gls, gmm


def tr(a: Array) -> Array:
    return a.swapaxes(1, 2)


def quad(v: Array, matrix: Array) -> Any:
    return np.einsum("ri,rij,rj->r", v, matrix, v)


def apply(matrix: Array, v: Array) -> Any:
    return np.einsum("rij,rj->ri", matrix, v)


def analyse(
    T: int, Y: Array, sigma: Array, factor_mean: Array, factor_cov: Array, gls: Array, gmm: Array
) -> tuple[dict[str, tuple[Array, Array]], dict[str, Array]]:
    """Estimates and standard errors by method, and test statistics by name."""
    count, P, N = len(Y), Y.shape[1] - 1, Y.shape[2]
    K, Xt, mean = P - 1, Y[:, :P], Y[:, P]
    Sf, Sf_inv, traded = np.zeros((count, P, P)), np.zeros((count, P, P)), np.zeros((count, P))
    Sf[:, 1:, 1:], Sf_inv[:, 1:, 1:], traded[:, 1:] = factor_cov, inv(factor_cov), factor_mean
    fits: dict[str, tuple[Array, Array]] = {}
    tests, omega, scale = {}, {}, {}

    def record(method: str, gamma: Array, cov: Array) -> None:
        fits[method] = gamma, np.sqrt(np.einsum("rii->ri", cov) / T)

    def distance(gram: Array, gamma: Array) -> Any:
        return quad(np.column_stack([-gamma, np.ones(count)]), gram)

    for method in ("ols", "wls", "gls"):
        if method == "gls":
            H = omega[method] = inv(gls[:, :P, :P])
            gamma = apply(H, gls[:, :P, P])
            extra = distance(gls, gamma)[:, None, None] * (H @ Sf_inv @ H + H)
        else:
            w = 1 / np.einsum("rii->ri", sigma) if method == "wls" else np.ones((1, N))
            XtW = Xt * w[:, None]
            H = inv(XtW @ tr(Xt))
            A = H @ XtW
            gamma = apply(A, mean)
            We = w * (mean - apply(tr(Xt), gamma))
            both = np.concatenate([A, We[:, None]], axis=1)
            gram = both @ sigma @ tr(both)
            omega[method] = gram[:, :P, :P]
            cross = apply(H, apply(Sf_inv, gamma))[:, :, None] * gram[:, P:, :P]
            extra = gram[:, P:, P:] * (H @ Sf_inv @ H) - cross - tr(cross)
            if method == "wls":
                B = A * We[:, None]
                extra += 2 * B @ (sigma * sigma) @ tr(B)
        scale[method] = 1 + quad(gamma, Sf_inv)
        shanken = scale[method][:, None, None] * omega[method] + Sf
        record(method, gamma, shanken)
        record(f"{method}-fama-macbeth", gamma, (omega[method] + Sf) * (T / (T - 1)))
        record(f"{method}-robust", gamma, shanken + extra)
        tests[f"equality-{method}"] = T * quad(gamma - traded, inv(omega[method])) / scale[method]

    g = fits["gls"][0]
    root = np.zeros((count, P, P))
    root[:, :K, :K], root[:, K, K] = cholesky(factor_cov), 1
    partial = gls[:, 1:, 1:] - gls[:, 1:, :1] * gls[:, :1, 1:] / gls[:, :1, :1]
    v = apply(root, eigh(tr(root) @ partial @ root)[1][:, :, 0])
    premia = -v[:, :K] / v[:, K:]
    ml = np.column_stack([(gls[:, 0, P] - (gls[:, 0, 1:P] * premia).sum(1)) / gls[:, 0, 0], premia])
    ml = np.where((np.abs(premia) > 2 * np.abs(g[:, 1:])).any(1, keepdims=True), g, ml)
    scale["ml"] = 1 + quad(ml, Sf_inv)
    record("ml", ml, scale["ml"][:, None, None] * omega["gls"] + Sf)

    H = inv(gmm[:, :P, :P])
    record("gmm2", apply(H, gmm[:, :P, P]), H)
    tests["gmm2-j"] = T * distance(gmm, fits["gmm2"][0])
    tests["ols-vs-gls"] = T * quad(fits["ols"][0] - g, inv(omega["ols"] - omega["gls"])) / scale["gls"]
    q, bartlett = distance(gls, ml), T - (N + K + 3) / 2
    tests["cst-gls"] = distance(gls, g) / scale["gls"] * (T - N + 1) / (N - P)
    tests["cst-ml"] = q / scale["ml"] * (T - N + 1) / (N - P)
    tests["lrt"], tests["lrt-published"] = bartlett * np.log1p(q / scale["ml"]), bartlett * np.log1p(q)
    tests["grs"] = (T - N - K) / N * distance(gls, traded) / (1 + quad(traded, Sf_inv))
    return fits, tests


def critical_value(test: str, T: int, N: int, K: int) -> Any:
    if test == "grs":
        return stats.f.isf(0.05, N, T - N - K)
    if test.startswith("cst"):
        return stats.f.isf(0.05, N - K - 1, T - N + 1)
    return stats.chi2.isf(0.05, K + 1 if test.startswith(("equality", "ols-vs")) else N - K - 1)


def split(total: int, size: int) -> list[int]:
    return [min(size, total - done) for done in range(0, total, size)]


def run(calibration: dict[str, Any], T: int, reps: int) -> dict[str, float]:
    beta = np.array(calibration["beta"])
    N, K = beta.shape
    truth = np.array([ZERO_BETA, *PREMIA[:K]])
    root = cholesky(np.array(calibration["factor-covariance"]))
    mixing = np.block([[root, np.zeros((K, N))], [beta @ root, cholesky(np.array(calibration["residual-covariance"]))]])
    design = np.ascontiguousarray(mixing.T), ZERO_BETA + beta @ truth[1:], truth[1:]
    rng = np.random.Generator(np.random.SFC64(1))
    shocks, parts = np.empty((DRAW_BATCH, T, K + N)), []
    for count in split(reps, BATCH):
        moments = [sample_moments(rng.standard_normal(out=shocks[:n]), *design) for n in split(count, DRAW_BATCH)]
        parts.append(analyse(T, *(np.concatenate(part) for part in zip(*moments))))
    summary = {}
    for method in parts[0][0]:
        x, se = (np.concatenate([fits[method][i] for fits, _ in parts]) for i in (0, 1))
        measures = {"mean": x.mean(0), "rmse": np.sqrt(((x - truth) ** 2).mean(0)), "mean-se": se.mean(0),
                    "coverage": (np.abs(x - truth) <= 1.959964 * se).mean(0),
                    "rejection": (np.abs(x) > 1.959964 * se).mean(0)}
        for measure, values in measures.items():
            for name, value in zip(["zero-beta", *calibration["factors"]], values):
                summary[f"{method},{name},{measure}"] = value
    for test in parts[0][1]:
        statistic = np.concatenate([tests[test] for _, tests in parts])
        summary[f"{test},model,rejection"] = (statistic > critical_value(test, T, N, K)).mean()
    return summary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=10_000)
    parser.add_argument("--T", type=int, default=360)
    parser.add_argument("--assets", choices=["ff25", "industry48"], default="ff25")
    parser.add_argument("--K", type=int, choices=[1, 3], default=1)
    args = parser.parse_args()
    folder = Path(__file__).resolve().parents[2] / "shared" / "studies" / "beta-pricing" / "figures"
    calibration = json.loads((folder / f"calibration-{args.assets}-K{args.K}.json").read_text())
    run(calibration, args.T, 2)
    start = time.perf_counter()
    summary = run(calibration, args.T, args.reps)
    seconds = time.perf_counter() - start
    shown = ("ols,Mkt-RF,rmse", "gls,Mkt-RF,mean", "ml,Mkt-RF,mean", "gmm2,Mkt-RF,mean-se",
             "wls-robust,zero-beta,mean-se", "cst-gls,model,rejection", "gmm2-j,model,rejection")
    print(json.dumps({"cell": f"T={args.T};assets={args.assets};K={args.K}", "reps": args.reps,
                      "seconds": round(seconds, 4), "check": {key: round(summary[key], 5) for key in shown}}))


if __name__ == "__main__":
    main()
