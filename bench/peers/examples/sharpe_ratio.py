"""examples/sharpe-ratio.ts in NumPy: the stationary bootstrap of Politis and Romano (1994)."""
from argparse import Namespace
from functools import cache

import numpy as np

from batches import Array, Figures, Outcomes, main, quantile_figures, row_dots


@cache
def market() -> Array:
    return np.loadtxt("examples/data/factors.csv", delimiter=",", skiprows=4, usecols=1)


def statistics(returns: Array) -> Outcomes:
    T = returns.shape[-1]
    mean = returns.mean(-1)
    sharpe = mean / np.sqrt((row_dots(returns, returns) - T * mean**2) / (T - 1))
    return {"mean": mean, "sharpe": sharpe, "se": np.sqrt((1 + sharpe**2 / 2) / T)}


def replicate(p: Namespace, rng: np.random.Generator, size: int) -> Outcomes:
    T = len(market())
    starts_block = rng.random(size * T) < 1 / p.block
    starts_block[::T] = True
    firsts = np.flatnonzero(starts_block)
    offsets = np.repeat(rng.integers(T, size=len(firsts)) - firsts, np.diff(firsts, append=size * T))
    return statistics(market().take(offsets + np.arange(size * T), mode="wrap").reshape(size, T))


def summarise(draws: Outcomes) -> Figures:
    figures: Figures = {}
    sample = statistics(market())
    for name, se, drawn_se in (("mean", 1.0, np.ones(1)), ("sharpe", float(sample["se"]), draws["se"])):
        t = abs(draws[name] - sample[name]) / drawn_se
        figures |= quantile_figures(name, t, [90, 95, 99])
        figures[f"{name} ci-lower"] = sample[name] - se * figures[f"{name} q95"]
        figures[f"{name} ci-upper"] = sample[name] + se * figures[f"{name} q95"]
        figures[f"{name} bootstrap-p-value"] = np.mean(t >= abs(sample[name]) / se)
        figures[f"{name} bootstrap-se"] = draws[name].std(ddof=1)
    return figures


if __name__ == "__main__":
    main(replicate, summarise, block=8.0, batch=32)
