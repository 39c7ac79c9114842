"""Storing a parsed file. Only new and changed rows are added, and every row read is accounted for."""

import hashlib
from dataclasses import asdict, dataclass, field
from datetime import date

import pandas as pd

from ..schemas.tables.contracts import validated
from ..schemas.tables.declaration import Table
from ..schemas.tables.inputs import INPUTS, POSITIONS, QUARANTINE
from ..schemas.tables.parsed import ParsedFile
from . import views
from .connection import Connection
from .ledger import ALWAYS, Change, Origin, next_load_id, record_load
from .rows import append, insert, records, registered, scalar


@dataclass(frozen=True)
class Stored:
    load_id: int
    changes: dict[str, Change]
    notes: list[str] = field(default_factory=list)

    def total(self, count: str) -> int:
        return sum(asdict(change)[count] for change in self.changes.values())


def store_file(
    connection: Connection, origin: Origin, parsed: ParsedFile, *, first_load_id: int | None = None
) -> Stored:
    """A file that is read again gives its `first_load_id`, and leaves standing whatever has come since that load."""
    load_id = next_load_id(connection)
    turn = first_load_id or load_id
    quarantine = validated(QUARANTINE, parsed.quarantine)[QUARANTINE.names]
    changes, notes = {}, list(parsed.notes)
    for name, rows in parsed.tables.items():
        table, rejected = INPUTS[name], quarantine[quarantine["target"] == name]
        rows = rows[[*table.names, "line"]]
        if table is POSITIONS:
            change = _store_position_sets(connection, load_id, origin.file, rows, rejected, notes, turn)
        else:
            change = _store_rows(connection, load_id, table, rows, turn)
        change.rows_quarantined = len(rejected)
        change.duplicates = len(rows) - change.rows_stored + parsed.duplicates.get(name, 0)
        changes[name] = change
    for target, rejected in quarantine.groupby("target", observed=True):
        changes.setdefault(str(target), Change(rows_quarantined=len(rejected)))
    append(connection, "quarantine", quarantine, load_id=load_id)
    record_load(connection, load_id, origin, parsed.layout, changes, "\n".join(notes))
    return Stored(load_id, changes, notes)


def _store_rows(connection: Connection, load_id: int, table: Table, rows: pd.DataFrame, turn: int) -> Change:
    if rows.empty:
        return Change()
    dated = "date" in table.names and not table.column("date").nullable
    span = f"date BETWEEN '{rows['date'].min().date()}' AND '{rows['date'].max().date()}'" if dated else "true"
    earlier = f"SELECT * FROM store.{table.name} WHERE {views.in_force(load_id - 1)} AND {span}"
    overlaps = scalar(connection, f"SELECT 1 FROM ({earlier}) LIMIT 1") is not None
    typed = ", ".join(f"{column.name}::{column.type} AS {column.name}" for column in table.columns)
    with registered(connection, rows) as source:
        fresh = f"SELECT {typed}, line, {load_id} AS load_id FROM {source}"
        if overlaps:
            latest = f"{earlier} QUALIFY load_id = max(load_id) OVER (PARTITION BY {', '.join(table.key)})"
            same = f"{_same('n', 'o', table.key)} AND (o.load_id > {turn} OR {_same('n', 'o', table.values)})"
            fresh = f"SELECT n.* FROM ({fresh}) n ANTI JOIN ({latest}) o ON {same}"
        stored = scalar(connection, f"INSERT INTO store.{table.name} BY NAME {fresh}")
    day = "known_on" if "known_on" in table.names else "date" if "date" in table.names else "NULL::DATE"
    first = f"min(coalesce({day}, DATE '{ALWAYS}'))"
    ((changed_from, last_date),) = connection.execute(
        f"SELECT {first}, max({day}) FROM store.{table.name} WHERE load_id = {load_id}"
    ).fetchall()
    change = Change(rows_stored=stored, changed_from=changed_from, last_date=last_date)
    if stored and overlaps:
        versions = f"SELECT * FROM ({views.input_versions(table)}) WHERE {span}"
        ((change.rows_corrected, change.corrected_from),) = connection.execute(
            f"""SELECT count(*), {first} FROM ({versions} AND load_id = {load_id}) n
                SEMI JOIN ({versions} AND load_id < {load_id}) o ON {_same("n", "o", table.key)}"""
        ).fetchall()
    return change


def _store_position_sets(
    connection: Connection,
    load_id: int,
    file: str,
    rows: pd.DataFrame,
    rejected: pd.DataFrame,
    notes: list[str],
    turn: int,
) -> Change:
    """Store each set of holdings that differs from the current one. A quarantined row marks its set as broken."""
    query = f"SELECT s.*, l.file FROM ({views.position_sets()}) s JOIN store.loads l USING (load_id)"
    current = {(row["portfolio"], row["date"]): row for row in records(connection, query)}
    sets = _by_set(rows, "portfolio")
    broken = _by_set(rejected, "subject")
    change, fresh = Change(), []
    for key in sorted(sets.keys() | broken.keys(), key=lambda key: (key[0], key[1] or ALWAYS)):
        holdings = sets.get(key, rows.iloc[:0])
        problem = None
        if key in broken:
            bad = broken[key].iloc[0]
            problem = f"{bad['file']}, line {bad['line']}, {bad['field']}: {bad['reason']}"
        hashes = sorted(pd.util.hash_pandas_object(holdings[POSITIONS.names], index=False))
        digest = hashlib.sha256(repr((hashes, problem)).encode()).hexdigest()
        before = current.get(key)
        if before and (before["load_id"] > turn or before["digest"] == digest):
            continue
        portfolio, day = key
        insert(
            connection, "position_sets", load_id=load_id, portfolio=portfolio, date=day, digest=digest, problem=problem
        )
        fresh.append(holdings)
        change.rows_stored += len(holdings)
        change.changed_from = min(day or ALWAYS, change.changed_from or date.max)
        if before and before["problem"] is None:
            change.rows_corrected += len(holdings)
            change.corrected_from = min(day or ALWAYS, change.corrected_from or date.max)
        if before and before["file"] != file:
            notes.append(f"The {day or 'undated'} holdings of {portfolio} replace those from {before['file']}.")
    if fresh:
        append(connection, "positions", pd.concat(fresh), load_id=load_id)
    return change


def _by_set(rows: pd.DataFrame, portfolio: str) -> dict[tuple[str, date | None], pd.DataFrame]:
    groups = (group for _, group in rows.groupby([portfolio, "date"], dropna=False, observed=True))
    return {(str(group[portfolio].iloc[0]), _day(group["date"].iloc[0])): group for group in groups}


def _day(stamp: pd.Timestamp) -> date | None:
    return None if pd.isna(stamp) else stamp.date()


def _same(left: str, right: str, columns: list[str] | tuple[str, ...]) -> str:
    return " AND ".join(f"{left}.{name} IS NOT DISTINCT FROM {right}.{name}" for name in columns)
