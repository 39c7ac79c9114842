"""The US Treasury's daily par yield curve."""

import re
from collections.abc import Mapping

from ...schemas.curves import TREASURY_CURVE
from ...schemas.tables.inputs import RATES
from .. import panel, units
from ..cells.vocabulary import as_tenor
from ..draft import Draft
from ..sheet import DATE_HEADINGS, Sheet
from . import fred_catalogue as catalogue

_HEADING = re.compile(r"[\d.]+[ _]?(mo|month|yr)", re.IGNORECASE)
_ALWAYS_QUOTED = {"3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y"}


def matches(sheet: Sheet) -> bool:
    """By the Treasury's own spelling of its own tenors. Its real yields, which start at 5Y, do not match."""
    unnamed = not sheet.has("name", "ticker") and not sheet.mapping.name
    in_dollars = (sheet.mapping.currency or "USD").upper() == "USD"
    return set(_tenors(sheet).values()) >= _ALWAYS_QUOTED and sheet.has(*DATE_HEADINGS) and unnamed and in_dollars


def read(sheet: Sheet) -> list[Draft]:
    panel.open_panel(sheet)
    return [par_curve_draft(sheet, _tenors(sheet))]


def par_curve_draft(sheet: Sheet, tenors: Mapping[int, str]) -> Draft:
    yields = units.rates(sheet, list(tenors), "percent", catalogue.SHORT_GOVERNMENT_YIELD)
    if "10Y" in tenors.values():  # Bills have yielded 0.01%, so only the long end can show decimals for what they are.
        ten_years = next(column for column, tenor in tenors.items() if tenor == "10Y")
        units.rate(sheet, ten_years, "percent", catalogue.LONG_GOVERNMENT_YIELD)
    draft = panel.melt(RATES, sheet, "rate_pct", yields)
    draft.label("tenor", tenors)
    return draft.put(currency="USD", kind="par", curve=sheet.mapping.curve or TREASURY_CURVE)


def _tenors(sheet: Sheet) -> dict[int, str]:
    spelt = {column: as_tenor(heading) for column, heading in enumerate(sheet.headings) if _HEADING.fullmatch(heading)}
    return {column: tenor for column, tenor in spelt.items() if tenor}
