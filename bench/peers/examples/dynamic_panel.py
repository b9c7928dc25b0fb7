"""examples/dynamic-panel.ts in NumPy."""
from argparse import Namespace

import numpy as np

from batches import Figures, Outcomes, estimator_figures, main, row_dots


def replicate(p: Namespace, rng: np.random.Generator, size: int) -> Outcomes:
    effects = rng.standard_normal((size, p.N))
    y = rng.standard_normal((p.T + 1, size, p.N))
    y[0] = effects / (1 - p.rho) + y[0] / np.sqrt(1 - p.rho**2)
    for t in range(p.T):
        y[t + 1] += p.rho * y[t] + effects
    lagged = y[:-1] - y[:-1].mean(0)
    return {"within": row_dots(lagged, y[1:]).sum(0) / row_dots(lagged, lagged).sum(0) - p.rho}


def summarise(errors: Outcomes) -> Figures:
    return estimator_figures("within", errors["within"])


if __name__ == "__main__":
    main(replicate, summarise, N=1000, T=5, rho=0.5, batch=4)
