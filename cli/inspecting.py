"""The command that shows how a file would be read, and the options that it shares with `ingest`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..schemas.errors import InputError
from ..schemas.phrases import listed
from .console import HERE, WorkspaceOption, log

if TYPE_CHECKING:
    from ..schemas.tables.parsed import ParsedFile

Name = Annotated[str | None, typer.Option(help="The entity or series of a file that names none.")]
Unit = Annotated[str | None, typer.Option(help="The unit of its values: bp, percent, decimal, index or years.")]
Tenor = Annotated[str | None, typer.Option(help="The tenor of quotes that state none.")]
DateOrder = Annotated[str | None, typer.Option(help="The order of its dates: dmy, mdy or ymd.")]

_BAD_ROWS_SHOWN = 10
_NAMES_SHOWN = 30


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
    from ..schemas.settings.ingest import IngestSettings
    from ..schemas.workspace import SETTINGS_FILE, Workspace
    from ..sources.reading import read_file
    from ..tasks.ingest.files import mapping_of

    opened = Workspace.open(workspace) if workspace != HERE or Path(SETTINGS_FILE).exists() else None
    mapping = mapping_of(opened, file, mapping_options(name=name, unit=unit, tenor=tenor, date_order=date_order))
    parsed = read_file(file, mapping, opened.settings.ingest if opened else IngestSettings(), str(file))
    if csv:
        _print_rows(parsed)
    else:
        _describe(file, parsed)
    for bad in parsed.quarantine.head(_BAD_ROWS_SHOWN).to_dict("records"):
        log.warning("%s, line %d, %s: %s", bad["file"], bad["line"], bad["field"], bad["reason"])
    if len(parsed.quarantine) > _BAD_ROWS_SHOWN:
        log.warning("%d rows in all would be quarantined.", len(parsed.quarantine))


def mapping_options(**given: str | None) -> dict[str, str]:
    from pydantic import ValidationError

    from ..schemas.settings.ingest import FileMapping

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
    from ..schemas.tables.inputs import INPUTS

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
            told += f"; {subject} ({len(subjects):,}): {listed(subjects, _NAMES_SHOWN)}"
        print(told)
        for column in ("notional", "spread_bp", "rate_pct", "value", "pnl"):
            if column in rows and rows[column].notna().any():
                print("  {}: {:,.10g} to {:,.10g}, median {:,.10g}".format(column, *rows[column].quantile([0, 1, 0.5])))
    print(f"quarantined: {len(parsed.quarantine):,}\nduplicates: {sum(parsed.duplicates.values()):,}")
    for note in parsed.notes:
        print(f"note: {note}")


def _print_rows(parsed: "ParsedFile") -> None:
    """The file's main table, which is its largest, in key order."""
    from ..schemas.tables.inputs import INPUTS

    main = max(parsed.tables, key=lambda name: len(parsed.tables[name]))
    table = INPUTS[main]
    text = {column.name: "str" for column in table.columns if column.type == "VARCHAR"}
    parsed.tables[main][table.names].astype(text).sort_values(list(table.key)).to_csv(sys.stdout, index=False)
    for name in sorted(parsed.tables.keys() - {main}):
        log.info("Not printed: %d rows of %s.", len(parsed.tables[name]), name)
    for note in parsed.notes:
        log.info("%s", note)
