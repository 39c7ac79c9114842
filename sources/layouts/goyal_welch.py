"""Goyal and Welch's workbook of predictors. Its names start with GW_, as its AAA and BAA are not FRED's own."""

from .. import panel
from ..draft import Draft
from ..panel import Series
from ..sheet import NothingToRead, Sheet
from ..units import Convention

_DECIMALS = (Convention("decimal", high=0.25), Convention("percent", 0.5, 25))
_SERIES = {
    "aaa": Series("GW_AAA", "percent", "corporate_yield", "AAA", "monthly", _DECIMALS),
    "baa": Series("GW_BAA", "percent", "corporate_yield", "BBB", "monthly", _DECIMALS),
    "lty": Series("GW_LTY", "percent", "government_yield", None, "monthly", _DECIMALS),
    "tbl": Series("GW_TBL", "percent", "government_yield", None, "monthly", _DECIMALS),
    **dict.fromkeys(("index", "price"), Series("GW_SP500", "index", "equity", None, "monthly")),
}


def matches(sheet: Sheet) -> bool:
    return all(map(sheet.has, ("aaa", "baa", "lty"))) and not sheet.mapping.columns


def read(sheet: Sheet) -> list[Draft]:
    if sheet.has("yyyyq", "yyyy"):
        raise NothingToRead(f"{sheet.grid.label}: only repeats some of the monthly values. Load the monthly sheet.")
    columns = [column for column in panel.open_panel(sheet) if sheet.keys[column] in _SERIES]
    return [panel.series_draft(sheet, {column: _SERIES[sheet.keys[column]] for column in columns})]
