"""The auxiliary particle filter (Pitt and Shephard, 1999) of the single-name model.

As in Gordy and Szerszen, business time is drawn blind and the intensity with an eye on the day's quotes. Near zero the
intensity is drawn from its exact transition instead. The weights use the exact density, so the likelihood is unbiased.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from ...pricing.intensity_spreads import INTENSITIES, MAX_INTENSITY, cubic_weights
from ...pricing.vector_math import FAST, exp, log
from ..window import Columns, Floats
from .measurement import log_likelihoods, peaks
from .state_space import DAY, Curves, Parameters
from .transition import (
    EXPANSION_FROM,
    FAR_FROM_ZERO,
    decay_and_rate,
    draw_gamma_mixture,
    expanded_density,
    summed_log_density,
)

WIDENING = 1.5
"""Of the variance of the quotes' normal approximation, whose tails are lighter than the true ones."""


class Filtered(NamedTuple):
    predictive: Floats
    """(T - 1,). The log density of each day's quotes after the first, given the earlier days'."""
    intensities: Floats
    """Equally likely values on the last day."""


def filter_curves(curves: Curves, parameters: Parameters, particles: int, rng: np.random.Generator) -> Filtered:
    """The first day must have a quote."""
    return filter_table(log_likelihoods(curves, parameters.table(), parameters.zeta), parameters, particles, rng)


def filter_table(tabulated: Floats, parameters: Parameters, particles: int, rng: np.random.Generator) -> Filtered:
    """For any measurement, given as each day's log likelihood on `INTENSITIES`."""
    guides = peaks(tabulated, INTENSITIES.levels)
    roots, log_weights = first_roots(guides[0, 0], guides[0, 1], particles, rng)
    weights, predictive = np.ones(particles), np.empty(len(tabulated) - 1)
    _weigh(tabulated[0], INTENSITIES.scale, roots, log_weights, weights)
    dynamics = parameters.mu, parameters.kappa_p, parameters.sigma, parameters.alpha
    _filter(tabulated, INTENSITIES.scale, guides, *dynamics, roots, weights, predictive, rng)
    return Filtered(predictive, roots[resampled(weights, rng.random())] ** 2)


