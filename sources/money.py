"""Amounts of money, which a sheet may give in thousands, millions or billions."""

import re
from dataclasses import replace

import numpy as np

from .fields import Field, amounts
from .sheet import Sheet

_CURRENCY = r"(?:[$€£¥]|usd|eur|gbp|jpy|chf|cad|aud)"
_SCALES = {
    "thousands": (1e3, rf"thousands?|000'?s?|k|{_CURRENCY}k"),
    "millions": (1e6, rf"millions?|mm|mn|mio|mln|{_CURRENCY} ?m[mn]?"),
    "billions": (1e9, rf"billions?|bn|{_CURRENCY}bn"),
    "units": (1.0, r"units"),
}
_BARE_M = "m"  # A thousand to a bond trader, and a million to everyone else.
_FOOTER_ROWS = 30


def money(sheet: Sheet, column: int) -> Field:
    """In single units of currency. The scale is taken from the heading or the row of units, and from nowhere else."""
    written, heading = amounts(sheet, column), sheet.field(column)
    label = f"{sheet.headings[column]} {sheet.units[column] if sheet.units else ''}".replace("_", " ")
    remedy = "Write (units), (thousands) or (millions) in a row below its heading."
    scales = _scales(label)
    if len(scales) > 1 or (not scales and _has_word(_BARE_M, label)):
        raise sheet.refusal(f"the scale of {heading} is not clear (line {sheet.grid.lines[sheet.header]})", remedy)
    if scales:
        sheet.reading.record("amounts", f"{heading} in {scales[0]}")
        return replace(written, values=np.round(written.values * _SCALES[scales[0]][0], 6))
    remarked = [scale for scale in _scales(_remarks(sheet)) if scale != "units"]
    if remarked:
        raise sheet.refusal(f"a title or footer speaks of {remarked[0]}, but the heading {heading} does not", remedy)
    return written


def _scales(text: str) -> list[str]:
    return [name for name, (_, words) in _SCALES.items() if _has_word(words, text)]


def _has_word(words: str, text: str) -> bool:
    """Not after a number: "88 million" is an amount, and says nothing of a column."""
    return bool(re.search(rf"(?<![\w.,/-])(?<!\d )(?:{words})(?![\w/-])", text, re.IGNORECASE))


def _remarks(sheet: Sheet) -> str:
    """The text above and below the table. Initials, as of a desk or an author, are not a scale."""
    below = range(int(sheet.rows[-1]) + 1, len(sheet.grid))[:_FOOTER_ROWS] if len(sheet) else ()
    text = " ".join([sheet.title, *(cell for row in below for cell in sheet.grid.row(row))])
    return re.sub(r"(?<!(?i:in) )(?<![($€£¥])(?<![A-Z]{3} )\b(K|MM|MN|BN)\b", "", text)
