"""Constrained Newton ascent of the GARCH likelihood, on returns scaled to unit residual variance.

The search runs in c, phi, log(omega), alpha, beta and log(nu - 2). Alpha, beta and the slack 1 - alpha - beta are
three shares that add up to one. At each step the largest is written in terms of the other two, which turns the
triangle into plain lower bounds: the search lands on alpha + beta = 1 exactly, and can leave it again.
"""

import math

import numpy as np
from numba import njit

from ..stats.newton_step import Array, factorise, newton_step, solve
from .likelihood import ALPHA, BETA, NU, OMEGA, PHI, SIZE, C, derivatives, log_likelihood, scores

# The bounds of nu and the floor of omega are those of `arch`. The ceiling of omega and the range of c are out of
# reach of any fit to returns of unit variance, and only keep trial points finite.
LOWER = (-1e9, -0.9999, 1e-8, 0.0, 0.0, 2.05)
UPPER = (1e9, 0.9999, 1e4, 1.0, 1.0, 500.0)
# The quadratic model is not trusted further than this in any search coordinate.
_LONGEST_STEP = (0.5, 0.3, 2.0, 0.3, 0.3, 1.5)
# A point this close to a bound, in search coordinates, is put on it.
_SNAP = 1e-12
# A search has converged when the next step promises less log-likelihood than this.
_TOLERANCE = 1e-8
# A step is taken if it gains this share of what its slope promises (Armijo's rule), and halved otherwise.
_SUFFICIENT_GAIN = 1e-4
_MAX_HALVINGS = 30
_MAX_ITERATIONS = 200
# Stands for 1 - alpha - beta where ALPHA or BETA names a share.
_SLACK = -1


@njit(cache=True, nogil=True, error_model="numpy")
def _largest_share(parameters: Array) -> int:
    alpha, beta = parameters[ALPHA], parameters[BETA]
    if 1.0 - alpha - beta > max(alpha, beta):
        return _SLACK
    return ALPHA if alpha > beta else BETA


@njit(cache=True, nogil=True, error_model="numpy")
def _room(parameters: Array, largest: int, lowest: Array, highest: Array) -> None:
    """Write how far each search coordinate may move. The slack takes the place of the `largest` share."""
    slack = 1.0 - (parameters[ALPHA] + parameters[BETA])
    for i in range(SIZE):
        if i in (OMEGA, NU):
            origin = 2.0 if i == NU else 0.0
            down = math.log((LOWER[i] - origin) / (parameters[i] - origin))
            up = math.log((UPPER[i] - origin) / (parameters[i] - origin))
        elif i in (ALPHA, BETA):
            # Under half each of the largest share, so that it stays positive.
            down = -slack if i == largest else -parameters[i]
            up = 0.45 * max(parameters[ALPHA], parameters[BETA], slack)
        else:
            down, up = LOWER[i] - parameters[i], UPPER[i] - parameters[i]
        lowest[i], highest[i] = max(down, -_LONGEST_STEP[i]), min(up, _LONGEST_STEP[i])


@njit(cache=True, nogil=True, error_model="numpy")
def _swap_in_slack(largest: int, vector: Array) -> None:
    """Turn derivatives by alpha and beta into derivatives by the slack and the share that is not `largest`."""
    if largest != _SLACK:
        vector[ALPHA + BETA - largest] -= vector[largest]
        vector[largest] = -vector[largest]


@njit(cache=True, nogil=True, error_model="numpy")
def _swap_in_slack_twice(largest: int, matrix: Array) -> None:
    """`_swap_in_slack` for a symmetric matrix of second derivatives."""
    for _ in range(2):
        for i in range(SIZE):
            _swap_in_slack(largest, matrix[i])
        for i in range(SIZE):
            for j in range(i):
                matrix[i, j], matrix[j, i] = matrix[j, i], matrix[i, j]


@njit(cache=True, nogil=True, error_model="numpy")
def _to_search_coordinates(parameters: Array, largest: int, gradient: Array, hessian: Array) -> None:
    _swap_in_slack(largest, gradient)
    _swap_in_slack_twice(largest, hessian)
    for i, stretch in ((OMEGA, parameters[OMEGA]), (NU, parameters[NU] - 2.0)):
        gradient[i] *= stretch
        for j in range(SIZE):
            hessian[i, j] *= stretch
            hessian[j, i] *= stretch
        hessian[i, i] += gradient[i]


