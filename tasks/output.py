"""What a stage computes for a batch of dates: rows for result tables, and notices."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import date

import pandas as pd

from ..schemas.contracts import validated
from ..schemas.notices import Notice
from ..schemas.results import NOTICES
from ..schemas.table import Table


class Output:
    def __init__(self) -> None:
        self._rows: dict[Table, list[Sequence[object]]] = {}
        self._days: dict[Table, list[date]] = {}
        self._notices: dict[tuple[date, str, str, str], Notice] = {}

    def add(self, table: Table, day: date, rows: Iterable[Sequence[object]]) -> None:
        """Rows of the step for `day`, each in the order of the table's columns."""
        stored = self._rows.setdefault(table, [])
        before = len(stored)
        stored.extend(rows)
        self._days.setdefault(table, []).extend([day] * (len(stored) - before))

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
        if self._notices:
            notices = pd.DataFrame(asdict(notice) for notice in self._notices.values())
            days = pd.to_datetime([key[0] for key in self._notices])
            frames[NOTICES] = notices.assign(as_of=days, step_date=days, stage=stage)
        return {table.name: validated(table, frame) for table, frame in frames.items()}
