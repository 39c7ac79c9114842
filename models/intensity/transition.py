"""The exact step of a CIR process. Fits to CDS break the Feller condition by far, and Euler steps are then biased.

Over a time t, `rate` times the new level is gamma with shape 2 mu / sigma^2 + N, and N is Poisson with mean `rate`
times the decayed old level, where rate = 2 kappa / (sigma^2 (1 - exp(-kappa t))).
"""

import math

import numpy as np
from numba import njit

from ...pricing.vector_math import FAST, exp, log
from ..window import Floats

SMALLEST_LEVEL = 1e-200
EXPANSION_FROM = 12.0
"""Debye's expansion of the Bessel function I_q(z) is good to 1e-6 where hypot(q, z) is at least this."""
FAR_FROM_ZERO = 10.0
"""With a Poisson mean above this, a step has next to no mass near zero, and is close to normal in its square root."""


@njit(cache=True, fastmath=FAST, error_model="numpy", forceinline=True)
def decay_and_rate(t: float, kappa: float, sigma: float) -> tuple[float, float]:
    x = kappa * t
    decay = exp(-x)
    share = 1 - x * (1 / 2 - x * (1 / 6 - x / 24)) if abs(x) < 1e-3 else (1 - decay) / x
    return decay, 2 / (sigma * sigma * t * share)


@njit(cache=True, fastmath=FAST, error_model="numpy", forceinline=True)
def expanded_density(old: float, new: float, order: float) -> tuple[float, float]:
    """The density of `new` as a factor and an exponent, by Debye's expansion.

    `old` and `new` are the square roots of the Poisson mean and of the gamma variable; `order` is 2 mu / sigma^2 - 1.
    """
    z = 2 * old * new
    s = math.sqrt(order * order + z * z)
    i = 1 / s
    p = order * order * i * i
    fourth = 0.112152099609375 + p * (
        -2.3640869140625 + p * (8.78912353515625 + p * (-11.207002616223 + p * 4.669584423))
    )
    third = 0.0732421875 + p * (-0.8912109375 + p * (1.84646267361111 - p * 1.02581259645062))
    series = 1 + i * (
        0.125 - p * (5 / 24) + i * (0.0703125 + p * (p * 385 / 1152 - 77 / 192) + i * (third + i * fourth))
    )
    exponent = order * order / (s + z) - (old - new) ** 2 + order * log(2 * new * new / (order + s))
    return series * 2 * new * math.sqrt(i / (2 * math.pi)), exponent


@njit(cache=True, fastmath=FAST, error_model="numpy")
def summed_log_density(old: float, new: float, order: float) -> float:
    """The logarithm of the same density by the power series, for where the expansion does not hold."""
    product, term, total, k = (old * new) ** 2, 1.0, 1.0, 0
    while term > 1e-14 * total:
        k += 1
        term *= product / (k * (k + order))
        total += term
    return math.log(2 * total) + (2 * order + 1) * math.log(new) - old * old - new * new - math.lgamma(order + 1)


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def root_log_densities(roots: Floats, steps: Floats, mu: float, kappa: float, sigma: float) -> Floats:
    """The log density of each square root of the level, given the one before and the time between: (T - 1,)."""
    order, later = 2 * mu / sigma**2 - 1, roots[1:]
    found, size = np.empty(len(steps)), np.empty(len(steps))
    for s in range(len(steps)):
        decay, rate = decay_and_rate(steps[s], kappa, sigma)
        scale = math.sqrt(rate)
        old, new = scale * math.sqrt(decay) * roots[s], scale * later[s]
        factor, exponent = expanded_density(old, new, order)
        found[s], size[s] = exponent + log(scale * factor), order * order + (2 * old * new) ** 2
    for s in range(len(steps)):
        if size[s] < EXPANSION_FROM**2:
            decay, rate = decay_and_rate(steps[s], kappa, sigma)
            scale = math.sqrt(rate)
            found[s] = math.log(scale) + summed_log_density(
                scale * math.sqrt(decay) * roots[s], scale * later[s], order
            )
    return found


@njit(cache=True, fastmath=FAST, error_model="numpy")
def draw_gamma_mixture(mean_count: float, shape: float, rng: np.random.Generator) -> float:
    """`rate` times the new level."""
    return max(rng.standard_gamma(shape + rng.poisson(mean_count)), SMALLEST_LEVEL)


def step_moments(level: Floats, t: Floats | float, mu: float, kappa: float, sigma: float) -> tuple[Floats, Floats]:
    """The exact mean and variance of the new level."""
    decay = np.exp(-kappa * t)
    span = -np.expm1(-kappa * t) / kappa if kappa else t
    return level * decay + mu * span, sigma**2 * span * (level * decay + mu * span / 2)
