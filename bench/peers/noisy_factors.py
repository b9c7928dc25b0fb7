"""Fast NumPy/numba peer for the noisy-factors study, cell K=45;T=60 (--K changes the instrument count).

Simulates the full sample and computes every default method with its standard error, on one thread.
"""
import argparse
import json
import time
from typing import Any

import numpy as np

from typed import Array, njit

T, SIGMA_E, SIGMA_V, SIGMA_X, FACTOR_MEAN = 60, 0.1, 0.1, 0.1, 0.1
METHODS = ("ols", "olive", "gmm2", "2sls", "liml", "b2sls", "b2sls-printed", "fuller1", "fuller4")
Z95 = 1.959963984540054


@njit(fastmath=True)
def record(out: Array, hy: float, hx: float, hh: float, yy: float, xy: float, xx: float) -> None:
    """Estimate and standard error from the products of one constructed instrument h."""
    beta = hy / hx
    out[0] = beta
    out[1] = np.sqrt((yy - 2 * beta * xy + beta * beta * xx) / (T - 1) * hh) / abs(hx)


@njit(fastmath=True)
def fit(data: Any, out: Array) -> None:
    """`data` has T columns; its rows are the K instruments, the target and the observed factor."""
    k = len(data) - 2
    returns, z, y, x = data[: k + 1], data[:k], data[k], data[k + 1]
    yy, xy, xx = y @ y, x @ y, x @ x
    record(out[0], xy, xx, xx, yy, xy, xx)

    g = returns @ x
    h_all = g @ returns
    h = h_all - g[k] * y
    record(out[1], h @ y, h @ x, h @ h, yy, xy, xx)

    loadings, squares, gg = returns @ h_all, np.empty(k + 1), g @ g
    for j in range(k + 1):
        total = 0.0
        for t in range(T):
            total += returns[j, t] * returns[j, t]
        squares[j] = total
        loadings[j] = (loadings[j] - g[j] * total) / (gg - g[j] * g[j])
    factor = loadings @ returns / (loadings @ loadings)
    cross, ff = z @ factor, factor @ factor
    precision, lg, ll = np.empty(k), 0.0, 1 / factor.var()
    for j in range(k):
        b = loadings[j]
        precision[j] = T / (squares[j] - 2 * b * cross[j] + b * b * ff)
        lg += b * g[j] * precision[j]
        ll += b * b * precision[j]
    h = ((g[:k] - loadings[:k] * (lg / ll)) * precision) @ z
    record(out[2], h @ y, h @ x, h @ h, yy, xy, xx)

    if k <= T - 2:
        # The last 2 x 2 block of the Cholesky factor gives the residual products of (y, x) on Z.
        root = np.linalg.cholesky(data @ data.T)
        myy, mxy = root[k, k] ** 2, root[k, k] * root[k + 1, k]
        mxx = root[k + 1, k] ** 2 + root[k + 1, k + 1] ** 2
        pyy, pxy, pxx = yy - myy, xy - mxy, xx - mxx
        a, b, c = myy * mxx - mxy * mxy, pyy * mxx + pxx * myy - 2 * pxy * mxy, pyy * pxx - pxy * pxy
        liml = 2 * c / (b + np.sqrt(max(b * b - 4 * a * c, 0.0)))
        constants = (0.0, liml, (k - 2) / (T - k + 2), (k - 2) / T, liml - 1 / (T - k), liml - 4 / (T - k))
        for m, lam in enumerate(constants):
            record(out[3 + m], pxy - lam * mxy, pxx - lam * mxx, pxx + lam * lam * mxx, yy, xy, xx)


@njit(fastmath=True)
def simulate(draws: Array, out: Array) -> None:
    """Each row of `draws` holds the standard normals of one replication, and is overwritten."""
    k = (draws.shape[1] - 3 * T) // (T + 1)
    for rep in range(len(out)):
        data = draws[rep, :(k + 2) * T].reshape(k + 2, T)
        factor = FACTOR_MEAN + SIGMA_X * draws[rep, (k + 2) * T:(k + 3) * T]
        for j in range(k + 2):
            beta = 1 + draws[rep, (k + 3) * T + j] if j < k else 1.0
            sigma = SIGMA_E if j <= k else SIGMA_V
            for t in range(T):
                data[j, t] = beta * factor[t] + sigma * data[j, t]
        fit(data, out[rep])


def run(k: int, reps: int) -> dict[str, float]:
    rng = np.random.Generator(np.random.SFC64(1))
    out = np.empty((reps, len(METHODS) if k <= T - 2 else 3, 2))
    width = (k + 3) * T + k
    draws = np.empty((max(1, 60000 // width), width))
    for first in range(0, reps, len(draws)):
        batch = out[first:first + len(draws)]
        simulate(rng.standard_normal(out=draws[: len(batch)]), batch)
    error, se = out[:, :, 0] - 1, out[:, :, 1]
    q10, q25, q50, q75, q90 = np.quantile(error, [0.1, 0.25, 0.5, 0.75, 0.9], axis=0)
    measures = {
        "bias": error.mean(0), "sd": error.std(0, ddof=1), "rmse": np.sqrt((error**2).mean(0)),
        "mae": abs(error).mean(0), "median-bias": q50, "iqr": q75 - q25, "decile-range": q90 - q10,
        "mean-se": se.mean(0), "coverage": (abs(error) <= Z95 * se).mean(0),
        "unit-se-coverage": (abs(error) <= Z95).mean(0),
    }
    return {f"{m} {name}": float(v) for name, values in measures.items() for m, v in zip(METHODS, values)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=20000)
    parser.add_argument("--K", type=int, default=45)
    args = parser.parse_args()
    run(args.K, 10)
    start = time.perf_counter()
    results = run(args.K, args.reps)
    seconds = time.perf_counter() - start
    shown = ("ols bias", "2sls bias", "liml iqr", "olive rmse", "olive coverage", "gmm2 bias")
    check = {name: round(results[name], 5) for name in shown if name in results}
    print(json.dumps({"cell": f"K={args.K};T={T}", "reps": args.reps, "seconds": round(seconds, 4), "check": check}))


if __name__ == "__main__":
    main()
