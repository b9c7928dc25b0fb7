"""NumPy speed peer for the weak-factors study: cell m=4 (Table 1a settings), full samples, one thread."""
import argparse
import json
import time
from typing import Any

import numpy as np

from typed import Array

# From shared/studies/weak-factors/figures/calibration.json.
PREMIA = np.array([2.69886, 0.693084, 1.95772])
FACTOR_MEAN = np.array([1.58718, 0.889522, 0.846938])
FACTOR_COV = np.array([[74.6736, 24.8947, -9.22269], [24.8947, 33.4631, 0.251109], [-9.22269, 0.251109, 39.9574]])
BETA_MEAN = np.array([0.956537, 0.529721, 0.188796])
BETA_COV = np.array(
    [[0.110095, 0.0601741, 0.0199946], [0.0601741, 0.0613864, 0.00820824], [0.0199946, 0.00820824, 0.0162914]]
)
ERROR_VARIANCE = np.array([
    20.9062, 10.0059, 7.01341, 7.68612, 9.45541, 11.5338, 5.36821, 3.81153, 5.05707, 7.41107, 9.28195,
    4.96122, 4.41325, 5.0684, 8.91591, 8.87123, 6.03647, 5.47779, 5.23866, 9.50732, 5.40546, 5.65664, 7.84107,
    5.25108, 14.5618,
])
PC_VARIANCE, LOADING_MEAN, LOADING_VARIANCE = 80.404, -0.176469, 1 / 209
RHO, INFLATION = 0.9, 5.0
PROXIES = {"four-split": np.full(3, 1 / 3), "four-split2": np.array([0.0, 1.0, 0.0])}
Z975, CHI2_95 = 1.959963984540054, 7.814727903251179
BATCH = 64


def tr(a: Array) -> Array:
    return a.swapaxes(-1, -2)


def apply(matrix: Array, vector: Array) -> Array:
    return (matrix @ vector[..., None])[..., 0]


def quadratic(vector: Array, matrix: Array) -> Any:
    return (vector * np.linalg.solve(matrix, vector[..., None])[..., 0]).sum(-1)


