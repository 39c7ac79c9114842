"""The stored spreads that can drive bond positions: the held bonds' own, and those of rating indices."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from ..models.window import Floats
from .panel import Days


@dataclass(frozen=True, eq=False)
class RatingSeries:
    """A loaded daily spread series, such as an ICE BofA index."""

    name: str
    rating: str | None
    values: Floats
    known_on: Days


@dataclass(frozen=True, eq=False)
class BondHistory:
    """Every array runs over `days`, which are consecutive trading days, and is NaN where nothing was observed."""

    days: Days = field(default_factory=lambda: np.array([], dtype="datetime64[D]"))
    spreads_bp: dict[str, Floats] = field(default_factory=dict)
    """By ISIN, of held bonds only."""
    rating_moves: dict[tuple[str, str], Floats] = field(default_factory=dict)
    """By currency and grade: the mean change in log spread of the whole universe, since its last day with data."""
    series: tuple[RatingSeries, ...] = ()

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
                    each,
                    values=np.where(each.known_on[rows] <= end, each.values[rows], np.nan),
                    known_on=each.known_on[rows],
                )
                for each in self.series
            ),
        )