def first_roots(
    place: float | Floats, variance: float | Floats, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draws about the first day's peak, and the log weights that make their prior flat up to the largest root."""
    width = np.minimum(np.sqrt(2 * variance), 1.0)
    roots = np.abs(place + width * rng.standard_normal(count))
    density = np.exp(-(((roots - place) / width) ** 2) / 2) + np.exp(-(((roots + place) / width) ** 2) / 2)
    return roots, -np.log(density / width * math.sqrt(MAX_INTENSITY / (2 * math.pi)))


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def resampled(weights: Floats, offset: float) -> Columns:
    """Systematic resampling, without a branch: count where each particle's share ends, then add the counts up."""
    count, total, passed = len(weights), 0.0, offset
    for weight in weights:
        total += weight
    ends, scale = np.zeros(count + 2, dtype=np.intp), count / total
    for i in range(count - 1):
        passed += weights[i] * scale
        ends[np.uint64(passed)] += 1
    parent = 0
    for i in range(count):
        parent += ends[i]
        ends[i] = parent
    return ends[:count]


@njit(cache=True, nogil=True, fastmath={*FAST, "reassoc"}, error_model="numpy")
def _total(values: Floats) -> float:
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def normalise(exponents: Floats, weights: Floats) -> float:
    """Multiply the weights by exp(exponents), scale them to a sum of one, and return the log of their sum before."""
    top = -np.inf
    for i in range(len(weights)):
        if exponents[i] > top:
            top = exponents[i]
    for i in range(len(weights)):
        weights[i] *= exp(max(exponents[i] - top, -300.0))
    total = _total(weights)
    for i in range(len(weights)):
        weights[i] /= total
    return top + math.log(total)


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def _weigh(row: Floats, scale: tuple[float, float], roots: Floats, exponents: Floats, weights: Floats) -> float:
    count = len(roots)
    nodes, w0, w1, w2, w3 = (
        np.empty(count, np.uint64),
        np.empty(count),
        np.empty(count),
        np.empty(count),
        np.empty(count),
    )
    for i in range(count):
        nodes[i], w0[i], w1[i], w2[i], w3[i] = cubic_weights(roots[i] * roots[i], scale, len(row))
    second, third, fourth = row[1:], row[2:], row[3:]
    for i in range(count):
        k = nodes[i]
        exponents[i] += w0[i] * row[k] + w1[i] * second[k] + w2[i] * third[k] + w3[i] * fourth[k]
    return normalise(exponents, weights)


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def _filter(
    tabulated: Floats,
    scale: tuple[float, float],
    guides: Floats,
    mu: float,
    kappa: float,
    sigma: float,
    alpha: float,
    roots: Floats,
    weights: Floats,
    predictive: Floats,
    rng: np.random.Generator,
) -> None:
    """Many short loops, as each vectorises only without calls. A root times its `unit` steps with variance 1/2."""
    count, order = len(roots), 2 * mu / sigma**2 - 1
    drift, clock_noise = max(order + 0.5, 0.0), 0.5 / math.sqrt(alpha * DAY)
    shocks, steps, exponents = np.empty(count), np.full(count, DAY), np.empty(count)
    old, unit, kept_old, kept_unit = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    for day in range(1, len(tabulated)):
        seen, noise = guides[day, 0], WIDENING * guides[day, 1]
        if clock_noise > 0:  # Michael, Schucany and Haas (1976).
            for i in range(count):
                shocks[i], steps[i] = rng.standard_normal(), rng.random()
            for i in range(count):
                half = abs(shocks[i]) * clock_noise
                ratio = (half + math.sqrt(1 + half * half)) ** 2
                steps[i] = DAY * ratio if steps[i] * (1 + ratio) < 1 else DAY / ratio
        for i in range(count):
            decay, rate = decay_and_rate(steps[i], kappa, sigma)
            unit[i], old[i] = math.sqrt(rate), math.sqrt(rate * decay) * roots[i]
        for i in range(count):
            precision = 1 / (0.5 + noise * unit[i] ** 2)
            miss = seen * unit[i] - math.sqrt(old[i] ** 2 + drift)
            exponents[i] = (log(precision * unit[i] ** 2) - miss * miss * precision) / 2
        ahead = normalise(exponents, weights)

        parents = resampled(weights, rng.random())
        for i in range(count):
            k = np.uint64(parents[i])
            kept_old[i], kept_unit[i], steps[i] = old[k], unit[k], exponents[k]
            shocks[i] = rng.standard_normal()
        for i in range(count):
            gain = 0.5 / (0.5 + noise * kept_unit[i] ** 2)
            mean = math.sqrt(kept_old[i] ** 2 + drift)
            unit[i] = math.sqrt(gain * noise) * kept_unit[i]
            old[i] = mean + gain * (seen * kept_unit[i] - mean) + unit[i] * shocks[i]
        for i in range(count):
            weights[i], exponents[i] = expanded_density(kept_old[i], max(old[i], 1e-100), order)
        for i in range(count):
            weights[i] *= unit[i] * math.sqrt(2 * math.pi)
            exponents[i] += shocks[i] ** 2 / 2 - steps[i]
            roots[i] = old[i] / kept_unit[i]
        for i in range(count):
            if kept_old[i] ** 2 < FAR_FROM_ZERO:
                roots[i] = math.sqrt(draw_gamma_mixture(kept_old[i] ** 2, order + 1, rng)) / kept_unit[i]
                weights[i], exponents[i] = 1.0, -steps[i]
            elif old[i] <= 0:
                roots[i], weights[i], exponents[i] = 0.0, 1.0, -1e300
            elif order**2 + (2 * kept_old[i] * old[i]) ** 2 < EXPANSION_FROM**2:
                weights[i] = unit[i] * math.sqrt(2 * math.pi)
                exponents[i] = summed_log_density(kept_old[i], old[i], order) + shocks[i] ** 2 / 2 - steps[i]
        predictive[day - 1] = ahead + _weigh(tabulated[day], scale, roots, exponents, weights) - math.log(count)
        for i in range(count):
            steps[i] = DAY
