"""SpreadData.csv, a matrix of dates by bonds in bp, with Description.csv, which has a row for each bond."""

import numpy as np
import pandas as pd

from ...schemas.phrases import listed
from ...schemas.tables.inputs import BONDS
from .. import fields, panel, units
from ..cells import vocabulary
from ..draft import Draft
from ..sheet import NothingToRead, Sheet
from . import wide
from .iboxx_underlyings import SPREAD_IN_BP, currency_in_name

_DAYS_A_YEAR = 365.25


def matches(sheet: Sheet) -> bool:
    return _is_description(sheet) or (_is_named(sheet, "spreaddata") and wide.matches(sheet))


def read(sheet: Sheet) -> list[Draft]:
    if _is_description(sheet):
        raise NothingToRead(f"{sheet.grid.label}: describes bonds but has no spreads. Put SpreadData.csv beside it.")
    columns = [n for n in panel.open_panel(sheet) if sheet.headings[n] and panel.holds_numbers(sheet, n)]
    isins = {column: vocabulary.isin(sheet.headings[column]) for column in columns}
    bonds = _description(sheet)
    unknown = [sheet.headings[column] for column, isin in isins.items() if isin not in bonds.index]
    if len(unknown) == len(isins):
        raise sheet.refusal(
            f"no heading is an ISIN of the description ({listed(unknown, 3)})", "Head each column with its ISIN."
        )
    if unknown:
        sheet.note(f"bonds that are not described have spreads only: {listed(unknown)}.")
    sheet.note("each bond has the description's one rating on every date.")
    draft = panel.melt(BONDS, sheet, "spread_bp", units.rates(sheet, columns, "bp", SPREAD_IN_BP))
    draft.label("isin", isins)
    by_column = bonds.reindex([isins.get(column) for column in range(len(sheet.headings))])
    for name, values in by_column.items():
        draft.values[str(name)] = values.array.take(draft.origins)
    if "maturity" in bonds:
        years = (draft.series("maturity") - draft.series("date")).dt.days.to_numpy(dtype=float) / _DAYS_A_YEAR
        draft.values["years_to_maturity"] = np.where(years >= 0, years, np.nan)
    return [draft.put(currency=currency_in_name(sheet))]


def _is_named(sheet: Sheet, word: str) -> bool:
    return word in vocabulary.key(sheet.grid.sheet_name + sheet.stem)


def _is_description(sheet: Sheet) -> bool:
    return _is_named(sheet, "description") and sheet.has("isin") and not sheet.has("date", "portfolio")


def _description(spreads: Sheet) -> pd.DataFrame:
    """What is known of each bond, by ISIN."""
    reading = spreads.reading
    candidates = (Sheet(grid, header, reading) for grid in reading.grids for header in range(min(len(grid), 10)))
    sheet = next(filter(_is_description, candidates), None)
    if sheet is None:
        raise spreads.refusal("has no Description.csv with a column ISIN beside it", "Put the two files in one folder.")
    reading.consulted.add(sheet.grid.label)
    described = {"isin": fields.terms(sheet, sheet.require("isin"), vocabulary.isin)}
    for name in ("issuer", "sector", "type", "rating"):
        column = sheet.find(name)
        if column is not None:
            parse = vocabulary.rating if name == "rating" else vocabulary.free_text
            described[name] = fields.terms(sheet, column, parse, lenient=True)
    column = sheet.find("maturity", "maturity date")
    if column is not None:
        described["maturity"] = fields.days(sheet, column, future=True)
        undated = [
            str(sheet.line(int(row))) for bad in described["maturity"].faults.values() for row in np.flatnonzero(bad)
        ]
        if undated:
            sheet.note(f"the maturity is left blank where it is not a date: line {listed(undated)}.")
    bonds = (
        pd.DataFrame({name: cells.values for name, cells in described.items()}).dropna(subset="isin").drop_duplicates()
    )
    doubtful = [*sheet.ragged, *bonds.index[bonds["isin"].duplicated()]]
    if doubtful:
        problem = (
            f"line {sheet.line(int(doubtful[0]))} has the wrong number of fields, or describes a bond a second time"
        )
        raise sheet.refusal(problem, "Correct that line.")
    if "type" in bonds:
        kinds = bonds.pop("type").astype("str").str.lower()
        bonds["corporate"] = kinds.str.startswith("corp").astype("boolean").mask(kinds.isna())
    sheet.note_unused_columns()
    return bonds.set_index(bonds.pop("isin").astype("str"))
