"""Moving rows between Python and the tables. Values travel as parameters or frames, never as SQL text."""

import getpass
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from .connection import Connection

if TYPE_CHECKING:
    import pandas as pd

Parameters = Sequence[object] | Mapping[str, object] | None


def frame(connection: Connection, query: str, parameters: Parameters = None) -> "pd.DataFrame":
    return connection.execute(query, parameters).df()


def records(connection: Connection, query: str, parameters: Parameters = None) -> list[dict[str, Any]]:
    cursor = connection.execute(query, parameters)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


def scalar(connection: Connection, query: str, parameters: Parameters = None) -> Any:
    rows = connection.execute(query, parameters).fetchall()
    return rows[0][0] if rows else None


def insert(connection: Connection, table: str, **values: object) -> None:
    marks = ", ".join("?" * len(values))
    connection.execute(f"INSERT INTO store.{table} ({', '.join(values)}) VALUES ({marks})", list(values.values()))


def append(connection: Connection, table: str, rows: "pd.DataFrame", **lineage: object) -> None:
    """Add a frame's rows, each with the same `lineage` values."""
    if rows.empty:
        return
    added = "".join(f", ? AS {name}" for name in lineage)
    with registered(connection, rows) as source:
        connection.execute(f"INSERT INTO store.{table} BY NAME SELECT *{added} FROM {source}", list(lineage.values()))


@contextmanager
def registered(connection: Connection, rows: "pd.DataFrame", name: str = "incoming") -> Iterator[str]:
    """Make a frame visible to SQL. Arrow carries text without copying it, and turns NaN into null."""
    import pyarrow

    connection.register(name, pyarrow.Table.from_pandas(rows, preserve_index=False))
    yield name
    connection.unregister(name)


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"
