"""Tidy rows as a layout builds them, each tied to its place in the sheet, before they are screened."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from ..schemas.tables.declaration import Rule, Table
from .fields import Field, categorical
from .formats.grid import Indices, Mask
from .sheet import Sheet


@dataclass(frozen=True)
class Fault:
    rows: Mask
    name: str
    """The table's column at fault."""
    problem: str
    about_cell: bool = True
    """Whether `problem` goes on from the cell's text, as "is not a number" does, or stands alone."""


class Draft:
    """Rows meant for one table: one for each row of the sheet, unless `rows` picks or repeats them."""

    def __init__(self, table: Table, sheet: Sheet, rows: Indices | None = None) -> None:
        self.table, self.sheet, self._rows = table, sheet, rows
        self.values: dict[str, Any] = {}
        self._sources: dict[str, int | dict[int, int]] = {}
        """The sheet's column from which each of the table's columns came, or that column for each origin."""
        self.origins: Indices | None = None
        """In a wide table, the sheet's column from which each row came."""
        self.faults: list[Fault] = []
        self.waived: tuple[Rule, ...] = ()
        """The table's rules that this layout does not hold its rows to."""
        if len(sheet.ragged):
            problem = "the row has more or fewer fields than the header; check its separators and quotation marks"
            self.reject(np.isin(self.rows, sheet.ragged), "row", problem, about_cell=False)

    @classmethod
    def melted(cls, table: Table, sheet: Sheet, name: str, columns: Mapping[int, Field]) -> Self:
        """A row for each filled cell of a wide table's `columns`, with its value under `name`."""
        filled = {
            column: np.flatnonzero(np.logical_or.reduce([~np.isnan(cells.values), *cells.faults.values()]))
            for column, cells in columns.items()
        }
        draft = cls(table, sheet, np.concatenate([np.empty(0, dtype=int), *filled.values()]))
        draft.origins = np.repeat(np.array(list(filled), dtype=np.int32), [len(rows) for rows in filled.values()])
        draft.put_each(name, columns)
        gaps = len(sheet) * len(columns) - len(draft)
        if gaps:
            sheet.note(f"{gaps:,} cells are blank or marked as missing.")
        return draft

    @property
    def rows(self) -> Indices:
        return np.arange(len(self.sheet)) if self._rows is None else self._rows

    def __len__(self) -> int:
        return len(self.sheet) if self._rows is None else len(self._rows)

    def put(self, **columns: Field | str | None) -> Self:
        """Fill columns, each from a column of the sheet or with one text. None leaves a column out."""
        for name, source in columns.items():
            if isinstance(source, str):
                self.values[name] = categorical([source], np.zeros(len(self), dtype=np.int8))
            elif source is not None:
                self.values[name] = self.picked(source.values)
                self._sources[name] = source.column
                for problem, bad in source.faults.items():
                    self.reject(self.picked(bad), name, problem)
        return self

    def put_each(self, name: str, columns: Mapping[int, Field]) -> None:
        """Fill a column of a melted table from a different column of the sheet for each origin."""
        assert self.origins is not None
        counts = np.bincount(self.origins, minlength=len(self.sheet.headings))
        parts, start = [], 0
        faults: dict[str, Mask] = {}
        for origin, source in columns.items():
            span = slice(start, start + counts[origin])
            parts.append(source.values[self.rows[span]])
            for problem, bad in source.faults.items():
                faults.setdefault(problem, np.zeros(len(self), dtype=bool))[span] = bad[self.rows[span]]
            start = span.stop
        self.values[name] = np.concatenate(parts) if parts else np.empty(0)
        self._sources[name] = {origin: source.column for origin, source in columns.items()}
        for problem, bad in faults.items():
            self.reject(bad, name, problem)

    def label(self, name: str, labels: Mapping[int, str | None]) -> None:
        """Fill a column of a melted table with a text for each origin."""
        assert self.origins is not None
        self.values[name] = categorical([labels.get(n) for n in range(len(self.sheet.headings))], self.origins)

    def reject(self, rows: Any, name: str, problem: str, about_cell: bool = True) -> None:
        rows = np.asarray(rows, dtype=bool)
        if rows.any():
            self.faults.append(Fault(rows, name, problem, about_cell))

    def source(self, name: str, row: int) -> int | None:
        """The sheet's column that gave a row its value of `name`."""
        source = self._sources.get(name)
        if isinstance(source, dict):
            assert self.origins is not None
            return source[int(self.origins[row])]
        return source

    def series(self, name: str) -> "pd.Series[Any]":
        return pd.Series(self.values.get(name), index=pd.RangeIndex(len(self)), copy=False)

    def picked(self, values: Any) -> Any:
        """An array with a value for each row of the sheet, as one with a value for each row of the draft."""
        return values if self._rows is None else values[self._rows]
