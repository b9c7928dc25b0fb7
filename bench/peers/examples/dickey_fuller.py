"""examples/dickey-fuller.ts in NumPy. The deterministic terms are partialled out, so no system is solved."""
from argparse import Namespace
from functools import cache

import numpy as np
from scipy.signal import lfilter

from batches import Array, Figures, Outcomes, main, quantile_figures, row_dots

T = 100
FIVE_PERCENT = {
    "none": [-1.941, -0.2686, -3.365, 31.223],
    "constant": [-2.86154, -2.8903, -4.234, -40.04],
    "trend": [-3.41049, -4.3904, -9.036, -45.374],
}


@cache
def basis() -> Array:
    return np.linalg.qr(np.column_stack([np.ones(T), np.arange(T)]))[0]


def replicate(p: Namespace, rng: np.random.Generator, size: int) -> Outcomes:
    y = np.zeros((size, T + 1))
    y[:, 1:] = lfilter([1], [1, -p.rho], rng.standard_normal((size, T)))
    lagged, change = y[:, :-1], np.diff(y)
    xx, xy, yy = row_dots(lagged, lagged), row_dots(lagged, change), row_dots(change, change)
    qx, qy = lagged @ basis(), change @ basis()
    ratios = {}
    for terms, name in enumerate(FIVE_PERCENT):
        if terms > 0:
            a, b = qx[:, terms - 1], qy[:, terms - 1]
            xx, xy, yy = xx - a * a, xy - a * b, yy - b * b
        ratios[name] = xy / np.sqrt((xx * yy - xy * xy) / (T - 1 - terms))
    return ratios


def summarise(ratios: Outcomes) -> Figures:
    figures: Figures = {}
    for name, t in ratios.items():
        figures |= quantile_figures(name, t, [1, 5, 10])
        figures[f"{name} rejection"] = np.mean(t < np.polyval(FIVE_PERCENT[name][::-1], 1 / T))
    return figures


if __name__ == "__main__":
    main(replicate, summarise, rho=1.0, batch=128)
