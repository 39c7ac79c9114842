"""iBoxx's index-level files. Each index gives up to four series: its name with _TRI, _SPREAD, _YIELD or _DURATION."""

import re
from functools import partial

from ...schemas.tables.inputs import SERIES
from .. import fields, panel, periods
from ..cells import vocabulary
from ..draft import Draft
from ..panel import Series
from ..sheet import Sheet
from .iboxx_underlyings import SPREAD_IN_BP, YIELD_IN_PERCENT

_MEASURES = {
    Series("TRI", "index", "total_return"): ("total_return", "tri", "tri today", "total return index"),
    Series("SPREAD", "bp", "spread", conventions=SPREAD_IN_BP): (
        *("spread_bp", "annual index benchmark spread", "annual benchmark spread", "oas"),
    ),
    Series("YIELD", "percent", "other", conventions=YIELD_IN_PERCENT): ("yield_pct", "annual yield"),
    Series("DURATION", "years", "duration"): ("duration_years", "annual modified duration"),
}


def matches(sheet: Sheet) -> bool:
    return sheet.has("date") and sheet.has("name") and sheet.has("tri", "tri today", "isin tri")


def read(sheet: Sheet) -> list[Draft]:
    days, names = fields.days(sheet, sheet.require("date")), sheet.require("name")
    rating = sheet.find("rating", "markit iboxx rating")
    ratings = None if rating is None else fields.terms(sheet, rating, vocabulary.rating_class, lenient=True)
    drafts = []
    for measure, headings in _MEASURES.items():
        column = sheet.find(*headings)
        if column is not None:
            values = panel.series_values(sheet, column, measure, main=measure.kind == "spread")
            draft = Draft.melted(SERIES, sheet, "value", {column: values})
            draft.put(date=days, name=fields.terms(sheet, names, partial(_series_name, measure.name)), rating=ratings)
            periods.add_timing(draft.put(unit=measure.unit, kind=measure.kind, frequency="daily"))
            drafts.append(draft)
    return drafts


def _series_name(measure: str, index: str) -> str | None:
    """The sign stays, as "10+" is not "10"."""
    words = re.findall(
        r"[\w+-]+",
        (vocabulary.free_text(index) or "").upper().replace("€", " EUR ").replace("£", " GBP ").replace("$", " USD "),
    )
    return "_".join([*words, measure]) if words else None
