"""The unit of a column of rates or spreads, decided once for the whole column.

Signs in the cells come first, then the mapping, then the heading, then a vendor's convention. A convention holds only
while the values are of a size that it explains.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .fields import Field, signed_numbers
from .formats.grid import Floats
from .sheet import Sheet

_BASIS_POINTS = {"bp": 1, "percent": 100, "decimal": 10_000}
_STATED = {
    "bp": re.compile(r"(?<![a-z])(bps?|basis[ _]points?)(?![a-z])", re.IGNORECASE),
    "percent": re.compile(r"%|(?<![a-z])(pct|per ?cent)(?![a-z])", re.IGNORECASE),
    "decimal": re.compile(r"(?<![a-z])(decimals?|fraction)(?![a-z])", re.IGNORECASE),
}
_OUR_HEADING = re.compile(r"(?:spread|coupon|rate|yield|defaultrate|probability)(bps?|pct)")
_SET_UNIT = 'unit = "bp", "percent" or "decimal"'


@dataclass(frozen=True)
class Convention:
    """A unit that a source is known to use, and the range in which the median of its values then lies."""

    unit: str
    low: float = -np.inf
    high: float = np.inf


CDS_IN_BP = Convention("bp", low=1.0)


def stated_unit(text: str) -> str | None:
    units = [unit for unit, words in _STATED.items() if words.search(text)]
    return units[0] if len(units) == 1 else None


def heading_unit(sheet: Sheet, column: int) -> str | None:
    """The unit in a column's heading or in the row below it. BP alone is a company."""
    heading = sheet.headings[column]
    named = stated_unit(heading[2:] if heading.upper().startswith("BP") else heading)
    ours = _OUR_HEADING.fullmatch(sheet.keys[column])
    if named is None and ours:
        named = "percent" if ours[1] == "pct" else "bp"
    below = stated_unit(sheet.units[column]) if sheet.units else None
    if named and below and named != below and not sheet.mapping.unit:
        raise sheet.unsettled(f"{heading} is in {named} by its heading and in {below} by the row below", _SET_UNIT)
    return named or below


def converted(values: Floats, unit: str, to: str) -> Floats:
    if unit == to:
        return values
    # Rounding takes off the binary error of the product, so that 11.76% equals 1176 bp.
    return np.round(values * _BASIS_POINTS[unit] / _BASIS_POINTS[to], 10)


def rates(
    sheet: Sheet, columns: Sequence[int], to: str, conventions: Sequence[Convention] = (), *, main: bool = True
) -> dict[int, Field]:
    """Columns of one measure, converted to the unit `to`. The mapping's unit applies to a file's `main` values."""
    read = {column: signed_numbers(sheet, column) for column in columns}
    setting = sheet.mapping.unit if main else None
    units: dict[int, tuple[str, str]] = {}
    for column, (plain, signed) in read.items():
        filled = np.count_nonzero(np.nan_to_num(plain.values)) if signed else 0
        heading = heading_unit(sheet, column)
        shown = [unit for unit, cells in signed.items() if 2 * cells.sum() > filled]
        if shown:
            units[column] = shown[0], "the values' signs"
        elif setting:
            units[column] = setting, "the settings"
        elif heading:
            units[column] = heading, "the heading"
        overruled = [unit for unit in (setting, heading) if unit and unit != units[column][0]]
        if overruled:
            unit, why = units[column]
            sheet.note(f"{sheet.field(column)} is read in {unit}, not {overruled[0]}, going by {why}.")
    unstated = {n: read[n][0] for n in columns if n not in units and not np.isnan(read[n][0].values).all()}
    if unstated:
        units |= dict.fromkeys(unstated, (_conventional(sheet, unstated, conventions, main), "the source's convention"))
    fields = {}
    for column, (plain, signed) in read.items():
        unit, why = units.get(column, (to, ""))
        if unit not in _BASIS_POINTS:
            raise sheet.unsettled(f"{sheet.field(column)} cannot be in the unit {unit}", _SET_UNIT)
        if main and why:
            sheet.reading.record("unit", f"{unit} (from {why})")
        faults = {f"is in {other}, but its column is in {unit}": signed[other] for other in signed if other != unit}
        if why == "the values' signs" and unit != (setting or heading_unit(sheet, column)):
            faults[f"has no sign, but its column is in {unit}"] = ~signed[unit] & (np.nan_to_num(plain.values) != 0)
        fields[column] = Field(converted(plain.values, unit, to), column, plain.faults | faults)
    return fields


def rate(sheet: Sheet, column: int, to: str, conventions: Sequence[Convention] = (), *, main: bool = True) -> Field:
    return rates(sheet, [column], to, conventions, main=main)[column]


def recovery(sheet: Sheet, column: int) -> Field:
    """Recovery as a fraction. A column of values above 1 can only be in percent."""
    plain, signed = signed_numbers(sheet, column)
    values = plain.values
    marked = signed.get("percent", np.zeros(len(values), dtype=bool))
    faults = plain.faults | {f"is in {unit}, not a recovery": signed[unit] for unit in signed if unit != "percent"}
    if heading_unit(sheet, column) == "percent" and not np.any(values[~marked] <= 1):
        marked = np.ones(len(values), dtype=bool)
    elif np.sum(values[~marked] > 1) > np.sum(~marked & (values > 0) & (values <= 1)):
        sheet.reading.record("recovery", "percent")
        faults["could be a fraction, but its column is in percent"] = ~marked & (values > 0) & (values <= 1)
        marked = np.ones(len(values), dtype=bool)
    return Field(np.where(marked, converted(values, "percent", "decimal"), values), column, faults)


def typical(values: Floats) -> float:
    """The median size of the values other than zero; NaN if there are none."""
    sizes = np.abs(values[:: max(1, len(values) // 100_000)])
    return float(np.median(sizes[sizes > 0])) if (sizes > 0).any() else np.nan


def _conventional(sheet: Sheet, fields: dict[int, Field], conventions: Sequence[Convention], main: bool) -> str:
    size = typical(np.concatenate([field.values for field in fields.values()]))
    for convention in conventions:
        if np.isnan(size) or convention.low <= size <= convention.high:
            return convention.unit
    column, first = next(iter(fields.items()))
    row = int(np.flatnonzero(~np.isnan(first.values))[0])
    example = f"line {sheet.line(row)}: {sheet.cells(column)[row].as_py()}"
    doubt = f", and its values do not look like the usual {conventions[0].unit}" if conventions else ""
    problem = f"nothing states the unit of {sheet.field(column)}{doubt} ({example})"
    raise sheet.unsettled(problem, _SET_UNIT) if main else sheet.refusal(problem, "Add (bp) or (%) to its heading.")
