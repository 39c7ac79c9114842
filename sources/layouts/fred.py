"""FRED's downloads: a date and a column for each series id, or one column of a file that is named after its id."""

import re
from dataclasses import replace

import numpy as np

from ...schemas.phrases import listed
from ...schemas.ratings import is_rating
from .. import fields, panel, periods
from ..draft import Draft
from ..panel import Series
from ..sheet import DATE_HEADINGS, Sheet
from . import fred_catalogue as catalogue
from .fx import pairs_draft
from .treasury import par_curve_draft

_PLAIN_HEADINGS = ("value", "values", "close", "oas", "spread", "yield", "rate")


def matches(sheet: Sheet) -> bool:
    if sheet.mapping.columns:
        return False
    ids = _ids(sheet)
    if not ids or not (sheet.has(*DATE_HEADINGS) or not sheet.keys[0]):
        return False
    if set(ids.values()) - {"AAA", "BAA"} or sheet.has("observation_date"):
        return True
    # AAA and BAA also head columns in tables by rating, whose values are not Moody's yields.
    others = [h for n, h in enumerate(sheet.headings) if h and n not in ids and sheet.keys[n] not in DATE_HEADINGS]
    named = _id_in_file_name(sheet) in ids.values() and not any(map(is_rating, others))
    return (named or not others) and not sheet.mapping.tenor


def read(sheet: Sheet) -> list[Draft]:
    columns, ids = panel.open_panel(sheet), _ids(sheet)
    pairs = {n: catalogue.EXCHANGE_RATES[name] for n, name in ids.items() if name in catalogue.EXCHANGE_RATES}
    series = {n: _as_sampled(sheet, entry) for n, name in ids.items() if (entry := catalogue.fred_series(name))}
    if len(series) == 1 and sheet.mapping.name and not sheet.mapping.tenor:
        series = {column: replace(entry, name=sheet.mapping.name) for column, entry in series.items()}
    tenors = {column: tenor for column, entry in series.items() if (tenor := catalogue.treasury_tenor(entry.name))}
    unknown = [sheet.field(n) for n in columns if n not in ids and panel.holds_numbers(sheet, n)]
    if unknown:
        sheet.note(f"no unit is built in for {listed(unknown)}; to read them, set columns and unit.")
    drafts = [panel.series_draft(sheet, series)] if series else []
    drafts += [par_curve_draft(sheet, tenors)] if tenors else []
    return drafts + ([pairs_draft(sheet, pairs)] if pairs else [])


def _known(name: str) -> bool:
    return name in catalogue.EXCHANGE_RATES or catalogue.fred_series(name) is not None


def _ids(sheet: Sheet) -> dict[int, str]:
    ids = {n: heading.upper() for n, heading in enumerate(sheet.headings) if _known(heading.upper())}
    plain = [column for column, heading in enumerate(sheet.keys) if heading in _PLAIN_HEADINGS]
    unnamed = not ids and len(plain) == 1 and not sheet.has("name", "ticker", "tenor")
    name = _id_in_file_name(sheet) if unnamed else None
    if name:
        # A file called AAA.csv with a column Spread does not hold Moody's yield.
        return {} if is_rating(name) and sheet.keys[plain[0]] in ("oas", "spread") else {plain[0]: name}
    return ids


def _id_in_file_name(sheet: Sheet) -> str | None:
    """An id with nothing beside it but numbers and idle words: BAMLC0A0CM_2023_2026 or "DGS10 (1)"."""
    for text in (sheet.mapping.name, sheet.grid.sheet_name, sheet.stem):
        words = [word for word in re.findall(r"[A-Z\d]+", (text or "").upper()) if not word.isdigit()]
        ids = [word for word in words if _known(word)]
        alone = set(words) <= {*ids, "FRED", "COPY", "DAILY", "MONTHLY", "DATA"}
        if len(ids) == 1 and alone:
            return str(ids[0])
    return None


def _as_sampled(sheet: Sheet, series: Series) -> Series:
    """FRED serves averages of a series under the series' own id. They must not replace its values for the 1st."""
    days = fields.days(sheet, sheet.date_columns[0], periods=True).values
    observed_frequency = periods.spacing(days)
    averaged = (
        observed_frequency in ("monthly", "quarterly", "annual") and periods.opens_period(days[~np.isnat(days)]).all()
    )
    finer = series.frequency == "monthly" and observed_frequency in ("daily", "weekly")
    if not (averaged or finer) or observed_frequency == series.frequency or len(days) < 3 or sheet.mapping.name:
        return series
    name = f"{series.name}_{observed_frequency}".upper()
    sheet.note(
        f"{series.name} is {series.frequency}, but these values are {observed_frequency}, so they are stored as {name}."
    )
    return replace(series, name=name, frequency=observed_frequency)
