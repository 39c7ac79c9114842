"""Holdings. No position may drop out unseen, so a bad row must at least show whose it is and from when."""

import re
from collections.abc import Callable
from itertools import count

import numpy as np
import pandas as pd

from ...schemas.instruments import BOND, INSTRUMENT_SPECS
from ...schemas.tables.inputs import POSITIONS
from .. import fields
from ..cells import vocabulary
from ..cells.dates import is_date, is_spelt_date
from ..draft import Draft
from ..fields import Field
from ..formats.grid import Grid, Mask
from ..sheet import DATE_HEADINGS, Reading, Sheet
from .native import read_column, spellings

_DATE_HEADINGS = (
    *("date", "as of", "as of date", "position date", "business date", "cob date", "valuation date", "cob", "as at"),
    *("as at date", "close of business", "report date", "reporting date", "snapshot date", "holding date", "eod date"),
    *("holdings date", "portfolio date", "risk date", "run date", "reference date", "val date", "eod", "snapshot"),
    *("datum", "stichtag", "fecha", "day", "dt"),
)
_DATE_COLUMNS = ("maturity", "trade_date", "termination_date")
_TERMS_OF_A_TRADE = re.compile(r"matur|expir|start|effective|settle|issue|call|coupon|accru|reset|^(end|final|next)")
_INSTRUMENT_HEADINGS = ("product", "product type", "instrument type", "asset type", "type")
_SELLING, _BUYING = {"sell", "short", "s"}, {"buy", "long", "b", "l"}


def matches(sheet: Sheet) -> bool:
    """Generous, so that positions with a misspelt heading are refused instead of being passed over."""
    marks = sum(_has(sheet, name) for name in ("instrument", "side", "notional", "isin", "maturity"))
    if sheet.mapping.table is not None:
        return sheet.mapping.table == "positions" and marks > 0
    if _has(sheet, "portfolio"):
        return marks >= 2
    trades = _has(sheet, "maturity") and not sheet.has("isin", *DATE_HEADINGS)  # Its maturities could pass for dates.
    return _has(sheet, "notional") and (_has(sheet, "side") or trades)


def seems_held(grid: Grid, reading: Reading) -> bool:
    """Whether a sheet that was not understood, beside one of positions, looks like more of them."""
    sheets = (Sheet(grid, header, reading) for header in range(len(grid.top)))
    return any(
        sheet.has_rows
        and (_has(sheet, "name") or _has(sheet, "isin"))
        and any(_has(sheet, name) for name in ("portfolio", "side", "notional"))
        for sheet in sheets
    )


def _has(sheet: Sheet, name: str) -> bool:
    return sheet.has(*spellings(name))


def read(sheet: Sheet) -> list[Draft]:
    _find_instrument(sheet)
    _check_headings(sheet)
    dated, maturity = sheet.find(*_DATE_HEADINGS), sheet.find(*spellings("maturity"))
    of_trades = (sheet.find(*spellings(name)) for name in _DATE_COLUMNS)
    sheet.date_columns = [column for column in (dated, *of_trades) if column is not None]
    draft = Draft(POSITIONS, sheet)
    for column in POSITIONS.columns:
        if column.name not in ("date", "maturity"):
            draft.put(**{column.name: read_column(sheet, POSITIONS, column)})
    if dated is not None:
        draft.put(date=fields.days(sheet, dated))
    elif re.search(r"(19|20)\d\d", f"{sheet.title} {sheet.stem}") and not sheet.mapping.as_of:
        sheet.note("these holdings have no date column, and a date in the title or the file's name is not read.")
    _check_owners(draft, dated)
    if maturity is not None:
        _put_maturity(draft, maturity)
    rows = pd.DataFrame({name: draft.series(name) for name in POSITIONS.names}).astype(object)
    _complete_bonds(draft, rows)
    _check_unstacked(draft, rows, dated)
    if sheet.mapping.as_of:
        rows["date"] = rows["date"].where(rows["date"].notna(), pd.Timestamp(sheet.mapping.as_of))
        draft.values["date"] = rows["date"].to_numpy(dtype="datetime64[s]")
    _name_positions(draft, rows)
    return [draft]


