"""Any table of dates by names. With a tenor its columns are CDS quotes; without one they are series."""

import re
from collections import Counter
from collections.abc import Mapping

from ...schemas.ratings import is_rating
from .. import margins, panel, units
from ..cells import dates, vocabulary
from ..cells.numbers import is_number
from ..draft import Draft
from ..panel import Curve, Series
from ..sheet import DATE_HEADINGS, NothingToRead, Sheet
from . import fred_catalogue as catalogue
from .native import setting

_PLAIN_HEADINGS = {
    "value",
    "price",
    "close",
    "last",
    "mid",
    "pxlast",
    "pxmid",
    "spread",
    "spreadbp",
    "cds",
    "level",
    "",
}
_UNIT_SUFFIX = re.compile(r"([ _]| ?[(\[])(in )?(bps?|%|pct|percent)[)\]]?$", re.IGNORECASE)
_NAME_AND_TENOR = re.compile(r"(.+?)(?:[ _]CDS)?[ _](\d+ ?(?:M|Y|YR))(?:[ _]CDS)?", re.IGNORECASE)
_KINDS = {
    "other": re.compile(r"ratio|change|chg"),
    "duration": re.compile(r"duration$"),
    "total_return": re.compile(r"wealth|totalreturnindex|triv$"),
    "spread": re.compile(r"spread|oas$"),
    "corporate_yield": re.compile(r"yield|ytw$"),
}
_UNITS_OF_KINDS = {"duration": "years", "total_return": "index", "equity": "index"}


def matches(sheet: Sheet) -> bool:
    """The header is the row of names above the first row of data."""
    names = [heading for heading in sheet.headings[1:] if heading]
    if not names or any(map(dates.is_spelt_date, sheet.headings)) or all(map(_is_value, names)):
        return False
    below = [row for row in sheet.grid.top[sheet.header + 1 :][:5] if any(row) and not margins.is_units_row(row)]
    if not below or not any(map(_is_value, below[0])) or sheet.has("name", "ticker", "portfolio", "isin", "tenor"):
        return False
    columns = panel.date_columns(sheet)
    if not columns:
        return False
    misdated = sheet.keys[columns[0]] in DATE_HEADINGS and all(map(_is_value, below[0][1:]))
    return misdated or dates.is_date(below[0][columns[0]])


def _is_value(text: str) -> bool:
    return is_number(text) or vocabulary.is_missing(text)


def read(sheet: Sheet) -> list[Draft]:
    columns = panel.open_panel(sheet)
    if sheet.mapping.columns.keys() - {"date"}:
        names = {sheet.require(name): name for name in sheet.mapping.columns if name != "date"}
    else:
        names = {n: _UNIT_SUFFIX.sub("", sheet.headings[n]) for n in columns if panel.holds_numbers(sheet, n)}
    if len(names) > 1:
        names = {column: name for column, name in names.items() if name}
    if len(names) == 1 and (sheet.mapping.name or vocabulary.key(*names.values()) in _PLAIN_HEADINGS):
        return [read_single(sheet, *names)]
    repeated = [name for name, count in Counter(names.values()).items() if count > 1]
    if repeated:
        raise sheet.refusal(f"several columns are headed {repeated[0]}", "Give each a heading of its own.")
    return [_read_columns(sheet, names, qualified=True)] if names else []


def read_single(sheet: Sheet, column: int) -> Draft:
    """One column of values whose heading does not say what they are."""
    name = setting(sheet, "name")
    if sheet.tab and not vocabulary.as_tenor(sheet.tab):
        name = f"{name}_{sheet.tab}" if name else sheet.tab
    if name is None:
        raise NothingToRead(
            f"{sheet.grid.label}: does not say what {sheet.field(column)} is (line {sheet.line(0)}). "
            "Set name and unit for this file in spreadrisk.toml, and tenor if it holds CDS quotes."
        )
    return _read_columns(sheet, {column: name}, qualified=False)


def _read_columns(sheet: Sheet, names: Mapping[int, str], qualified: bool) -> Draft:
    mapping = sheet.mapping
    tenor = setting(sheet, "tenor") or vocabulary.as_tenor(sheet.grid.sheet_name)
    spelt = {column: _NAME_AND_TENOR.fullmatch(name) for column, name in names.items()}
    said_cds = all(match and "CDS" in match[0].upper() for match in spelt.values())
    if mapping.table == "series" or not (tenor or said_cds or mapping.table == "quotes"):
        return panel.series_draft(sheet, {n: _series(sheet, n, name, qualified) for n, name in names.items()})
    curves = {}
    for column, name in names.items():
        _unit(sheet, column)
        match = spelt[column] if qualified else None
        own_tenor = (match and vocabulary.as_tenor(match[2])) or tenor
        if own_tenor is None:
            raise sheet.unsettled(f"nothing states the tenor of {sheet.field(column)}", "tenor")
        curves[column] = Curve(vocabulary.free_text(match[1] if match else name) or name, own_tenor)
    return panel.quotes_draft(sheet, curves)


def _series(sheet: Sheet, column: int, name: str, qualified: bool) -> Series:
    tab = sheet.tab
    heading = _UNIT_SUFFIX.sub("", sheet.headings[column])
    rating = setting(sheet, "rating", vocabulary.rating_class) or _rating(tab) or _rating(heading)
    words = vocabulary.key(heading)
    kind = next((kind for kind, form in _KINDS.items() if form.search(words)), "other")
    kind = setting(sheet, "kind", vocabulary.series_kind) or (
        "other" if kind == "corporate_yield" and not rating else kind
    )
    unit = _UNITS_OF_KINDS.get(kind) or _unit(sheet, column)
    if qualified:
        # A column that is merely headed AAA must not replace FRED's series of that name.
        clash = catalogue.fred_series(name.upper()) and name not in sheet.mapping.columns and not tab
        name = name if name in sheet.mapping.columns else name.upper()
        name = "_".join(filter(None, (setting(sheet, "name") or (sheet.stem if clash else ""), tab, name)))
    if not sheet.mapping.table and not sheet.mapping.kind and kind == "other" and unit == "bp":
        sheet.note("stored as series; if these are CDS quotes, set tenor.")
    return Series(name, "percent" if unit == "decimal" else unit, kind, rating)


def _rating(text: str) -> str | None:
    """C and D are likelier a ticker or a column's letter."""
    is_class = vocabulary.key(text) in ("ig", "hy", "investmentgrade", "highyield", "junk")
    return vocabulary.rating_class(text) if is_class or (is_rating(text) and text.upper() not in ("C", "D")) else None


def _unit(sheet: Sheet, column: int) -> str:
    signed = all(cell.endswith("%") for cell in sheet.sample(column) if is_number(cell))
    unit = sheet.mapping.unit or units.heading_unit(sheet, column) or ("percent" if signed else None)
    if unit is None:
        raise NothingToRead(
            f"{sheet.grid.label}: nothing states the unit of {sheet.field(column)} (line "
            f"{sheet.grid.lines[sheet.header]}). Set unit for this file in spreadrisk.toml, "
            "and tenor if it holds CDS quotes."
        )
    return unit
