"""examples/stambaugh.ts in NumPy."""
from argparse import Namespace

import numpy as np
from scipy.signal import lfilter

from batches import Array, Figures, Outcomes, estimator_figures, main, row_dots

BETA = 0.0


def replicate(p: Namespace, rng: np.random.Generator, size: int) -> Outcomes:
    v = rng.standard_normal((size, p.T + 1))
    v[:, 0] /= np.sqrt(1 - p.rho**2)
    x = lfilter([1], [1, -p.rho], v)
    u = p.correlation * v[:, 1:] + np.sqrt(1 - p.correlation**2) * rng.standard_normal((size, p.T))
    lagged = x[:, :-1] - x[:, :-1].mean(1, keepdims=True)
    xx = row_dots(lagged, lagged)

    def slope(y: Array) -> tuple[Array, Array]:
        estimate = row_dots(lagged, y) / xx
        squares = row_dots(y, y) - y.sum(1) ** 2 / p.T - estimate**2 * xx
        return estimate, np.sqrt(squares / xx / (p.T - 2))

    (beta, beta_se), (rho, rho_se) = slope(BETA * x[:, :-1] + u), slope(x[:, 1:])
    corrected = beta + p.correlation * (1 + 3 * rho) / p.T
    return {
        "ols": np.column_stack([beta - BETA, beta_se]),
        "corrected": np.column_stack([corrected - BETA, beta_se]),
        "autoregression": np.column_stack([rho - p.rho, rho_se]),
    }


def summarise(outcomes: Outcomes) -> Figures:
    return {name: value for method, it in outcomes.items() for name, value in estimator_figures(method, *it.T).items()}


if __name__ == "__main__":
    main(replicate, summarise, T=120, rho=0.95, correlation=-0.9, batch=128)
