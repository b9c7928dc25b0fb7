"""What the NumPy versions of the examples share: batches of replications, the measures and the clock."""
import argparse
import json
import time
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Outcomes = dict[str, Array]
Figures = dict[str, Any]

Z95 = 1.959963984540054


def estimator_figures(method: str, error: Array, se: Array | None = None) -> Figures:
    figures = {"bias": error.mean(), "sd": error.std(ddof=1), "rmse": np.sqrt(np.mean(error**2))}
    if se is not None:
        figures["coverage"] = np.mean(abs(error) <= Z95 * se)
    return {f"{method} {measure}": value for measure, value in figures.items()}


def quantile_figures(method: str, statistic: Array, percents: list[float]) -> Figures:
    return {f"{method} q{percent:g}": value for percent, value in zip(percents, np.percentile(statistic, percents))}


def row_dots(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("...i,...i->...", a, b))


def main(
    replicate: Callable[[argparse.Namespace, np.random.Generator, int], Outcomes],
    summarise: Callable[[Outcomes], Figures],
    **defaults: Any,
) -> None:
    """Prints the figures and the CPU seconds that they took. Each default, the size of a batch too, is a flag."""
    parser = argparse.ArgumentParser()
    for name, default in {"reps": 1000, **defaults}.items():
        parser.add_argument(f"--{name}", type=type(default), default=default)
    p = parser.parse_args()
    rng = np.random.Generator(np.random.SFC64(1))
    replicate(p, rng, p.batch)
    start = time.process_time()
    batches = [replicate(p, rng, min(p.batch, p.reps - first)) for first in range(0, p.reps, p.batch)]
    figures = summarise({name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]})
    print(json.dumps({"seconds": time.process_time() - start, "figures": figures}))
