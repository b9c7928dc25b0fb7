"""Speed peer: Söderlind's (2015) bootstrap, CAPM against Fama-French on 25 portfolios and 432 months.

The work of `mcgrid bootstrap model-comparison ... --null zero-loadings`: the joint and max-individual
statistics, each draw with its own White covariance, about the exact centre of zero. One thread.
"""
import argparse
import json
import time
from pathlib import Path
from typing import Any

import numpy as np

from typed import Array, Indices, njit

DATA = Path(__file__).resolve().parents[2] / "examples" / "data"
CELL = (
    "bootstrap model-comparison --returns examples/data/portfolios.csv"
    " --factors examples/data/factors.csv --risk-free RF --to 1999-12"
    " --use Mkt-RF --versus Mkt-RF,SMB,HML --null zero-loadings"
)
CHUNK = 100


def read(name: str) -> Array:
    rows = [line.split(",") for line in (DATA / name).read_text(encoding="latin-1").splitlines()]
    start = next(i for i, row in enumerate(rows) if row[0].strip() == "196401")
    return np.array([row[1:] for row in rows[start:start + 432]], dtype=float)


@njit(fastmath=True)
def fit_draws(
    factors: Array, residuals: Array, factor_rows: Indices, residual_rows: Indices, small: int,
    differences: Array, roots: Array,
) -> None:
    """Per draw: the intercept difference and the Cholesky factor of its covariance.

    Both models fit beta * f exactly, so the resampled residuals stand in for the returns.
    `factors` starts with a constant; the small model is its first `small` columns.
    """
    t, n = residuals.shape
    large = factors.shape[1]
    x, e, z = np.empty((t, large)), np.empty((t, n)), np.empty((t, n))
    weighted, c = np.empty((t, small + large)), np.empty(t)
    for r in range(len(factor_rows)):
        for s in range(t):
            i, j = factor_rows[r, s], residual_rows[r, s]
            for k in range(large):
                x[s, k] = factors[i, k]
            for k in range(n):
                e[s, k] = residuals[j, k]
        xx, xe = x.T @ x, x.T @ e
        q1, q2 = np.linalg.inv(xx[:small, :small].copy()), np.linalg.inv(xx)
        b = np.vstack((q1 @ xe[:small], q2 @ xe))
        for s in range(t):
            w1 = w2 = 0.0
            for k in range(small):
                w1 += q1[0, k] * x[s, k]
            for k in range(large):
                w2 += q2[0, k] * x[s, k]
            for k in range(small):
                weighted[s, k] = -w1 * x[s, k]
            for k in range(large):
                weighted[s, small + k] = w2 * x[s, k]
            c[s] = w1 - w2
        np.dot(weighted, b, z)
        for s in range(t):
            for k in range(n):
                z[s, k] += c[s] * e[s, k]
        differences[r] = b[0] - b[small]
        roots[r] = np.linalg.cholesky(z.T @ z)


@njit(fastmath=True)
def statistics(differences: Array, roots: Array) -> Array:
    reps, n = differences.shape
    out, y = np.zeros((reps, 2)), np.empty(n)
    for r in range(reps):
        for i in range(n):
            rest, variance = differences[r, i], roots[r, i, i] ** 2
            for j in range(i):
                rest -= roots[r, i, j] * y[j]
                variance += roots[r, i, j] ** 2
            y[i] = rest / roots[r, i, i]
            out[r, 0] += y[i] ** 2
            out[r, 1] = max(out[r, 1], differences[r, i] ** 2 / variance)
    return out


def bootstrap(returns: Array, x: Array, reps: int, rng: np.random.Generator) -> dict[str, dict[str, Any]]:
    t, n = returns.shape
    residuals = returns - x[:, :2] @ np.linalg.lstsq(x[:, :2], returns, rcond=None)[0]
    differences, roots = np.empty((CHUNK, n)), np.empty((CHUNK, n, n))

    def evaluate(rows: Indices) -> Array:
        count = rows.shape[1]
        fit_draws(x, residuals, rows[0], rows[1], 2, differences, roots)
        return statistics(differences[:count], roots[:count])

    # The small model's residuals lack its intercepts, which cancel in the difference.
    observed = evaluate(np.tile(np.arange(t, dtype=np.uint32), (2, 1, 1)))[0]
    sizes = [min(CHUNK, reps - start) for start in range(0, reps, CHUNK)]
    draws = np.vstack([evaluate(rng.integers(0, t, (2, size, t), dtype=np.uint32)) for size in sizes])
    quantiles = np.quantile(draws, [0.90, 0.95, 0.99], axis=0)
    p_values = (1 + (draws >= observed).sum(axis=0)) / (1 + reps)
    return {
        method: {"statistic": observed[i], "q95": quantiles[1, i], "bootstrap-p-value": p_values[i]}
        for i, method in enumerate(("joint", "max-individual"))
    }


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--reps", type=int, default=20000)
    reps = parser.parse_args().reps
    factors = read("factors.csv")
    returns = read("portfolios.csv") - factors[:, 4:]
    x = np.column_stack([np.ones(len(factors)), factors[:, :3]])
    bootstrap(returns, x, 2, np.random.default_rng(0))  # compile
    start = time.perf_counter()
    check = bootstrap(returns, x, reps, np.random.default_rng(1))
    print(json.dumps({"cell": CELL, "reps": reps, "seconds": time.perf_counter() - start, "check": check}))


if __name__ == "__main__":
    main()
