"""The ledger of loads. Whatever changes the inputs is a load, so one id says what a run could see."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from ..schemas.errors import InputError
from . import views
from .connection import Connection
from .rows import insert, login, now, records, scalar

ALWAYS = date(1800, 1, 1)
"""The first date affected by a row that has no date."""

_COUNTS = ("rows_stored", "rows_quarantined", "duplicates", "rows_corrected")


@dataclass(frozen=True)
class Origin:
    file: str
    sha256: str = ""
    options: str = "{}"
    origin: str = "settings"


@dataclass
class Change:
    """What a load did to one table."""

    rows_stored: int = 0
    rows_quarantined: int = 0
    duplicates: int = 0
    rows_corrected: int = 0
    changed_from: date | None = None
    corrected_from: date | None = None
    last_date: date | None = None


def last_load_id(connection: Connection) -> int:
    return int(scalar(connection, "SELECT coalesce(max(load_id), 0) FROM store.loads"))


def next_load_id(connection: Connection) -> int:
    return last_load_id(connection) + 1


def record_load(
    connection: Connection,
    load_id: int,
    origin: Origin,
    layout: str,
    changes: Mapping[str, Change],
    message: str = "",
    status: str = "loaded",
) -> None:
    for target, change in changes.items():
        values = asdict(change)
        insert(connection, "load_tables", load_id=load_id, target=target, rows_read=_read(values), **values)
    totals = {count: sum(getattr(change, count) for change in changes.values()) for count in _COUNTS}
    facts = {"layout": layout, "status": status, "message": message, "loaded_at": now(), "loaded_by": login()}
    insert(connection, "loads", load_id=load_id, rows_read=_read(totals), **asdict(origin), **facts, **totals)


def record_refusal(connection: Connection, origin: Origin, message: str) -> None:
    record_load(connection, next_load_id(connection), origin, "", {}, message, status="refused")


def load_history(connection: Connection) -> list[dict[str, Any]]:
    """Every load, oldest first, with three flags.

    `exposed`: a load since withdrawn may have stood in for its duplicates, or held the days before its holdings.
    `undated`: it had holdings without a date. `overtaken`: it gave them one, and that day has been run.
    """
    return records(
        connection,
        f"""
        SELECT load_id, file, sha256, options, origin, layout, status, message, loaded_at, load_id IN (
            SELECT mine.load_id FROM store.load_tables mine
            JOIN store.load_tables theirs ON theirs.target = mine.target AND theirs.load_id < mine.load_id
            JOIN store.withdrawals w ON w.withdrawn_load_id = theirs.load_id AND w.load_id > mine.load_id
            WHERE mine.duplicates > 0
            UNION ALL
            SELECT mine.load_id FROM (
                SELECT * FROM store.position_sets WHERE {views.in_force()}
                QUALIFY load_id = min(load_id) OVER (PARTITION BY portfolio)
            ) mine
            JOIN store.position_sets theirs ON theirs.portfolio = mine.portfolio AND theirs.load_id < mine.load_id
            JOIN store.withdrawals w ON w.withdrawn_load_id = theirs.load_id AND w.load_id > mine.load_id
            WHERE mine.dated_on_arrival
        ) AS exposed,
        load_id IN (SELECT load_id FROM store.position_sets WHERE date IS NULL OR dated_on_arrival) AS undated,
        load_id IN (
            SELECT load_id FROM store.position_sets
            WHERE dated_on_arrival AND date <= (SELECT max(step_date) FROM store.steps WHERE stage <> 'validate')
        ) AS overtaken
        FROM loads ORDER BY load_id
        """,
    )


def withdraw(connection: Connection, withdrawn_id: int, reason: str) -> None:
    """Take a load's rows out of use. Earlier versions of them come back."""
    found = records(connection, "SELECT status, file FROM loads WHERE load_id = ?", [withdrawn_id])
    if not found or found[0]["status"] != "loaded" or found[0]["file"] in ("(withdrawal)", "(aliases)"):
        raise InputError(f"Load {withdrawn_id} is not one that can be withdrawn. `spreadrisk status` lists the loads.")
    load_id = next_load_id(connection)
    touched = records(
        connection, "SELECT target, changed_from FROM store.load_tables WHERE load_id = ?", [withdrawn_id]
    )
    changes = {row["target"]: _correction(row["changed_from"]) for row in touched}
    insert(connection, "withdrawals", load_id=load_id, withdrawn_load_id=withdrawn_id, reason=reason)
    record_load(connection, load_id, Origin("(withdrawal)"), "withdrawal", changes, f"Load {withdrawn_id}: {reason}")


def stored_aliases(connection: Connection) -> dict[str, str]:
    return dict(connection.execute(views.aliases()).fetchall())


def store_aliases(connection: Connection, aliases: Mapping[str, str]) -> None:
    before = stored_aliases(connection)
    moved = [alias for alias in {*before, *aliases} if before.get(alias) != aliases.get(alias)]
    changes = {}
    for table, columns in (views.ALIASED | {"bonds": ["issuer", "ticker"]}).items():
        named = " OR ".join(f"list_contains($moved::VARCHAR[], {column})" for column in columns)
        query = f"SELECT min(coalesce(date, $always)) FROM store.{table} WHERE {named}"
        changes[table] = _correction(scalar(connection, query, {"always": ALWAYS, "moved": moved}))
    load_id = next_load_id(connection)
    for alias, name in aliases.items():
        insert(connection, "aliases", load_id=load_id, alias=alias, name=name)
    digest = hashlib.sha256(json.dumps(aliases, sort_keys=True).encode()).hexdigest()
    record_load(connection, load_id, Origin("(aliases)", digest), views.ALIASES_LAYOUT, changes)


def _correction(first: date | None) -> Change:
    return Change(changed_from=first, corrected_from=first)


def _read(counts: Mapping[str, Any]) -> int:
    return int(counts["rows_stored"] + counts["rows_quarantined"] + counts["duplicates"])
