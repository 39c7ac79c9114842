"""A row for each curve and a column for each tenor: CDS spreads, or risk-free rates if the mapping says so."""

import re

from ...schemas.tables.inputs import QUOTES, RATES
from .. import fields, units
from ..cells import vocabulary
from ..draft import Draft
from ..sheet import DATE_HEADINGS, NothingToRead, Sheet
from .native import name_curves, read_column, spellings

_HEADING = re.compile(r"(?:(?:cds|spread|px)[ _]?)?(.+?)(?:[ _]?[(\[]?(?:bps?|%|pct)[)\]]?)?", re.IGNORECASE)


def matches(sheet: Sheet) -> bool:
    """A lone 3M among other names is the company."""
    tenors = _tenors(sheet)
    known = {vocabulary.key(heading) for name in QUOTES.names for heading in spellings(name)}
    alone = all(n in tenors or heading in ("", *known) for n, heading in enumerate(sheet.keys))
    return sheet.has(*DATE_HEADINGS) and len(tenors) >= (1 if alone else 2) and not sheet.has("tenor")


def read(sheet: Sheet) -> list[Draft]:
    table, value, unit = (
        (RATES, "rate_pct", "percent") if sheet.mapping.table == "rates" else (QUOTES, "spread_bp", "bp")
    )
    tenors = _tenors(sheet)
    others = {
        column.name: read_column(sheet, table, column)
        for column in table.columns
        if column.name not in ("date", "tenor", value)
    }
    if table is QUOTES and others["name"] is None:
        if not (sheet.mapping.table and sheet.grid.sheet_name):
            raise NothingToRead(
                f"{sheet.grid.label}: has a column for each tenor but names no entity. In spreadrisk.toml, set unit "
                'for this file, and name if these are CDS spreads or table = "rates" if they are risk-free rates.'
            )
        others["name"] = sheet.grid.sheet_name
    draft = Draft.melted(table, sheet, value, units.rates(sheet, list(tenors), unit))
    draft.label("tenor", tenors)
    draft.put(date=fields.days(sheet, sheet.require(*DATE_HEADINGS)), **others)
    if table is RATES and len(draft):
        name_curves(draft)
    return [draft]


def _tenors(sheet: Sheet) -> dict[int, str]:
    ours = {vocabulary.key(name): name for name in sheet.mapping.columns}
    spelt = {n: _HEADING.fullmatch(ours.get(sheet.keys[n], heading)) for n, heading in enumerate(sheet.headings)}
    return {column: tenor for column, match in spelt.items() if match and (tenor := vocabulary.as_tenor(match[1]))}
