"""Tables with a row for each fact, under the warehouse's own column names or their usual synonyms."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ...schemas.tables.declaration import Column, Table
from ...schemas.tables.inputs import ENTITIES, INPUTS, SERIES
from .. import fields, periods, units
from ..cells import vocabulary
from ..draft import Draft
from ..fields import Field
from ..money import money
from ..sheet import DATE_HEADINGS, Sheet
from . import fred_catalogue as catalogue

SYNONYMS = {
    "date": DATE_HEADINGS,
    "name": ("ticker", "entity", "reference entity", "entity name", "issuer", "series", "series id"),
    "tenor": ("term",),
    "spread_bp": ("spread bps", "spread in bp", "spread basis points", "spread pct", "spread percent", "spread"),
    "currency": ("ccy",),
    "seniority": ("tier",),
    "clause": ("doc clause", "restructuring"),
    "recovery": ("recovery rate", "recovery pct"),
    "portfolio": ("book", "desk", "trading desk"),
    "side": ("buy/sell", "long/short", "b/s", "l/s", "direction"),
    "notional": ("nominal", "notional amount", "face amount"),
    "duration": ("modified duration", "mod duration"),
    "position_id": ("trade id",),
    "maturity": ("maturity date",),
    "trade_date": ("trade dt", "deal date", "execution date", "open date", "purchase date"),
    "termination_date": ("terminated", "terminated on", "unwind date", "close date", "closed on", "close-out date"),
    "curve": ("curve name",),
    "coupon_bp": ("coupon bps", "coupon pct", "coupon"),
    "rate_pct": ("rate percent", "rate bp", "yield pct", "rate"),
    "rate": ("fx rate", "exchange rate"),
    "pnl": ("actual_pnl", "actual", "p&l", "actual p&l"),
    "default_rate_pct": ("default rate",),
    "probability_pct": ("probability",),
}
_SIGNATURES = {
    "series": ("date", "name", "value", "unit"),
    "quotes": ("date", "name", "tenor", "spread_bp"),
    "credit_events": ("date", "name", "event"),
    "rates": ("date", "tenor", "rate_pct"),
    "fx_rates": ("date", "base", "quote", "rate"),
    "actual_pnl": ("date", "portfolio", "pnl"),
    "default_rates": ("date", "rating", "default_rate_pct"),
    "transitions": ("from_rating", "to_rating", "probability_pct"),
    "entities": ("name", "kind"),
}
_FOREIGN = {  # Columns that show a header to be something else, although it has a table's signature.
    "series": ("tenor",),
    "rates": ("ticker", "entity", "spread_bp"),
    "entities": ("value", "portfolio", "notional"),
}
_INFERRED = ("frequency", "known_on")
_TERMS: dict[str, Callable[[str], str | None]] = {
    "portfolio": vocabulary.portfolio,
    "tenor": vocabulary.tenor,
    "currency": vocabulary.currency,
    "base": vocabulary.currency,
    "quote": vocabulary.currency,
    "seniority": vocabulary.seniority,
    "clause": vocabulary.clause,
    "rating": vocabulary.rating,
    "entities.rating": vocabulary.rating_state,
    "series.rating": vocabulary.rating_class,
    "from_rating": vocabulary.rating_state,
    "to_rating": vocabulary.rating_state,
    "instrument": vocabulary.instrument,
    "side": vocabulary.side,
    "isin": vocabulary.isin,
    "event": vocabulary.event,
    "unit": vocabulary.unit,
    "frequency": vocabulary.frequency,
    "entities.kind": vocabulary.entity_kind,
    "rates.kind": vocabulary.rate_kind,
    "series.kind": vocabulary.series_kind,
}
_MAIN_VALUES = {"quotes", "rates", "default_rates", "transitions"}
_MONEY = ("notional", "market_value", "pnl")
_SETTINGS = ("name", "tenor", "currency", "kind", "rating", "unit", "curve")
_IMPOSSIBLE_MEDIAN_BP = 0.1
_DOUBTFUL_MEDIAN_BP = 3.0
_DOUBTFUL_MEDIAN_PCT = 0.1


def spellings(name: str) -> tuple[str, ...]:
    return (name, *SYNONYMS.get(name, ()))


def matches(sheet: Sheet) -> bool:
    return _table(sheet) is not None


def read(sheet: Sheet) -> list[Draft]:
    table = _table(sheet)
    assert table is not None
    draft = Draft(table, sheet)
    for column in table.columns:
        source = read_column(sheet, table, column)
        if source is None and not (column.optional or column.name in _INFERRED):
            if column.name in _SETTINGS:
                raise sheet.unsettled(f"line {sheet.grid.lines[sheet.header]} has no column {column.name}", column.name)
            sheet.require(column.name)
        draft.put(**{column.name: source})
    finish = _FINISHES.get(table.name)
    if len(draft) and finish:
        finish(draft)
    return [draft]


def near_miss(sheet: Sheet) -> str:
    """A sentence on what the header lacks to be the nearest native layout, if any is near."""
    lacking = {name: _absent(sheet, signature) for name, signature in _SIGNATURES.items()}
    nearest = max(lacking, key=lambda table: len(_SIGNATURES[table]) - 2 * len(lacking[table]))
    name = sheet.mapping.table or nearest
    near = name in lacking and (sheet.mapping.table or len(_SIGNATURES[name]) - len(lacking[name]) > 1)
    return f"As {name}, it lacks {', '.join(lacking[name])}. " if near and lacking[name] else ""


def _absent(sheet: Sheet, signature: tuple[str, ...]) -> list[str]:
    return [column for column in signature if not sheet.has(*spellings(column))]


def _table(sheet: Sheet) -> Table | None:
    for name, signature in _SIGNATURES.items():
        absent = _absent(sheet, signature)
        settled = all(column in _SETTINGS and getattr(sheet.mapping, column) for column in absent)
        if sheet.mapping.table is None:
            unit_set = absent == ["unit"] and settled and not sheet.mapping.tenor
            quoted = name == "quotes" and (absent == ["tenor"] or (absent == ["name"] and settled))
            fits = (not absent or unit_set or quoted) and not sheet.has(*_FOREIGN.get(name, ()))
        else:
            fits = sheet.mapping.table == name and (settled or absent == ["kind"])
        if fits:
            return INPUTS[name]
    entity_keys = {"", *ENTITIES.names, *map(vocabulary.key, SYNONYMS["name"])}
    describes = sheet.has(*spellings("name")) and sheet.has("sector", "rating") and {*sheet.keys} <= entity_keys
    return ENTITIES if describes and sheet.mapping.table is None else None


def setting(sheet: Sheet, name: str, parse: Callable[[str], str | None] | None = None) -> str | None:
    """A setting of the mapping, spelt as the same text in a cell would be."""
    text = getattr(sheet.mapping, name)
    try:
        return None if text is None else (parse or _TERMS.get(name, vocabulary.free_text))(text)
    except ValueError as error:
        raise sheet.refusal(f'the setting {name} = "{text}" {error}', "Correct it in spreadrisk.toml.") from None


def read_column(sheet: Sheet, table: Table, column: Column) -> Field | str | None:
    """A table's column from the sheet or else from the mapping."""
    name = column.name
    number = sheet.find(*spellings(name))
    if column.type == "VARCHAR":
        parse = _TERMS.get(f"{table.name}.{name}") or _TERMS.get(name, vocabulary.free_text)
        settable = name in _SETTINGS and table.name != "entities" and (table.name != "positions" or name == "currency")
        default = setting(sheet, name, parse) if settable else None
        if number is None:
            return default
        # A blank name or tenor beside filled ones is a fault, which the mapping must not paper over.
        return fields.terms(
            sheet, number, parse, column.default if default is None or name in ("name", "tenor") else default
        )
    if number is None:
        return None
    if column.type == "DATE":
        periods_allowed, future = table.name in ("series", "default_rates"), name == "termination_date"
        return fields.days(sheet, number, periods=periods_allowed, future=future)
    if column.type == "BOOLEAN":
        return fields.flags(sheet, number)
    if name == "recovery":
        return units.recovery(sheet, number)
    if name.endswith(("_bp", "_pct")):
        return units.rate(sheet, number, "bp" if name.endswith("_bp") else "percent", main=table.name in _MAIN_VALUES)
    if name in _MONEY:
        return money(sheet, number)
    return fields.signed_numbers(sheet, number)[0] if table.name == "series" else fields.amounts(sheet, number)


