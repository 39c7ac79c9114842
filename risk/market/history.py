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
    """Each desk's sets of holdings. `position_set` describes the keys."""
    rates: list[Row] = field(default_factory=list)
    """Each also says whether its source's rates of that date are a `whole` curve."""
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
            positions=self.held(first, last),
            position_sets=self.sets(first, last),
            rates=_in_effect(self.rates, first, last, itemgetter("currency", "curve", "whole")),
            fx_rates=_in_effect(self.fx_rates, first, last, itemgetter("base", "quote")),
            actual_pnl=_until(self.actual_pnl, last),
            bond_terms=_in_effect(self.bond_terms, first, last, itemgetter("isin")),
            bonds=self.bonds.between(history_start(first, settings), last),
        )

    def held(self, first: date, last: date) -> list[Position]:
        """The positions that are held on any day from `first` to `last`."""
        standing = {(row["portfolio"], row["date"]) for row in self.sets(first, last)}
        return [
            position
            for position in _until(self.positions, last, attrgetter("date"))
            if (position.portfolio, position.date) in standing and position.is_held(first, last)
        ]

    def sets(self, first: date, last: date) -> list[Row]:
        """The sets of holdings in force on any of those days."""
        sets = _in_effect(self.position_sets, first, last, itemgetter("portfolio"))
        return [row for row in sets if (row["opens_on"] or last) <= last]


def position_set(portfolio: str, day: date | None = None, problem: str | None = None) -> Row:
    """A row of `History.position_sets` for holdings that come from no file.

    Args:
        portfolio: The desk.
        day: The set's first day; None for one that holds from the start.
        problem: The quarantined row that fails the desk.

    A stored set also has its `file`; the `replaced_file` of an earlier set of its date, or of undated holdings that it
    ends; `opens_on`, the first trade date of a blotter that is the desk's first set; and `others_renewed_on`, when its
    file, or any desk in it, next had a set.
    """
    of_file = dict.fromkeys(("file", "replaced_file", "opens_on", "others_renewed_on"))
    return {"portfolio": portfolio, "date": day, "problem": problem, **of_file}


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
    """Leave out the rows that later ones of their group had superseded by `first`."""
    earlier = _until(rows, first, date_of)
    groups, dates = list(map(group_of, earlier)), list(map(date_of, earlier))
    latest = dict(zip(groups, dates, strict=True))
    standing = [row for row, group, day in zip(earlier, groups, dates, strict=True) if day == latest[group]]
    return standing + _until(rows, last, date_of)[len(earlier) :]
