"""A sheet's column as terms, dates or numbers. Each distinct text is parsed once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ..schemas.errors import InputError
from ..schemas.phrases import listed
from .cells import dates, numbers, vocabulary
from .formats.grid import Floats, Indices, Mask
from .sheet import Sheet

_MARK_SAMPLE_CELLS = 5000
_SERIAL_SLACK = timedelta(days=366)


@dataclass(frozen=True)
class Field:
    """A column's values, one for each row of the sheet; null where a cell is missing or bad."""

    values: Any
    column: int
    faults: dict[str, Mask] = field(default_factory=dict)
    """The bad cells, by what is wrong with them."""


def categorical(terms: Sequence[str | None], codes: Indices) -> "pd.Categorical[str]":
    """The column whose row i holds terms[codes[i]]."""
    places, categories = pd.factorize(pd.Index(list(terms), dtype="str"), sort=True)
    narrow = places.astype(np.min_scalar_type(-len(categories) - 2))
    picked = np.full(len(codes), narrow[0]) if len(narrow) == 1 else narrow[codes]
    return pd.Categorical.from_codes(picked, categories, validate=False)


def terms(
    sheet: Sheet,
    column: int,
    parse: Callable[[str], str | None] = vocabulary.free_text,
    default: str | None = None,
    lenient: bool = False,
) -> Field:
    """Text, spelt as `parse` spells it. If `lenient`, text that it rejects is noted and left blank."""
    sheet.used.add(column)
    codes, texts = sheet.distinct(column)
    parsed: list[str | None] = []
    rejected: dict[str, list[int]] = {}
    for place, text in enumerate(texts):
        try:
            parsed.append(parse(text) or default)
        except ValueError as error:
            parsed.append(default if lenient else None)
            rejected.setdefault(str(error), []).append(place)
    if lenient and rejected:
        unknown = listed([texts[place] for places in rejected.values() for place in places])
        sheet.note(f"{sheet.field(column)} is left blank where it is not understood: {unknown}.")
        rejected = {}
    faults = {problem: np.isin(codes, places) for problem, places in rejected.items()}
    return Field(categorical(parsed, codes), column, faults)


def flags(sheet: Sheet, column: int) -> Field:
    answers = terms(sheet, column, vocabulary.yes_or_no)
    values = pd.Series(answers.values == "yes", dtype="boolean").mask(answers.values.isna())
    return Field(values.array, column, answers.faults)


def days(sheet: Sheet, column: int, *, periods: bool = False, future: bool = False) -> Field:
    """Dates. With `periods`, a year, quarter or month stands for its first day. `future` is for maturities."""
    sheet.used.add(column)
    codes, texts = sheet.distinct(column)
    try:
        order = _order(sheet, column)
        parsed = [dates.day(text, order, future) for text in texts]
        starts = _period_starts(texts) if periods and not any(parsed) else []
        parsed = starts if any(starts) else _with_serials(sheet, texts, parsed, future)
        if not future:
            dates.check_observations(texts, parsed)
    except dates.DateDoubt as doubt:
        columns = [column, *sheet.date_columns]
        places = [
            next(sheet.where(n, text) for n in columns if text in sheet.distinct(n)[1]) for text in doubt.examples
        ]
        raise sheet.refusal(f"{doubt.problem} ({'; '.join(places)})", doubt.remedy) from None
    if any(parsed) and not future:
        sheet.reading.record("date order", order or "unambiguous")
    bad = np.array([not (day or vocabulary.is_missing(text)) for text, day in zip(texts, parsed, strict=True)], bool)
    problem = f"is not a date in the order {order}" if order else "is not a date"
    return Field(np.array(parsed, dtype="datetime64[s]")[codes], column, {problem: bad[codes]} if bad.any() else {})


def _order(sheet: Sheet, column: int) -> str | None:
    if sheet.mapping.date_order == "ymd":
        return "ymd"
    if not any(map(dates.needs_order, sheet.distinct(column)[1])):
        return None
    columns = dict.fromkeys([column, *sheet.date_columns])
    return sheet.mapping.date_order or dates.date_order(text for n in columns for text in sheet.distinct(n)[1])


