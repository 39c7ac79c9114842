"""Compares every table of two warehouses, bit for bit, and the rows of each view whose definition is not the same.

Values are compared as DuckDB prints them. It prints the shortest text that gives a double back, so two doubles have
the same text only if they are the same number, and 0.0, -0.0, NaN and NULL all differ.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import duckdb

Row = tuple[str | None, ...]

_ROWS_SHOWN = 3
_TEXT_SHOWN = 240
_TIMED_COLUMNS = {("reports", "sha256")}
"""Besides timestamps. A report prints when its runs started; the files themselves are compared."""


@dataclass(frozen=True)
class TableComparison:
    rows: dict[str, int]
    """The number of rows of each table in the base."""
    differences: list[str]


def compare_warehouses(base: Path, new: Path) -> TableComparison:
    """The order of rows does not count. That of columns, and their types, do."""
    with duckdb.connect(config={"threads": 1}) as connection:
        for side, path in (("base", base), ("new", new)):
            quoted = str(path).replace("'", "''")
            connection.execute(f"ATTACH '{quoted}' AS {side} (READ_ONLY)")
        before, after = _columns(connection, "base"), _columns(connection, "new")
        differences = [f"{table}: only in the base" for table in before if table not in after]
        differences += [f"{table}: only in the new" for table in after if table not in before]
        base_views, new_views = _views(connection, "base"), _views(connection, "new")
        rows = {table: _count(connection, f"base.{table}") for table in before if table not in base_views}
        for table in before:
            if table not in after or (table in base_views and base_views[table] == new_views.get(table)):
                continue
            if before[table] == after[table]:
                differences += _compare_rows(connection, table, dict(before[table]))
            else:
                changed = sorted(set(before[table]) ^ set(after[table])) or "their order"
                differences.append(f"{table}: the columns differ in {changed}")
    return TableComparison(rows, differences)


def _columns(connection: duckdb.DuckDBPyConnection, side: str) -> dict[str, list[tuple[str, str]]]:
    """Each table's column names and types, and each view's."""
    sql = """
        SELECT schema_name || '.' || table_name, list((column_name, data_type) ORDER BY column_index)
        FROM duckdb_columns() WHERE database_name = ? GROUP BY schema_name, table_name
        ORDER BY ALL
    """
    return dict(connection.execute(sql, [side]).fetchall())


def _views(connection: duckdb.DuckDBPyConnection, side: str) -> dict[str, str]:
    sql = "SELECT schema_name || '.' || view_name, sql FROM duckdb_views() WHERE database_name = ?"
    return dict(connection.execute(sql, [side]).fetchall())


def _count(connection: duckdb.DuckDBPyConnection, rows: str) -> int:
    return connection.execute(f"SELECT count(*) FROM {rows}").fetchall()[0][0]


def _compare_rows(connection: duckdb.DuckDBPyConnection, table: str, types: dict[str, str]) -> list[str]:
    names = [
        name
        for name, kind in types.items()
        if kind != "TIMESTAMP" and (table.split(".")[1], name) not in _TIMED_COLUMNS
    ]
    as_text = ", ".join(f'"{name}"::VARCHAR' for name in names)

    def rows_only_in(side: str, other: str) -> list[Row]:
        sql = f"SELECT {as_text} FROM {side}.{table} EXCEPT ALL SELECT {as_text} FROM {other}.{table} ORDER BY ALL"
        return connection.execute(sql).fetchall()

    removed = rows_only_in("base", "new")
    if not removed and _count(connection, f"base.{table}") == _count(connection, f"new.{table}"):
        return []
    added = rows_only_in("new", "base")
    key = _key(connection, table, [name for name in names if not types[name].startswith("DOUBLE")])
    return _describe(table, {name: types[name] for name in names}, key, removed, added)


def _key(connection: duckdb.DuckDBPyConnection, table: str, candidates: list[str]) -> list[str]:
    """The fewest leading columns that tell the base's rows apart. The file declares no keys."""
    rows = _count(connection, f"base.{table}")
    for count in range(1, len(candidates)):
        columns = ", ".join(f'"{name}"' for name in candidates[:count])
        if _count(connection, f"(SELECT DISTINCT {columns} FROM base.{table})") == rows:
            return candidates[:count]
    return candidates


def _describe(table: str, types: dict[str, str], key: list[str], removed: list[Row], added: list[Row]) -> list[str]:
    """Rows with one key are paired, and reported by column. The rest are reported whole."""
    names = list(types)

    def label(row: Row, columns: list[str]) -> str:
        return ", ".join(f"{name}={row[names.index(name)]}" for name in columns)

    unpaired: dict[str, list[Row]] = defaultdict(list)
    for row in added:
        unpaired[label(row, key)].append(row)
    changes: dict[str, list[tuple[float, str, str | None, str | None]]] = defaultdict(list)
    missing = []
    for row in removed:
        where = label(row, key)
        if not unpaired[where]:
            missing.append(row)
            continue
        for name, old, new in zip(names, row, unpaired[where].pop(0), strict=True):
            if old != new:
                changes[name].append((_gap(old, new) if types[name].startswith("DOUBLE") else 0.0, where, old, new))

    lines = []
    for name, cells in changes.items():
        gap, where, old, new = max(cells, key=lambda cell: cell[0])
        size = f", by up to {gap:.3g}" if types[name].startswith("DOUBLE") else ""
        lines.append(
            f"{table}.{name}: {len(cells):,} row(s) differ{size}\n"
            f"  at {where}\n  base {str(old)[:_TEXT_SHOWN]}\n  new  {str(new)[:_TEXT_SHOWN]}"
        )
    for side, rows in (("base", missing), ("new", [row for left in unpaired.values() for row in left])):
        if rows:
            shown = "".join(f"\n  {label(row, names)[: 2 * _TEXT_SHOWN]}" for row in rows[:_ROWS_SHOWN])
            lines.append(f"{table}: {len(rows):,} row(s) only in the {side}{shown}")
    return lines


def _gap(old: str | None, new: str | None) -> float:
    """The largest absolute difference of two doubles, or arrays of them. Infinite where only one has a number."""
    before, after = (str(text).strip("[]").split(", ") for text in (old, new))
    try:
        gaps = [abs(float(a) - float(b)) for a, b in zip(before, after, strict=True) if a != b]
    except ValueError:
        return math.inf
    return max(math.inf if math.isnan(gap) else gap for gap in gaps)
