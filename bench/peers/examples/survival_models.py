"""examples/survival.ts in NumPy: Newton's method with analytic derivatives, on a batch of trials at once."""
from argparse import Namespace
from typing import Callable

import numpy as np

from batches import Array, Figures, Outcomes, Z95, estimator_figures, main, row_dots

N, LAMBDA, THETA, FOLLOW_UP = 300, 0.1, -0.5, 5.0


def newton(derivatives: Callable[[Array], tuple[Array, Array]], start: Array) -> tuple[Array, Array]:
    """The maximum and the information there, from a function that gives the score and the information."""
    for _ in range(50):
        score, information = derivatives(start)
        start = start + score / information
        if np.max(score**2 / information) < 1e-12:
            return start, information
    raise ArithmeticError("Newton's method did not converge")


def replicate(p: Namespace, rng: np.random.Generator, size: int) -> Outcomes:
    x = (rng.random((size, N)) < 0.5).astype(float)
    log_event = (np.log(rng.standard_exponential((size, N))) - np.log(LAMBDA) - THETA * x) / p.gamma
    d = (log_event < np.log(FOLLOW_UP)).astype(float)
    log_t = np.minimum(log_event, np.log(FOLLOW_UP))
    arms = np.stack([1 - x, x], 1)
    D = row_dots(arms, d[:, None])
    events, log_times, variance = D.sum(1), row_dots(d, log_t), (1 / D).sum(1)

    def log_rate_ratio(exposures: Array) -> Array:
        return np.asarray(np.diff(np.log(D / exposures))[:, 0])

    exponential = log_rate_ratio(row_dots(arms, np.exp(log_t)[:, None]))

    # Each arm's sums of t^k, t^k log t and t^k log² t.
    weights = np.stack([arms, arms * log_t[:, None], arms * log_t[:, None] ** 2], 1).reshape(size, 6, N)

    def moments(k: Array) -> Array:
        return np.asarray(weights @ np.exp(k[:, None] * log_t)[:, :, None]).reshape(size, 3, 2).transpose(1, 0, 2)

    def profile(k: Array) -> tuple[Array, Array]:
        E, E1, E2 = moments(k)
        return events / k + log_times - row_dots(D, E1 / E), events / k**2 + row_dots(D, E2 / E - (E1 / E) ** 2)

    shape, shape_information = newton(profile, np.full(size, p.gamma))
    E, E1, _ = moments(shape)
    weibull_variance = variance + np.diff(E1 / E)[:, 0] ** 2 / shape_information

    # In order of time the events come first, so only the first columns are needed.
    most = int(events.max())
    earliest = np.take_along_axis(x, np.argsort(log_t)[:, :most], 1)
    treated = x.sum(1, keepdims=True) - np.cumsum(earliest, 1) + earliest
    controls = N - np.arange(most) - treated
    treated *= np.arange(most) < events[:, None]

    def partial(b: Array) -> tuple[Array, Array]:
        risk = treated * np.exp(b)[:, None]
        share = risk / (risk + controls)
        expected = share.sum(1)
        return D[:, 1] - expected, expected - row_dots(share, share)

    cox, information = newton(partial, exponential)
    return {
        "exponential": np.column_stack([exponential - THETA, np.sqrt(variance)]),
        "weibull": np.column_stack([log_rate_ratio(E) - THETA, np.sqrt(weibull_variance)]),
        "cox": np.column_stack([cox - THETA, 1 / np.sqrt(information)]),
    }


def summarise(outcomes: Outcomes) -> Figures:
    figures: Figures = {}
    for method, (error, se) in ((name, it.T) for name, it in outcomes.items()):
        figures |= estimator_figures(method, error, se)
        del figures[f"{method} rmse"]
        sd, model_se = error.std(ddof=1), np.sqrt(np.mean(se**2))
        figures[f"{method} bias-eliminated-coverage"] = np.mean(abs(error - error.mean()) <= Z95 * se)
        figures[f"{method} model-se"] = model_se
        figures[f"{method} model-se-error"] = 100 * (model_se / sd - 1)
        if method != "weibull":
            figures[f"{method} relative-precision"] = 100 * (outcomes["weibull"][:, 0].var(ddof=1) / sd**2 - 1)
    return figures


if __name__ == "__main__":
    main(replicate, summarise, gamma=1.0, batch=32)
