"""The stored inputs that the daily stages need, and their cut at an as-of date."""

from bisect import bisect_right
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from operator import attrgetter, itemgetter
from typing import Any, TypeVar

from ...schemas.positions import Position
from ...schemas.settings.risk import MarketSettings
from .bond_history import BondHistory
from .panel import Panel

Row = dict[str, Any]
"""A row of an input table, by column name."""
Dated = TypeVar("Dated", Row, Position)
_ROW_DATE: Callable[[Any], date | None] = itemgetter("date")


@dataclass(frozen=True, eq=False)
class History:
    """Each list holds its undated rows first, and then the others by date."""

    panel: Panel
    entities: list[Row] = field(default_factory=list)
    credit_events: list[Row] = field(default_factory=list)
    positions: list[Position] = field(default_factory=list)
    position_sets: list[Row] = field(default_factory=list)
    rates: list[Row] = field(default_factory=list)
    fx_rates: list[Row] = field(default_factory=list)
    actual_pnl: list[Row] = field(default_factory=list)
    bond_terms: list[Row] = field(default_factory=list)
    """The held bonds' rows of bond-level data."""
    bonds: BondHistory = field(default_factory=BondHistory)

    @cached_property
    def bond_positions(self) -> list[Position]:
        """Those that move with bond spreads, and so need bond-level data and rating indices."""
        return [position for position in self.positions if position.spec.spreads == "bond"]

    def for_days(self, first: date, last: date, settings: MarketSettings) -> "History":
        """What is needed for the as-of dates from `first` to `last`, and nothing dated after `last`."""
        return replace(
            self,
            panel=self.panel.between(history_start(first, settings), last),
            entities=_until(self.entities, last),
            credit_events=_until(self.credit_events, last),
            positions=_in_effect(self.positions, first, last, attrgetter("portfolio"), attrgetter("date")),
            position_sets=_in_effect(self.position_sets, first, last, itemgetter("portfolio")),
            rates=_in_effect(self.rates, first, last, itemgetter("currency")),
            fx_rates=_in_effect(self.fx_rates, first, last, itemgetter("base", "quote")),
            actual_pnl=_until(self.actual_pnl, last),
            bond_terms=_in_effect(self.bond_terms, first, last, itemgetter("isin")),
            bonds=self.bonds.between(history_start(first, settings), last),
        )


def history_start(as_of: date, settings: MarketSettings) -> date:
    return as_of - timedelta(days=round(365.25 * settings.history_years))


def _until(rows: list[Dated], last: date, date_of: Callable[[Dated], date | None] = _ROW_DATE) -> list[Dated]:
    return rows[: bisect_right(rows, last, key=lambda row: date_of(row) or date.min)]


def _in_effect(
    rows: list[Dated],
    first: date,
    last: date,
    group_of: Callable[[Dated], Hashable],
    date_of: Callable[[Dated], date | None] = _ROW_DATE,
) -> list[Dated]:
    """Leave out the dated rows that later ones of their group had superseded by `first`."""
    earlier = _until(rows, first, date_of)
    groups, dates = list(map(group_of, earlier)), list(map(date_of, earlier))
    latest = dict(zip(groups, dates, strict=True))
    standing = [row for row, group, day in zip(earlier, groups, dates, strict=True) if day in (None, latest[group])]
    return standing + _until(rows, last, date_of)[len(earlier) :]
