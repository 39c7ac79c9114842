"""The many-name model and its particle filter.

Name j's intensity is Z + Z_j, independent CIR factors that share kappa and sigma, and so is CIR with mu_common + mu_j
(Duffie and Garleanu, 2001). All run on one clock, whose speed is the CIR activity rate of `pricing.activity_clock`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from ...pricing.activity_clock import BUSINESS_TIMES, activity_expectations, exponential_fit
from ...pricing.intensity_spreads import MAX_INTENSITY, QUARTER_ENDS, Grid, business_defaults, cubic_weights
from ...pricing.vector_math import FAST
from ..window import Floats
from .guided_steps import activity_guide, business_time, guided_step, implied_intensities, stationary_draws
from .measurement import log_likelihoods, peaks
from .particle_filter import WIDENING, first_roots, normalise, resampled
from .state_space import Curves
from .transition import decay_and_rate

LEVELS = Grid(3e-4, MAX_INTENSITY, 48)
ACTIVITIES = Grid(0.1, 20.0, 24)
SHARED = ("kappa_p", "sigma", "kappa_q", "zeta", "kappa_nu", "sigma_nu")


class MultiParameters(NamedTuple):
    kappa_p: float
    sigma: float
    kappa_q: float
    zeta: float
    kappa_nu: float
    sigma_nu: float
    mu: Floats
    """Of the common factor, then of each name's own."""

    @classmethod
    def of(cls, values: Floats) -> "MultiParameters":
        kappa_p, sigma, kappa_q, zeta, kappa_nu, sigma_nu = values[: len(SHARED)].tolist()
        return cls(kappa_p, sigma, kappa_q, zeta, kappa_nu, sigma_nu, np.array(values[len(SHARED) :]))

    def tables(self) -> list[Floats]:
        """Each name's default probabilities: (`ACTIVITIES` by `LEVELS`, quarters)."""
        clock = activity_expectations(QUARTER_ENDS, ACTIVITIES.levels, self.kappa_nu, self.sigma_nu)
        fits = (
            exponential_fit(business_defaults(BUSINESS_TIMES, LEVELS.levels, mu, self.kappa_q, self.sigma))
            for mu in self.mu[0] + self.mu[1:]
        )
        return [(clock @ fit).mT.reshape(-1, len(QUARTER_ENDS)) for fit in fits]


def filter_names(
    names: Sequence[Curves], step_years: float, parameters: MultiParameters, particles: int, rng: np.random.Generator
) -> tuple[float, Floats]:
    """An unbiased likelihood's logarithm, and equally likely last states: rows of activity, Z and each Z_j.

    On the first date, which every name must quote, the activity is stationary, each intensity's root is flat, and Z is
    uniform below the least intensity.
    """
    shape = len(names[0]), ACTIVITIES.size, LEVELS.size
    by_name = zip(names, parameters.tables(), strict=True)
    tabulated = np.stack(
        [log_likelihoods(own, table, parameters.zeta).reshape(shape) for own, table in by_name], axis=1
    )
    guides = peaks(tabulated, LEVELS.levels)
    activity_guides = peaks(guides[..., 2].sum(axis=1), ACTIVITIES.levels)

    states, stationary = np.empty((particles, len(names) + 2)), 2 * parameters.kappa_nu / parameters.sigma_nu**2
    place, variance = _as_levels(activity_guides[0])
    states[:, 0], weights = stationary_draws(stationary, place, variance, particles, rng)
    exponents = np.log(np.maximum(weights, 1e-300))
    for j, (places, variances, _) in enumerate(guides[0].mT):
        place, variance = (np.interp(states[:, 0], ACTIVITIES.levels, each) for each in (places, variances))
        roots, log_weights = first_roots(place, variance, particles, rng)
        states[:, j + 2], exponents = roots**2, exponents + log_weights
    states[:, 1] = states[:, 2:].min(axis=1) * rng.random(particles)
    states[:, 2:] -= states[:, 1:2]
    scales, guiding = (ACTIVITIES.scale, LEVELS.scale), (_as_levels(activity_guides), _as_levels(guides))
    dynamics = parameters.mu, parameters.kappa_p, parameters.sigma, parameters.kappa_nu, parameters.sigma_nu
    return _filter(
        tabulated, scales[0], scales[1], guiding[0], guiding[1], step_years, *dynamics, states, exponents, rng
    )


def _as_levels(guides: Floats) -> Floats:
    """From the root's place and variance to the level's."""
    level, variance = guides[..., 0] ** 2, WIDENING * guides[..., 1]
    return np.stack([level, 4 * level * variance + 2 * variance**2], axis=-1)


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def _filter(
    tabulated: Floats,
    activity_scale: tuple[float, float],
    level_scale: tuple[float, float],
    activity_guides: Floats,
    guides: Floats,
    t: float,
    mu: Floats,
    kappa: float,
    sigma: float,
    kappa_nu: float,
    sigma_nu: float,
    states: Floats,
    exponents: Floats,
    rng: np.random.Generator,
) -> tuple[float, Floats]:
    dates, names, activities, levels = tabulated.shape
    count, total, to_shape = len(states), 0.0, 2 / sigma**2
    nu_decay, nu_rate = decay_and_rate(t, kappa_nu, sigma_nu)
    nu_shape, implied = 2 * kappa_nu / sigma_nu**2, np.empty((3, names))
    weights, kept = np.empty(count), np.empty(states.shape)
    for date in range(dates):
        todays = guides[date]
        for i in range(count):
            weight, state, before = 1.0, states[i], states[i, 0]
            if date:
                implied_intensities(todays, activity_scale, before, implied)
                place, variance = activity_guides[date, 0], activity_guides[date, 1]
                place, variance = activity_guide(state, implied, sigma**2 * before * t, place, variance)
                state[0], weight = guided_step(before * nu_decay * nu_rate, nu_shape, nu_rate, place, variance, rng)
                implied_intensities(todays, activity_scale, state[0], implied)
                decay, rate = decay_and_rate(business_time(before, state[0], t, kappa_nu), kappa, sigma)
                precision, information, exponents[i] = 0.0, 0.0, 0.0
                for j in range(names):
                    own, shape = state[j + 2] * decay * rate, to_shape * mu[j + 1]
                    spread = implied[1, j] + (2 * own + shape) / rate**2
                    precision += 1 / spread
                    information += (implied[0, j] - (own + shape) / rate) / spread
                place, variance = information / precision, 1 / precision
                for j in range(names + 1):
                    if j:
                        place, variance = implied[0, j - 1] - state[1], implied[1, j - 1]
                    own = state[j + 1] * decay * rate
                    state[j + 1], factor = guided_step(own, to_shape * mu[j], rate, place, variance, rng)
                    weight *= factor
            row, v0, v1, v2, v3 = cubic_weights(state[0], activity_scale, activities)
            across = v0, v1, v2, v3
            for j in range(names):
                first, w0, w1, w2, w3 = cubic_weights(state[1] + state[j + 2], level_scale, levels)
                along = w0, w1, w2, w3
                for k in range(4):
                    for m in range(4):
                        exponents[i] += across[k] * along[m] * tabulated[date, j, row + k, first + m]
            exponents[i] += math.log(weight) if weight > 0 else -1e300
            weights[i] = 1 / count
        total += normalise(exponents, weights)
        parents = resampled(weights, rng.random())
        for i in range(count):
            for j in range(names + 2):
                kept[i, j] = states[parents[i], j]
        states, kept = kept, states
    return total, states
