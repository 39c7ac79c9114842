"""The stored spreads that can drive bond positions: the held bonds' own, and the indices of a bond universe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ...models.window import Floats
from ...schemas.settings.bond import GRADES
from .panel import Days


@dataclass(frozen=True, eq=False)
class RatingSeries:
    """A loaded daily spread series, such as an ICE BofA index."""

    name: str
    rating: str | None
    values: Floats
    known_on: Days


class HeldOut(NamedTuple):
    day: date
    name: str
    """An ISIN, or a series."""
    spread_bp: float


@dataclass(frozen=True, eq=False)
class BondHistory:
    """Every array runs over `days`, which are consecutive trading days, and is NaN where nothing was observed."""

    days: Days = field(default_factory=lambda: np.array([], dtype="datetime64[D]"))
    spreads_bp: dict[str, Floats] = field(default_factory=dict)
    """By ISIN, of held bonds only."""
    rating_moves: dict[tuple[str, str], Floats] = field(default_factory=dict)
    """By currency and grade: the mean change in log spread of the whole universe, since its last day with data."""
    series: tuple[RatingSeries, ...] = ()
    held_out: tuple[HeldOut, ...] = ()
    """What is left out of `spreads_bp` and `series` as a change of unit."""

    def between(self, first: date, last: date) -> "BondHistory":
        """The days from `first` to `last`, without what became known later."""
        end = np.datetime64(last)
        rows = slice(self.days.searchsorted(np.datetime64(first)), self.days.searchsorted(end, "right"))
        return BondHistory(
            self.days[rows],
            {isin: spreads[rows] for isin, spreads in self.spreads_bp.items()},
            {key: moves[rows] for key, moves in self.rating_moves.items()},
            tuple(
                replace(
                    series,
                    values=np.where(series.known_on[rows] <= end, series.values[rows], np.nan),
                    known_on=series.known_on[rows],
                )
                for series in self.series
            ),
            tuple(spread for spread in self.held_out if first <= spread.day <= last),
        )


Integers = NDArray[np.int64]

_LARGEST_CHANGE = math.log(7.0)  # In log spread. One bond's larger move is a wrong unit or its own default.
_FIXED_POINT = 1e13  # Changes are added up as whole numbers, so that the sum does not depend on their order.


class RatingMoves:
    """A move is from the currency's previous date with data, and counts under the rating that the bond had then."""

    def __init__(self, bonds: int, currencies: Sequence[str], days: int) -> None:
        self._currencies = currencies
        self._sums, self._counts = np.zeros((2, len(currencies), len(GRADES), days), np.int64)
        self._bonds, self._logs = np.full((bonds, 2), -1), np.zeros(bonds)
        self._open = np.full((len(currencies), 2), -1)

    def add(self, row: Integers, bond: Integers, currency: Integers, grade: Integers, spread_bp: Floats) -> None:
        """Positive spreads, in any order, of days after those added before. An unrated bond has grade -1."""
        order = row.argsort(kind="stable")
        _add(
            order, row, bond, currency, grade, spread_bp, self._bonds, self._logs, self._open, self._sums, self._counts
        )

    def means(self, fewest: int) -> dict[tuple[str, str], Floats]:
        """By currency and grade; NaN on a day with fewer than `fewest` bonds."""
        means = self._sums / _FIXED_POINT / np.where(self._counts >= fewest, self._counts, np.nan)
        known = np.argwhere(np.isfinite(means).any(axis=2))
        return {(self._currencies[currency], GRADES[grade]): means[currency, grade] for currency, grade in known}


@njit(cache=True, nogil=True)
def _add(
    order: Integers,
    rows: Integers,
    bonds: Integers,
    currencies: Integers,
    grades: Integers,
    spreads_bp: Floats,
    latest: Integers,
    logs: Floats,
    open_rows: Integers,
    sums: Integers,
    counts: Integers,
) -> None:
    """`latest` has each bond's latest row and grade, and `open_rows` each currency's latest two rows."""
    for i in order:
        row, bond, currency, log = rows[i], bonds[i], currencies[i], math.log(spreads_bp[i])
        if open_rows[currency, 1] != row:
            open_rows[currency, 0], open_rows[currency, 1] = open_rows[currency, 1], row
        before, grade = latest[bond, 0], latest[bond, 1]
        if grade >= 0 and before == open_rows[currency, 0] and abs(log - logs[bond]) < _LARGEST_CHANGE:
            change = (log - logs[bond]) * _FIXED_POINT
            sums[currency, grade, row] += int(change + math.copysign(0.5, change))
            counts[currency, grade, row] += 1
        latest[bond, 0], latest[bond, 1], logs[bond] = row, grades[i], log
