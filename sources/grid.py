"""What every file format is reduced to: columns of trimmed text, with the line that each row came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..schemas.errors import InputError
from ..schemas.ingest_settings import IngestSettings

Cells: TypeAlias = Any  # An Arrow array of text without nulls. Arrow ships no type information.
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

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def top(self) -> list[list[str]]:
        return [list(row) for row in zip(*(cells[:TOP_ROWS].to_pylist() for cells in self.columns), strict=True)]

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
