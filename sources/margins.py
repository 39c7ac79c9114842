"""The rows of a grid that are not data (blank rows, repeated headers, units, footers), and signs of a cut."""

import operator
import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..schemas.errors import InputError
from ..schemas.ratings import is_rating
from .cells.dates import is_date, is_spelt_date
from .cells.numbers import is_number
from .cells.vocabulary import is_missing, key
from .formats.grid import Cells, Grid, Indices

_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum(me)?|mean|average|median|min(imum)?|max(imum)?|st\.? ?dev|count|rows|records)"
    r"( ?[:.]| ?\(.*\))?",
    re.IGNORECASE,
)
_REMARK = re.compile(
    r"```|[#*©]|\(?\d+ (rows?|records?)\b|(totals?|count|rows|records) ?:|(sources?|notes?|disclaimer) ?(:|$)"
    r"|(copyright|confidential|end of|generated|exported|downloaded|printed)\b",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|-+|[%$€£]|usd|eur|gbp|bps?|basis points|percent|pct|decimal|fraction"
    r"|years?|units?|text|date|[ymd]{2,4}([-/.][ymd]{2,4})+",
    re.IGNORECASE,
)
_DECIMAL = re.compile(r"[-+]?(\d+)(?:[.,](\d*))?(%?)")
_LOOK_BACK = 500


def is_units_row(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return bool(filled) and all(_UNIT.fullmatch(cell) and not is_number(cell) for cell in filled)


def blank_rows(grid: Grid) -> Indices:
    first = _text_first(grid, range(len(grid.columns)))
    rows = grid.rows_with(first, operator.not_)
    for cells in grid.columns:
        if len(rows):
            rows = rows[np.asarray(pc.equal(cells.take(rows), ""))]
    return rows


def _text_first(grid: Grid, columns: Sequence[int]) -> int:
    """The column that is quickest to search: one of few distinct texts, if there is one."""
    return next((n for n in columns if pa.types.is_dictionary(grid.columns[n].type)), columns[0])


def repeated_headers(grid: Grid, header: int) -> list[int]:
    """Rows that repeat the header, as in files joined end to end. Another header would misplace the rows below it."""
    headings = [key(cell) for cell in grid.top[header]]
    words = {heading for heading in headings if heading and not heading.isdigit()}
    first = _text_first(grid, [number for number, heading in enumerate(headings) if heading] or [0])
    repeats = []
    for index in grid.rows_with(first, lambda text: any(map(str.isalpha, text)) and key(text) in words):
        row = [key(cell) for cell in grid.row(index)]
        if index > header and row == headings:
            repeats.append(int(index))
        elif index > header and len(words.intersection(row)) > max(1, len(words) / 2):
            raise InputError(
                f"{grid.label}: line {grid.lines[index]} starts a second table with other columns. "
                "Put each table in a file or sheet of its own."
            )
    return repeats


def is_footer(cells: Sequence[str], first_row: Sequence[str]) -> bool:
    """Whether a last row is a total or a remark. `first_row` shows what data looks like."""
    filled = [(number, cell) for number, cell in enumerate(cells) if cell]
    (column, lead), rest = filled[0], [cell for _, cell in filled[1:]]
    if any(is_spelt_date(cell) for cell in (lead, *rest)) and not _REMARK.match(lead):
        return False
    labels = [cell for _, cell in filled if not (is_number(cell) or is_missing(cell))]
    if len(labels) == 1 and _SUMMARY.fullmatch(labels[0]):
        # A row of data could be about Total, the oil company, but it would have a date of some kind.
        return not any(is_date(cell) and is_date(first_row[number]) for number, cell in filled if number == 0)
    sparse = len(filled) <= max(1, sum(map(bool, first_row)) // 2)
    if _REMARK.match(lead) and not is_missing(lead) and not lead.endswith(("!", "?")):
        return sparse
    prose = len(re.findall(r"[^\W\d]{3,}", lead)) > 1
    return prose and sparse and is_date(first_row[column]) and not any(map(is_number, rest))


def check_last_row(grid: Grid, rows: Indices, width: int) -> None:
    """Refuse text whose last row was evidently cut. Lacking a final line break is no evidence: many exports do."""
    if grid.field_counts is None:
        return
    last = int(rows[-1])
    where = f"{grid.label}: line {grid.lines[last]}, the last,"
    if grid.field_counts[last] < width:
        raise InputError(
            f"{where} has {grid.field_counts[last]} of {width} fields, so the file seems cut short. "
            "Send it again, or complete that line."
        )
    if grid.unterminated and last == len(grid) - 1:
        *earlier, value = _cells_at(grid.columns[grid.field_counts[last] - 1], rows[-_LOOK_BACK:])
        if _looks_cut(value, earlier):
            raise InputError(
                f"{where} ends in {value!r}, unlike the lines above, so the file seems cut short. "
                "Send it again or, if it is complete, end it with a line break."
            )


def _cells_at(cells: Cells, rows: Indices) -> list[str]:
    texts: list[str] = cells[rows[0] :].take(rows - rows[0]).to_pylist()
    return texts


def _looks_cut(value: str, earlier: Sequence[str]) -> bool:
    if len(earlier) < 2 or value in earlier:
        return False
    numbers = [match for text in earlier if (match := _DECIMAL.fullmatch(text))]
    if not value:
        return True
    last = _DECIMAL.fullmatch(value)
    if not last or not numbers:
        begun = sum(text.startswith(value) for text in earlier)
        return begun >= min(3, len(earlier)) and not is_rating(value) and not is_missing(value)
    if last[2] == "" or (not last[3] and all(number[3] for number in numbers)):
        return True
    if last[3]:
        return False
    places = {len(number[2] or "") for number in numbers}
    lost_places = min(places) - len(last[2] or "")
    padded = len(places) == 1 and any((number[2] or "").endswith("0") for number in numbers)
    if lost_places > 0 and (padded or (lost_places > 1 and len(numbers) >= 20)):
        return True
    lost_digits = min(len(number[1]) for number in numbers) - len(last[1])
    return last[2] is None and lost_digits > 0 and (lost_places > 0 or lost_digits > 1)
