"""Wide tables: dates down the side and a column for each name, tenor or series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from statistics import median

from ..schemas.tables.declaration import Table
from ..schemas.tables.inputs import QUOTES, SERIES
from . import fields, periods, units
from .cells import dates
from .cells.numbers import is_number
from .cells.vocabulary import is_missing
from .draft import Draft
from .fields import Field
from .sheet import DATE_HEADINGS, NothingToRead, Sheet
from .units import Convention

_HEADER_BLOCK_ROWS = 12
_JUDGED_CELLS = 24
_MONTH_DAYS = 31
_RECENT_SERIALS = range(20_000, 60_000)


@dataclass(frozen=True)
class Series:
    """What a column of a single series holds."""

    name: str
    unit: str
    """The unit in which it is stored."""
    kind: str = "other"
    rating: str | None = None
    frequency: str | None = None
    conventions: tuple[Convention, ...] = ()


@dataclass(frozen=True)
class Curve:
    """The CDS that a column quotes."""

    name: str
    tenor: str
    currency: str | None = None
    seniority: str | None = None
    clause: str | None = None


def date_columns(sheet: Sheet) -> list[int]:
    """The columns that hold dates, judged from the first rows."""
    date_numbers = []
    for column, cells in enumerate(zip(*sheet.grid.top[sheet.header + 1 :], strict=True)):
        headed = sheet.keys[column] in DATE_HEADINGS or (column == 0 and not sheet.keys[column])
        judged = _JUDGED_CELLS if headed or column == 0 else _JUDGED_CELLS // 4
        filled = list(islice((cell for cell in cells if any(map(str.isdigit, cell))), judged))
        is_date = dates.is_date if headed else dates.is_spelt_date
        if (
            sheet.keys[column] in ("date", "dates")
            or 2 * sum(map(is_date, filled)) > len(filled)
            or _count_days(filled)
        ):
            date_numbers.append(column)
    return date_numbers


def _count_days(cells: Sequence[str]) -> bool:
    """Whether bare numbers step like the serial numbers of dates."""
    if len(cells) < 3 or not all(cell.isdecimal() and int(cell) in _RECENT_SERIALS for cell in cells):
        return False
    steps = [int(later) - int(earlier) for earlier, later in pairwise(cells)]
    return (min(steps) > 0 or max(steps) < 0) and abs(median(steps)) <= _MONTH_DAYS


def open_panel(sheet: Sheet, header_block: bool = False) -> list[int]:
    """Find the dates, before any cell is read, and return the other columns.

    With `header_block`, rows without a date right below the header belong to it, as a vendor's codes and fields do.
    """
    sheet.date_columns = date_columns(sheet) or [sheet.require(*DATE_HEADINGS)]
    if not header_block:  # Beside Date, a column such as Maturity dates nothing.
        headed = [n for n in sheet.date_columns if sheet.keys[n].rstrip("0123456789") in ("", *DATE_HEADINGS)]
        sheet.date_columns = headed or sheet.date_columns
    for row in sheet.grid.top[sheet.first_row :][: _HEADER_BLOCK_ROWS if header_block else 0]:
        if any(
            cell[:1].isdigit() or cell[:1] == "#" or dates.is_date(cell)
            for cell in (row[n] for n in sheet.date_columns)
        ):
            break
        sheet.first_row += 1
    if not len(sheet):
        raise NothingToRead(f"{sheet.grid.label}: has a header but no dated rows. Export it again.")
    return [column for column in range(len(sheet.headings)) if column not in sheet.date_columns]


def holds_numbers(sheet: Sheet, column: int) -> bool:
    sample = [cell for cell in sheet.sample(column) if not is_missing(cell)] or sheet.distinct(column)[1]
    return any(map(is_number, sample))


def melt(table: Table, sheet: Sheet, name: str, values: Mapping[int, Field], *, by_period: bool = False) -> Draft:
    """A dated row for each filled cell. Where series stand side by side, each takes the nearest dates to its left."""
    first = sheet.date_columns[0]
    date_column_of = {column: max((n for n in sheet.date_columns if n < column), default=first) for column in values}
    if min(values) < first < max(values) and len(sheet.date_columns) > 1:
        raise sheet.refusal(
            "it is not clear which dates go with which values", "Put dates to the left of their values."
        )
    if len(set(date_column_of.values())) == 1:
        date_column_of = dict.fromkeys(values, _only_dates(sheet, min(values)))
    days = {column: fields.days(sheet, column, periods=by_period) for column in set(date_column_of.values())}
    draft = Draft.melted(table, sheet, name, values)
    draft.put_each("date", {column: days[date_column_of[column]] for column in values})
    return draft


def _only_dates(sheet: Sheet, first_value: int) -> int:
    """Of date columns that stand together, such as Date, Year and Maturity, the one with the plainest heading."""
    before = [n for n in sheet.date_columns if n < first_value] or sheet.date_columns
    together = [n for n in before if all(m in before for m in range(n, before[-1]))]
    ranks = {n: DATE_HEADINGS.index(sheet.keys[n]) for n in together if sheet.keys[n] in DATE_HEADINGS}
    return min(ranks, key=lambda n: ranks[n], default=together[-1])


def quotes_draft(sheet: Sheet, curves: Mapping[int, Curve], conventions: Sequence[Convention] = ()) -> Draft:
    draft = melt(QUOTES, sheet, "spread_bp", units.rates(sheet, list(curves), "bp", conventions))
    unstated = {"currency": (sheet.mapping.currency or "").upper()}
    for name in ("name", "tenor", "currency", "seniority", "clause"):
        draft.label(name, {column: getattr(curve, name) or unstated.get(name, "") for column, curve in curves.items()})
    return draft


def series_values(sheet: Sheet, column: int, series: Series, *, main: bool = True) -> Field:
    if series.unit in ("index", "years"):
        sheet.reading.record("unit", series.unit)
        return fields.amounts(sheet, column)
    return units.rate(sheet, column, series.unit, series.conventions, main=main)


def series_draft(sheet: Sheet, columns: Mapping[int, Series]) -> Draft:
    values = {column: series_values(sheet, column, series) for column, series in columns.items()}
    draft = melt(SERIES, sheet, "value", values, by_period=True)
    for name in ("name", "unit", "kind", "rating"):
        draft.label(name, {column: getattr(series, name) for column, series in columns.items()})
    levels = draft.series("kind").isin(["equity", "total_return"]) & (draft.series("unit") == "index")
    draft.reject(levels & (draft.series("value") <= 0), "value", "must be above 0")
    written = next(filter(None, map(dates.period, sheet.sample(sheet.date_columns[0], 3))), (None, None))[1]
    periods.add_timing(draft, {series.name: series.frequency or written for series in columns.values()})
    return draft
