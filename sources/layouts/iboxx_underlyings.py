"""iBoxx's bond-level files: underlyings and components."""

import re

import numpy as np
import pandas as pd

from ...schemas.tables.inputs import BONDS
from .. import fields, units
from ..cells import vocabulary
from ..draft import Draft
from ..fields import Field
from ..sheet import Sheet
from ..units import Convention

SPREAD_IN_BP = (Convention("bp", low=8),)
YIELD_IN_PERCENT = (Convention("percent", high=60),)

_SPREADS = (
    "annual benchmark spread",
    "semi-annual benchmark spread",
    "benchmark spread",
    "oas",
    "z-spread",
    "asset swap margin",
)
_TEXTS = {"issuer": ("issuer",), "ticker": ("ticker",), "country": ("issuer country", "country")}
_AMOUNTS = {
    "years_to_maturity": ("expected remaining life", "time to maturity"),
    "amount_outstanding": ("notional amount",),
    "dirty_price_pct": ("dirty index price", "dirty price"),
    "duration": (
        *("annual modified duration", "street modified duration", "semi-annual modified duration"),
        *("modified duration", "effective oa duration"),
    ),
}
_PERCENTAGES = {"coupon_pct": ("coupon",), "yield_pct": ("annual yield", "street yield", "semi-annual yield", "yield")}
_CLASS_WORDS = {
    "corporate": re.compile(r"^corporates?$", re.IGNORECASE),
    "covered": re.compile(r"covered", re.IGNORECASE),
}
_BROAD_CLASSES = {"corporates", "financials", "nonfinancials", "nonsovereigns", "corefinancials", "overall"}


def matches(sheet: Sheet) -> bool:
    bond_level = sheet.has("final maturity", "markit iboxx rating", "level 1", *_SPREADS, "spread_bp")
    return sheet.has("isin") and sheet.has("date") and (bond_level or sheet.mapping.table == "bonds")


def read(sheet: Sheet) -> list[Draft]:
    """Each column is looked for under its own name first, which is what lets the mapping override it."""
    dated, maturity = sheet.require("date"), sheet.find("maturity", "final maturity")
    sheet.date_columns = [n for n in (dated, maturity, sheet.find("workout date")) if n is not None]
    draft = Draft(BONDS, sheet).put(
        date=fields.days(sheet, dated), isin=fields.terms(sheet, sheet.require("isin"), vocabulary.isin)
    )
    if maturity is not None:
        draft.put(maturity=fields.days(sheet, maturity, future=True))
    for name, headings in (_TEXTS | _AMOUNTS | _PERCENTAGES).items():
        column = _first_of(sheet, name, headings)
        if column is not None:
            draft.put(**{name: _plain_column(sheet, name, column)})
    spreads = [n for heading in ("spread_bp", *_SPREADS) if (n := sheet.find(heading)) is not None]
    spread = [column for column in spreads if not sheet.is_empty(column)][:1]
    if spread:
        draft.put(spread_bp=units.rate(sheet, spread[0], "bp", SPREAD_IN_BP))
        sheet.reading.record("spread", sheet.headings[spread[0]])
    rating = sheet.find("rating", "markit iboxx rating", "iboxx rating")
    if rating is not None:
        draft.put(rating=fields.terms(sheet, rating, vocabulary.rating, lenient=True))
    draft.put(currency=_currency(sheet))
    _put_classes(draft)
    _put_seniority(draft)
    return [draft]


def _first_of(sheet: Sheet, name: str, headings: tuple[str, ...]) -> int | None:
    """iBoxx's own Duration is Macaulay's, so that heading comes last unless the mapping gives it."""
    if name == "duration" and name not in sheet.mapping.columns:
        return sheet.find(*headings, name)
    return sheet.find(name, *headings)


def currency_in_name(sheet: Sheet) -> str | None:
    named = re.search(r"iboxx_(eur|gbp|usd)_", sheet.stem.lower())
    currency = sheet.mapping.currency or (named and named[1])
    return currency and currency.upper()


def _plain_column(sheet: Sheet, name: str, column: int) -> Field:
    if name in _TEXTS:
        return fields.terms(sheet, column)
    if name in _PERCENTAGES:
        return units.rate(sheet, column, "percent", YIELD_IN_PERCENT, main=False)
    return fields.amounts(sheet, column)


def _currency(sheet: Sheet) -> Field | str | None:
    column, default = sheet.find("currency", "level 0"), currency_in_name(sheet) or ""
    return default if column is None else fields.terms(sheet, column, vocabulary.currency, default, lenient=True)


def _put_classes(draft: Draft) -> None:
    """The depth at which iBoxx puts a class differs between its index families, so every level is searched."""
    sheet = draft.sheet
    columns = [n for depth in range(1, 9) if (n := sheet.find(f"level {depth}")) is not None]
    if columns:
        levels = pd.DataFrame({column: fields.terms(sheet, column).values for column in columns})
        paths = levels.groupby(columns, dropna=False, observed=True, sort=False).ngroup().to_numpy()
        firsts = levels.iloc[np.unique(paths, return_index=True)[1]]
        classes = [[text for text in row if isinstance(text, str)] for row in firsts.itertuples(index=False)]
        for name, word in _CLASS_WORDS.items():
            flags = [any(word.search(text) for text in path) if path else None for path in classes]
            draft.values[name] = pd.array(flags, dtype="boolean")[paths]
        draft.values["sector"] = fields.categorical([_sector(path) for path in classes], paths)
    sector = sheet.find("sector")
    if sector is not None:
        draft.put(sector=fields.terms(sheet, sector))
    draft.put(
        **{name: fields.flags(sheet, n) for name in ("corporate", "covered") if (n := sheet.find(name)) is not None}
    )


def _sector(path: list[str]) -> str | None:
    narrow = [text for text in path if vocabulary.key(text) not in _BROAD_CLASSES]
    return narrow[0] if narrow else path[-1] if path else None


def _put_seniority(draft: Draft) -> None:
    """The second level (T1, LT2, SNP) refines the first (SEN, SUB)."""
    sheet = draft.sheet
    tiers = pd.Series("", index=pd.RangeIndex(len(draft)), dtype="str")
    for heading in ("seniority level 1", "seniority level 2", "seniority"):
        column = sheet.find(heading)
        if column is not None:
            stated = pd.Series(fields.terms(sheet, column, vocabulary.seniority, lenient=True).values).astype("str")
            tiers = stated.fillna(tiers)
    draft.values["seniority"] = tiers.astype("category").array
