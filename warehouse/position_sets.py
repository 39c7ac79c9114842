"""Storing holdings. A portfolio has one set in force on each day, and a set is replaced whole."""

import hashlib
from datetime import date

import pandas as pd

from ..schemas.phrases import listed
from ..schemas.tables.inputs import POSITIONS
from . import views
from .arrivals import Arrival, Dating
from .connection import Connection
from .ledger import ALWAYS, Change
from .rows import append, insert, records

_BLOTTER_COLUMNS = ["trade_date", "termination_date"]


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
    undated = {portfolio: sets.get((portfolio, None), rows.iloc[:0]) for portfolio, stated in keys if not stated}
    dating = Dating(connection, arrival, list(undated), lambda desk, day: _digest(_dated(undated[desk], day), None))
    change, fresh, notes, dated = Change(), [], [], dict[date, list[str]]()
    for portfolio, stated in keys:
        day = stated or dating.first_day(portfolio)
        holdings = sets.get((portfolio, stated), rows.iloc[:0])
        if day != stated:
            holdings = _dated(holdings, day)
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


def _dated(holdings: pd.DataFrame, day: date | None) -> pd.DataFrame:
    return holdings.assign(date=pd.Series(day, holdings.index, dtype=holdings["date"].dtype))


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
