"""The many-name model's auxiliary particle filter, steered by what later quotes say of each date's state."""

import math
from collections.abc import Sequence

import numpy as np
from numba import njit

from ....pricing.vector_math import FAST
from ...window import Columns, Floats
from ..particle_filter import normalise, resampled
from ..state_space import Curves
from ..transition import decay_and_rate
from .guided_steps import guided_steps
from .look_ahead import eliminate, first_laws, information_on, likeliest, normal_steps, smoothed
from .model import FIRST_SHAPE, MultiParameters, Quotes, add_log_likelihoods, business_time

_CAUTION = 2.0  # Later steps are trusted less than the model says, as their variances are those of one guessed path.
_SETTLED = 0.02


def filter_names(
    names: Sequence[Curves], step_years: float, parameters: MultiParameters, particles: int, rng: np.random.Generator
) -> tuple[float, Floats]:
    """An unbiased likelihood's logarithm, and equally likely last states: (particles, 2 + names)."""
    tables, quotes = parameters.tables(), Quotes.of(names)
    precisions, informations, *_ = smoothed(tables, quotes, step_years, parameters, _CAUTION, _SETTLED)
    total, states = _filter(tables, quotes, step_years, parameters, precisions, informations, particles, rng)
    return total, states.T


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def _filter(
    tables: Floats,
    quotes: Quotes,
    t: float,
    p: MultiParameters,
    precisions: Floats,
    informations: Floats,
    count: int,
    rng: np.random.Generator,
) -> tuple[float, Floats]:
    means, variances = first_laws(p, count)
    states, exponents, total = np.zeros(means.shape), np.zeros(count), 0.0
    for date in range(len(precisions)):
        precision, information = precisions[date], informations[date]
        if date:
            _, means, variances = normal_steps(states, states, t, p)
            _, means, variances = normal_steps(states, likeliest(precision, information, means, variances), t, p)
            ahead, weights = eliminate(precision, information, means, variances)[2], np.full(count, 1 / count)
            total += normalise(exponents + ahead, weights)
            parents = resampled(weights, rng.random())
            states, means, variances = _columns(states, parents), _columns(means, parents), _columns(variances, parents)
            exponents = -ahead[parents]
        square, linear, _ = eliminate(precision, information, means, variances)
        states = _stepped(states, t if date else math.inf, p, square, linear, rng, exponents)
        add_log_likelihoods(tables, quotes, date, p.zeta, states, exponents)
    weights = np.full(count, 1 / count)
    total += normalise(exponents, weights)
    return total, _columns(states, resampled(weights, rng.random()))


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def _stepped(
    before: Floats,
    t: float,
    p: MultiParameters,
    square: Floats,
    linear: Floats,
    rng: np.random.Generator,
    log_weights: Floats,
) -> Floats:
    """One coordinate after another. An infinite `t` gives the first date, on which the activity is stationary."""
    count, first, shape = before.shape[1], math.isinf(t), 2 * p.kappa_nu / p.sigma_nu**2
    after, (decay, rate) = np.empty(before.shape), (0.0, shape) if first else decay_and_rate(t, p.kappa_nu, p.sigma_nu)
    scales, rates = np.full(count, decay * rate), np.full(count, rate)
    after[0] = guided_steps(before[0] * scales, shape, rates, square[0, 0], linear[0], rng, log_weights)
    if first:
        rates[:] = FIRST_SHAPE
    else:
        times = business_time(before[0], after[0], t, p.kappa_nu)
        for i in range(count):
            decay, rates[i] = decay_and_rate(times[i], p.kappa_p, p.sigma)
            scales[i] = decay * rates[i]
    for k in range(1, len(before)):
        shape, pulls = FIRST_SHAPE if first else 2 * p.mu[k - 1] / p.sigma**2, information_on(k, square, linear, after)
        after[k] = guided_steps(before[k] * scales, shape, rates, square[k, k], pulls, rng, log_weights)
    return after


@njit(cache=True, nogil=True, fastmath=FAST)
def _columns(values: Floats, chosen: Columns) -> Floats:
    found = np.empty(values.shape)
    for k in range(len(values)):
        for i in range(len(chosen)):
            found[k, i] = values[k, np.uint64(chosen[i])]
    return found
