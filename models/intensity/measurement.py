"""What each day's quotes say about the intensity, as a table over a grid and as a normal approximation."""

import math

import numpy as np
from numba import njit

from ...pricing.intensity_spreads import SMALLEST_SPREAD, Quarters
from ...pricing.vector_math import FAST, log
from ..window import Floats
from .state_space import Curves

UNINFORMED = 1e3
"""The variance of the square root of a level on which the quotes are silent."""


def log_likelihoods(curves: Curves, table: Floats, zeta: float) -> Floats:
    """(T, nodes). The log density of each day's quotes at each row of a table of default probabilities."""
    found = np.empty((len(curves), len(table)))
    by_quarter = np.ascontiguousarray(table.T)
    _log_likelihoods(by_quarter, *curves.legs, curves.maturities, curves.log_spreads, zeta, found)
    return found


def peaks(tabulated: Floats, levels: Floats) -> Floats:
    """(..., 3). Each row's peak, as a normal curve in the level's square root: its place, variance and log height."""
    rows = np.ascontiguousarray(tabulated).reshape(-1, len(levels))
    found = np.empty((len(rows), 3))
    _peaks(rows, np.sqrt(levels), found)
    return found.reshape(*tabulated.shape[:-1], 3)


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def _log_likelihoods(
    defaults: Floats,
    protection: Floats,
    premium: Floats,
    maturities: Quarters,
    quotes: Floats,
    zeta: float,
    out: Floats,
) -> None:
    nodes, constant, precision = out.shape[1], math.log(zeta * math.sqrt(2 * math.pi)), 0.5 / zeta**2
    paid, annuity, zero = np.empty(nodes), np.empty(nodes), np.zeros(nodes)
    for day in range(len(quotes)):
        total, start = out[day], 0
        for i in range(nodes):
            paid[i], annuity[i], total[i] = 0.0, 0.0, 0.0
        for m in range(len(maturities)):
            for quarter in range(start, maturities[m]):
                now, before = defaults[quarter], defaults[quarter - 1] if quarter else zero
                on_default, on_survival = protection[day, quarter], premium[day, quarter]
                for i in range(nodes):
                    paid[i] += on_default * (now[i] - before[i])
                    annuity[i] += on_survival * (1 - now[i])
            start, quote = maturities[m], quotes[day, m]
            if not math.isnan(quote):
                for i in range(nodes):
                    error = quote - log(max(paid[i] / annuity[i], SMALLEST_SPREAD))
                    total[i] -= constant + precision * error * error


@njit(cache=True, nogil=True, error_model="numpy")
def _peaks(rows: Floats, roots: Floats, found: Floats) -> None:
    last = len(roots) - 1
    for k in range(len(rows)):
        row, top = rows[k], 0
        for i in range(1, last + 1):
            if row[i] > row[top]:
                top = i
        edge = top
        while edge < last and row[edge] > row[top] - 2:
            edge += 1
        place, height = roots[top], row[top]
        variance = (roots[edge] - place) ** 2 / 4 if row[edge] <= height - 2 else UNINFORMED
        if 0 < top < last:
            below, above = place - roots[top - 1], roots[top + 1] - place
            rising, falling = (height - row[top - 1]) / below, (row[top + 1] - height) / above
            curvature = 2 * (rising - falling) / (below + above)
            slope = rising - curvature * below / 2
            place, height = place + slope / curvature, height + slope * slope / (2 * curvature)
            variance = min(1 / curvature, 4 * variance)
        found[k, 0], found[k, 1], found[k, 2] = place, variance, height
