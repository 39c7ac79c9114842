"""Bloomberg's bond indices in columns that join a ticker and a field, such as LUACTRUU_Index_OAS."""

import re

from .. import panel
from ..draft import Draft
from ..panel import Series
from ..sheet import Sheet
from ..units import Convention
from . import fred_catalogue as catalogue

_RATINGS = {"LUACTRUU": "IG", "LF98TRUU": "HY"}
_HEADING = re.compile(r"(l[a-z\d]{3}tr[a-z]{2})index(oas|duration|ytw|pxlast)")
# Bloomberg gives an index's OAS in either unit. No index has stayed above 20% or below 25 bp.
_OAS = (Convention("percent", 0.1, 20), Convention("bp", 25, 2500))


def matches(sheet: Sheet) -> bool:
    return not sheet.mapping.columns and any(map(_HEADING.fullmatch, sheet.keys))


def read(sheet: Sheet) -> list[Draft]:
    headings = {column: _HEADING.fullmatch(sheet.keys[column]) for column in panel.open_panel(sheet)}
    return [
        panel.series_draft(sheet, {n: _series(match[1].upper(), match[2]) for n, match in headings.items() if match})
    ]


def _series(ticker: str, field: str) -> Series:
    rating = _RATINGS.get(ticker)
    if field == "oas":
        return Series(f"{ticker}_OAS", "percent", "spread", rating, conventions=_OAS)
    if field == "ytw":
        kind = "corporate_yield" if rating else "other"
        return Series(f"{ticker}_YTW", "percent", kind, rating, conventions=catalogue.LONG_GOVERNMENT_YIELD)
    if field == "duration":
        return Series(f"{ticker}_DURATION", "years", "duration", rating)
    return Series(ticker, "index", "total_return", rating)
