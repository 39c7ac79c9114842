"""What every file format is reduced to: columns of trimmed text, with the line that each row came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...schemas.errors import InputError
from ...schemas.settings.ingest import IngestSettings

Cells: TypeAlias = Any  # An Arrow array of text, plain or dictionary-encoded, without nulls. Arrow is untyped.
Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Days: TypeAlias = NDArray[np.datetime64]

TOP_ROWS = 100  # A header lies within this many rows of the top.
MEGABYTE = 1_000_000


@dataclass(frozen=True)
class Grid:
    label: str
    """The name for messages: the file, with its sheet or archive member in brackets."""
    file_name: str
    columns: Sequence[Cells]
    lines: Indices
    sheet_name: str = ""
    """Empty unless the workbook has several sheets."""
    field_counts: Indices | None = None
    """For delimited text, how many fields each row had before it was padded."""
    unterminated: bool = False
    """Whether the text ends without a line break, as a file that was cut short does."""
    usual_decimal_mark: str | None = "."
    """The mark to assume if no number shows it. None where both are common, as with semicolons."""
    facts: dict[str, str] = field(default_factory=dict)
    _distinct: dict[int, tuple[Indices, list[str]]] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def top(self) -> list[list[str]]:
        return [list(row) for row in zip(*(cells[:TOP_ROWS].to_pylist() for cells in self.columns), strict=True)]

    def distinct(self, column: int) -> tuple[Indices, list[str]]:
        """Each row's place among the texts of a column, and those texts."""
        if column not in self._distinct:
            encoded = pa.chunked_array(pc.dictionary_encode(self.columns[column])).combine_chunks()
            self._distinct[column] = np.asarray(encoded.indices), encoded.dictionary.to_pylist()
        return self._distinct[column]

    def rows_with(self, column: int, test: Callable[[str], bool]) -> Indices:
        codes, texts = self.distinct(column)
        passed = np.array([test(text) for text in texts], dtype=bool)
        return np.flatnonzero(passed[codes]) if passed.any() else np.empty(0, dtype=int)

    def row(self, index: int) -> list[str]:
        return [cells[index].as_py() for cells in self.columns]


def columns_of(rows: Sequence[Sequence[str]], width: int = 0) -> list[Cells]:
    """Rows of any lengths as at least `width` columns."""
    columns = [pa.array(cells, pa.string()) for cells in zip_longest(*rows, fillvalue="")]
    return columns + [pa.repeat("", len(rows))] * (width - len(columns))


def check_size(label: str, rows: int, columns: int, limits: IngestSettings, bytes_per_cell: int = 8) -> None:
    """Refuse a table that is too wide, or that one stray cell far from the rest would make too large to hold."""
    if columns > limits.max_columns:
        raise InputError(
            f"{label}: has {columns:,} columns, over the limit of {limits.max_columns:,}. "
            "Split it, or raise max_columns in spreadrisk.toml."
        )
    if rows * columns * bytes_per_cell > limits.max_unpacked_mb * MEGABYTE:
        raise InputError(
            f"{label}: spans {rows:,} rows by {columns:,} columns, which would take more than "
            f"{limits.max_unpacked_mb:,} MB. Delete stray cells, or raise max_unpacked_mb in spreadrisk.toml."
        )
