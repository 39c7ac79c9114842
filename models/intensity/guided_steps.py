"""Steps of the many-name model's factors that look ahead to the date's quotes. The looking moves no expectation."""

import math

import numpy as np
from numba import njit

from ...pricing.intensity_spreads import cubic_weights
from ...pricing.vector_math import FAST
from ..window import Floats
from .transition import EXPANSION_FROM, SMALLEST_LEVEL, draw_gamma_mixture, expanded_density, summed_log_density


@njit(cache=True, error_model="numpy")
def business_time(before: float, after: float, t: float, kappa: float) -> float:
    """The activity's integral over `t` years from its two ends, weighted so that its mean is exact."""
    weight = math.tanh(kappa * t / 2) / kappa
    return max(weight * (before + after) + (t - 2 * weight), 1e-12)


@njit(cache=True, fastmath=FAST, error_model="numpy")
def guided_step(
    count: float, shape: float, rate: float, seen: float, noise: float, rng: np.random.Generator
) -> tuple[float, float]:
    """A CIR step towards a level `seen` with variance `noise`, and its importance weight.

    The proposal mixes the exact step, whose Poisson mean is `count`, with a normal law for the level's square root.
    The exact step covers the spike at zero, and bounds the weight.
    """
    mean, variance = count + shape, 2 * count + shape + 0.5
    gain = variance / (variance + noise * rate * rate)
    target, spread = max(mean + gain * (seen * rate - mean), 0.0), (1 - gain) * variance
    centre, width = math.sqrt(target), math.sqrt(1.3 * spread / (4 * target + math.sqrt(spread)))
    exact_share = 0.1 + 0.8 / (1 + (target * target / spread) ** 2)
    if rng.random() < exact_share:
        new = math.sqrt(draw_gamma_mixture(count, shape, rng))
    else:
        new = centre + width * rng.standard_normal()
        if new <= 0:
            return SMALLEST_LEVEL, 0.0
    old, order = math.sqrt(count), shape - 1
    if order * order + 4 * count * new * new < EXPANSION_FROM**2:
        factor, exponent = 1.0, summed_log_density(old, new, order)
    else:
        factor, exponent = expanded_density(old, new, order)
    odds = math.exp(-0.5 * ((new - centre) / width) ** 2 - exponent) / (factor * width * math.sqrt(2 * math.pi))
    return new * new / rate, 1 / (exact_share + (1 - exact_share) * odds)


@njit(cache=True)
def stationary_draws(shape: float, seen: float, noise: float, count: int, rng: np.random.Generator) -> Floats:
    """(2, count). Guided draws from the gamma law of mean one, which is a step from zero, and their weights."""
    found = np.empty((2, count))
    for i in range(count):
        found[0, i], found[1, i] = guided_step(np.float64(0), shape, shape, seen, noise, rng)
    return found


@njit(cache=True, fastmath=FAST, error_model="numpy")
def implied_intensities(guides: Floats, scale: tuple[float, float], activity: float, found: Floats) -> None:
    """Fill (3, names) with the intensity that each name's quotes imply at an activity, its variance, and its slope."""
    row, v0, v1, v2, v3 = cubic_weights(activity, scale, guides.shape[1])
    near = row + 1 if v1 + v0 > v2 + v3 else row + 2
    for j in range(len(guides)):
        own = guides[j]
        found[0, j] = v0 * own[row, 0] + v1 * own[row + 1, 0] + v2 * own[row + 2, 0] + v3 * own[row + 3, 0]
        found[1, j] = own[near, 1]
        found[2, j] = (own[row + 2, 0] - own[row + 1, 0]) / (scale[1] * (activity + scale[0]))


@njit(cache=True, fastmath=FAST, error_model="numpy")
def activity_guide(
    state: Floats, implied: Floats, diffusion: float, place: float, variance: float
) -> tuple[float, float]:
    """Sharpen what the curves' shapes say of the activity by what their levels do, given a particle's intensities.

    `implied` is taken at the particle's activity, and a factor's step has the variance `diffusion` times its level.
    """
    total, slopes, misses, squares, products = 1 / (diffusion * state[1] + 1e-20), 0.0, 0.0, 0.0, 0.0
    for j in range(implied.shape[1]):
        weight, slope = 1 / (implied[1, j] + diffusion * state[j + 2]), implied[2, j]
        miss = state[1] + state[j + 2] - implied[0, j]
        total, slopes, misses = total + weight, slopes + weight * slope, misses + weight * miss
        squares, products = squares + weight * slope * slope, products + weight * slope * miss
    precision = max(squares - slopes * slopes / total, 0.0) + 1 / variance
    return state[0] + (products - slopes * misses / total + (place - state[0]) / variance) / precision, 1 / precision
