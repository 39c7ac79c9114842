"""Copies of the warehouse, and the pruning of bulky results."""

import shutil
from datetime import date
from pathlib import Path

from ..schemas.errors import InputError
from ..schemas.tables.daily import CALIBRATION_ARRAYS, CONTRIBUTIONS
from ..schemas.workspace import replacing
from .connection import Connection, Warehouse
from .rows import insert, records, scalar

BULKY = {CONTRIBUTIONS.name: "simulate", CALIBRATION_ARRAYS.name: "calibrate"}
"""The tables that are pruned, and the daily stage whose rows they lose. Other stages' rows are few, and stay."""
_READ_ONLY = 0o444


def copy_file(warehouse: Warehouse, target: Path, scratch: Path | None = None, *, read_only: bool = False) -> None:
    """A consistent copy, which takes the target's place in one step. Whoever has the old one open keeps it."""
    if target.resolve() == warehouse.path.resolve():
        raise InputError(f"{target} is the warehouse itself. Name another file.")
    with replacing(target, scratch) as partial:
        with warehouse.frozen():
            shutil.copyfile(warehouse.path, partial)
        if read_only:
            partial.chmod(_READ_ONLY)


def export_parquet(connection: Connection, folder: Path) -> list[Path]:
    """Write each public view to a Parquet file of its name."""
    written = []
    query = "SELECT view_name FROM duckdb_views() WHERE schema_name = 'main' AND NOT internal ORDER BY 1"
    for view in (row["view_name"] for row in records(connection, query)):
        written.append(folder / f"{view}.parquet")
        with replacing(written[-1]) as partial:
            connection.table(f'"{view}"').write_parquet(str(partial))
    return written


def prune(connection: Connection, run_id: int, before: date) -> None:
    """The one exception to never removing rows. What goes is recorded, and can be recomputed from the inputs."""
    for table, stage in BULKY.items():
        query = f"DELETE FROM store.{table} WHERE stage = ? AND step_date < ?"
        removed = scalar(connection, query, [stage, before])
        if removed:
            insert(connection, "prunings", run_id=run_id, target=table, before_date=before, rows_removed=removed)


def pruned_before(connection: Connection, table: str, run_id: int = 0) -> date:
    """The date before which the rows that a run, or any, wrote to a table have been pruned."""
    query = "SELECT max(before_date) FROM store.prunings WHERE target = ? AND run_id >= ?"
    return scalar(connection, query, [table, run_id]) or date.min
