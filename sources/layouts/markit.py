"""Markit's CDS composites, with a column for each tenor or a row for each."""

import numpy as np
import pandas as pd

from ...schemas.tables.inputs import ENTITIES, QUOTES
from .. import fields, units
from ..cells import vocabulary
from ..draft import Draft
from ..fields import Field
from ..sheet import DATE_HEADINGS, Sheet
from ..units import Convention
from .native import read_column, setting, spellings

# Without a percent sign Markit writes decimals. A median beyond 1,500 bp is likelier a file that was converted.
_DECIMALS = (Convention("decimal", high=0.15),)
_PAR_SPREAD = ("par spread", "par spread mid", "composite par spread")
_RECOVERY = ("recovery", "cds real recovery", "real recovery", "cds assumed recovery", "assumed recovery")
_DESCRIPTIONS = {
    "sector": ("sector",),
    "rating": ("av rating", "average rating"),
    "country": ("country",),
    "region": ("region",),
}


def matches(sheet: Sheet) -> bool:
    return sheet.has("ticker", "name", "short name") and bool(_tenor_columns(sheet) or sheet.has(*_PAR_SPREAD))


def read(sheet: Sheet) -> list[Draft]:
    days = fields.days(sheet, sheet.require(*DATE_HEADINGS))
    names = fields.terms(sheet, sheet.require("ticker", "name", "short name"))
    tenors = _tenor_columns(sheet)
    recovery = sheet.find(*_RECOVERY)
    recoveries = None if recovery is None else units.recovery(sheet, recovery)
    # Recoveries of 40 without a sign show that the signs were stripped, from the spreads as well.
    conventions = () if "percent" in sheet.reading.facts.get("recovery", ()) else _DECIMALS
    spreads = units.rates(sheet, list(tenors) or [sheet.require(*_PAR_SPREAD)], "bp", conventions)
    quotes = Draft.melted(QUOTES, sheet, "spread_bp", spreads).put(date=days, name=names, recovery=recoveries)
    if tenors:
        quotes.label("tenor", tenors)
    elif not sheet.has(*spellings("tenor")) and sheet.mapping.tenor:
        quotes.put(tenor=setting(sheet, "tenor"))
    else:
        quotes.put(tenor=fields.terms(sheet, sheet.require(*spellings("tenor")), vocabulary.tenor))
    quotes.put(
        **{name: read_column(sheet, QUOTES, QUOTES.column(name)) for name in ("currency", "seniority", "clause")}
    )
    return [quotes, _entities(sheet, days, names)]


def _tenor_columns(sheet: Sheet) -> dict[int, str]:
    spelt = {n: vocabulary.as_tenor(key[6:]) for n, key in enumerate(sheet.keys) if key.startswith("spread")}
    return {column: tenor for column, tenor in spelt.items() if tenor}


def _entities(sheet: Sheet, days: Field, names: Field) -> Draft:
    """A row for each day on which what is said of a name changes. Senior curves speak first: ratings go by tier."""
    described = {
        name: fields.terms(
            sheet, column, vocabulary.rating_state if name == "rating" else vocabulary.free_text, lenient=True
        )
        for name, headings in _DESCRIPTIONS.items()
        if (column := sheet.find(*headings)) is not None
    }
    if not described:
        return Draft(ENTITIES, sheet, np.empty(0, dtype=int))
    tier = read_column(sheet, QUOTES, QUOTES.column("seniority"))
    rows = pd.DataFrame({"name": names.values, "date": days.values} | {n: f.values for n, f in described.items()})
    rows["junior"] = np.asarray(tier.values != "SNRFOR") if isinstance(tier, Field) else False
    rows = (
        rows.drop(index=sheet.ragged.tolist()).dropna(subset=["name", "date"]).dropna(subset=list(described), how="all")
    )
    rows = rows.sort_values(["name", "date", "junior"], kind="stable").drop_duplicates(["name", "date"])
    known = rows.groupby("name", observed=True)[list(described)].ffill().assign(name=rows["name"])
    codes = known.apply(lambda column: column.cat.codes) if len(known) else known
    changes = np.sort(rows.index[(codes != codes.shift()).any(axis=1)])
    return Draft(ENTITIES, sheet, changes).put(name=names, date=days, kind="single_name", **described)
