"""The command that exports long-horizon scenarios."""

from pathlib import Path
from typing import Annotated

import typer

from .console import HERE, WorkspaceOption, log, parse_date, progress_shown
from .running import AsOf


def paths(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new .parquet or .csv file.")],
    as_of: AsOf = None,
    count: Annotated[
        int | None, typer.Option("--paths", metavar="N", help="How many.", show_default="as in the stored run")
    ] = None,
    years: Annotated[
        int | None, typer.Option(metavar="N", help="How long, up to 50.", show_default="as in the stored run")
    ] = None,
    step_months: Annotated[int, typer.Option(metavar="N", help="Write every Nth month.")] = 1,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Export paths of spreads, indices and rates from a month-end's stored scenario model."""
    from ..schemas.workspace import Workspace

    day, opened = parse_date(as_of, "--as-of"), Workspace.open(workspace)
    from ..tasks.scenarios.export_paths import export_paths

    with progress_shown():
        export = export_paths(opened, file, day, count, years, step_months)
    for warning in export.warnings:
        log.warning("%s", warning)
    exploded = " and ".join(f"{number:,} in {segment}" for segment, number in export.exploded.items())
    log.info(
        "%s", f"{export.paths:,} paths of {export.years} years from {export.as_of}. Exploded and kept: {exploded}."
    )
    print(file)
