"""CDS quotes as a matrix of trading days by risk factors."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import Self, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from ...models.window import Columns, Flags, Floats
from ...schemas.curves import Curve, tenor_years
from ...schemas.factors import CdsSpread

Days = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class Panel:
    days: Days
    """(T,), consecutive trading days."""
    factors: tuple[CdsSpread, ...]
    """(N,), by curve and then by tenor."""
    spreads_bp: Floats
    """(T, N); NaN where there is no quote."""
    recoveries: Floats | None = None
    """(T, N), if any quote gives a recovery."""
    released: Flags | None = None
    """(T, N), if a user has vouched for any quote."""

    @classmethod
    def from_rows(
        cls,
        days: Days,
        factors: Sequence[CdsSpread],
        factor: NDArray[np.integer],
        day: Days,
        spread_bp: Floats,
        recovery: Floats,
        released: Flags | None = None,
    ) -> Self:
        """Arrange quotes in long form. Those that are not on one of `days`, such as weekend rows, are set aside."""
        order = sorted(range(len(factors)), key=lambda i: (factors[i].curve, tenor_years(factors[i].tenor)))
        kept = np.isin(day.view(np.int64), days.view(np.int64), kind="table")
        at = np.searchsorted(days, day[kept]), np.argsort(order).astype(np.intp)[factor[kept]]

        def matrix(values: Floats) -> Floats:
            arranged = np.full((len(days), len(factors)), np.nan)
            arranged[at] = values[kept]
            return arranged

        recoveries = matrix(recovery) if np.isfinite(recovery).any() else None
        vouched = matrix(released.astype(float)) == 1 if released is not None and released.any() else None
        return cls(days, tuple(factors[i] for i in order), matrix(spread_bp), recoveries, vouched)

    def between(self, first: date, last: date, names: set[str] | None = None) -> "Panel":
        """The days from the first quote on or after `first`, to `last`, and the factors quoted in them.

        The result does not depend on what else this panel holds, which is what rules out look-ahead.
        """
        start, stop = self.days.searchsorted(np.datetime64(first)), self.days.searchsorted(np.datetime64(last), "right")
        quoted = self.quoted[start:stop]
        wanted = quoted.any(axis=0)
        if names is not None:
            wanted &= np.array([factor.curve.name in names for factor in self.factors], dtype=bool)
        columns = np.flatnonzero(wanted)
        if columns.size == len(self.factors) > 0:  # The usual case, in which nothing is copied.
            rows = slice(start + self.market_days[start:stop].argmax(), stop)
            recoveries = None if self.recoveries is None else self.recoveries[rows]
            released = None if self.released is None else self.released[rows]
            return Panel(self.days[rows], self.factors, self.spreads_bp[rows], recoveries, released)
        rows = slice(start + quoted[:, columns].any(axis=1).argmax() if columns.size else stop, stop)
        return Panel(
            self.days[rows],
            tuple(self.factors[column] for column in columns),
            self.spreads_bp[rows].take(columns, axis=1),
            None if self.recoveries is None else self.recoveries[rows].take(columns, axis=1),
            None if self.released is None else self.released[rows].take(columns, axis=1),
        )

    @cached_property
    def quoted(self) -> Flags:
        return np.isfinite(self.spreads_bp)

    @cached_property
    def market_days(self) -> Flags:
        """(T,). Whether anything at all was quoted."""
        return np.asarray(self.quoted.any(axis=1))

    @cached_property
    def name_numbers(self) -> Columns:
        """(N,), ascending. The factors of one name share a number."""
        names = [factor.curve.name for factor in self.factors]
        return np.cumsum([0, *(first != second for first, second in pairwise(names))], dtype=np.intp)[: len(names)]

    @cached_property
    def curves(self) -> dict[Curve, Columns]:
        """Each curve's factors, shortest tenor first."""
        columns: dict[Curve, list[int]] = {}
        for column, factor in enumerate(self.factors):
            columns.setdefault(factor.curve, []).append(column)
        return {curve: np.array(tenors) for curve, tenors in columns.items()}

    @cached_property
    def columns(self) -> dict[CdsSpread, int]:
        return {factor: column for column, factor in enumerate(self.factors)}

    def columns_of(self, factors: Iterable[CdsSpread]) -> Columns:
        return np.array([self.columns[factor] for factor in factors], dtype=np.intp)

    def day(self, row: SupportsIndex) -> date:
        day: date = self.days[row].item()
        return day
