"""The transform of Appendix A, and the CDS spread (15) and (16) that it gives. Times are in years.

dX = (kappa0 + kappa1 X) dt + sigma sqrt(X) dW + dJ,    J compound Poisson with exponential jumps
"""

from typing import NamedTuple

import numpy as np

from ..window import Floats

# The model's own five-year contract. It only turns intensities into relative moves of the spread, which these terms
# hardly touch. Positions are then valued on their own terms.
PAYMENT_YEARS = np.arange(1, 21) / 4
RECOVERY, RATE = 0.4, 0.03

_DISCOUNTS = np.exp(-RATE * PAYMENT_YEARS)
# Summed by parts, both legs of (15) are linear in the probabilities of default by each payment date.
_LEGS = np.array([(1 - RECOVERY) * (_DISCOUNTS - np.append(_DISCOUNTS[1:], 0.0)), _DISCOUNTS / 4])
_RISKLESS_ANNUITY = float(_LEGS[1].sum())


class Process(NamedTuple):
    """Each field is a number, or a column with a row for each of several processes."""

    kappa0: Floats
    kappa1: Floats
    sigma: Floats
    jump_rate: Floats
    jump_mean: Floats


def transform(process: Process, q: Floats | float, years: Floats) -> tuple[Floats, Floats]:
    """alpha and beta of E exp(q * integral of X) = exp(alpha + beta X), for q < 0."""
    kappa0, kappa1, sigma, rate, mean = process
    gamma = np.sqrt(kappa1**2 - 2 * q * sigma**2)
    grown = np.expm1(gamma * years)
    beta = 2 * q * grown / (2 * gamma + (gamma - kappa1) * grown)
    diffusion = (gamma - kappa1) * years / 2 - np.log1p((gamma - kappa1) * grown / (2 * gamma))
    # The paper's two jump terms, over their common denominator. Where it vanishes, so does their sum.
    pole = gamma + kappa1 + 2 * q * mean
    pole = np.where(np.abs(pole) < 1e-8 * gamma, 1e-8 * gamma, pole)
    rest = 2 * gamma - pole
    jumps = (2 * gamma * np.log1p(rest * grown / (2 * gamma)) / (gamma * rest) - years) * 2 * q * mean / pole
    return 2 * kappa0 / sigma**2 * diffusion + rate * jumps, beta


def par_spread(log_survival: Floats) -> Floats:
    """(15), from the log survival probabilities at `PAYMENT_YEARS`, which run along the last axis but one."""
    legs = _LEGS.astype(log_survival.dtype) @ -np.expm1(log_survival)
    return legs[..., 0, :] / np.maximum(_RISKLESS_ANNUITY - legs[..., 1, :], 1e-6)


def spread_and_slope(alpha: Floats, beta: Floats) -> tuple[Floats, Floats]:
    """The spread where the state is zero, and its derivative (19) in the state. Both arguments are (N, dates)."""
    protection, lost = _LEGS @ -np.expm1(alpha).T
    d_protection, d_lost = _LEGS @ (-beta * np.exp(alpha)).T
    annuity = _RISKLESS_ANNUITY - lost
    return protection / annuity, (d_protection + protection / annuity * d_lost) / annuity
