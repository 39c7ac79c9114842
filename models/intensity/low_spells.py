"""Redraws the path where the intensity may be at zero, by conditional particle filtering with backward sampling.

The process can stick near zero for months or stay just clear of it, and moves of a few days hardly pass from the one
to the other. Paths simulated forward do (Andrieu, Doucet and Holenstein, 2010, and Whiteley's discussion of it).
"""

import math

import numpy as np
from numba import njit

from ...pricing.intensity_spreads import cubic_weights
from ...pricing.vector_math import FAST
from ..window import Columns, Floats
from .state_space import DAY
from .transition import decay_and_rate, draw_gamma_mixture, root_log_densities

_PARTICLES = 32


@njit(cache=True, fastmath=FAST, error_model="numpy")
def _accumulate(logs: Floats, sums: Floats) -> None:
    top, total = -np.inf, 0.0
    for value in logs:
        top = max(top, value)
    for i in range(len(logs)):
        total += math.exp(logs[i] - top)
        sums[i] = total


@njit(cache=True, fastmath=FAST, error_model="numpy")
def _pick(sums: Floats, chance: float) -> int:
    passed = 0
    for i in range(len(sums) - 1):
        passed += sums[i] < chance * sums[-1]
    return passed


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def redraw_spells(
    days: Columns,
    tabulated: Floats,
    scale: tuple[float, float],
    dynamics: tuple[float, float, float, float],
    roots: Floats,
    steps: Floats,
    rng: np.random.Generator,
) -> None:
    """Change `roots` on some ascending `days`, never the first, and the `steps` into them.

    `tabulated` holds those days' log likelihoods on a grid, and `dynamics` are mu, kappa_p, sigma and alpha.
    """
    mu, kappa, sigma, alpha = dynamics
    shape = len(days), _PARTICLES
    places, times, logs, sums = np.empty(shape), np.empty(shape), np.empty(shape), np.empty(_PARTICLES)
    for k, day in enumerate(days):
        follows = k > 0 and days[k - 1] == day - 1
        places[k, 0], times[k, 0], row = roots[day], steps[day - 1], tabulated[k]
        for i in range(1, _PARTICLES):
            parent = places[k - 1, _pick(sums, rng.random())] if follows else roots[day - 1]
            half = abs(rng.standard_normal()) / (2 * math.sqrt(alpha * DAY))
            ratio = (half + math.sqrt(1 + half * half)) ** 2
            times[k, i] = DAY * ratio if rng.random() * (1 + ratio) < 1 else DAY / ratio
            decay, rate = decay_and_rate(times[k, i], kappa, sigma)
            places[k, i] = math.sqrt(draw_gamma_mixture(rate * decay * parent**2, 2 * mu / sigma**2, rng) / rate)
        for i in range(_PARTICLES):
            at, w0, w1, w2, w3 = cubic_weights(places[k, i] ** 2, scale, len(row))
            logs[k, i] = w0 * row[at] + w1 * row[at + 1] + w2 * row[at + 2] + w3 * row[at + 3]
        _accumulate(logs[k], sums)
    pairs, spans = np.empty(2 * _PARTICLES), np.empty(2 * _PARTICLES - 1)
    for k in range(len(days) - 1, -1, -1):
        day = days[k]
        if day < len(steps):
            for i in range(len(spans)):  # Each particle in turn with the next day's root, as one path.
                pairs[i], spans[i] = roots[day + 1] if i % 2 else places[k, i // 2], steps[day]
            pairs[-1] = roots[day + 1]
            onward = root_log_densities(pairs, spans, mu, kappa, sigma)
            for i in range(_PARTICLES):
                logs[k, i] += onward[2 * i]
        _accumulate(logs[k], sums)
        chosen = _pick(sums, rng.random())
        roots[day], steps[day - 1] = places[k, chosen], times[k, chosen]
