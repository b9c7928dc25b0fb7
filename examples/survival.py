"""Three estimators of a log hazard ratio: Morris, White and Crowther (2019), section 7 and Table 8.

    mcgrid run examples/survival.py --set gamma=1,1.5 --reps 1600
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

Vector = NDArray[np.float64]

title = "Estimators of a log hazard ratio"
parameters = {"n": 300, "gamma": 1.0}

BASE_RATE, THETA, FOLLOW_UP = 0.1, -0.5, 5.0
MEASURES = ["bias", "sd", "coverage", "bias-eliminated-coverage", "relative-precision", "model-se", "model-se-error"]


def exponential(time: Vector, died: Vector, treated: Vector) -> tuple[float, float]:
    arms = np.stack([1 - treated, treated])
    events, exposure = arms @ died, arms @ time
    return np.diff(np.log(events / exposure))[0], np.sqrt(np.sum(1 / events))


def weibull(time: Vector, died: Vector, treated: Vector) -> tuple[float, float]:
    """Maximises the sum of d (a + log k + (k - 1) log t + θx) - exp(a + θx) t^k. Given k, t^k is exponential."""
    arms, log_time = np.stack([1 - treated, treated]), np.log(time)

    def cumulative_hazard(shape: float) -> Any:
        return (arms @ died / (arms @ time**shape)) @ arms * time**shape

    shape = brentq(lambda k: died.sum() / k + (died - cumulative_hazard(k)) @ log_time, 0.05, 20)
    gradient = np.stack([np.ones_like(time), treated, log_time])
    information = (gradient * cumulative_hazard(shape)) @ gradient.T + np.diag([0, 0, died.sum() / shape**2])
    return exponential(time**shape, died, treated)[0], np.sqrt(np.linalg.inv(information)[1, 1])


def cox(time: Vector, died: Vector, treated: Vector) -> tuple[float, float]:
    """Maximises the partial likelihood. No two events tie."""
    last_first = np.argsort(-time)
    events = died[last_first] > 0
    treated_at_risk, controls_at_risk = (np.cumsum(arm[last_first])[events] for arm in (treated, 1 - treated))

    def treated_share(theta: float) -> Any:
        return np.exp(theta) * treated_at_risk / (np.exp(theta) * treated_at_risk + controls_at_risk)

    theta = brentq(lambda it: died @ treated - treated_share(it).sum(), -20, 20)
    return theta, 1 / np.sqrt(treated_share(theta) @ (1 - treated_share(theta)))


def replicate(p: Any, rng: np.random.Generator) -> dict[str, Any]:
    treated = rng.integers(2, size=p.n).astype(float)
    event = (rng.standard_exponential(p.n) / (BASE_RATE * np.exp(THETA * treated))) ** (1 / p.gamma)
    time, died = np.minimum(event, FOLLOW_UP), (event < FOLLOW_UP).astype(float)

    def outcome(fit: Any) -> dict[str, Any]:
        estimate, se = fit(time, died, treated)
        return dict(estimate=estimate, se=se, truth=THETA, quantities="theta", baseline="weibull", measures=MEASURES)

    # A method that is a function fails alone.
    return {fit.__name__: lambda fit=fit: outcome(fit) for fit in (exponential, weibull, cox)}
