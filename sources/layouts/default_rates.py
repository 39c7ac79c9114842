"""Annual default rates, with a row for each year and a column for each rating."""

import numpy as np

from ...schemas.ratings import common_rating, is_rating
from ...schemas.tables.inputs import DEFAULT_RATES
from .. import fields, periods, units
from ..draft import Draft
from ..sheet import Sheet
from ..units import Convention

_YEAR = ("year", "cohort year", "cohort", "jahr", "annee")


def matches(sheet: Sheet) -> bool:
    """Yields by rating and year have the same shape, but are never zero."""
    ratings = _ratings(sheet)
    said = sheet.mapping.table == "default_rates" or "default" in f"{sheet.stem} {sheet.title}".lower()
    if len(ratings) < (1 if said else 3) or not sheet.has(*_YEAR, *(["date"] if said else [])):
        return False
    cells = [row[column] for row in sheet.grid.top[sheet.header + 1 :] for column in ratings]
    return said or any(cell.startswith("0") and not cell.strip("0.,% ") for cell in cells)


def read(sheet: Sheet) -> list[Draft]:
    ratings = _ratings(sheet)
    years = fields.days(sheet, sheet.require(*_YEAR, "date"), periods=True)
    # A share above 1 can only be in percent. Smaller ones could be either.
    above_one = any(np.any(fields.signed_numbers(sheet, column)[0].values > 1) for column in ratings)
    rates = units.rates(sheet, list(ratings), "percent", [Convention("percent", high=100)] if above_one else [])
    draft = Draft.melted(DEFAULT_RATES, sheet, "default_rate_pct", rates).put(date=years)
    draft.label("rating", ratings)
    draft.values["date"] = periods.period_ends(draft.values["date"], "annual")
    return [draft]


def _ratings(sheet: Sheet) -> dict[int, str | None]:
    return {column: common_rating(heading) for column, heading in enumerate(sheet.headings) if is_rating(heading)}
