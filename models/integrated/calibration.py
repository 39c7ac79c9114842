"""Section 5 of Zhao (2011): means and volatilities by rating and maturity, and correlations by pair of ratings.

A spell is the days that one bond spends in one rating and bucket. A return belongs to the spell that it starts in, so
the jump of a downgrade counts towards the risk of the old rating.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...schemas.bond_settings import BUCKETS, GRADES
from ..window import Columns, Floats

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

    day: Columns
    bond: Columns
    grade: Columns
    value: Floats

    def by_day(self, values: Floats | None = None) -> Floats:
        """(days, grades): the sums of `values`, or the counts."""
        size = (int(self.day.max(initial=0)) + 1) * len(GRADES)
        return np.bincount(self.day * len(GRADES) + self.grade, values, size).reshape(-1, len(GRADES)).astype(float)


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
    """Each figure is found for every spell with `min_returns`, and then averaged over the bucket's spells."""
    returns = np.diff(np.log(panel.spreads_bp), axis=0)
    seen = np.isfinite(returns)
    day, bond = np.nonzero(seen)
    grade = panel.grade[:-1][seen].astype(np.intp)
    spell, spells = bond * _CELLS + grade * SHAPE[1] + panel.bucket[:-1][seen], returns.shape[1] * _CELLS
    count = np.bincount(spell, minlength=spells)

    def total(values: Floats) -> Floats:
        return np.bincount(spell, values, spells).astype(float)

    deviation = returns[seen] - (total(returns[seen]) / count.clip(1))[spell]
    volatility = np.sqrt(total(deviation**2) / (count - 1).clip(1))
    counted = (count >= min_returns) & (volatility > _FLAT)
    cell = np.flatnonzero(counted) % _CELLS
    bonds = np.bincount(cell, minlength=_CELLS)

    def bucket_mean(values: Floats) -> Floats:
        return (np.bincount(cell, values[counted], _CELLS) / np.where(bonds > 0, bonds, np.nan)).reshape(SHAPE)

    kept = counted[spell]
    residuals = Residuals(day[kept], bond[kept], grade[kept], deviation[kept] / volatility[spell[kept]])
    return PanelEstimates(
        bucket_mean(total(panel.spreads_bp[:-1][seen]) / count.clip(1)),
        bucket_mean(volatility) * np.sqrt(DAYS_A_YEAR),
        bonds.reshape(SHAPE),
        _correlation(residuals, min_returns),
        residuals,
    )


def _correlation(residuals: Residuals, min_returns: int) -> Floats:
    """The mean product of two different bonds' residuals of one day.

    This is the mean of the bonds' correlation matrix, each pair weighted by the days that it shares, at a cost linear
    in the number of bonds.
    """
    sums, squares, counts = residuals.by_day(residuals.value), residuals.by_day(residuals.value**2), residuals.by_day()
    products = sums.T @ sums - np.diag(squares.sum(axis=0))
    pairs = counts.T @ counts - np.diag(counts.sum(axis=0))
    return np.asarray(products / np.where(pairs >= min_returns, pairs, np.nan))
