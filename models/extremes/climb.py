"""Maximum likelihood within bounds, for the thousands of small refits behind an interval or a history."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..window import Floats

Likelihood = Callable[[Floats], tuple[Floats, Floats]]
"""Parameters to each month's log-likelihood (T,) and its derivatives (T, parameters)."""

_TOLERANCE = 1e-4  # Twice the log-likelihood that is still expected to be gained.
_MOST_STEPS = 400
_LEAST_DAMPING, _MOST_DAMPING = 1e-8, 1e8


class Summit(NamedTuple):
    parameters: Floats
    log_likelihood: float
    converged: bool


def climb(likelihood: Likelihood, weights: Floats, start: Floats, bounds: Floats) -> Summit:
    """Damped BFGS steps over the parameters that no bound holds. `bounds` is (parameters, 2).

    The curvature starts as the outer product of the scores. It is reset to that before a summit is believed.
    """
    lower, upper = bounds.T
    point = start.clip(lower, upper)
    months, scores = likelihood(point)
    height, slope, damping = weights @ months, weights @ scores, 1e-3
    curvature, fresh = _outer_product(scores, weights), True
    for _ in range(_MOST_STEPS):
        free = ~(((point <= lower) & (slope < 0)) | ((point >= upper) & (slope > 0)))
        system = curvature * np.outer(free, free) + np.diag(damping * curvature.diagonal() + 1e-9)
        step = np.linalg.solve(system, slope * free)
        if slope @ step * (1 + damping) < _TOLERANCE or damping > _MOST_DAMPING:
            if fresh:
                return Summit(point, float(height), damping <= _MOST_DAMPING)
            curvature, fresh, damping = _outer_product(scores, weights), True, _LEAST_DAMPING
            continue
        trial = (point + step).clip(lower, upper)
        months, trial_scores = likelihood(trial)
        if not (trial_height := weights @ months) > height:
            damping = max(10 * damping, 1e-3)
            continue
        trial_slope = weights @ trial_scores
        moved, bent = trial - point, slope - trial_slope
        expected = curvature @ moved
        if (along := moved @ expected) > 0:
            if moved @ bent < 0.2 * along:  # Powell's damping keeps the curvature positive.
                share = 0.8 * along / (along - moved @ bent)
                bent = share * bent + (1 - share) * expected
            curvature = curvature + np.outer(bent, bent / (moved @ bent)) - np.outer(expected, expected / along)
        point, height, slope, scores = trial, trial_height, trial_slope, trial_scores
        damping, fresh = max(damping / 10, _LEAST_DAMPING), False
    return Summit(point, float(height), False)


def _outer_product(scores: Floats, weights: Floats) -> Floats:
    return np.asarray((scores.T * weights) @ scores)
