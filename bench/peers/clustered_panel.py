"""Speed peer for the clustered-panel study: every method and standard error of one cell, on one thread.

The full sample of errors is drawn in each replication. Arrays keep the cluster index last so that
the compiled loops vectorise. The regressors and the history are this file's own seeded draw.
"""
import argparse
import json
import time
from typing import Any

import numpy as np
from scipy import stats

from typed import Array, Indices, njit

CELL = "N=25;P=5;T=10;heteroskedasticity=0.2"
N, P, T, RHO, DELTA_1 = 25, 5, 10, 0.5, 0.2
G, HISTORY, BATCH = N * T, 2 * P + 1, 64
SIZE = G * P
LAMBDA = RHO / (1 + ((1 - RHO) * (1 + RHO * (P - 1))) ** 0.5)
ESTIMATORS = {
    "ols": ["", "-white", "-cluster", "-cluster-df", "-cr1", "-cr2"],
    "aggregate": ["", "-white"],
    "gls": [""],
    "cragg-polynomial": ["", "-df", "-windmeijer"],
    "cragg-history": ["", "-df", "-windmeijer"],
}


def prepare(regressor: Array, past_x: Array, past_eta: Array) -> tuple[Any, dict[str, Any], Array]:
    """Everything that depends on the fixed draw alone; regressor is (T, N, P), the history (N, HISTORY, P)."""
    sigma = np.sqrt(1 + DELTA_1 * (regressor**2).sum((0, 2)))
    delta = (1 - LAMBDA) * np.eye(P) + LAMBDA
    past_y = past_x + sigma[:, None, None] * (past_eta @ delta)
    sigma = np.tile(sigma, T)
    root = sigma[:, None, None] * delta

    x = regressor.reshape(G, P) - regressor.mean()
    design = np.stack([np.ones_like(x), x], axis=2)
    bread = 1 / np.array([SIZE, (x**2).sum()])
    history = np.tile(np.linalg.inv(past_y.swapaxes(1, 2) @ past_y / HISTORY), (T, 1, 1)) @ design
    q = np.concatenate([design, x[..., None] ** 2, history], axis=2)

    values, vectors = np.linalg.eigh(np.eye(P) - design * bread @ design.swapaxes(1, 2))
    cr2 = (vectors / np.sqrt(values)[:, None] @ vectors.swapaxes(1, 2) @ x[..., None])[..., 0] * bread[1]
    c = np.einsum("gp,gpk->gk", cr2, design)
    gram = np.diag((cr2**2).sum(1)) - c * bread @ c.T
    cr2_df = np.trace(gram) ** 2 / (gram**2).sum()

    precise = np.linalg.solve(root @ root, design)
    gls = precise @ np.linalg.inv(np.einsum("gpk,gpl->kl", design, precise))[1]
    means = x.mean(1)
    linear = {"ols": x * bread[1], "aggregate": np.outer(means / (means @ means), np.full(P, 1 / P)), "gls": gls}
    exact = {name: ((root @ w[..., None]) ** 2).sum() for name, w in linear.items()}
    for name, columns in (("cragg-polynomial", [0, 1, 2]), ("cragg-history", [0, 1, 3, 4])):
        half = (root @ q[..., columns]).reshape(SIZE, -1)
        a = np.einsum("gpr,gpk->rk", q[..., columns], design)
        exact[name] = np.linalg.inv(a.T @ np.linalg.solve(half.T @ half, a))[1, 1]

    weights = np.concatenate([q, cr2[..., None], gls[..., None]], axis=2)
    cross = np.einsum("gpr,gpk->krg", weights, design)
    arrays = [np.ascontiguousarray(a) for a in (sigma, weights.T, cross, cross.sum(2), means)]
    df = [SIZE - 2, np.inf, np.inf, G - 2, G - 1, cr2_df, G - 2, np.inf, np.inf] + [np.inf, G - 2, G - 2] * 2
    return (*arrays, exact["gls"]), exact, stats.t.ppf(0.975, df)


