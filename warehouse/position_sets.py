"""Storing holdings. A portfolio has one set in force each day, and an undated file never changes a reported day."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import pandas as pd

from ..schemas.phrases import listed
from ..schemas.positions import portfolio_ancestors
from ..schemas.tables.inputs import POSITIONS
from . import views
from .connection import Connection
from .ledger import ALWAYS, Change
from .rows import append, insert, records

_REPORTED_IN = ("valuations", "forecasts", "stress_results", "capital", "loss_distributions")
_BLOTTER_COLUMNS = ["trade_date", "termination_date"]


@dataclass(frozen=True)
class Arrival:
    """A load's place among the others."""

    load_id: int
    file: str
    turn: int
    """The load as which it ranks: for a file that is read again its first, so that what has come since stands."""
    reread: int | None
    """The earlier load of the same delivery, whose holdings keep the dates that they were given."""
    next_trading_day: Callable[[date], date]


def store_sets(
    connection: Connection, arrival: Arrival, rows: pd.DataFrame, rejected: pd.DataFrame
) -> tuple[Change, list[str]]:
    """Store each set that differs from the one of its date. A quarantined row marks its set as broken.

    Returns the change, and notes for the user.
    """
    query = f"SELECT s.*, l.file FROM ({views.position_sets()}) s JOIN store.loads l USING (load_id)"
    current = {(row["portfolio"], row["date"]): row for row in records(connection, query)}
    sets, broken = _by_set(rows, "portfolio"), _by_set(rejected, "subject")
    keys = sorted(sets.keys() | broken.keys(), key=lambda key: (key[0], key[1] or ALWAYS))
    dating = _Dating(connection, arrival, [portfolio for portfolio, _ in keys])
    change, fresh, notes, dated = Change(), [], [], dict[date, list[str]]()
    for portfolio, stated in keys:
        day = stated or dating.first_day(portfolio)
        holdings = sets.get((portfolio, stated), rows.iloc[:0])
        if day != stated:
            holdings = holdings.assign(date=pd.Series(day, holdings.index, dtype=rows["date"].dtype))
        problem = None
        if (portfolio, stated) in broken:
            bad = broken[portfolio, stated].iloc[0]
            problem = f"{bad['file']}, line {bad['line']}, {bad['field']}: {bad['reason']}"
        digest, before = _digest(holdings, problem), current.get((portfolio, day))
        if before and (before["load_id"] > arrival.turn or before["digest"] == digest):
            continue
        identity = {"load_id": arrival.load_id, "portfolio": portfolio, "date": day}
        insert(connection, "position_sets", **identity, digest=digest, problem=problem, dated_on_arrival=day != stated)
        fresh.append(holdings)
        change.rows_stored += len(holdings)
        change.changed_from = min(day or ALWAYS, change.changed_from or date.max)
        if before and before["problem"] is None:
            change.rows_corrected += len(holdings)
            change.corrected_from = min(day or ALWAYS, change.corrected_from or date.max)
        if before and before["file"] != arrival.file:
            notes.append(f"The {day or 'undated'} holdings of {portfolio} replace those from {before['file']}.")
        if day and not stated:
            dated.setdefault(day, []).append(portfolio)
    if fresh:
        append(connection, "positions", pd.concat(fresh), load_id=arrival.load_id)
    notes += [f"It has no dates, so the holdings of {listed(desks)} count from {day}." for day, desks in dated.items()]
    return change, notes


class _Dating:
    """The first day of holdings that state none."""

    def __init__(self, connection: Connection, arrival: Arrival, portfolios: list[str]) -> None:
        self._connection, self._arrival, self._portfolios = connection, arrival, portfolios

    def first_day(self, portfolio: str) -> date | None:
        """The trading day after all that is reported or dated. None, which is from the start, if nothing is."""
        arrival, versions = self._arrival, self._versions.get(portfolio, [])
        earlier = [version for version in versions if version["load_id"] < arrival.turn]
        standing = [version for version in earlier if not version["withdrawn"]]
        reread = [version for version in versions if version["load_id"] == arrival.reread]
        if earlier and not standing:  # They take the place of all that was withdrawn.
            return _earliest(earlier)
        if reread:
            return _earliest(reread)
        # A new desk begins with the next day of the desks that it comes with.
        reported = [portfolio] if standing else [*self._portfolios, *self._of_this_file]
        ends = [self._last_reported.get(name) for desk in reported for name in portfolio_ancestors(desk)]
        ends += [version["date"] for version in standing if not version["dated_on_arrival"]]
        last = max(filter(None, ends), default=None)
        starts = [last and arrival.next_trading_day(last), *(version["date"] for version in standing)]
        return max(filter(None, starts), default=None)

    @cached_property
    def _versions(self) -> dict[str, list[dict[str, Any]]]:
        query = f"""SELECT portfolio, load_id, date, dated_on_arrival, file, NOT ({views.in_force()}) AS withdrawn
                    FROM store.position_sets JOIN store.loads USING (load_id)"""
        versions: dict[str, list[dict[str, Any]]] = {}
        for row in records(self._connection, query):
            versions.setdefault(row["portfolio"], []).append(row)
        return versions

    @cached_property
    def _of_this_file(self) -> list[str]:
        file = self._arrival.file
        return [name for name, versions in self._versions.items() if any(row["file"] == file for row in versions)]

    @cached_property
    def _last_reported(self) -> dict[str, date]:
        """A portfolio that failed on a day has no figures of it, so a corrected file takes that day."""
        results = " UNION ALL ".join(f"SELECT portfolio, as_of FROM store.{table}" for table in _REPORTED_IN)
        return dict(self._connection.execute(f"SELECT portfolio, max(as_of) FROM ({results}) GROUP BY 1").fetchall())


def _earliest(versions: list[dict[str, Any]]) -> date | None:
    day: date | None = min(versions, key=lambda version: version["date"] or ALWAYS)["date"]
    return day


def _digest(holdings: pd.DataFrame, problem: str | None) -> str:
    """A set without a blotter's dates has the digest that the first format gave it."""
    unused = [name for name in _BLOTTER_COLUMNS if holdings[name].isna().all()]
    hashes = sorted(pd.util.hash_pandas_object(holdings[POSITIONS.names].drop(columns=unused), index=False))
    return hashlib.sha256(repr((hashes, problem)).encode()).hexdigest()


def _by_set(rows: pd.DataFrame, portfolio: str) -> dict[tuple[str, date | None], pd.DataFrame]:
    groups = (group for _, group in rows.groupby([portfolio, "date"], dropna=False, observed=True))
    return {(str(group[portfolio].iloc[0]), _day(group["date"].iloc[0])): group for group in groups}


def _day(stamp: pd.Timestamp) -> date | None:
    return None if pd.isna(stamp) else stamp.date()
