"""The many-name model: its parameters, and the spreads that a state implies.

Name j's intensity is Z + Z_j, independent CIR factors that share kappa and sigma, and so is CIR with mu_common + mu_j
(Duffie and Garleanu, 2001). All run on one clock, whose speed is the CIR activity rate of `pricing.activity_clock`.
A state is the activity, Z and each Z_j, in that order.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from ....pricing.activity_clock import BUSINESS_TIMES, activity_expectations, exponential_fit
from ....pricing.intensity_spreads import (
    MAX_INTENSITY,
    QUARTER_ENDS,
    SMALLEST_SPREAD,
    Grid,
    Quarters,
    business_defaults,
    cubic_weights,
)
from ....pricing.vector_math import FAST, log
from ...window import Floats
from ..state_space import Curves

LEVELS = Grid(3e-4, MAX_INTENSITY, 48)
ACTIVITIES = Grid(0.1, 100.0, 36)
SHARED = ("kappa_p", "sigma", "kappa_q", "zeta", "kappa_nu", "sigma_nu")
FIRST_SHAPE = 0.5
"""On the first date each factor is gamma with this shape and rate: its root is the size of a standard normal."""

_LEVEL_SCALE, _ACTIVITY_SCALE = LEVELS.scale, ACTIVITIES.scale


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

    def tables(self) -> Floats:
        """Default probabilities: (names, `LEVELS`, `ACTIVITIES`, quarters)."""
        clock = activity_expectations(QUARTER_ENDS, ACTIVITIES.levels, self.kappa_nu, self.sigma_nu)
        defaults = [
            business_defaults(BUSINESS_TIMES, LEVELS.levels, mu, self.kappa_q, self.sigma)
            for mu in self.mu[0] + self.mu[1:]
        ]
        found = exponential_fit(np.hstack(defaults)).T @ clock.reshape(-1, clock.shape[-1]).T
        return np.asarray(found.reshape(len(defaults), LEVELS.size, ACTIVITIES.size, len(QUARTER_ENDS)))


class Quotes(NamedTuple):
    """The `Curves` of all the names, as arrays of (dates, names, ...)."""

    log_spreads: Floats
    protection: Floats
    premium: Floats
    maturities: Quarters

    @classmethod
    def of(cls, names: Sequence[Curves]) -> "Quotes":
        arrays = zip(*((each.log_spreads, *each.legs) for each in names), strict=True)
        log_spreads, protection, premium = (np.stack(each, axis=1) for each in arrays)
        return cls(log_spreads, protection, premium, names[0].maturities)


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def model_log_spreads(
    tables: Floats, quotes: Quotes, date: int, name: int, activity: Floats, intensity: Floats
) -> Floats:
    """(maturities, points), at some pairs of activity and whole intensity."""
    table, protection, premium = tables[name], quotes.protection[date, name], quotes.premium[date, name]
    maturities, (levels, activities, quarters) = quotes.maturities, table.shape
    found, row = np.empty((len(maturities), len(activity))), np.empty(quarters)
    for i in range(len(activity)):
        top, v0, v1, v2, v3 = cubic_weights(intensity[i], _LEVEL_SCALE, levels)
        left, w0, w1, w2, w3 = cubic_weights(activity[i], _ACTIVITY_SCALE, activities)
        row[:] = 0.0
        for k, v in enumerate((v0, v1, v2, v3)):
            block = table[top + k, left : left + 4]
            for q in range(quarters):
                row[q] += v * (w0 * block[0, q] + w1 * block[1, q] + w2 * block[2, q] + w3 * block[3, q])
        paid, annuity, before, start = 0.0, 0.0, 0.0, np.uint64(0)
        for m in range(len(maturities)):
            for quarter in range(start, np.uint64(maturities[m])):
                paid += protection[quarter] * (row[quarter] - before)
                annuity += premium[quarter] * (1 - row[quarter])
                before = row[quarter]
            found[m, i], start = max(paid / annuity, SMALLEST_SPREAD), np.uint64(maturities[m])
    flat = found.reshape(-1)
    for i in range(len(flat)):
        flat[i] = log(flat[i])
    return found


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def add_log_likelihoods(tables: Floats, quotes: Quotes, date: int, zeta: float, states: Floats, total: Floats) -> None:
    """Of one date's quotes at each column of `states`."""
    constant, precision = math.log(zeta * math.sqrt(2 * math.pi)), 0.5 / zeta**2
    for name in range(len(tables)):
        fitted = model_log_spreads(tables, quotes, date, name, states[0], states[1] + states[name + 2])
        for m, quote in enumerate(quotes.log_spreads[date, name]):
            if not math.isnan(quote):
                for i in range(len(total)):
                    total[i] -= constant + precision * (quote - fitted[m, i]) ** 2


def latest_misfit(names: Sequence[Curves], parameters: MultiParameters, state: Floats) -> float:
    """The largest root mean square of a name's pricing errors on the last date. Zero if there is no quote."""
    tables, quotes, worst = parameters.tables(), Quotes.of(names), 0.0
    for j, curves in enumerate(names):
        fitted = model_log_spreads(tables, quotes, len(curves) - 1, j, state[:1].copy(), state[1:2] + state[j + 2])
        if (errors := (curves.log_spreads[-1] - fitted[:, 0])[curves.seen[-1]]).size:
            worst = max(worst, math.sqrt(np.mean(errors**2)))
    return worst


@njit(cache=True, fastmath=FAST, error_model="numpy")
def business_time(before: Floats, after: Floats, t: float, kappa: float) -> Floats:
    """The activity's integral over `t` years from its two ends, weighted so that its mean is exact."""
    weight = math.tanh(kappa * t / 2) / kappa
    return np.maximum(weight * (before + after) + (t - 2 * weight), 1e-12)
