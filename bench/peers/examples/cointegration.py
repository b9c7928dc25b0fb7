"""examples/cointegration.ts in NumPy, for the trace test without deterministic terms and the KPSS test with a trend."""
from argparse import Namespace
from functools import cache

import numpy as np

from batches import Array, Figures, Outcomes, main, quantile_figures, row_dots

T = 1000


@cache
def basis() -> Array:
    return np.linalg.qr(np.column_stack([np.ones(T), np.arange(T)]))[0]


def replicate(p: Namespace, rng: np.random.Generator, size: int) -> Outcomes:
    if p.deterministic == "trend":
        y = rng.standard_normal((size, T))
        r = y - y @ basis() @ basis().T
        S = np.cumsum(r, 1)
        return {"kpss": row_dots(S, S) / (T * row_dots(r, r))}
    E = rng.standard_normal((size, p.m, T))
    W = np.cumsum(E[:, :, :-1], 2)
    WE = W @ E[:, :, 1:].transpose(0, 2, 1)
    return {"trace": np.sum(WE * np.linalg.solve(W @ W.transpose(0, 2, 1), WE), (1, 2))}


def summarise(outcomes: Outcomes) -> Figures:
    [(method, statistic)] = outcomes.items()
    return quantile_figures(method, statistic, [90, 95, 97.5, 99])


if __name__ == "__main__":
    main(replicate, summarise, m=1, deterministic="none", batch=16)
