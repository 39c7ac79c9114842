"""The commands that change the inputs, or show how a file would."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..schemas.errors import InputError, SpreadriskError
from .console import BAD_INPUT, FAILED, HERE, PARTIAL, WorkspaceOption, log, parse_date, parse_list, progress_shown

if TYPE_CHECKING:
    from ..schemas.parsed import ParsedFile
    from ..schemas.workspace import Workspace

Name = Annotated[str | None, typer.Option(help="The entity or series of a file that names none.")]
Unit = Annotated[str | None, typer.Option(help="The unit of its values: bp, percent, decimal, index or years.")]
Tenor = Annotated[str | None, typer.Option(help="The tenor of quotes that state none.")]
DateOrder = Annotated[str | None, typer.Option(help="The order of its dates: dmy, mdy or ymd.")]

Entity = Annotated[str, typer.Argument(metavar="NAME")]
Day = Annotated[str, typer.Argument(metavar="DATE")]
Reason = Annotated[str, typer.Option(help="Why. It is stored, and shown in the data-quality report.")]
Until = Annotated[str | None, typer.Option("--to", metavar="DATE", help="Take every date up to this one.")]
Narrowing = Annotated[str | None, typer.Option(help="Only quotes with this value.")]

_BAD_ROWS_SHOWN = 10


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    csv: Annotated[bool, typer.Option("--csv", help="Print the tidy rows.")] = False,
    name: Name = None,
    unit: Unit = None,
    tenor: Tenor = None,
    date_order: DateOrder = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Show how a file would be read. Stores nothing, and needs no workspace."""
    from ..schemas.ingest_settings import IngestSettings
    from ..schemas.workspace import SETTINGS_FILE, Workspace
    from ..sources.reading import read_file
    from ..tasks.ingest import mapping_of

    opened = Workspace.open(workspace) if workspace != HERE or Path(SETTINGS_FILE).exists() else None
    mapping = mapping_of(opened, file, _options(name=name, unit=unit, tenor=tenor, date_order=date_order))
    parsed = read_file(file, mapping, opened.settings.ingest if opened else IngestSettings(), str(file))
    if csv:
        _print_rows(parsed)
    else:
        _describe(file, parsed)
    for bad in parsed.quarantine.head(_BAD_ROWS_SHOWN).to_dict("records"):
        log.warning("%s, line %d, %s: %s", bad["file"], bad["line"], bad["field"], bad["reason"])
    if len(parsed.quarantine) > _BAD_ROWS_SHOWN:
        log.warning("%d rows in all would be quarantined.", len(parsed.quarantine))


def ingest(
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...", show_default="the inbox")] = None,
    name: Name = None,
    unit: Unit = None,
    tenor: Tenor = None,
    date_order: DateOrder = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Load files, and check the new quotes. A file that is loaded already changes nothing."""
    from ..schemas.workspace import Workspace
    from ..tasks.ingest import ingest_files
    from ..tasks.run_lock import exclusive

    opened, options = Workspace.open(workspace), _options(name=name, unit=unit, tenor=tenor, date_order=date_order)
    if options and not files:
        raise InputError("Name the files that these options are for, or set them under [[files]] in spreadrisk.toml.")
    if absent := [str(file) for file in files or () if not file.exists()]:
        raise InputError(f"No such file: {', '.join(absent)}. Check the name.")
    with exclusive(opened, "an ingest"), progress_shown():
        outcomes = ingest_files(opened, files, options)
        for outcome in outcomes:
            if outcome.status == "refused":
                log.error("%s", outcome.message)
            print(f"{outcome.file}: {outcome.message if outcome.status == 'loaded' else outcome.status}")
        if not outcomes:
            print(f"No files in {opened.inbox}.")
        _after_change(opened)
    if refused := sum(outcome.status == "refused" for outcome in outcomes):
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
    wanted = [each.upper() for each in parse_list(series)] or list(DEFAULT_SERIES)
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
    """Accept flagged quotes as true, or bring excluded ones back."""
    _decide(workspace, "release", reason, name, day, until, (tenor, currency, seniority, clause))


def withdraw(
    load: Annotated[int, typer.Argument(metavar="LOAD")], reason: Reason, workspace: WorkspaceOption = HERE
) -> None:
    """Take a whole load out of use, as if its file had never come."""
    from ..schemas.workspace import Workspace
    from ..tasks.run_lock import exclusive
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
    from ..tasks.run_lock import exclusive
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
    from ..tasks.planning import outdated_span
    from ..tasks.running import check_loaded_quotes

    if found := check_loaded_quotes(workspace):
        print(f"Findings on the dates checked: {found:,}. `spreadrisk report data-quality` shows them.")
    if span := outdated_span(workspace):
        print(f"Stored results from {span[0]} to {span[1]} are out of date. `spreadrisk status` lists them.")


def _options(**given: str | None) -> dict[str, str]:
    from pydantic import ValidationError

    from ..schemas.ingest_settings import FileMapping

    options = {name: value for name, value in given.items() if value is not None}
    try:
        FileMapping.model_validate(options)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(
            f"--{str(fault['loc'][0]).replace('_', '-')}: {fault['msg'].removeprefix('Value error, ')}."
        ) from None
    return options


def _describe(file: Path, parsed: "ParsedFile") -> None:
    from ..schemas.inputs import INPUTS

    print(f"file: {file}\nlayout: {parsed.layout}")
    for fact, value in parsed.facts.items():
        print(f"{fact.replace('_', ' ')}: {value}")
    for name, rows in parsed.tables.items():
        subject = next(key for key in INPUTS[name].key if key != "date")
        subjects = sorted(set(rows[subject].unique()) - {""})
        told = f"{name}: {len(rows):,} rows"
        if "date" in rows and rows["date"].notna().any():
            told += f", {rows['date'].min():%Y-%m-%d} to {rows['date'].max():%Y-%m-%d}"
        if subjects:
            told += f"; {subject} ({len(subjects):,}): {', '.join(subjects[:6])}{', ...' if len(subjects) > 6 else ''}"
        print(told)
        for column in ("spread_bp", "rate_pct", "value"):
            if column in rows and rows[column].notna().any():
                print(f"  {column}: {rows[column].min():g} to {rows[column].max():g}, median {rows[column].median():g}")
    print(f"quarantined: {len(parsed.quarantine):,}\nduplicates: {sum(parsed.duplicates.values()):,}")
    for note in parsed.notes:
        print(f"note: {note}")


def _print_rows(parsed: "ParsedFile") -> None:
    """The file's main table, which is its largest, in key order."""
    from ..schemas.inputs import INPUTS

    main = max(parsed.tables, key=lambda name: len(parsed.tables[name]))
    table = INPUTS[main]
    text = {column.name: "str" for column in table.columns if column.type == "VARCHAR"}
    parsed.tables[main][table.names].astype(text).sort_values(list(table.key)).to_csv(sys.stdout, index=False)
    for name in sorted(parsed.tables.keys() - {main}):
        log.info("Not printed: %d rows of %s.", len(parsed.tables[name]), name)
    for note in parsed.notes:
        log.info("%s", note)
