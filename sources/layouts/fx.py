"""Exchange rates by pair, in a column of pairs or a column for each. EURUSD is the price of a euro in dollars."""

import re
from collections.abc import Mapping

from ...schemas.tables.input_rules import TWO_CURRENCIES
from ...schemas.tables.inputs import FX_RATES
from .. import fields, panel
from ..cells.vocabulary import free_text
from ..draft import Draft
from ..sheet import DATE_HEADINGS, Sheet

_PAIR_HEADINGS = ("pair", "currency pair", "ccy pair")
# Only known codes make a heading a pair: six letters are also a ticker.
_CURRENCIES = re.compile(
    "USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|SEK|NOK|DKK|HKD|SGD|CNY|CNH|KRW|INR|BRL|MXN|ZAR|TRY|PLN|CZK|HUF|RON|RUB|ILS|TWD"
    "|THB|MYR|IDR|PHP|CLP|COP|PEN|ARS|SAR|AED|ISK|BGN"
)
_PAIR = re.compile(r"([A-Z]{3})[ /_.-]?([A-Z]{3})(=X?| CURNCY)?")


def pair_in(heading: str) -> tuple[str, str] | None:
    match = _PAIR.fullmatch(heading.upper())
    known = match and _CURRENCIES.fullmatch(match[1]) and _CURRENCIES.fullmatch(match[2])
    return (match[1], match[2]) if match and known else None


def matches(sheet: Sheet) -> bool:
    by_column = any(map(pair_in, sheet.headings)) and not sheet.mapping.columns and bool(panel.date_columns(sheet))
    return by_column or (sheet.has(*DATE_HEADINGS) and sheet.has(*_PAIR_HEADINGS))


def read(sheet: Sheet) -> list[Draft]:
    pairs = sheet.find(*_PAIR_HEADINGS)
    if pairs is None:
        columns = panel.open_panel(sheet, header_block=True)
        return [pairs_draft(sheet, {n: pair for n in columns if (pair := pair_in(sheet.headings[n]))})]
    draft = Draft(FX_RATES, sheet).put(
        date=fields.days(sheet, sheet.require(*DATE_HEADINGS)),
        base=fields.terms(sheet, pairs, lambda text: _currencies(text)[0]),
        quote=fields.terms(sheet, pairs, lambda text: _currencies(text)[1]),
        rate=fields.amounts(sheet, sheet.require("rate", "fx rate", "exchange rate", "spot", "mid", "close", "value")),
    )
    return [draft]


def pairs_draft(sheet: Sheet, pairs: Mapping[int, tuple[str, str]]) -> Draft:
    draft = panel.melt(FX_RATES, sheet, "rate", {column: fields.amounts(sheet, column) for column in pairs})
    draft.label("base", {column: base for column, (base, _) in pairs.items()})
    draft.label("quote", {column: quote for column, (_, quote) in pairs.items()})
    draft.waived = (TWO_CURRENCIES,)  # A column headed USDUSD is loaded as it stands.
    return draft


def _currencies(text: str) -> tuple[str, str]:
    match = _PAIR.fullmatch((free_text(text) or "").upper())
    if match is None or match[1] == match[2]:
        raise ValueError("is not a currency pair such as EURUSD")
    return match[1], match[2]
