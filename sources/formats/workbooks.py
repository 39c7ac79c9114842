"""Spreadsheets to grids, one for each sheet."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from fnmatch import fnmatchcase
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...schemas.errors import InputError
from ...schemas.settings.ingest import IngestSettings
from .grid import Grid, check_size, columns_of

_BUILT_IN_PERCENT_FORMATS = ("9", "10")
_FILLED_CELL = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"([^>]*)(?<!/)>(<f[^>]*>(?:[^<]*</f>)?)?(?:<v>(#[^<]*)|(<v>[^<]|<is>))?'
)


@dataclass
class _Marks:
    """What calamine does not report of an xlsx sheet. Cells are (row, column), from 0."""

    percentages: list[tuple[int, int]] = field(default_factory=list)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)


def workbook_grids(
    data: bytes, label: str, file_name: str, wanted: str | None, limits: IngestSettings
) -> tuple[list[Grid], list[str]]:
    """The sheets that hold anything, and notes on those that were left out."""
    try:
        marks = _xlsx_marks(data, label, limits)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if wanted is None:
            chosen = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        else:
            chosen = [sheet.name for sheet in sheets if wanted == sheet.name or fnmatchcase(sheet.name, wanted)]
        contents = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in chosen}
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is not an Exception.
        raise InputError(
            f"{label}: the workbook is damaged, cut short or protected by a password ({error}). Save or send it again."
        ) from None
    if not chosen:
        names = ", ".join(sheet.name for sheet in sheets)
        raise InputError(f"{label}: no sheet is chosen. Set sheet to one of {names} for this file in spreadrisk.toml.")
    grids = []
    for name, cells in contents.items():
        rows = [[_text(cell) for cell in row] for row in cells]
        if any(map(any, rows)):
            check_size(label, len(rows), len(rows[0]), limits)
            _restore(rows, marks.get(name, _Marks()))
            grid = Grid(
                f"{label}[{name}]",
                file_name,
                columns_of(rows),
                np.arange(1, len(rows) + 1),
                sheet_name=name if len(sheets) > 1 else "",
                facts={"format": "workbook"},
            )
            grids.append(grid)
    why = "it is hidden" if wanted is None else f'sheet = "{wanted}"'
    return grids, [f"{label}[{sheet.name}]: not read, as {why}." for sheet in sheets if sheet.name not in chosen]


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # 1.234 could pass for 1,234; 1.2340 not.
    if isinstance(cell, datetime):
        return cell.isoformat(" ")
    return str(cell).strip()


def _restore(rows: list[list[str]], marks: _Marks) -> None:
    """Show cells as Excel does. It holds 4.25% as 0.0425, which under the heading rate_pct would be misread."""
    for row, column in marks.percentages:
        if row < len(rows) and column < len(rows[row]) and re.fullmatch(r"-?[\d.]+(e[-+]\d+)?", rows[row][column]):
            rows[row][column] = _text(float(Decimal(rows[row][column]) * 100)) + "%"
    for (row, column), error in marks.errors.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = error


def _xlsx_marks(data: bytes, label: str, limits: IngestSettings) -> dict[str, _Marks]:
    if not data.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        percent_styles = _percent_styles(archive)
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        parts = {link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
        marks = {}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
            part = parts.get(next((value for key, value in sheet.items() if key.endswith("}id")), None))
            if part and f"xl/{part}" in archive.namelist():
                marks[sheet.get("name", "")] = _sheet_marks(archive.read(f"xl/{part}"), percent_styles, label, limits)
        return marks


def _percent_styles(archive: zipfile.ZipFile) -> list[bytes]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {*_BUILT_IN_PERCENT_FORMATS} | {
        custom.get("numFmtId")
        for custom in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|[\\_].', "", custom.get("formatCode", ""))
    }
    used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return [f' s="{number}"'.encode() for number, style in used if style.get("numFmtId") in formats]


def _sheet_marks(xml: bytes, percent_styles: list[bytes], label: str, limits: IngestSettings) -> _Marks:
    marks, last_row, columns = _Marks(), 0, set()
    for cell in _FILLED_CELL.finditer(xml):
        letters, digits, attributes, formula, error, value = cell.groups()
        if formula and not (error or value or b't="str"' in attributes):
            error = b"#UNCALCULATED!"  # Written by a program and never opened: calamine would give a blank.
        columns.add(letters)
        last_row = max(last_row, int(digits))
        if error:
            marks.errors[int(digits) - 1, _column_number(letters) - 1] = error.decode()
        elif percent_styles and b't="s"' not in attributes and any(style in attributes for style in percent_styles):
            marks.percentages.append((int(digits) - 1, _column_number(letters) - 1))
    # Calamine fills the whole rectangle, at four times the bytes of a grid, and aborts the process if it cannot.
    check_size(label, last_row, max(map(_column_number, columns), default=0), limits, bytes_per_cell=32)
    return marks


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
