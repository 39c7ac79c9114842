"""CIR steps that lean towards a normal message, with the importance weights that undo the leaning."""

import math

import numpy as np
from numba import njit

from ....pricing.vector_math import FAST, exp, log
from ...window import Floats
from ..transition import EXPANSION_FROM, draw_gamma_mixture, expanded_density, summed_log_density

_WIDENING = 1.15
_NEWTON_STEPS = 6


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def guided_steps(
    counts: Floats,
    shape: float,
    rates: Floats,
    precisions: Floats,
    informations: Floats,
    rng: np.random.Generator,
    log_weights: Floats,
) -> Floats:
    """New levels, for the steps of `transition` with Poisson means `counts`. Their log weights are added in place.

    The proposal mixes two laws. One is normal in the root, at the peak of step times message. The other is the exact
    step, tilted by the message's slope there; it covers the spike at zero, and bounds the weight.
    """
    size, order = len(counts), shape - 1
    centres, widths, tilts, shares = _aims(counts, shape, rates, precisions, informations)
    roots, factors, exponents = np.empty(size), np.empty(size), np.empty(size)
    for i in range(size):
        if rng.random() < shares[i]:
            roots[i] = math.sqrt(draw_gamma_mixture(counts[i] / tilts[i], shape, rng) / tilts[i])
        else:
            roots[i] = abs(centres[i] + widths[i] * rng.standard_normal()) + 1e-100
    for i in range(size):
        factors[i], exponents[i] = expanded_density(math.sqrt(counts[i]), roots[i], order)
    for i in range(size):
        if order * order + 4 * counts[i] * roots[i] ** 2 < EXPANSION_FROM**2:
            factors[i], exponents[i] = 1.0, summed_log_density(math.sqrt(counts[i]), roots[i], order)
    for i in range(size):
        root, width, tilt = roots[i], widths[i], tilts[i]
        tilted = (1 - tilt) * root * root + shape * log(tilt) + counts[i] * (1 - 1 / tilt)
        normal = -0.5 * ((root - centres[i]) / width) ** 2 - exponents[i]
        folded = (1 + exp(-2 * root * centres[i] / width**2)) / (factors[i] * width * math.sqrt(2 * math.pi))
        top = max(tilted, normal)
        log_weights[i] -= top + log(shares[i] * exp(tilted - top) + (1 - shares[i]) * folded * exp(normal - top))
        roots[i] = root * root / rates[i]
    return roots


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def _aims(
    counts: Floats, shape: float, rates: Floats, precisions: Floats, informations: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """The normal law's centre and width, one plus the tilt, and the tilted step's share, in units of 1 / rate."""
    size = len(counts)
    centres, widths, tilts, shares = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    for i in range(size):
        a, b = max(precisions[i] / rates[i] ** 2, 1e-12), informations[i] / rates[i]
        blind = math.sqrt(max(counts[i] + shape - 0.5, 0.01))
        root = max(blind, math.sqrt(max(b - 0.5, 0.0) / a), blind / (1 - min(max(b, 0.0), 0.5)))
        root = min(root, math.sqrt(max(b - 1, 0.0) / a) + exp(log(blind / a) / 3))
        for _ in range(_NEWTON_STEPS):  # From above, to the one positive root of a r^3 + (1 - b) r = blind.
            root = (2 * a * root**3 + blind) / (3 * a * root * root + 1 - b)
        variance = _WIDENING / (2 * (3 * a * root * root + 1 - b) + math.sqrt(a))
        centres[i], widths[i] = root, math.sqrt(variance)
        tilts[i] = max(a * (root * root + variance) + 1 - b, 1e-3)
        shares[i] = 0.01 + 0.8 / (1 + (root * root / (3 * variance)) ** 3)
    return centres, widths, tilts, shares