@njit(fastmath=True, error_model="numpy")
def two_step(
    columns: Indices, theta: Array, totals: Array, moments: Array, s: Array, cross: Array,
    v1: tuple[float, float, float], work: Array, out: Array,
) -> Any:
    """Slope error, with the plain, df-scaled and Windmeijer variances in out."""
    r = len(columns)
    for i in range(r):
        for j in range(r):
            work[i, j] = theta[columns[i], columns[j]]
        work[i, 4], work[i, 5], work[i, 6] = totals[0, columns[i]], totals[1, columns[i]], moments[columns[i]]
    for i in range(r):  # Gauss-Jordan on a positive definite matrix
        scale = 1 / work[i, i]
        for j in range(7):
            work[i, j] *= scale
        for k in range(r):
            if k != i:
                factor = work[k, i]
                for j in range(7):
                    work[k, j] -= factor * work[i, j]
    m00 = m01 = m11 = y0 = y1 = 0.0
    for i in range(r):
        a0, a1 = totals[0, columns[i]], totals[1, columns[i]]
        m00 += a0 * work[i, 4]
        m01 += a0 * work[i, 5]
        m11 += a1 * work[i, 5]
        y0 += a0 * work[i, 6]
        y1 += a1 * work[i, 6]
    det = m00 * m11 - m01 * m01
    v00, v01, v11 = m11 / det, -m01 / det, m00 / det
    b0, b1 = v00 * y0 + v01 * y1, v01 * y0 + v11 * y1

    c, w = work[4], work[5]
    for i in range(5):
        c[i] = w[i] = 0.0
    for i in range(r):
        c[columns[i]] = v01 * work[i, 4] + v11 * work[i, 5]
        w[columns[i]] = work[i, 6] - b0 * work[i, 4] - b1 * work[i, 5]
    d0 = d1 = 0.0
    for g in range(G):
        cs = ws = ca0 = ca1 = wa0 = wa1 = 0.0
        for i in range(5):
            cs += c[i] * s[i, g]
            ws += w[i] * s[i, g]
            ca0 += c[i] * cross[0, i, g]
            ca1 += c[i] * cross[1, i, g]
            wa0 += w[i] * cross[0, i, g]
            wa1 += w[i] * cross[1, i, g]
        d0 += ca0 * ws + cs * wa0
        d1 += ca1 * ws + cs * wa1
    corrected = v11 + 2 * (d0 * v01 + d1 * v11) + d0 * d0 * v1[0] + 2 * d0 * d1 * v1[1] + d1 * d1 * v1[2]
    out[0], out[1], out[2] = v11, v11 * G / (G - 2), corrected * G / (G - 2)
    return b1


