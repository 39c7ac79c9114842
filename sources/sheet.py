"""A grid read under one of its rows as the header: the table that a layout sees."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..schemas.errors import InputError
from ..schemas.phrases import listed
from ..schemas.settings.ingest import FileMapping
from . import margins
from .cells.vocabulary import is_missing, key
from .formats.grid import Cells, Grid, Indices

DATE_HEADINGS = (
    *("date", "dates", "observationdate", "asof", "asofdate", "businessdate", "cobdate", "valuationdate", "pricedate"),
    *("quotedate", "timeperiod", "datum", "data", "fecha", "day", "month", "quarter", "period", "yyyymm", "year"),
    *("yyyy", "datetime", "timestamp", "time"),
)
_HEADER_ROWS = 15
_MAX_FOOTER_ROWS = 30
_SAMPLED_WHOLE = 100_000


class NothingToRead(InputError):
    """A sheet holds nothing that is understood. That refuses a file only if none of its other sheets is read."""


@dataclass
class Reading:
    """What the sheets of one file share."""

    mapping: FileMapping
    grids: Sequence[Grid]
    notes: list[str] = field(default_factory=list)
    facts: dict[str, list[str]] = field(default_factory=dict)
    position_ids: Counter[tuple[str, ...]] = field(default_factory=Counter)
    """How often each made-up id has been given out."""
    consulted: set[str] = field(default_factory=set)
    """The labels of grids that were read as part of another."""

    def record(self, topic: str, finding: str) -> None:
        if finding not in self.facts.setdefault(topic, []):
            self.facts[topic].append(finding)


class Sheet:
    """Making one is cheap, so that each row near the top can be tried as the header. Columns go by number."""

    def __init__(self, grid: Grid, header: int, reading: Reading) -> None:
        self.grid, self.header, self.reading = grid, header, reading
        self.mapping = reading.mapping
        self.headings = [" ".join(cell.split()) for cell in grid.top[header]]
        renamed = {key(theirs): key(ours) for ours, theirs in self.mapping.columns.items()}
        own_keys = [key(heading) for heading in self.headings]
        overruled = {renamed[own_key] for own_key in own_keys if own_key in renamed}
        self.keys = [renamed.get(own_key, "" if own_key in overruled else own_key) for own_key in own_keys]
        self.first_row = header + 1
        """Where data may begin. A layout with more header rows moves it down before it reads a cell."""
        self.used: set[int] = set()
        self.date_columns: list[int] = []
        """Further columns whose dates can show the order of day and month."""
        self.decimal_mark: str | None = None
        """None until a number is read, and empty while no number shows it."""
        self._cells: dict[int, Cells] = {}
        self._distinct: dict[int, tuple[Indices, list[str]]] = {}

    @property
    def stem(self) -> str:
        return re.sub(r"\.\w{1,7}$", "", self.grid.file_name)

    @property
    def title(self) -> str:
        """The text above the header."""
        return " ".join(cell for row in self.grid.top[: self.header] for cell in row if cell)

    @property
    def has_rows(self) -> bool:
        """Unlike `len`, this leaves open where the data begin."""
        return len(self.grid) > len(self.grid.top) or any(map(any, self.grid.top[self.header + 1 :]))

    @cached_property
    def tab(self) -> str:
        """The sheet's name, if another sheet has the same headings, so that only their names tell them apart."""
        heading_keys = {key(heading) for heading in self.headings} - {"", *DATE_HEADINGS}
        others = (grid for grid in self.reading.grids if grid is not self.grid)
        rows = (row for grid in others for row in grid.top[:_HEADER_ROWS] if sum(map(bool, row)) > 1)
        twinned = any(heading_keys & {*map(key, row)} and {*DATE_HEADINGS, ""} & {*map(key, row)} for row in rows)
        return self.grid.sheet_name if twinned else ""

    def has(self, *names: str) -> bool:
        return any(key(name) in self.keys for name in names)

    def find(self, *names: str) -> int | None:
        """The column under the first of these headings that is present."""
        for name in names:
            columns = [number for number, column_key in enumerate(self.keys) if column_key == key(name)]
            if any(not self.cells(other).equals(self.cells(columns[0])) for other in columns[1:]):
                raise self.refusal(f"two columns are headed {self.headings[columns[0]]}", "Remove or rename one.")
            if columns:
                return columns[0]
        return None

    def require(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            raise self.refusal(
                f"line {self.grid.lines[self.header]} has no column {names[0]}",
                f'Add it, or set columns = {{ {names[0]} = "its heading" }} for this file in spreadrisk.toml.',
            )
        return column

    def field(self, column: int) -> str:
        """A column's name in messages, unique within the sheet."""
        heading = self.headings[column]
        if not heading:
            return f"column {column + 1}"
        return heading if self._heading_counts[heading] == 1 else f"{heading} (column {column + 1})"

    @cached_property
    def _heading_counts(self) -> Counter[str]:
        return Counter(self.headings)

    @cached_property
    def units(self) -> list[str]:
        """The row of units below the header, if there is one."""
        below = self.grid.top[self.header + 1 : self.header + 2]
        return below[0] if below and margins.is_units_row(below[0]) else []

    @cached_property
    def rows(self) -> Indices:
        """The grid's rows that hold data."""
        grid = self.grid
        keep = np.ones(len(grid), dtype=bool)
        keep[margins.blank_rows(grid)] = False
        start = max(self.first_row, self.header + 1 + bool(self.units))
        aside = [row for row in range(start) if keep[row] and row != self.header]
        repeats = margins.repeated_headers(grid, self.header)
        keep[:start] = keep[repeats] = False
        rows = np.arange(start, len(grid), dtype=np.int32) if keep[start:].all() else np.flatnonzero(keep)
        end = len(rows)
        while end > max(1, len(rows) - _MAX_FOOTER_ROWS) and margins.is_footer(
            grid.row(rows[end - 1]), grid.row(rows[0])
        ):
            end -= 1
        for what, skipped in (("above the data", aside), ("repeat of the header", repeats), ("footer", rows[end:])):
            if len(skipped):
                lines = f"line{'s' * (len(skipped) > 1)} {listed([str(grid.lines[row]) for row in skipped])}"
                text = " ".join(filter(None, grid.row(skipped[0])))[:60]
                self.note(f"{lines} not read as data ({what}): {text!r}.")
        if end:
            margins.check_last_row(grid, rows[:end], self.width)
        return rows[:end]

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def width(self) -> int:
        """How many fields a whole row has at least."""
        return max((number + 1 for number, heading in enumerate(self.headings) if heading), default=0)

    @cached_property
    def ragged(self) -> Indices:
        """Rows with more or fewer fields than the header, whose values may stand in the wrong columns."""
        if self.grid.field_counts is None:
            return np.empty(0, dtype=int)
        counts = self.picked(self.grid.field_counts)
        header_count = max(int(self.grid.field_counts[self.header]), self.width)
        if not len(counts) or self.width <= counts.min() <= counts.max() <= header_count:
            return np.empty(0, dtype=int)
        # A decimal comma can push a blank last field beyond the header, where only the count shows it.
        odd = (counts < self.width) | (counts > max(np.bincount(counts).argmax(), header_count))
        for column in range(header_count, len(self.headings)):
            odd |= np.asarray(pc.not_equal(self.cells(column), ""))
        return np.flatnonzero(odd)

    def picked(self, values: Any) -> Any:
        """The data rows' part of an array that runs down the grid, without a copy if they are adjacent."""
        rows = self.rows
        adjacent = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
        return values[rows[0] : rows[-1] + 1] if adjacent else values.take(rows)

    def cells(self, column: int) -> Cells:
        if column not in self._cells:
            self._cells[column] = self.picked(self.grid.columns[column]).cast(pa.string())
        return self._cells[column]

    def distinct(self, column: int) -> tuple[Indices, list[str]]:
        """Each row's place among the texts of a column, and those texts. Any that no data row has are blank."""
        if column not in self._distinct:
            codes, texts = self.grid.distinct(column)
            codes, present = self.picked(codes), np.zeros(len(texts), dtype=bool)
            present[codes] = True
            self._distinct[column] = codes, [text if kept else "" for text, kept in zip(texts, present, strict=True)]
        return self._distinct[column]

    def sample(self, column: int, size: int = 50) -> list[str]:
        """Filled cells from all over a column."""
        cells = self.grid.columns[column]
        if len(self) > _SAMPLED_WHOLE:
            starts = self.rows[:: len(self) // size]
            return [text for start in starts if (text := cells[start].as_py())]
        cells = self.cells(column)
        filled = cells.filter(pc.not_equal(cells, ""))
        texts: list[str] = filled.take(np.arange(0, len(filled), max(1, len(filled) // size))).to_pylist()
        return texts

    def is_empty(self, column: int) -> bool:
        return all(map(is_missing, self.sample(column, 5))) and all(map(is_missing, self.distinct(column)[1]))

    def line(self, row: int) -> int:
        return int(self.grid.lines[self.rows[row]])

    def where(self, column: int, text: str) -> str:
        """The first cell of a column that holds `text`, as in "line 2: 03/04/2024"."""
        return f"line {self.line(pc.index(self.cells(column), text).as_py())}: {text}"

    def note(self, text: str) -> None:
        self.reading.notes.append(f"{self.grid.label}: {text}")

    def note_unused_columns(self) -> None:
        unused = {n: self.is_empty(n) for n in range(len(self.headings)) if n not in self.used}
        filled = [self.field(column) for column, empty in unused.items() if not empty]
        if filled:
            self.note(f"columns not read: {listed(filled, 60)}.")
        blank = [self.field(column) for column, empty in unused.items() if empty and self.headings[column]]
        if blank:
            self.note(f"columns without values: {listed(blank)}.")

    def refusal(self, problem: str, remedy: str) -> InputError:
        return InputError(f"{self.grid.label}: {problem}. {remedy}")

    def unsettled(self, problem: str, setting: str) -> InputError:
        return self.refusal(problem, f"Set {setting} for this file in spreadrisk.toml.")
