"""The law of the number of defaults in a basket, and what is read from it. All of it is risk-neutral."""

from typing import NamedTuple

import numpy as np
from scipy.special import comb

from ....pricing.activity_clock import BUSINESS_TIMES, activity_expectations, exponential_fit
from ....pricing.intensity_spreads import business_defaults
from ...window import Floats
from .model import MultiParameters


class Measure(NamedTuple):
    value: float
    std_error: float


def default_counts(survival: Floats) -> Floats:
    """(names + 1, ...). The chance of each number of defaults, from independent chances of survival (names, ...)."""
    counts = np.zeros((len(survival) + 1, *survival.shape[1:]))
    counts[0] = 1.0
    for alive in survival:
        counts[1:] = counts[1:] * alive + counts[:-1] * (1 - alive)
        counts[0] *= alive
    return counts


def factor_default_counts(parameters: MultiParameters, states: Floats, years: float) -> Floats:
    """(names + 1, states) under the many-name model, without simulation. `states` are those of `filter_names`.

    Given business time, the chance that all of m names survive is the product of their own factors' survival and that
    of m times the common factor, itself CIR. Waring's formula turns the sums of these into the chance of each count.
    """
    mu, kappa, sigma, names = parameters.mu, parameters.kappa_q, parameters.sigma, states.shape[1] - 2
    own = 1 - np.array(
        [business_defaults(BUSINESS_TIMES, states[:, j + 2], mu[j + 1], kappa, sigma) for j in range(names)]
    )
    sums = np.zeros((names + 1, *own.shape[1:]))
    sums[0] = 1.0
    for alive in own:
        sums[1:] += sums[:-1] * alive
    for m in range(1, names + 1):
        sums[m] *= 1 - business_defaults(BUSINESS_TIMES, m * states[:, 1], m * mu[0], kappa, sigma * np.sqrt(m))
    n = np.arange(names + 1)
    by_survivors = np.tensordot(comb(n, n[:, None]) * (-1.0) ** (n - n[:, None]), sums, 1)
    return np.clip(_over_clock(by_survivors[::-1], parameters, states, np.array([years]))[:, 0], 0.0, 1.0)


def factor_default_probabilities(parameters: MultiParameters, states: Floats, years: Floats) -> Floats:
    """(names, years) under the many-name model."""
    defaults = [
        business_defaults(
            BUSINESS_TIMES, states[:, 1] + own, parameters.mu[0] + mu, parameters.kappa_q, parameters.sigma
        )
        for own, mu in zip(states[:, 2:].T, parameters.mu[1:], strict=True)
    ]
    return np.asarray(_over_clock(np.array(defaults), parameters, states, years).mean(axis=-1).clip(0.0, 1.0))


def at_least(counts: Floats, defaults: int) -> Measure:
    """From (names + 1, draws), each draw already times its weight."""
    return _mean(counts[defaults:].sum(axis=0))


def distress_premium(counts: Floats, loss_given_default: float, threshold: float, discount: float) -> Measure:
    """The price of insuring an equal-weighted basket's loss if it reaches `threshold` (Huang, Zhou and Zhu, 2009)."""
    losses = loss_given_default * np.linspace(0, 1, len(counts))
    return _mean(discount * (losses * (losses >= threshold - 1e-12)) @ counts)


def _over_clock(values: Floats, parameters: MultiParameters, states: Floats, years: Floats) -> Floats:
    """From (K, business times, states) to (K, years, states)."""
    clock = activity_expectations(years, states[:, 0], parameters.kappa_nu, parameters.sigma_nu)
    return np.asarray(np.einsum("sye,kes->kys", clock, exponential_fit(values)))


def _mean(draws: Floats) -> Measure:
    return Measure(float(draws.mean()), float(draws.std(ddof=1) / np.sqrt(len(draws))))
