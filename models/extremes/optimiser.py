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


class Optimum(NamedTuple):
    parameters: Floats
    log_likelihood: float
    converged: bool


def maximise_likelihood(likelihood: Likelihood, weights: Floats, start: Floats, bounds: Floats) -> Optimum:
    """Maximise the weighted sum of the months' log-likelihoods, by damped BFGS steps within bounds.

    `weights` is (T,): ones for a plain fit, or how often a bootstrap drew each month. `start` is (parameters,) and
    `bounds` (parameters, 2). A parameter that the gradient pushes against its bound is held there.

    The curvature starts as the outer product of the scores (Berndt, Hall, Hall and Hausman, 1974). It is reset to that,
    and the test repeated, before convergence is accepted.
    """
    lower, upper = bounds.T
    point = start.clip(lower, upper)
    months, scores = likelihood(point)
    log_likelihood, gradient, damping = weights @ months, weights @ scores, 1e-3
    curvature, fresh = _outer_product(scores, weights), True
    for _ in range(_MOST_STEPS):
        free = ~(((point <= lower) & (gradient < 0)) | ((point >= upper) & (gradient > 0)))
        system = curvature * np.outer(free, free) + np.diag(damping * curvature.diagonal() + 1e-9)
        step = np.linalg.solve(system, gradient * free)
        if gradient @ step * (1 + damping) < _TOLERANCE or damping > _MOST_DAMPING:
            if fresh:
                return Optimum(point, float(log_likelihood), damping <= _MOST_DAMPING)
            curvature, fresh, damping = _outer_product(scores, weights), True, _LEAST_DAMPING
            continue
        trial = (point + step).clip(lower, upper)
        months, trial_scores = likelihood(trial)
        trial_log_likelihood = weights @ months
        if not trial_log_likelihood > log_likelihood:
            damping = max(10 * damping, 1e-3)
            continue
        trial_gradient = weights @ trial_scores
        moved, gradient_change = trial - point, gradient - trial_gradient
        expected = curvature @ moved
        along = moved @ expected
        if along > 0:
            if moved @ gradient_change < 0.2 * along:  # Powell's damping keeps the curvature positive.
                share = 0.8 * along / (along - moved @ gradient_change)
                gradient_change = share * gradient_change + (1 - share) * expected
            curvature = (
                curvature
                + np.outer(gradient_change, gradient_change / (moved @ gradient_change))
                - np.outer(expected, expected / along)
            )
        point, log_likelihood, gradient, scores = trial, trial_log_likelihood, trial_gradient, trial_scores
        damping, fresh = max(damping / 10, _LEAST_DAMPING), False
    return Optimum(point, float(log_likelihood), False)


def _outer_product(scores: Floats, weights: Floats) -> Floats:
    return np.asarray((scores.T * weights) @ scores)
