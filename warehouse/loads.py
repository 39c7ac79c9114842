"""Storing a parsed file. Only new and changed rows are added, and every row read is accounted for."""

from dataclasses import asdict, dataclass, field

import pandas as pd

from ..schemas.phrases import listed
from ..schemas.tables.contracts import validated
from ..schemas.tables.declaration import Table
from ..schemas.tables.inputs import BONDS, FX_RATES, INPUTS, POSITIONS, QUARANTINE, QUOTES, RATES, SERIES
from ..schemas.tables.parsed import ParsedFile
from . import views
from .arrivals import Arrival
from .connection import Connection
from .ledger import ALWAYS, Change, Origin, record_load
from .position_sets import store_sets
from .rows import append, registered, scalar

_MARKET_DATA = (QUOTES, RATES, FX_RATES, SERIES, BONDS)


@dataclass(frozen=True)
class Stored:
    load_id: int
    changes: dict[str, Change]
    notes: list[str] = field(default_factory=list)

    def total(self, count: str) -> int:
        return sum(asdict(change)[count] for change in self.changes.values())


def store_file(connection: Connection, origin: Origin, parsed: ParsedFile, arrival: Arrival) -> Stored:
    load_id = arrival.load_id
    quarantine = validated(QUARANTINE, parsed.quarantine)[QUARANTINE.names]
    changes, notes = {}, list(parsed.notes)
    for name, rows in parsed.tables.items():
        table, rejected = INPUTS[name], quarantine[quarantine["target"] == name]
        rows = rows[[*table.names, "line"]]
        if table is POSITIONS:
            change, told = store_sets(connection, arrival, rows, rejected)
        else:
            from_vendor = table in _MARKET_DATA and parsed.layout != "derived"
            change, told = _store_rows(connection, arrival, table, rows, origin if from_vendor else None)
        notes += told
        change.rows_quarantined = len(rejected)
        change.duplicates = len(rows) - change.rows_stored + parsed.duplicates.get(name, 0)
        changes[name] = change
    for target, rejected in quarantine.groupby("target", observed=True):
        changes.setdefault(str(target), Change(rows_quarantined=len(rejected)))
    append(connection, "quarantine", quarantine, load_id=load_id)
    record_load(connection, load_id, origin, parsed.layout, changes, "\n".join(notes))
    return Stored(load_id, changes, notes)


def _store_rows(
    connection: Connection, arrival: Arrival, table: Table, rows: pd.DataFrame, vendors_file: Origin | None
) -> tuple[Change, list[str]]:
    """Add the new and changed rows. A vendor's file is kept from undoing corrections."""
    if rows.empty:
        return Change(), []
    load_id, turn, notes = arrival.load_id, arrival.turn, list[str]()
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
            if vendors_file and _has_corrections(connection, table):
                fresh, notes = _without_corrected_values(connection, table, vendors_file, fresh, latest, len(rows))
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
    return change, notes


def _has_corrections(connection: Connection, table: Table) -> bool:
    query = "SELECT 1 FROM store.load_tables WHERE target = ? AND rows_corrected > 0 LIMIT 1"
    return scalar(connection, query, [table.name]) is not None


def _without_corrected_values(
    connection: Connection, table: Table, origin: Origin, changed: str, latest: str, rows_read: int
) -> tuple[str, list[str]]:
    """Of the query of a file's `changed` rows, those that do not repeat a version that the `latest` has replaced.

    Such a row is a vendor sending its history again. Two ways of undoing a correction are deliberate, and work: a
    file of changed rows alone, and a file put back, byte for byte, over the version of it that made the correction.
    """
    connection.execute(f"CREATE OR REPLACE TEMP TABLE changed AS {changed}")
    of_file = "FROM store.loads WHERE file = $file"
    since_same_bytes = f"SELECT load_id {of_file} AND load_id > (SELECT min(load_id) {of_file} AND sha256 = $sha256)"
    rolled_back = connection.execute(since_same_bytes, {"file": origin.file, "sha256": origin.sha256}).fetchall()
    undoing = f"""
        SELECT n.line, o.load_id, {", ".join(f"n.{name}" for name in table.key)}
        FROM changed n JOIN ({latest}) o ON {_same("n", "o", table.key)}
        SEMI JOIN store.{table.name} old ON {_same("n", "old", table.names)} AND old.load_id < o.load_id
        WHERE NOT list_contains({[load for (load,) in rolled_back]}::BIGINT[], o.load_id)
    """
    ((count, line, loads),) = connection.execute(
        f"SELECT count(*), min(line), list(DISTINCT load_id::VARCHAR) FROM ({undoing})"
    ).fetchall()
    if not count or scalar(connection, "SELECT count(*) FROM changed") == rows_read:
        return "FROM changed", []
    note = (
        f"{count:,} row(s), the first on line {line}, repeat values that load {listed(sorted(loads))} corrected. The "
        "corrections stand. To undo them, withdraw that load, or send a file of those rows alone."
    )
    return f"SELECT n.* FROM changed n ANTI JOIN ({undoing}) u ON {_same('n', 'u', table.key)}", [note]


def _same(left: str, right: str, columns: list[str] | tuple[str, ...]) -> str:
    return " AND ".join(f"{left}.{name} IS NOT DISTINCT FROM {right}.{name}" for name in columns)
