"""Delimited text to a grid.

Arrow splits a file whose every row is one line. Python's csv module, slower but exact about line numbers, takes the
rest. A test holds the two to the same result.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ...schemas.errors import InputError
from ...schemas.settings.ingest import IngestSettings
from .encodings import as_utf8
from .grid import TOP_ROWS, Cells, Grid, Indices, check_size, columns_of

_DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
_SAMPLE_BYTES = 1 << 20
_ENCODED = pa.dictionary(pa.int32(), pa.string())
_BLOCK_BYTES = 1 << 21
_MAX_ODD_ROWS = 10_000  # Beyond this, handing rows of another width back from Arrow one by one saves nothing.
_NARROW = 50  # Up to this width, padding blank lines cannot blow a file up, so its lines need not be counted.
_BATCH_ROWS = 50_000

Split = tuple[list[Cells], Indices, Indices]
"""Columns, each row's line, and each row's number of fields."""


class _Evidence(NamedTuple):
    """The rows to which a delimiter gives its commonest width."""

    rows: int
    first_line: int
    width: int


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
    if width > min(_NARROW, limits.max_columns):
        check_size(label, data.count(b"\n"), width, limits)
    split = split_with_arrow(data, delimiter, width, label, limits) or split_with_csv(data, delimiter, label, limits)
    columns, lines, field_counts = split
    if not data.isascii() or b" " in data or (delimiter != "\t" and b"\t" in data) or b'"' in data:
        columns = [_trimmed(cells) for cells in columns]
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


def _trimmed(cells: Cells) -> Cells:
    if cells.type != _ENCODED:
        return pc.utf8_trim_whitespace(cells)
    texts = (pc.utf8_trim_whitespace(chunk.dictionary) for chunk in cells.chunks)
    chunks = [
        pa.DictionaryArray.from_arrays(c.indices, t, safe=False) for c, t in zip(cells.chunks, texts, strict=True)
    ]
    return pa.chunked_array(chunks, _ENCODED)


def _dialect(data: bytes) -> tuple[str, int]:
    """The delimiter that gives the most rows one width, and that width."""
    lines = data[:_SAMPLE_BYTES].decode(errors="ignore").split("\n")[: 2 * TOP_ROWS]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    by_delimiter = {}
    for delimiter in _DELIMITERS:
        widths = [line.count(delimiter) + 1 for line in unquoted]
        for width, rows in Counter(width for width in widths if width > 1).most_common(1):
            by_delimiter[delimiter] = _Evidence(rows, widths.index(width), width)
    comma = by_delimiter.pop(",", _Evidence(0, 0, 1))
    if by_delimiter:
        delimiter, other = max(by_delimiter.items(), key=lambda item: item[1].rows)
        # Decimal commas can be as regular as the delimiter, but they are not in the header.
        if comma.rows < 2 * other.rows and not (comma.rows > other.rows and comma.first_line < other.first_line):
            return delimiter, other.width
    return ",", comma.width


def split_with_arrow(data: bytes, delimiter: str, width: int, label: str, limits: IngestSettings) -> Split | None:
    """None if the text has quotes that Arrow would read differently, or many rows of another width."""
    quoted = b'"' in data
    if quoted and (_has_padded_quotes(data, delimiter) or _ends_in_quotes(data, delimiter)):
        return None
    odd_rows: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd_rows[row.number] = row.text
        return "skip" if len(odd_rows) < _MAX_ODD_ROWS else "error"

    table = _arrow_table(data, delimiter, width, quoted, None) or _arrow_table(
        data, delimiter, width, quoted, set_aside
    )
    if table is None:
        return None
    count = table.num_rows + len(odd_rows)
    if quoted and count != data.count(b"\n") + (not data.endswith(b"\n")):
        return None
    lines = np.arange(1, count + 1)
    if not odd_rows:
        return table.columns, lines, np.broadcast_to(width, count)
    field_counts = np.full(count, width, dtype=np.int32)
    rows = [next(csv.reader([text], delimiter=delimiter), []) for text in odd_rows.values()]
    places = np.array(list(odd_rows)) - 1
    field_counts[places] = [len(row) for row in rows]
    check_size(label, count, int(field_counts.max()), limits)
    odd_columns = columns_of(rows, width)
    padding = [pa.chunked_array([pa.repeat("", table.num_rows)])] * (len(odd_columns) - width)
    columns = [_woven(even, odd, places) for even, odd in zip(table.columns + padding, odd_columns, strict=True)]
    return columns, lines, field_counts


def _has_padded_quotes(data: bytes, delimiter: str) -> bool:
    return data.startswith(b' "') or any(f'{before} "'.encode() in data for before in (delimiter, "\n", " "))


def _ends_in_quotes(data: bytes, delimiter: str) -> bool:
    """An open quote would swallow a further line."""
    last_line = data[data.rfind(b"\n", 0, -1) + 1 :].decode()
    return len(list(csv.reader([last_line, "further"], delimiter=delimiter))) == 1


def _arrow_table(data: bytes, delimiter: str, width: int, quoted: bool, set_aside: Callable[[Any], str] | None) -> Any:
    """Columns that look like text are dictionary-encoded as they are read, which halves the time and the memory."""
    lines = data[:_SAMPLE_BYTES].split(b"\n", TOP_ROWS + 1)[:-1] or [b""]
    cells = lines[-1].split(delimiter.encode())
    texts = {number for number, cell in enumerate(cells) if not re.fullmatch(rb'[" -]*[\d.,"% ]*', cell)}
    types = {str(number): _ENCODED if number in texts else pa.string() for number in range(width)}
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(data),
            # Arrow numbers the rows that it sets aside only when it reads on one thread.
            pyarrow.csv.ReadOptions(column_names=list(types), use_threads=set_aside is None, block_size=_BLOCK_BYTES),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=quoted, invalid_row_handler=set_aside
            ),
            pyarrow.csv.ConvertOptions(column_types=types, check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None


def _woven(even: Cells, odd: Cells, places: Indices) -> Cells:
    """The cells of `even` with those of `odd` put back in their places."""
    odd = odd.cast(even.type)
    if len(places) > TOP_ROWS:
        others = np.delete(np.arange(len(even) + len(odd)), places)
        return pa.chunked_array([*even.chunks, odd]).take(np.argsort(np.concatenate([others, places]), kind="stable"))
    chunks, start = [], 0
    for number, place in enumerate(places):
        chunks += [*even[start : place - number].chunks, odd[number : number + 1]]
        start = place - number
    return pa.chunked_array([*chunks, *even[start:].chunks], even.type)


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