def _find_instrument(sheet: Sheet) -> None:
    """Headings such as Type are put to many uses, so the cells must bear them out."""
    for column, heading in enumerate(sheet.keys):
        if heading in map(vocabulary.key, _INSTRUMENT_HEADINGS) and not sheet.has("instrument"):
            cells = sheet.sample(column)
            if 2 * sum(bool(_term(vocabulary.instrument, cell)) for cell in cells) > len(cells):
                sheet.keys[column] = "instrument"


def _term(parse: Callable[[str], str | None], text: str) -> str | None:
    try:
        return parse(text)
    except ValueError:
        return None


def _check_headings(sheet: Sheet) -> None:
    """An ISIN says what a position is. Without one, a name is needed too, unless some instrument does without."""
    needed = ["portfolio", "notional"] if sheet.has("isin") else ["portfolio", "instrument", "name", "side", "notional"]
    always_named = all("name" in (rule.column for rule in spec.required) for spec in INSTRUMENT_SPECS.values())
    absent = [name for name in needed if not _has(sheet, name) and (name != "name" or always_named)]
    if absent:
        columns = ", ".join(f'{name} = "its heading"' for name in absent)
        raise sheet.refusal(
            f"line {sheet.grid.lines[sheet.header]} has no column {', '.join(absent)}, which positions need",
            f"Add what it lacks, or set columns = {{ {columns} }} for this file in spreadrisk.toml.",
        )


def _check_owners(draft: Draft, dated: int | None) -> None:
    sheet, owners = draft.sheet, draft.series("portfolio")
    ragged = np.isin(draft.rows, sheet.ragged)
    unknown = {"portfolio": owners.isna() | (ragged & ~owners.isin(owners[~ragged]))}
    if dated is not None:
        days = draft.series("date")
        unknown["date"] = (days.isna() & (np.asarray(sheet.cells(dated)) != "")) | (ragged & ~days.isin(days[~ragged]))
    for name, rows in unknown.items():
        if rows.any():
            raise sheet.refusal(
                f"the {name} on line {sheet.line(int(rows.argmax()))} cannot be read, so it is not known "
                "which holdings would lack that position",
                "Correct that line and send the whole file again.",
            )


def _check_unstacked(draft: Draft, rows: pd.DataFrame, dated: int | None) -> None:
    """Several days' holdings must never be added up, for want of a date or because their dates were not understood."""
    sheet = draft.sheet
    trades = rows[["portfolio", "position_id", "isin", "name", "side", "maturity", "tenor"]].astype(str).fillna("")
    repeated, undated = trades.duplicated(keep=False).to_numpy(), rows["date"].isna().to_numpy()
    if dated is not None and not undated.all():
        doubtful = undated & (repeated | rows["portfolio"].isin(rows["portfolio"][~undated]).to_numpy())
        if doubtful.any():
            raise sheet.refusal(
                f"line {sheet.line(int(doubtful.argmax()))} has no date, although other lines have, so it is not "
                "known which day's holdings it belongs to",
                f"Fill in {sheet.field(dated)} on every line.",
            )
        return
    for column in sorted(set(range(len(sheet.headings))) - sheet.used):
        codes, texts = sheet.distinct(column)
        filled = [text for text in texts if not vocabulary.is_missing(text)]
        dates = sum(map(is_date, filled))
        if dates < 2 or 2 * dates <= len(filled):
            continue
        recurs = bool(trades.assign(day=codes).drop_duplicates().duplicated(list(trades.columns)).any())
        if _TERMS_OF_A_TRADE.search(sheet.keys[column]):  # Alike trades may well differ in it, but hardly all of them.
            recurs = recurs and 2 * int(repeated.sum()) > len(rows) and "effective" in sheet.keys[column]
        named_as_date = re.search(r"date|day|time|period|asof", sheet.keys[column]) or any(map(is_spelt_date, filled))
        if recurs and named_as_date:
            heading = sheet.field(column)
            raise sheet.refusal(
                f"the column {heading} holds several dates, and the same position stands under more than one "
                f"({sheet.where(column, filled[0])})",
                f'If they are the dates of the holdings, set columns = {{ date = "{heading}" }} for this file in '
                "spreadrisk.toml. If they are separate trades, map it to trade_date, or give each a position_id.",
            )


