"""The stored inputs that the daily stages need, and their cut at an as-of date."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from operator import itemgetter
from typing import Any

from ...schemas.settings.risk import MarketSettings
from .bond_history import BondHistory
from .panel import Panel

Row = dict[str, Any]
"""A row of an input table, by column name."""


@dataclass(frozen=True, eq=False)
class History:
    """Each list holds its undated rows first, and then the others by date."""

    panel: Panel
    entities: list[Row] = field(default_factory=list)
    credit_events: list[Row] = field(default_factory=list)
    positions: list[Row] = field(default_factory=list)
    position_sets: list[Row] = field(default_factory=list)
    rates: list[Row] = field(default_factory=list)
    fx_rates: list[Row] = field(default_factory=list)
    actual_pnl: list[Row] = field(default_factory=list)
    bond_terms: list[Row] = field(default_factory=list)
    """The held bonds' rows of bond-level data."""
    bonds: BondHistory = field(default_factory=BondHistory)

    def for_days(self, first: date, last: date, settings: MarketSettings) -> "History":
        """What is needed for the as-of dates from `first` to `last`, and nothing dated after `last`."""
        return replace(
            self,
            panel=self.panel.between(history_start(first, settings), last),
            entities=_until(self.entities, last),
            credit_events=_until(self.credit_events, last),
            positions=_in_effect(self.positions, first, last, ("portfolio",)),
            position_sets=_in_effect(self.position_sets, first, last, ("portfolio",)),
            rates=_in_effect(self.rates, first, last, ("currency",)),
            fx_rates=_in_effect(self.fx_rates, first, last, ("base", "quote")),
            actual_pnl=_until(self.actual_pnl, last),
            bond_terms=_in_effect(self.bond_terms, first, last, ("isin",)),
            bonds=self.bonds.between(history_start(first, settings), last),
        )


def history_start(as_of: date, settings: MarketSettings) -> date:
    return as_of - timedelta(days=round(365.25 * settings.history_years))


def _until(rows: list[Row], last: date) -> list[Row]:
    return rows[: bisect_right(rows, last, key=lambda row: row["date"] or date.min)]


def _in_effect(rows: list[Row], first: date, last: date, by: Iterable[str]) -> list[Row]:
    """Leave out the dated rows that later ones of their group had superseded by `first`."""
    earlier = _until(rows, first)
    groups = list(map(itemgetter(*by), earlier))
    latest = {group: row["date"] for group, row in zip(groups, earlier, strict=True)}
    standing = [row for group, row in zip(groups, earlier, strict=True) if row["date"] in (None, latest[group])]
    return standing + _until(rows, last)[len(earlier) :]
