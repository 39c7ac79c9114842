"""Datastream's exports of CDS: a row of names, perhaps rows of codes and currencies, then dates and premiums."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

from .. import panel
from ..cells import vocabulary
from ..draft import Draft
from ..panel import Curve
from ..sheet import Sheet
from ..units import CDS_IN_BP

_NAME = re.compile(
    r"(?P<name>.+?) (?P<tier>SNR|SEN|SUB|SEC)(?: (?P<clause>(?:CR|MR|MM|XR)(?:14)?))? (?P<tenor>\d+ ?(?:M|YR?))"
    r"(?: CDS)?(?: (?P<currency>[A-Z$£€¥]{1,3}))?(?: - CDS PREM\.? MID)?"
)
_CODE = re.compile(r"(.{3}).(.{3})(?:\(SM\))?")  # The entity, the tenor, then currency, tier and clause.
_CURRENCIES = {"$": "USD", "U$": "USD", "E": "EUR", "€": "EUR", "£": "GBP", "Y": "JPY", "¥": "JPY"}


def matches(sheet: Sheet) -> bool:
    return any(_curve(heading) for heading in sheet.headings if "CDS" in heading.upper()) and bool(
        panel.date_columns(sheet)
    )


def read(sheet: Sheet) -> list[Draft]:
    columns = panel.open_panel(sheet, header_block=True)
    curves = {column: curve for column in columns if (curve := _curve(sheet.headings[column]))}
    codes = next((row for row in sheet.grid.top[: sheet.first_row] if vocabulary.key(row[0]) == "code"), None)
    if codes:
        curves |= _joined(sheet, curves, codes)
    return [panel.quotes_draft(sheet, curves, [CDS_IN_BP])]


def _curve(heading: str) -> Curve | None:
    match = _NAME.fullmatch(heading.upper())
    tenor = vocabulary.as_tenor(match["tenor"]) if match else None
    if match is None or tenor is None:
        return None
    sign = match["currency"] or ""
    currency = _CURRENCIES.get(sign, sign if len(sign) == 3 else None)
    return Curve(match["name"], tenor, currency, vocabulary.seniority(match["tier"]), match["clause"])


def _joined(sheet: Sheet, curves: dict[int, Curve], codes: list[str]) -> dict[int, Curve]:
    """Datastream has renamed some tenors of a curve and not others. Codes that differ only in tenor are one curve."""
    families = defaultdict(list)
    for column, curve in curves.items():
        code = _CODE.fullmatch(codes[column].upper())
        if code:
            families[code.groups(), curve.currency, curve.seniority, (curve.clause or "")[:2]].append(column)
    joined = {}
    for columns in families.values():
        if len({curves[column].tenor for column in columns}) < len(columns):
            continue
        (name, clause), _ = Counter((curves[n].name, curves[n].clause) for n in columns).most_common(1)[0]
        for column in columns:
            joined[column] = replace(curves[column], name=name, clause=clause)
            if joined[column] != curves[column]:
                sheet.note(f"{sheet.headings[column]} is stored with {name} {clause or ''}, whose code it shares.")
    return joined