@njit(fastmath=True, error_model="numpy")
def replicate(
    eta: Array, sigma: Array, weights: Array, cross: Array, totals: Array, means: Array, gls_variance: float,
    errors: Array, variances: Array,
) -> None:
    u, s, moments = np.empty((P, G)), np.empty((7, G)), np.empty(7)
    theta, work = np.empty((5, 5)), np.zeros((6, 7))
    polynomial, history = np.array([0, 1, 2]), np.array([0, 1, 3, 4])
    x, sxx, smm = weights[1], totals[1, 1], (means * means).sum()
    for rep in range(len(eta)):
        z, v = eta[rep], variances[rep]
        for g in range(G):
            common = 0.0
            for p in range(P):
                common += z[p, g]
            s[0, g] = LAMBDA * common
        for p in range(P):
            for g in range(G):
                u[p, g] = sigma[g] * ((1 - LAMBDA) * z[p, g] + s[0, g])
        for i in range(7):
            total = 0.0
            for g in range(G):
                score = 0.0
                for p in range(P):
                    score += weights[i, p, g] * u[p, g]
                s[i, g] = score
                total += score
            moments[i] = total
        b0, b1 = moments[0] / SIZE, moments[1] / sxx

        between = 0.0
        for g in range(G):
            between += means[g] * s[0, g]
        between /= P * smm
        squares = white = 0.0
        for g in range(G):
            e = s[0, g] / P - b0 - between * means[g]
            squares += e * e
            white += (e * means[g]) ** 2
        v[6], v[7], v[8] = squares / (G - 2) / smm, white / smm**2, gls_variance

        squares = white = 0.0
        for p in range(P):
            for g in range(G):
                e = u[p, g] - b0 - b1 * x[p, g]
                squares += e * e
                white += (e * x[p, g]) ** 2
        for i in range(6):
            for g in range(G):
                s[i, g] -= b0 * cross[0, i, g] + b1 * cross[1, i, g]
        for i in range(5):
            for j in range(i + 1):
                total = 0.0
                for g in range(G):
                    total += s[i, g] * s[j, g]
                theta[i, j] = theta[j, i] = total
        cr2 = 0.0
        for g in range(G):
            cr2 += s[5, g] ** 2
        v1 = (theta[0, 0] / SIZE**2, theta[0, 1] / (SIZE * sxx), theta[1, 1] / sxx**2)
        v[0], v[1], v[2] = squares / (SIZE - 2) / sxx, white / sxx**2, v1[2]
        v[3], v[4], v[5] = v1[2] * G / (G - 2), v1[2] * G / (G - 1) * (SIZE - 1) / (SIZE - 2), cr2

        errors[rep, 0], errors[rep, 1], errors[rep, 2] = b1, between, moments[6]
        errors[rep, 3] = two_step(polynomial, theta, totals, moments, s, cross, v1, work, v[9:12])
        errors[rep, 4] = two_step(history, theta, totals, moments, s, cross, v1, work, v[12:15])


def run(reps: int) -> dict[str, dict[str, float]]:
    rng = np.random.Generator(np.random.SFC64(1))
    past = (N, HISTORY, P)
    fixed, exact, critical = prepare(rng.lognormal(size=(T, N, P)), rng.lognormal(size=past), rng.standard_normal(past))
    errors, variances, buffer = np.empty((reps, 5)), np.empty((reps, 15)), np.empty((BATCH, P, G))
    for start in range(0, reps, BATCH):
        eta = rng.standard_normal(out=buffer[: min(BATCH, reps - start)])
        replicate(eta, *(*fixed, errors[start:], variances[start:]))

    results, column = {}, 0
    for error, (name, suffixes) in zip(errors.T.copy(), ESTIMATORS.items()):
        mse = (error**2).mean()
        shared = {"bias": error.mean(), "sd": error.std(ddof=1), "rmse": mse**0.5}
        for suffix in suffixes:
            se, mean_variance = np.sqrt(variances[:, column]), variances[:, column].mean()
            row = shared | {"mean-se": se.mean(), "mean-variance": mean_variance}
            row["coverage"] = (np.abs(error) <= critical[column] * se).mean()
            for base in ("aggregate", "ols"):
                for kind, value in (("asymptotic", exact[name]), ("simple", mse), ("estimated", mean_variance)):
                    row[f"{kind}-vs-{base}"] = value / exact[base]
            results[name + suffix] = row
            column += 1
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=100_000)
    reps = parser.parse_args().reps
    run(2)
    start = time.perf_counter()
    results = run(reps)
    seconds = time.perf_counter() - start
    shown = [
        ("ols", "simple-vs-ols"), ("ols-cluster", "estimated-vs-ols"), ("ols-cr2", "coverage"),
        ("gls", "coverage"), ("cragg-history", "simple-vs-ols"), ("cragg-history-windmeijer", "coverage"),
    ]
    check = {f"{method} {measure}": round(float(results[method][measure]), 5) for method, measure in shown}
    print(json.dumps({"cell": CELL, "reps": reps, "seconds": round(seconds, 4), "check": check}))


if __name__ == "__main__":
    main()
