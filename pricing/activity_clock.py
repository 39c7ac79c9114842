"""A clock whose speed is a CIR activity rate of mean one: d nu = kappa (1 - nu) dt + sigma sqrt(nu) dW.

Business time is the integral of nu, known only by its Laplace transform. Any function of business time is therefore
fitted by a fixed set of decaying exponentials, whose expectations are exact. The fit is linear, so it amounts to
weights on fixed business times, and its error is at most the largest error of the fit, whatever the clock.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from .time_change import Floats

Complex = NDArray[np.complex128]

BUSINESS_TIMES = np.concatenate([[0.0], np.geomspace(2e-4, 2e3, 239)])
# Real rates alone cannot follow the sharp turn that a negative kappa puts into survival.
_RATES = np.geomspace(4e-3, 1e2, 64) * np.exp(1.05j)
_CUTOFF = 1e-11


def activity_transform(t: Floats, rates: Complex, activity: Floats, kappa: float, sigma: float) -> Complex:
    """E[exp(-rate T_t)] for rates with a positive real part: (activity today, t, rates)."""
    gamma = np.sqrt(kappa**2 + 2 * sigma**2 * rates)
    rest = -np.expm1(-gamma * t[:, None])
    shrink = -(sigma**2) * rates * rest / (gamma * (gamma + kappa))
    a = -2 * kappa * (rates * t[:, None] / (gamma + kappa) + np.log(1 + shrink) / sigma**2)
    b = -rates * rest / (gamma * (1 + shrink))
    return np.asarray(np.exp(a + b * activity[:, None, None]))


def activity_expectations(t: Floats, activity: Floats, kappa: float, sigma: float) -> Floats:
    """(activity, t, terms). Times `exponential_fit` of a function, the function's expectation at each time."""
    transform = activity_transform(t, _RATES, activity, kappa, sigma)
    return _terms(transform) @ _factors()[0]


def exponential_fit(values: Floats) -> Floats:
    """(terms, K), from K functions' values at `BUSINESS_TIMES`, (J, K)."""
    return _factors()[1] @ values


def _terms(exponentials: Complex) -> Floats:
    return np.concatenate([np.ones((*exponentials.shape[:-1], 1)), exponentials.real, exponentials.imag], axis=-1)


@cache
def _factors() -> tuple[Floats, Floats]:
    """The pseudo-inverse in two factors. Multiplied out, it would lose the digits that its small singular values do."""
    left, singular, right = np.linalg.svd(_terms(np.exp(-_RATES * BUSINESS_TIMES[:, None])), full_matrices=False)
    kept = singular > _CUTOFF * singular[0]
    return right[kept].T / singular[kept], np.ascontiguousarray(left[:, kept].T)