def _finish_quotes(draft: Draft) -> None:
    sheet, size = draft.sheet, units.typical(draft.values["spread_bp"])
    if size < _DOUBTFUL_MEDIAN_BP and not sheet.mapping.unit:
        problem = f"the median spread would be {size:.2g} bp, which suggests another unit"
        if size < _IMPOSSIBLE_MEDIAN_BP:
            raise sheet.unsettled(problem, 'unit = "bp", "percent" or "decimal"')
        sheet.note(f"{problem}.")


def name_curves(draft: Draft) -> None:
    """Rates that name no curve go by their kind, so that a zero curve and a swap curve are never mixed.

    A file's unnamed rates of one currency are one curve. Deposits belong with the swaps beside them.
    """
    rows = pd.DataFrame({name: draft.series(name).astype("str") for name in ("currency", "kind", "curve")})
    rows = rows.fillna({"currency": "", "kind": "zero", "curve": ""})
    for _, unnamed in rows[rows["curve"] == ""].groupby("currency"):
        kinds = set(unnamed["kind"])
        if kinds <= {"deposit", "swap"} or kinds == {"deposit", "ois"}:
            kinds = kinds - {"deposit"} or {"swap"}
        rows.loc[unnamed.index, "curve"] = kinds.pop() if len(kinds) == 1 else "mixed"
    draft.values["curve"] = rows["curve"].astype("category").array