@njit(cache=True, nogil=True, error_model="numpy")
def _move(parameters: Array, largest: int, step: Array, share: float, trial: Array) -> None:
    """Write to `trial` the parameters reached by `share` of a step in search coordinates."""
    for i in (C, PHI, ALPHA, BETA):
        trial[i] = parameters[i] + share * step[i]
    trial[OMEGA] = parameters[OMEGA] * math.exp(share * step[OMEGA])
    trial[NU] = 2.0 + (parameters[NU] - 2.0) * math.exp(share * step[NU])
    for i in range(SIZE):
        if trial[i] < LOWER[i] + _SNAP * abs(LOWER[i]):
            trial[i] = LOWER[i]
        elif trial[i] > UPPER[i] - _SNAP * UPPER[i]:
            trial[i] = UPPER[i]
    if largest != _SLACK:
        slack = 1.0 - (parameters[ALPHA] + parameters[BETA]) + share * step[largest]
        trial[largest] = max(1.0 - trial[ALPHA + BETA - largest] - (slack if slack > _SNAP else 0.0), 0.0)


@njit(cache=True, nogil=True, error_model="numpy")
def maximise_likelihood(days: Array, parameters: Array, start: float) -> tuple[float, bool]:
    """Move `parameters` to a local maximum. Returns the log-likelihood there, and whether it was reached."""
    gradient, hessian = np.empty(SIZE), np.empty((SIZE, SIZE))
    lowest, highest, step, trial = np.empty(SIZE), np.empty(SIZE), np.empty(SIZE), np.empty(SIZE)
    best, log_tails = log_likelihood(days, parameters, start)
    for _ in range(_MAX_ITERATIONS):
        largest = _largest_share(parameters)
        derivatives(days, parameters, start, log_tails, gradient, hessian)
        _to_search_coordinates(parameters, largest, gradient, hessian)
        _room(parameters, largest, lowest, highest)
        slope = newton_step(gradient, hessian, lowest, highest, step)
        if abs(slope) < _TOLERANCE:
            return best, True
        share = 1.0
        for _ in range(_MAX_HALVINGS):
            _move(parameters, largest, step, share, trial)
            value, log_tails = log_likelihood(days, trial, start)
            if value - best > _SUFFICIENT_GAIN * share * abs(slope):
                break
            share *= 0.5
        else:
            break
        best = value
        for i in range(SIZE):
            parameters[i] = trial[i]
    return best, False


@njit(cache=True, nogil=True, error_model="numpy")
def standard_errors(days: Array, parameters: Array, start: float) -> tuple[Array, bool]:
    """Sandwich standard errors with the binding constraints held as equalities, and whether any constraint binds.

    A parameter that the constraints fix has none, and no parameter has if the information matrix is singular.
    """
    gradient, hessian, factor = np.empty(SIZE), np.empty((SIZE, SIZE)), np.empty((SIZE, SIZE))
    lowest, highest, free = np.empty(SIZE), np.empty(SIZE), np.empty(SIZE, np.bool_)
    largest = _largest_share(parameters)
    _room(parameters, largest, lowest, highest)
    at_bound = False
    for i in range(SIZE):
        free[i] = lowest[i] < 0.0 < highest[i]
        at_bound |= not free[i]

    errors = np.full(SIZE, math.nan)
    derivatives(days, parameters, start, log_likelihood(days, parameters, start)[1], gradient, hessian)
    _swap_in_slack_twice(largest, hessian)
    if not factorise(hessian, free, 0.0, factor):
        return errors, at_bound

    shares, weights = scores(days, parameters), np.empty(SIZE)
    for i in range(SIZE):
        # Row i of the constrained inverse Hessian: into the slack's coordinates, solve, and back by the transpose.
        for j in range(SIZE):
            weights[j] = 1.0 if j == i else 0.0
        _swap_in_slack(largest, weights)
        for j in range(SIZE):
            weights[j] *= free[j]
        solve(factor, weights)
        if largest != _SLACK:
            weights[largest] = -weights[largest] - weights[ALPHA + BETA - largest]
        variance = 0.0
        for t in range(shares.shape[1]):
            influence = 0.0
            for j in range(SIZE):
                influence += weights[j] * shares[j, t]
            variance += influence * influence
        if variance > 0.0:
            errors[i] = math.sqrt(variance)
    return errors, at_bound
