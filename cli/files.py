"""The commands that change the inputs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..schemas.errors import InputError, SpreadriskError
from .console import BAD_INPUT, FAILED, HERE, PARTIAL, WorkspaceOption, log, parse_date, parse_list, progress_shown
from .inspecting import DateOrder, Name, Tenor, Unit, mapping_options

if TYPE_CHECKING:
    from ..schemas.workspace import Workspace

Entity = Annotated[str, typer.Argument(metavar="NAME")]
Day = Annotated[str, typer.Argument(metavar="DATE")]
Reason = Annotated[str, typer.Option(help="Why. It is stored, and shown in the data-quality report.")]
Until = Annotated[str | None, typer.Option("--to", metavar="DATE", help="Take every date up to this one.")]
Narrowing = Annotated[str | None, typer.Option(help="Only quotes with this value.")]

_WARNINGS_SHOWN = 20


def ingest(
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...", show_default="the inbox")] = None,
    name: Name = None,
    unit: Unit = None,
    tenor: Tenor = None,
    date_order: DateOrder = None,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="The date of holdings that state none: it corrects that day.")
    ] = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Load files, and check the new quotes and the positions. A file that is loaded already changes nothing."""
    from ..schemas.workspace import Workspace
    from ..tasks.engine.run_lock import exclusive
    from ..tasks.ingest.files import ingest_files
    from ..tasks.ingest.matching import input_warnings

    opened, options = (
        Workspace.open(workspace),
        mapping_options(
            name=name, unit=unit, tenor=tenor, date_order=date_order, as_of=as_of and str(parse_date(as_of, "--as-of"))
        ),
    )
    if options and not files:
        raise InputError("Name the files that these options are for, or set them under [[files]] in spreadrisk.toml.")
    absent = [str(file) for file in files or () if not file.exists()]
    if absent:
        raise InputError(f"No such file: {', '.join(absent)}. Check the name.")
    with exclusive(opened, "an ingest"), progress_shown():
        outcomes = ingest_files(opened, files, options)
        for outcome in outcomes:
            if outcome.status == "refused":
                log.error("%s", outcome.message)
            told = outcome.message if outcome.status == "loaded" or outcome.withdrawn else outcome.status
            print(f"{outcome.file}: {told}")
        if not outcomes:
            print(f"No files in {opened.inbox}.")
        warnings = input_warnings(opened)
        for warning in warnings[:_WARNINGS_SHOWN]:
            log.warning("%s", warning)
        if len(warnings) > _WARNINGS_SHOWN:
            log.warning("%d faults in the inputs in all.", len(warnings))
        _after_change(opened)
    refused = sum(outcome.status == "refused" for outcome in outcomes)
    if refused:
        raise typer.Exit(BAD_INPUT if refused == len(outcomes) else PARTIAL)


def fetch(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="fred")],
    series: Annotated[
        str | None, typer.Option(metavar="ID,...", help="Series ids.", show_default="the built-in ones")
    ] = None,
    url: Annotated[
        str | None, typer.Option(envvar="SPREADRISK_FRED_URL", help="A mirror of FRED's CSV address.")
    ] = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Download public series into the inbox."""
    from ..schemas.workspace import Workspace
    from ..sources.fred import DEFAULT_SERIES, FRED_CSV_URL, fetch_series

    if source.lower() != "fred":
        raise InputError(f"{source!r} is not a source. The only one is fred.")
    opened, failures = Workspace.open(workspace), 0
    wanted = [series_id.upper() for series_id in parse_list(series)] or list(DEFAULT_SERIES)
    for series_id in wanted:
        try:
            print(fetch_series(series_id, opened.inbox, url or FRED_CSV_URL))
        except SpreadriskError as error:
            log.error("%s", error)
            failures += 1
    if failures:
        raise typer.Exit(FAILED if failures == len(wanted) else PARTIAL)


def exclude(
    name: Entity,
    day: Day,
    reason: Reason,
    until: Until = None,
    tenor: Narrowing = None,
    currency: Narrowing = None,
    seniority: Narrowing = None,
    clause: Narrowing = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Take a name's quotes of a date out of use. A later correction of them is used again."""
    _decide(workspace, "exclude", reason, name, day, until, (tenor, currency, seniority, clause))


def release(
    name: Entity,
    day: Day,
    reason: Reason,
    until: Until = None,
    tenor: Narrowing = None,
    currency: Narrowing = None,
    seniority: Narrowing = None,
    clause: Narrowing = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Accept flagged quotes as true, so that those held out, frozen or excluded are used."""
    _decide(workspace, "release", reason, name, day, until, (tenor, currency, seniority, clause))


def withdraw(
    load: Annotated[int, typer.Argument(metavar="LOAD")], reason: Reason, workspace: WorkspaceOption = HERE
) -> None:
    """Take a whole load out of use, as if its file had never come."""
    from ..schemas.workspace import Workspace
    from ..tasks.engine.run_lock import exclusive
    from ..warehouse import ledger
    from ..warehouse.connection import Warehouse

    opened = Workspace.open(workspace)
    with exclusive(opened, "a withdrawal"):
        with Warehouse.of(opened).writing() as connection:
            ledger.withdraw(connection, load, reason)
        print(f"Load {load} is withdrawn.")
        _after_change(opened)


def _decide(
    folder: Path,
    decision: Literal["exclude", "release"],
    reason: str,
    name: str,
    day: str,
    until: str | None,
    narrowing: tuple[str | None, ...],
) -> None:
    from ..schemas.workspace import Workspace
    from ..tasks.engine.run_lock import exclusive
    from ..warehouse.connection import Warehouse
    from ..warehouse.decisions import QuoteFilter, decide

    workspace, first = Workspace.open(folder), parse_date(day, "DATE")
    chosen = QuoteFilter(name, first, parse_date(until or day, "--to"), *narrowing)
    with exclusive(workspace, "a decision on quotes"):
        with Warehouse.of(workspace).writing() as connection:
            count = decide(connection, chosen, decision, reason)
        print(f"{count} quote(s) {decision}d.")
        _after_change(workspace)


def _after_change(workspace: "Workspace") -> None:
    from ..tasks.engine.planning import outdated_span
    from ..tasks.ingest.validate import check_loaded_quotes

    findings = check_loaded_quotes(workspace)
    if findings:
        print(f"Findings on the dates checked: {findings:,}. `spreadrisk report data-quality` shows them.")
    span = outdated_span(workspace)
    if span:
        print(f"Stored results from {span[0]} to {span[1]} are out of date. `spreadrisk status` lists them.")
