"""Rating transition matrices: labelled by rating, or S&P's unlabelled stack of one matrix for each horizon."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...schemas.tables.inputs import TRANSITIONS
from .. import fields, units
from ..cells import vocabulary
from ..cells.numbers import is_number
from ..draft import Draft
from ..fields import Field
from ..sheet import Sheet
from .native import setting

_STACKED_STATES = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC", "D", "NR")
_STACKED_ROWS = 7
_ROUNDING_PCT = 1.0  # How far a published row may be from 100.
_NUMBER_WORDS = {"one": 1, "two": 2, "three": 3, "five": 5, "seven": 7, "ten": 10}
_HORIZON = re.compile(rf"(?<![a-z\d.])(\d\d?|{'|'.join(_NUMBER_WORDS)})[ _-]?(?:y|yrs?|years?)(?![a-z])")


def matches(sheet: Sheet) -> bool:
    if sheet.has("from states") and sheet.has("to states"):
        return True
    states = _states(sheet)
    if len(states) < 3 or _label_column(states) >= len(sheet.headings):
        return False
    below = [row for row in sheet.grid.top[sheet.header + 1 :][:10] if any(map(is_number, row))][:2]
    return len(below) == 2 and all(_state(row[_label_column(states)]) for row in below)


def read(sheet: Sheet) -> list[Draft]:
    draft = _stacked(sheet) if sheet.has("from states") else _labelled(sheet)
    return [draft.put(name=setting(sheet, "name") or sheet.stem)]


def _state(text: str) -> str | None:
    try:
        return vocabulary.rating_state(text)
    except ValueError:
        return None


def _states(sheet: Sheet) -> dict[int, str]:
    return {column: state for column, heading in enumerate(sheet.headings) if (state := _state(heading))}


def _label_column(states: Mapping[int, str]) -> int:
    return min(states) - 1 if min(states) else max(states) + 1


def _labelled(sheet: Sheet) -> Draft:
    states = _states(sheet)
    draft = _probabilities(sheet, states).put(
        from_rating=fields.terms(sheet, _label_column(states), vocabulary.rating_state)
    )
    horizons = sheet.find("horizon_years", "horizon", "years")
    if horizons is not None:
        return draft.put(horizon_years=fields.amounts(sheet, horizons))
    draft.values["horizon_years"] = np.full(len(draft), _horizon(sheet))
    return draft


def _horizon(sheet: Sheet) -> float:
    tenor = setting(sheet, "tenor")
    if tenor and tenor[-1] in "MY":
        return int(tenor[:-1]) / (12 if tenor[-1] == "M" else 1)
    for text in (sheet.title, sheet.grid.sheet_name, sheet.stem):
        horizons = set(_HORIZON.findall(text.lower()))
        if len(horizons) == 1:
            count = horizons.pop()
            return float(_NUMBER_WORDS.get(count, count))
    raise sheet.unsettled("nothing states the matrix's horizon", 'tenor = "1Y", or its true horizon,')


def _stacked(sheet: Sheet) -> Draft:
    """The second row gives the numbers of rows, of columns and of matrices, and then each matrix's horizon."""
    sizes = next((row for row in sheet.grid.top[sheet.header + 1 :] if any(map(is_number, row))), [])
    counts = [float(cell.replace(",", ".")) for cell in sizes if re.fullmatch(r"\d+([.,]\d+)?([eE][-+]?\d+)?", cell)]
    horizons = np.array(counts[3:])
    sheet.first_row = sheet.grid.top.index(sizes, sheet.header) + 1 if sizes else sheet.first_row
    sheet.width = len(_STACKED_STATES)
    if counts[:3] != [_STACKED_ROWS, len(_STACKED_STATES), len(horizons)] or len(sheet) != _STACKED_ROWS * len(
        horizons
    ):
        raise sheet.refusal(
            f"is not {len(horizons)} whole matrices of 7 rows (AAA to CCC) by 9 columns (AAA to CCC, D, NR)",
            "If it was cut short, send it again; otherwise label its rows and columns with their ratings.",
        )
    draft = _probabilities(sheet, dict(enumerate(_STACKED_STATES)))
    draft.values["from_rating"] = fields.categorical(_STACKED_STATES, draft.rows % _STACKED_ROWS)
    draft.values["horizon_years"] = horizons[draft.rows // _STACKED_ROWS]
    sheet.note(f"the rows and columns have no labels, and are taken as {', '.join(_STACKED_STATES)}.")
    return draft


def _probabilities(sheet: Sheet, states: Mapping[int, str]) -> Draft:
    """Rows that add up to 100 are in percent, and rows that add up to 1 in decimals."""
    cells: dict[int, Field] = {column: fields.signed_numbers(sheet, column)[0] for column in states}
    totals = np.nansum([field.values for field in cells.values()], axis=0)
    unit = "percent" if np.median(totals) > 10 else "decimal"
    sheet.reading.record("unit", f"{unit} (from the rows' sums)")
    in_percent = {
        n: replace(field, values=units.converted(field.values, unit, "percent")) for n, field in cells.items()
    }
    draft = Draft.melted(TRANSITIONS, sheet, "probability_pct", in_percent)
    draft.label("to_rating", states)
    uneven = np.abs(units.converted(totals, unit, "percent") - 100) > _ROUNDING_PCT
    draft.reject(uneven[draft.rows], "row", "the row's probabilities do not add up to 100%", about_cell=False)
    return draft