def batch(rng: np.random.Generator, n: int, m: int, buffer: Array) -> dict[tuple[str, str], Array]:
    """n replications: (estimate, standard error) by method, test statistics, and the two bias terms."""
    N, T = 25 * m, 209 * m
    cuts = [j * T // 4 for j in range(5)]
    gap = rng.standard_normal((n, N, 3)) @ np.linalg.cholesky(BETA_COV).T
    beta = (BETA_MEAN + gap) * [1, 1, m**-0.5]
    mu = LOADING_MEAN + RHO * np.sqrt(LOADING_VARIANCE / BETA_COV[0, 0]) * gap[..., 0]
    mu *= INFLATION * np.sqrt(PC_VARIANCE)
    sd = np.tile(np.sqrt(ERROR_VARIANCE), m)
    W = np.ones((n, T, 5))  # constant, factors less their expectation, missing factor
    W[..., 1:4] = rng.standard_normal((n, T, 3)) @ np.linalg.cholesky(FACTOR_COV).T
    W[..., 4] = rng.standard_normal((n, T))
    C = np.concatenate([(beta @ PREMIA)[..., None], beta, mu[..., None]], -1)
    noise = rng.standard_normal(out=buffer[:n])  # returns are W C' + noise * sd

    spans = list(zip(cuts, cuts[1:]))
    XW = np.stack([tr(W[:, a:b, :4]) @ W[:, a:b] for a, b in spans], 1)
    XR = np.stack([tr(W[:, a:b, :4]) @ noise[:, a:b] for a, b in spans], 1) * sd + XW @ tr(C)[:, None]
    blocks = np.linalg.inv(XW[..., :4])[..., 1:, :] @ XR  # n x 4 x 3 x N
    XW, XR = XW.sum(1), XR.sum(1)
    inverse = np.linalg.inv(XW[..., :4])
    B, y, shock = inverse[:, 1:] @ XR, XR[:, 0] / T, XW[:, 0, 1:4] / T
    factor_cov = XW[:, 1:, 1:4] / T - shock[:, :, None] * shock[:, None]

    BB = np.linalg.inv(B @ tr(B))
    H = BB @ B
    premia = apply(H, y)
    c = 1 + quadratic(premia, factor_cov)[:, None, None]
    projected = W @ tr(H @ C) + noise @ tr(H * sd)
    XP = XR @ tr(H)
    shanken = (c * (tr(projected) @ projected - tr(XP) @ inverse @ XP) / T + factor_cov) / T
    scores = H * (y - apply(tr(B), premia))[:, None]
    fits = {"two-pass": (premia, shanken), "two-pass-white": (premia, c * (scores @ tr(scores)) + factor_cov / T)}

    Z = np.concatenate([np.roll(blocks, -2, 1), np.roll(blocks, -3, 1)], 2)
    ZZ, difference, cov_iv = np.linalg.inv(Z @ tr(Z)), blocks - np.roll(blocks, -1, 1), {}
    for name, A in PROXIES.items():
        X = np.concatenate([blocks, (A @ difference)[:, :, None]], 2)
        XZ = X @ tr(Z)
        first_stage = XZ @ ZZ
        weights = np.linalg.solve(first_stage @ tr(XZ), first_stage) @ Z
        theta = apply(weights, y[:, None])
        scores = (weights[:, :, :3] * (y[:, None] - apply(tr(X), theta))[:, :, None]).mean(1)
        cov_iv[name] = scores @ tr(scores)
        fits[name] = (theta[..., :3].mean(1), cov_iv[name] + factor_cov / T)

    estimate, cov = fits["four-split"]
    tests = {
        "two-pass-wald": quadratic(premia - PREMIA, shanken),
        "four-split-wald": quadratic(estimate - PREMIA, cov),
        "four-split-spec": quadratic(estimate - FACTOR_MEAN - shock, cov_iv["four-split"]),
    }
    g, ex_post = apply(inverse[:, 1:], XW[..., 4]), PREMIA + shock
    U = B - tr(beta) - g[:, :, None] * mu[:, None]
    out = {(name, "statistic"): value for name, value in tests.items()}
    out["attenuation", "term"] = -apply(BB @ U, apply(tr(U), ex_post))
    out["omitted-variable", "term"] = apply(H, mu) * (XW[:, 0, 4] / T - (g * ex_post).sum(-1))[:, None]
    for name, (estimate, cov) in fits.items():
        out[name, "estimate"], out[name, "se"] = estimate, np.sqrt(np.diagonal(cov, 0, 1, 2))
    return out


def run(reps: int, m: int) -> dict[str, float]:
    rng = np.random.Generator(np.random.SFC64(1))
    size = max(1, min(BATCH, 2_000_000 // (25 * 209 * m * m)))
    buffer = np.empty((size, 209 * m, 25 * m))
    parts = [batch(rng, min(size, reps - done), m, buffer) for done in range(0, reps, size)]
    draws = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    check = {}
    for (name, kind), x in draws.items():
        if kind == "estimate":
            error = x[:, 2] - PREMIA[2]
            check[f"{name},HML,bias"] = error.mean()
            check[f"{name},HML,coverage"] = (abs(error) <= Z975 * draws[name, "se"][:, 2]).mean()
        elif kind == "statistic":
            check[f"{name},model,rejection"] = (x > CHI2_95).mean()
        elif kind == "term":
            check[f"{name},HML,mean"] = x[:, 2].mean()
    return {key: round(float(value), 4) for key, value in check.items()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=2000)
    parser.add_argument("--m", type=int, default=4)
    args = parser.parse_args()
    start = time.perf_counter()
    check = run(args.reps, args.m)
    seconds = round(time.perf_counter() - start, 4)
    print(json.dumps({"cell": f"m={args.m}", "reps": args.reps, "seconds": seconds, "check": check}))