def _period_starts(texts: Sequence[str]) -> list[date | None]:
    """Periods of the commonest length only: 2008 among months is not January."""
    periods = [dates.period(text) for text in texts]
    lengths = [period[1] for period in periods if period]
    usual = max(dict.fromkeys(lengths), key=lengths.count, default=None)
    return [period[0] if period and period[1] == usual else None for period in periods]


def _with_serials(sheet: Sheet, texts: Sequence[str], parsed: list[date | None], future: bool) -> list[date | None]:
    """Serial numbers count as dates if most dates are written so, or if they lie near the others."""
    serials = [None if day else dates.serial(text) for text, day in zip(texts, parsed, strict=True)]
    spelt = [day for day in parsed if day]
    if spelt and len(spelt) >= sum(map(bool, serials)):
        earliest, latest = min(spelt) - _SERIAL_SLACK, max(spelt) + _SERIAL_SLACK
        serials = [day if day and earliest <= day <= latest else None for day in serials]
    if any(serials) and not future:
        sheet.reading.record("date spelling", "spreadsheet serial numbers")
    return [day or serial for day, serial in zip(parsed, serials, strict=True)]


def signed_numbers(sheet: Sheet, column: int) -> tuple[Field, dict[str, Mask]]:
    """Numbers as they are written, and the cells that carry the sign of a unit."""
    sheet.used.add(column)
    mark = _decimal_mark(sheet, column)
    parsed = numbers.parse_numbers(sheet.cells(column), mark)
    if parsed.grouped and not sheet.mapping.decimal_mark:
        texts = list({*_sample(sheet), *sheet.sample(column, _MARK_SAMPLE_CELLS)})
        if not numbers.bears_out_grouping(texts, mark, sheet.grid.usual_decimal_mark):
            raise _unknown_mark(sheet, column, parsed.grouped[0])
    values: Floats = parsed.values
    bad = np.isinf(values)
    if bad.any():
        values = np.where(bad, np.nan, values)
    problem = "is not a number" if mark == "." else "is not a number with a decimal comma"
    return Field(values, column, {problem: bad} if bad.any() else {}), parsed.signed


def amounts(sheet: Sheet, column: int) -> Field:
    """Numbers that are not rates, so that a cell with % or bp is bad."""
    plain, signed = signed_numbers(sheet, column)
    return Field(
        plain.values,
        column,
        plain.faults | {f"is in {unit}, not an amount": signed[unit] for unit in signed if unit != "money"},
    )


def _sample(sheet: Sheet) -> list[str]:
    size = max(5, min(50, _MARK_SAMPLE_CELLS // len(sheet.headings)))
    return [text for column in range(len(sheet.headings)) for text in sheet.sample(column, size)]


def _unknown_mark(sheet: Sheet, column: int, text: str) -> InputError:
    problem = f"the numbers do not show which decimal mark they use ({sheet.where(column, text)})"
    return sheet.unsettled(problem, 'decimal_mark = "." or ","')


def _decimal_mark(sheet: Sheet, column: int) -> str:
    if sheet.decimal_mark is None:
        sheet.decimal_mark = sheet.mapping.decimal_mark or numbers.commoner_mark(_sample(sheet)) or ""
    if not sheet.decimal_mark:
        texts = sheet.distinct(column)[1]
        sheet.decimal_mark = numbers.commoner_mark(texts) or ""
        for text in () if sheet.decimal_mark else texts:
            doubtful = numbers.reads_either_way(text) or numbers.mark_shown(text)
            if doubtful and ("," in text or sheet.grid.usual_decimal_mark is None):
                raise _unknown_mark(sheet, column, text)
    if sheet.decimal_mark:
        sheet.reading.record("decimal mark", "point" if sheet.decimal_mark == "." else "comma")
    return sheet.decimal_mark or "."
