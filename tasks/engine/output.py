"""What a stage computes for a batch of dates: rows for result tables, and notices."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...models.window import Columns, Floats
from ...schemas.notices import Notice
from ...schemas.tables.contracts import DTYPES, validated
from ...schemas.tables.daily import NOTICES
from ...schemas.tables.declaration import Table


class Block(NamedTuple):
    """A row for each position: the `key`, the position's labels, its figures and the currency.

    The tables that hold millions of such rows are filled a column at a time, with each text kept once.
    """

    key: tuple[object, ...]
    positions: Sequence[tuple[str, ...]]
    """Blocks of the same positions should share this object."""
    figures: Sequence[Floats]
    currency: str


class Output:
    def __init__(self) -> None:
        self._rows: dict[Table, list[Sequence[object]]] = {}
        self._days: dict[Table, list[date]] = {}
        self._blocks: dict[Table, list[tuple[date, Block]]] = {}
        self._notices: dict[tuple[date, str, str, str], Notice] = {}

    def add(self, table: Table, day: date, rows: Iterable[Sequence[object]]) -> None:
        """Rows of the step for `day`, each in the order of the table's columns."""
        stored = self._rows.setdefault(table, [])
        before = len(stored)
        stored.extend(rows)
        self._days.setdefault(table, []).extend([day] * (len(stored) - before))

    def add_block(self, table: Table, day: date, block: Block) -> None:
        """A table takes either blocks or rows."""
        if block.positions:
            self._blocks.setdefault(table, []).append((day, block))

    def note(self, day: date, notices: Iterable[Notice]) -> None:
        """Of a day's notices of one kind on one subject, the first is kept."""
        for notice in notices:
            self._notices.setdefault((day, notice.kind, notice.portfolio, notice.name), notice)

    def frames(self, stage: str) -> dict[str, pd.DataFrame]:
        """The rows by table, checked against the contracts, each with its `step_date`."""
        frames = {
            table: pd.DataFrame(rows, columns=table.names).assign(step_date=pd.to_datetime(self._days[table]))
            for table, rows in self._rows.items()
            if rows
        }
        frames |= {table: _block_frame(table, blocks) for table, blocks in self._blocks.items()}
        if self._notices:
            notices = pd.DataFrame(vars(notice) | {"kind": notice.kind.value} for notice in self._notices.values())
            days = pd.to_datetime([key[0] for key in self._notices])
            frames[NOTICES] = notices.assign(as_of=days, step_date=days, stage=stage)
        return {table.name: validated(table, frame) for table, frame in frames.items()}


def _block_frame(table: Table, dated: list[tuple[date, Block]]) -> pd.DataFrame:
    days, blocks = zip(*dated, strict=True)
    labels: list[tuple[str, ...]] = []
    places: dict[int, Columns] = {}
    for block in blocks:
        if id(block.positions) not in places:
            places[id(block.positions)] = len(labels) + np.arange(len(block.positions))
            labels += block.positions
    of_block = np.repeat(np.arange(len(blocks)), [len(block.positions) for block in blocks])
    of_position = np.concatenate([places[id(block.positions)] for block in blocks])
    columns = (
        *((values, of_block) for values in zip(*(block.key for block in blocks), strict=True)),
        *((values, of_position) for values in zip(*labels, strict=True)),
        *((np.concatenate(values), None) for values in zip(*(block.figures for block in blocks), strict=True)),
        ([block.currency for block in blocks], of_block),
    )
    found = {"step_date": pd.to_datetime(days).array.take(of_block)}
    for column, (values, rows) in zip(table.columns, columns, strict=True):
        dtype: Any = "category" if column.type == "VARCHAR" else DTYPES[column.type]
        typed = pd.Series(values, dtype=dtype, copy=False).array
        found[column.name] = typed if rows is None else typed.take(rows)
    return pd.DataFrame(found, copy=False)