def _put_maturity(draft: Draft, column: int) -> None:
    """A maturity is a date or a tenor. A date prevails over a column of tenors beside it."""
    sheet = draft.sheet
    codes, texts = sheet.distinct(column)
    tenors = pd.Series(fields.categorical([vocabulary.as_tenor(text) for text in texts], codes)).astype(object)
    days = fields.days(sheet, column, future=True)
    perpetual = np.array([vocabulary.key(text) in ("perp", "perpetual") for text in texts])[codes]
    bad = np.logical_or.reduce([np.zeros(len(sheet), dtype=bool), *days.faults.values()]) & tenors.isna() & ~perpetual
    draft.put(maturity=Field(days.values, column, {"is neither a date nor a tenor such as 5Y": bad.to_numpy()}))
    tenors = tenors.where(tenors.notna(), draft.series("tenor").astype(object)).where(np.isnat(days.values))
    draft.values["tenor"] = tenors.astype("str").astype("category").array


def _complete_bonds(draft: Draft, rows: pd.DataFrame) -> None:
    """A row with an ISIN and no more is a bond, held long."""
    identified = rows["isin"].notna()
    rows.loc[identified & rows["instrument"].isna(), "instrument"] = BOND.name
    assumed = identified & (rows["instrument"] == BOND.name) & rows["side"].isna()
    if assumed.any():
        _check_unread_sides(draft.sheet, assumed.to_numpy())
        rows.loc[assumed, "side"] = "long"
    for name in ("instrument", "side"):
        draft.values[name] = rows[name].astype("str").astype("category").array


def _check_unread_sides(sheet: Sheet, assumed: Mask) -> None:
    """No bond is taken as long while a column that is not read calls it short."""
    for column in sorted(set(range(len(sheet.headings))) - sheet.used):
        codes, texts = sheet.distinct(column)
        words = [_term(vocabulary.side, text) or vocabulary.key(text) for text in texts]
        short = assumed & np.isin(words, list(_SELLING))[codes]
        if short.any() and {*words} <= {"", *_SELLING, *_BUYING}:
            row = int(short.argmax())
            raise sheet.refusal(
                f"the bond on line {sheet.line(row)} has no side, but {sheet.field(column)} says {texts[codes[row]]!r}",
                "Give every position its side in one column headed side.",
            )


def _name_positions(draft: Draft, rows: pd.DataFrame) -> None:
    """Rows without an id are separate trades even when alike, so each gets an id of its own."""
    known = rows.astype(object).where(rows.notna(), None).to_dict("records")
    given = {(row["portfolio"], str(row["date"]), row["position_id"]) for row in known}
    made, ids = draft.sheet.reading.position_ids, []
    for row in known:
        identifier = row["position_id"]
        if identifier is None:
            maturity = row["tenor"] or (row["maturity"] and f"{row['maturity']:%Y-%m-%d}")
            stem = " ".join(filter(None, (row["isin"] or row["name"], row["side"], maturity))) or "position"
            holdings = (row["portfolio"], str(row["date"]))
            for number in count(made[*holdings, stem] + 1):
                identifier = stem if number == 1 else f"{stem} #{number}"
                if (*holdings, identifier) not in given:
                    made[*holdings, stem] = number
                    break
        ids.append(identifier)
    draft.values["position_id"] = fields.categorical(ids, draft.rows)
