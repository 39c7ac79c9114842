"""The commands that only read the warehouse."""

import csv as csv_format
import sys
from pathlib import Path
from typing import Annotated

import typer

from ..schemas.errors import InputError
from .console import FAILED, HERE, WorkspaceOption, log, print_table, progress_shown

_DIFFERENCES_SHOWN = 50


def status(workspace: WorkspaceOption = HERE) -> None:
    """What is loaded, what failed, and which stored results are out of date."""
    from ..schemas.workspace import Workspace
    from .status import print_status

    print_status(Workspace.open(workspace))


def sql(
    query: Annotated[str, typer.Argument(metavar="QUERY")],
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV, at full precision.")] = False,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Run a read-only query on the warehouse."""
    from ..schemas.workspace import Workspace
    from ..warehouse.connection import Warehouse
    from ..warehouse.user_sql import query_errors, run_query

    # All rows are fetched before any is printed, so that a pager never holds the warehouse.
    with Warehouse.of(Workspace.open(workspace)).reading(sandboxed=True) as connection, query_errors():
        cursor = run_query(connection, query)
        headers, rows = [column[0] for column in cursor.description], cursor.fetchall()
    if csv:
        writer = csv_format.writer(sys.stdout, lineterminator="\n")
        writer.writerow(headers)
        writer.writerows([str(value).lower() if isinstance(value, bool) else value for value in row] for row in rows)
    else:
        print_table(headers, rows)


def verify(run: Annotated[int, typer.Argument(metavar="RUN")], workspace: WorkspaceOption = HERE) -> None:
    """Recompute a run from the inputs and settings that it had. Exits with 1 if anything differs."""
    from ..schemas.workspace import Workspace
    from ..tasks.operations.verify import verify_run

    with progress_shown():
        result = verify_run(Workspace.open(workspace), run)
    for remark in result.remarks:
        log.warning("%s", remark)
    for difference in result.differences[:_DIFFERENCES_SHOWN]:
        print(difference)
    outcome = f"{len(result.differences):,} difference(s)" if result.differences else "identical"
    print(f"Run {run}: {result.steps:,} steps and {result.rows:,} rows recomputed: {outcome}.")
    if result.differences:
        raise typer.Exit(FAILED)


def backup(file: Annotated[Path, typer.Argument(metavar="FILE")], workspace: WorkspaceOption = HERE) -> None:
    """Write a consistent copy of the warehouse to a new file. A run may be going on."""
    from ..schemas.workspace import Workspace
    from ..warehouse.connection import Warehouse
    from ..warehouse.housekeeping import copy_file

    target = file / "warehouse.duckdb" if file.is_dir() else file
    if target.exists():
        raise InputError(f"{target} exists already. Name a new file.")
    copy_file(Warehouse.of(Workspace.open(workspace)), target)
    print(target)


def export(folder: Annotated[Path, typer.Argument(metavar="DIR")], workspace: WorkspaceOption = HERE) -> None:
    """Write every view to a Parquet file in a folder."""
    from ..schemas.workspace import Workspace
    from ..warehouse.connection import Warehouse
    from ..warehouse.housekeeping import export_parquet

    with Warehouse.of(Workspace.open(workspace)).reading() as connection:
        written = export_parquet(connection, folder)
    print(*written, sep="\n")
