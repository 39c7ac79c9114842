"""Section 5 of Zhao (2011): means and volatilities by rating and maturity, and correlations by pair of ratings.

A spell is the days that one bond spends in one rating and bucket. A return belongs to the spell that it starts in, so
the jump of a downgrade counts towards the risk of the old rating.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ...schemas.settings.bond import BUCKETS, GRADES
from ..window import Columns, Flags, Floats

Places = NDArray[np.int32]

DAYS_A_YEAR = 260
SHAPE = len(GRADES), len(BUCKETS)
_CELLS = SHAPE[0] * SHAPE[1]
_FLAT = 1e-10  # A daily volatility below this is a spread that was never requoted.


@dataclass(frozen=True, eq=False)
class BondPanel:
    """Each is (T, N): consecutive trading days by bonds."""

    spreads_bp: Floats
    """NaN where a bond has no positive spread."""
    grade: NDArray[np.int8]
    bucket: NDArray[np.int8]
    """Places in `GRADES` and `BUCKETS`, on the day."""


@dataclass(frozen=True, eq=False)
class Residuals:
    """One-day returns in long form, each standardised within its spell."""

    day: Places
    bond: Places
    grade: NDArray[np.int8]
    value: Floats

    def by_day(self, values: Floats | None = None) -> Floats:
        """(days, grades): the sums of `values`, or the counts."""
        return _by_day(self.day, self.grade, values, np.zeros((int(self.day.max(initial=0)) + 1, len(GRADES))))


@dataclass(frozen=True, eq=False)
class PanelEstimates:
    """NaN where the panel says nothing."""

    mean_spread_bp: Floats
    volatility: Floats
    """Yearly. These two are (grades, buckets)."""
    bonds: Columns
    """How many bonds each of those rests on."""
    correlation: Floats
    """(grades, grades), of two different bonds."""
    residuals: Residuals


def estimate(panel: BondPanel, min_returns: int) -> PanelEstimates:
    """Mean spreads, volatilities of log spread and correlations, from a panel of bonds.

    A mean spread and a volatility are estimated for every spell with at least `min_returns` one-day returns, and then
    averaged over the spells of each rating and bucket. Volatilities are annualised by sqrt(`DAYS_A_YEAR`).
    """
    levels_bp = np.ascontiguousarray(panel.spreads_bp)
    returns = np.diff(np.log(levels_bp), axis=0)
    cells = np.ascontiguousarray(panel.grade[:-1] * np.int8(SHAPE[1]) + panel.bucket[:-1])
    count, mean, squares, spreads_bp = _spells(returns, cells, levels_bp)
    volatility = np.sqrt(squares / (count - 1).clip(1))
    counted = (count >= min_returns) & (volatility > _FLAT)
    cell = np.flatnonzero(counted) % _CELLS
    bonds = np.bincount(cell, minlength=_CELLS)

    def bucket_mean(values: Floats) -> Floats:
        return (np.bincount(cell, values[counted], _CELLS) / np.where(bonds > 0, bonds, np.nan)).reshape(SHAPE)

    residuals = Residuals(*_standardised(returns, cells, counted, mean, volatility, count[counted].sum()))
    del returns
    return PanelEstimates(
        bucket_mean(spreads_bp / count.clip(1)),
        bucket_mean(volatility) * np.sqrt(DAYS_A_YEAR),
        bonds.reshape(SHAPE),
        _correlation(residuals, min_returns),
        residuals,
    )


@njit(cache=True, nogil=True)
def _spells(returns: Floats, cells: NDArray[np.int8], spreads_bp: Floats) -> tuple[Columns, Floats, Floats, Floats]:
    """By spell: the number of returns, their mean, the sum of their squared deviations, and the sum of the spreads."""
    days, bonds = returns.shape
    count = np.zeros(bonds * _CELLS, np.intp)
    mean, squares, spreads = np.zeros(count.size), np.zeros(count.size), np.zeros(count.size)
    for day in range(days):
        for bond in range(bonds):
            if np.isfinite(returns[day, bond]):
                spell = bond * _CELLS + cells[day, bond]
                count[spell] += 1
                mean[spell] += returns[day, bond]
                spreads[spell] += spreads_bp[day, bond]
    mean /= np.maximum(count, 1)
    for day in range(days):
        for bond in range(bonds):
            if np.isfinite(returns[day, bond]):
                spell = bond * _CELLS + cells[day, bond]
                squares[spell] += (returns[day, bond] - mean[spell]) ** 2
    return count, mean, squares, spreads


@njit(cache=True, nogil=True)
def _standardised(
    returns: Floats, cells: NDArray[np.int8], counted: Flags, mean: Floats, volatility: Floats, size: int
) -> tuple[Places, Places, NDArray[np.int8], Floats]:
    """The fields of `Residuals`, for the `size` returns of the spells that are `counted`."""
    days, bonds, grades = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.int8)
    values, n = np.empty(size), 0
    for day in range(returns.shape[0]):
        for bond in range(returns.shape[1]):
            spell = bond * _CELLS + cells[day, bond]
            if np.isfinite(returns[day, bond]) and counted[spell]:
                days[n], bonds[n], grades[n] = day, bond, cells[day, bond] // SHAPE[1]
                values[n] = (returns[day, bond] - mean[spell]) / volatility[spell]
                n += 1
    return days, bonds, grades, values


@njit(cache=True, nogil=True)
def _by_day(days: Places, grades: NDArray[np.int8], values: Floats | None, sums: Floats) -> Floats:
    for n in range(days.size):
        sums[days[n], grades[n]] += 1.0 if values is None else values[n]
    return sums


def _correlation(residuals: Residuals, min_returns: int) -> Floats:
    """The mean product of two different bonds' residuals of one day.

    This is the mean of the bonds' correlation matrix, each pair weighted by the days that it shares, at a cost linear
    in the number of bonds.
    """
    sums, squares, counts = residuals.by_day(residuals.value), residuals.by_day(residuals.value**2), residuals.by_day()
    products = sums.T @ sums - np.diag(squares.sum(axis=0))
    pairs = counts.T @ counts - np.diag(counts.sum(axis=0))
    return np.asarray(products / np.where(pairs >= min_returns, pairs, np.nan))
