"""Writes reference.json from the example data, by stacked GMM with numerical Jacobians and lag-by-lag Newey-West.

Run from the repository's root: python3 test/shared/studies/model-comparison/reference.py
"""
import json
from pathlib import Path

import numpy as np
from scipy import linalg


def read(name):
    rows = [line.split(",") for line in Path("examples/data", name).read_text().splitlines()]
    return np.array([row[1:] for row in rows if row[0].strip().isdigit()], dtype=float)[:120]


factors = dict(zip(["Mkt-RF", "SMB", "HML", "Mom", "RF"], read("factors.csv").T))
R = read("portfolios.csv")[:, ::6] - factors["RF"][:, None]
T, N = R.shape


def columns(names):
    return np.column_stack([factors[name] for name in names])


def newey_west(g, lags):
    g = g - g.mean(0)
    covariance = g.T @ g / T
    for lag in range(1, lags + 1):
        step = g[lag:].T @ g[:-lag] / T
        covariance += (1 - lag / (lags + 1)) * (step + step.T)
    return covariance


def row_kron(x, e):
    return (x[:, :, None] * e[:, None, :]).reshape(T, -1)


def regress(y, f):
    x = np.column_stack([np.ones(T), f])
    b = np.linalg.lstsq(x, y, rcond=None)[0]
    e = y - x @ b
    influence = row_kron(x, e) @ np.kron(np.linalg.inv(x.T @ x / T), np.eye(y.shape[1]))
    return b, e, influence


def general(f, weighting):
    """Parameters: intercepts and betas, premia, pricing errors. The weights B are held fixed."""
    K = f.shape[1]
    b = regress(R, f)[0]
    B = b[1:] if weighting == "ols" else b[1:] @ np.linalg.inv(np.cov(R.T))
    premia = np.linalg.solve(B @ b[1:].T, B @ R.mean(0))
    errors = R.mean(0) - premia @ b[1:]
    x = np.column_stack([np.ones(T), f])

    def moments(theta):
        c, premium, error = theta[: b.size].reshape(b.shape), theta[b.size:-N], theta[-N:]
        priced = R - premium @ c[1:]
        return np.column_stack([row_kron(x, R - x @ c), priced @ B.T, priced - error])

    theta = np.concatenate([b.ravel(), premia, errors])
    steps = np.eye(theta.size)
    jacobian = np.column_stack([(moments(theta + h) - moments(theta - h)).mean(0) / 2 for h in steps])
    influence = -moments(theta) @ np.linalg.inv(jacobian).T
    return premia, errors, influence[:, b.size:b.size + K], influence[:, -N:]


def wald(d, V):
    return d @ np.linalg.solve(V, d)


def case(use, versus, lags, weighting="none"):
    f, h = columns(use), columns(versus)
    out = {}
    if weighting == "none":
        (b1, _, z1), (b2, u, z2) = regress(R, f), regress(R, h)
        first, second, z = b1[0], b2[0], z1[:, :N] - z2[:, :N]
    else:
        (_, first, _, z1), (premia, second, zp, z2) = general(f, weighting), general(h, weighting)
        z = z1 - z2
        out[f"premium-versus,{versus[0]},estimate"] = premia[0]
        out[f"premium-versus,{versus[0]},se"] = np.sqrt(newey_west(zp, lags)[0, 0] / T)
    d, V = first - second, newey_west(z, lags) / T
    out["joint,model,statistic"] = d @ np.linalg.pinv(V, rcond=1e-10, hermitian=True) @ d
    out["joint,model,df"] = int(np.linalg.matrix_rank(V, tol=1e-10 * np.abs(V).max()))
    out["max-individual,model,statistic"] = max(d**2 / np.diag(V))
    out["pricing-error-use,ME1 BM1,estimate"] = first[0]
    out["pricing-error-versus,ME5 BM5,estimate"] = second[-1]
    out["individual,ME3 BM3,se"] = np.sqrt(V[2, 2])
    if weighting == "none" and set(use) <= set(versus):
        extra = [i for i, name in enumerate(versus) if name not in use]
        K, L, M = len(use), len(versus), len(extra)
        k, v, zg = regress(h[:, extra], f)
        out["extra-alphas,model,statistic"] = wald(k[0], newey_west(zg[:, :M], lags) / T)
        places = [(1 + i) * N + j for i in extra for j in range(N)]
        out["extra-loadings,model,statistic"] = wald(b2.ravel()[places], newey_west(z2[:, places], lags) / T)
        # Direction as a smallest generalised eigenvalue, which needs no Cholesky factor.
        x = np.column_stack([np.ones(T), f])
        scale = (T - K - 1) / np.linalg.inv(x.T @ x)[0, 0]
        gamma, inverse = b2[1:][extra], np.linalg.inv(v.T @ v)
        Q, m = gamma @ np.linalg.solve(u.T @ u / (T - L - 1), gamma.T), inverse @ k[0]
        J = scale * k[0] @ m + linalg.eigh(Q - scale * np.outer(m, m), inverse, eigvals_only=True)[0]
        out["direction,model,statistic"] = J * (T - L - N) / (N * (T - L - 1))
    return {"use": ",".join(use), "versus": ",".join(versus), "lags": lags, "general": weighting, "rows": out}


cases = [
    case(["Mkt-RF"], ["Mkt-RF", "SMB", "HML"], 0),
    case(["HML", "Mkt-RF"], ["Mom", "Mkt-RF", "SMB", "HML"], 2),
    case(["Mkt-RF", "SMB", "HML"], ["Mom", "Mkt-RF"], 1),
    case(["SMB"], ["HML"], 0),
    case(["Mkt-RF"], ["SMB", "Mkt-RF"], 0, "ols"),
    case(["Mkt-RF", "SMB"], ["Mom", "Mkt-RF"], 2, "gls"),
    case(["Mkt-RF", "SMB", "HML"], ["Mom", "HML", "Mkt-RF", "SMB"], 0, "gls"),
]
Path(__file__).with_suffix(".json").write_text(json.dumps(cases, indent=2) + "\n")
