"""Holdings. No position may drop out unseen, so a bad row must at least show whose it is and from when."""

from itertools import count

import numpy as np
import pandas as pd

from ...schemas.inputs import POSITIONS
from .. import fields, vocabulary
from ..draft import Draft
from ..fields import Field
from ..sheet import Sheet
from .native import read_column, spellings

_DATE_HEADINGS = ("date", "as of", "as of date", "position date", "business date", "cob date", "valuation date")


def matches(sheet: Sheet) -> bool:
    """Generous, so that positions with a misspelt heading are refused instead of being passed over."""
    marks = sum(sheet.has(*spellings(name)) for name in ("instrument", "side", "notional", "isin", "maturity"))
    if sheet.mapping.table is not None:
        return sheet.mapping.table == "positions" and marks > 0
    return marks >= 2 if sheet.has(*spellings("portfolio")) else sheet.has("side") and sheet.has("notional")


def read(sheet: Sheet) -> list[Draft]:
    sheet.require(*spellings("portfolio"))
    sheet.require("notional")
    if not sheet.has("isin"):
        for name in ("instrument", "name", "side"):
            sheet.require(*spellings(name))
    dated, maturity = sheet.find(*_DATE_HEADINGS), sheet.find(*spellings("maturity"))
    sheet.date_columns = [column for column in (dated, maturity) if column is not None]
    draft = Draft(POSITIONS, sheet)
    for column in POSITIONS.columns:
        if column.name not in ("date", "maturity"):
            draft.put(**{column.name: read_column(sheet, POSITIONS, column)})
    if dated is not None:
        draft.put(date=fields.days(sheet, dated))
    _check_owners(draft, dated)
    if maturity is not None:
        _put_maturity(draft, maturity)
    rows = pd.DataFrame({name: draft.series(name) for name in POSITIONS.names}).astype(object)
    _complete_bonds(draft, rows)
    _check_terms(draft, rows)
    _name_positions(draft, rows)
    return [draft]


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
    rows.loc[identified & rows["instrument"].isna(), "instrument"] = "bond"
    rows.loc[identified & (rows["instrument"] == "bond") & rows["side"].isna(), "side"] = "long"
    for name in ("instrument", "side"):
        draft.values[name] = rows[name].astype("str").astype("category").array


def _check_terms(draft: Draft, rows: pd.DataFrame) -> None:
    cds, bond = rows["instrument"] == "cds", rows["instrument"] == "bond"
    draft.reject(cds & rows["side"].isin(["long", "short"]), "side", "does not suit a CDS: write buy or sell")
    draft.reject(bond & rows["side"].isin(["buy", "sell"]), "side", "does not suit a bond: write long or short")
    for name in ("name", "currency"):
        draft.reject(cds & rows[name].isna(), name, "is missing, and a CDS needs one")
        draft.reject(bond & rows["isin"].isna() & rows[name].isna(), name, "is missing, and so is the bond's isin")
    draft.reject(cds & rows["maturity"].isna() & rows["tenor"].isna(), "maturity", "is missing, and a CDS needs one")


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
