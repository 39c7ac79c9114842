"""Delimited text to a grid.

Arrow splits a file whose every row is one line. Python's csv module, slower but exact about line numbers, takes the
rest. A test holds the two to the same result.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ..schemas.errors import InputError
from ..schemas.ingest_settings import IngestSettings
from .encodings import as_utf8
from .grid import TOP_ROWS, Cells, Grid, Indices, check_size, columns_of

_DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}  # Ties go to the first: commas are in numbers.
_SAMPLE_BYTES = 1 << 20
_MAX_ODD_ROWS = 10_000  # Beyond this, handing rows of another width back from Arrow one by one saves nothing.
_BATCH_ROWS = 50_000

Split = tuple[list[Cells], Indices, Indices]
"""Columns, each row's line, and each row's number of fields."""


def delimited_grid(data: bytes, label: str, file_name: str, encoding: str | None, limits: IngestSettings) -> Grid:
    data, encoding = as_utf8(data, encoding, label)
    data = data.removesuffix(b"\x1a")
    if data.endswith(b"\0\0\0\0"):
        raise InputError(f"{label}: ends in zero bytes, as a copy that did not finish does. Send it again.")
    if b"\0" in data:
        data = data.replace(b"\0", b"")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data or data.isspace():
        raise InputError(f"{label}: is empty. Export it again.")
    if re.match(rb"\s*(<[!?a-zA-Z]|\{|\[\s*[{\[]|%PDF)", data):
        raise InputError(f"{label}: is a web page, XML, JSON or PDF, not a table. Export it as CSV or xlsx.")
    delimiter, width = _dialect(data)
    check_size(label, data.count(b"\n"), width, limits)
    split = split_with_arrow(data, delimiter, width, label, limits) or split_with_csv(data, delimiter, label, limits)
    columns, lines, field_counts = split
    if not data.isascii() or b" " in data or (delimiter != "\t" and b"\t" in data) or b'"' in data:
        columns = [pc.utf8_trim_whitespace(cells) for cells in columns]
    return Grid(
        label,
        file_name,
        columns,
        lines,
        field_counts=field_counts,
        unterminated=not data.endswith(b"\n"),
        usual_decimal_mark="." if delimiter == "," else None,
        facts={"format": f"{_DELIMITERS[delimiter]}-separated text", "encoding": encoding},
    )


def _dialect(data: bytes) -> tuple[str, int]:
    """The delimiter that gives the most rows one width, and that width."""
    lines = data[:_SAMPLE_BYTES].decode(errors="ignore").split("\n")[: 2 * TOP_ROWS]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    best = (0.0, ",", 1)
    for delimiter in _DELIMITERS:
        widths = Counter(line.count(delimiter) + 1 for line in unquoted if delimiter in line)
        for width, rows in widths.most_common(1):
            # Decimal commas and commas in titles must not outvote a delimiter that numbers never contain.
            best = max(best, (rows * (0.5 if delimiter == "," else 1), delimiter, width), key=lambda found: found[0])
    return best[1], best[2]


def split_with_arrow(data: bytes, delimiter: str, width: int, label: str, limits: IngestSettings) -> Split | None:
    """None if the text has quotes that Arrow would read differently, or many rows of another width."""
    if b'"' in data and (
        f'{delimiter} "'.encode() in data or b'  "' in data or data[data.rfind(b"\n", 0, -1) + 1 :].count(b'"') % 2
    ):
        return None
    odd_rows: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd_rows[row.number] = row.text
        return "skip" if len(odd_rows) < _MAX_ODD_ROWS else "error"

    names = [str(number) for number in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            # Arrow numbers the rows that it sets aside only when it reads on one thread.
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter,
                ignore_empty_lines=False,
                newlines_in_values=b'"' in data,
                invalid_row_handler=set_aside,
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    count = data.count(b"\n") + (not data.endswith(b"\n"))
    if table.num_rows + len(odd_rows) != count:
        return None
    lines, field_counts = np.arange(1, count + 1, dtype=np.int32), np.full(count, width, dtype=np.int32)
    if not odd_rows:
        return table.columns, lines, field_counts
    rows = [next(csv.reader([text], delimiter=delimiter), []) for text in odd_rows.values()]
    places = np.array(list(odd_rows)) - 1
    field_counts[places] = [len(row) for row in rows]
    check_size(label, count, int(field_counts.max()), limits)
    order = np.argsort(np.concatenate([np.delete(lines - 1, places), places]), kind="stable")
    odd_columns = columns_of(rows, width)
    padding = [pa.chunked_array([pa.repeat("", table.num_rows)])] * (len(odd_columns) - width)
    columns = zip(table.columns + padding, odd_columns, strict=True)
    return [pa.chunked_array([*even.chunks, odd]).take(order) for even, odd in columns], lines, field_counts


def split_with_csv(data: bytes, delimiter: str, label: str, limits: IngestSettings) -> Split:
    records = _records(data, delimiter, label)
    batches, lines, field_counts, width = [], [], [], 1
    while batch := list(islice(records, _BATCH_ROWS)):
        lines += [line for line, _ in batch]
        field_counts += [len(row) for _, row in batch]
        width = max(width, *(len(row) for _, row in batch))
        check_size(label, len(lines), width, limits)
        batches.append(columns_of([row for _, row in batch], 1))
    columns = [
        pa.chunked_array([part[number] if number < len(part) else pa.repeat("", len(part[0])) for part in batches])
        for number in range(width)
    ]
    return columns, np.array(lines), np.array(field_counts)


def _records(data: bytes, delimiter: str, label: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line on which it starts."""
    pending: list[str] = []

    def remembered_lines() -> Iterator[str]:
        for text in io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="\n"):
            pending.append(text)
            yield text
        pending.append("")  # Only a row with an open quote asks for a line beyond the last.

    line = 1
    try:
        for row in csv.reader(remembered_lines(), delimiter=delimiter, skipinitialspace=True):
            if len(pending) > 1:  # A stray quote would swallow the rows below it, so these must be well formed.
                next(csv.reader(pending, delimiter=delimiter, skipinitialspace=True, strict=True))
            yield line, row
            line += len(pending)
            pending.clear()
    except csv.Error:
        raise InputError(
            f"{label}: line {line} opens a quotation mark that is not closed, or holds an overlong field. "
            "If the file was cut short, send it again; otherwise correct that line."
        ) from None