def _finish_rates(draft: Draft) -> None:
    name_curves(draft)
    if units.typical(draft.values["rate_pct"]) < _DOUBTFUL_MEDIAN_PCT and not draft.sheet.mapping.unit:
        draft.sheet.note(
            'the rates are read as percent although nearly zero; if they are decimals, set unit = "decimal".'
        )


def _finish_default_rates(draft: Draft) -> None:
    draft.values["date"] = periods.period_ends(draft.values["date"], "annual")


def _finish_series(draft: Draft) -> None:
    column = draft.source("value", 0)
    assert column is not None
    for unit, signed in fields.signed_numbers(draft.sheet, column)[1].items():
        draft.reject(signed & (draft.series("unit") != unit), "value", "is not in the row's unit")
    decimal = (draft.series("unit") == "decimal").to_numpy()
    if decimal.any():
        values, stated = draft.values["value"], draft.values["unit"]
        draft.values["value"] = np.where(decimal, units.converted(values, "decimal", "percent"), values)
        renamed = ["percent" if unit == "decimal" else unit for unit in stated.categories]
        draft.values["unit"] = fields.categorical([*renamed, None], stated.codes)
    names = draft.values["name"]
    known = [catalogue.fred_series(name) for name in names.categories]
    for trait in ("kind", "rating"):
        if trait not in draft.values:
            traits = [getattr(series, trait) if series else SERIES.column(trait).default for series in (*known, None)]
            draft.values[trait] = fields.categorical(traits, names.codes)
    periods.add_timing(draft, {series.name: series.frequency for series in known if series})


_FINISHES = {
    "quotes": _finish_quotes,
    "rates": _finish_rates,
    "default_rates": _finish_default_rates,
    "series": _finish_series,
}
