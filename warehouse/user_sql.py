"""Users' own queries: read-only, and confined to the warehouse."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from ..schemas.errors import InputError
from .connection import Connection

_READING = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)


def run_query(connection: Connection, query: str, parameters: object = None) -> Connection:
    """Run one query on a sandboxed connection, and return the cursor to fetch from."""
    statements = connection.extract_statements(query)
    if len(statements) != 1 or statements[0].type not in _READING:
        raise InputError("Give one SELECT query. The warehouse is changed only by loading files and by runs.")
    return connection.execute(query, parameters)


@contextmanager
def query_errors() -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        raise InputError(f"{error}\n`SHOW TABLES` lists the views, and `DESCRIBE view` their columns.") from None


def view_query(view: str, columns: list[str]) -> str:
    """The query for a view's rows, with a parameter for each of `columns`."""
    source = ".".join(map(_quoted, view.split(".")))
    return f"SELECT * FROM {source} WHERE true{''.join(f' AND {_quoted(name)} = ?' for name in columns)} ORDER BY ALL"


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
