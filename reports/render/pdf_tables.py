"""Fits a table to the page. Text wraps, then type shrinks, then columns move to a further table: nothing is cut off."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.ft2font import FT2Font, LoadFlags

from ..document import SYMBOLS, TONES, Field, Table

FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
"""Matplotlib carries DejaVu, so the text matches the charts and no system font is needed."""
PADDING_PT, CODE_SCALE = 5.0, 0.85
_SIZES_PT = (8.0, 7.5, 7.0, 6.5)
_PLAIN, _BOLD, _CODE = "DejaVuSans.ttf", "DejaVuSans-Bold.ttf", "DejaVuSansMono.ttf"
_LONGEST_WORD = 28  # Characters. A longer word may break anywhere, unless it is a checksum.
_WIDEST_EM, _LONG_CELL = 60.0, 300


def breakable(text: str, longest: int = _LONGEST_WORD) -> str:
    """Printable text, in which an overlong word can wrap."""
    text = re.sub(r"[\x00-\x1f\x7f]", " ", text)
    return re.sub(rf"\S{{{longest + 1},}}", lambda word: "\N{ZERO WIDTH SPACE}".join(word[0]), text)


def fitted(table: Table, width_pt: float) -> Iterator[dict[str, Any]]:
    """The table as the template takes it, in parts if need be. Each part repeats the first column."""
    columns = [_Column(field, [row[i] for row in table.rows]) for i, field in enumerate(table.fields)]
    parts = [columns[:1]]
    for column in columns[1:]:
        if len(parts[-1]) > 1 and _needed([*parts[-1], column], _SIZES_PT[-1]) > width_pt:
            parts.append(columns[:1])
        parts[-1].append(column)
    for number, part in enumerate(parts, start=1):
        size = next((size for size in _SIZES_PT if _needed(part, size) <= width_pt), _SIZES_PT[-1])
        yield {
            "kind": "table",
            "caption": breakable(table.caption, 80) + (f" (part {number} of {len(parts)})" if len(parts) > 1 else ""),
            "note": breakable(table.note, 80) if number == len(parts) else "",
            "size_pt": size,
            "long": any(column.long for column in part),
            "columns": [
                {
                    "header": column.header,
                    "numeric": column.field.numeric,
                    "code": column.field.kind == "code",
                    "width_pt": width,
                }
                for column, width in zip(part, _widths(part, size, width_pt), strict=True)
            ],
            "rows": list(zip(*(column.cells for column in part), strict=True)),
        }


class _Column:
    """Its texts, and its widths in ems: the least that holds them, and what would hold each on one line."""

    def __init__(self, field: Field, values: list[Any]) -> None:
        self.field, self.header = field, breakable(field.header)
        texts = [breakable(field.text(value), 64 if field.kind == "code" else _LONGEST_WORD) for value in values]
        self.cells: list[Any] = list(texts)
        if field.kind == "verdict":
            tones = [TONES.get(text, "neutral") for text in texts]
            texts = [
                f"{SYMBOLS[tone]}\N{NO-BREAK SPACE}{text}" if isinstance(value, str) else text
                for value, text, tone in zip(values, texts, tones, strict=True)
            ]
            self.cells = [text if tone == "neutral" else (text, tone) for text, tone in zip(texts, tones, strict=True)]
        font = {"verdict": _BOLD, "code": _CODE}.get(field.kind, _PLAIN)
        scale, distinct = CODE_SCALE if field.kind == "code" else 1.0, set(texts)
        words = (
            distinct
            if field.numeric or field.kind == "verdict"
            else {word for text in distinct for word in _words(text)}
        )
        self.least = max(_widest(words, font) * scale, _widest(_words(self.header), _BOLD))
        self.whole = max(self.least, min(_widest(distinct, font) * scale, _WIDEST_EM))
        self.least = max(self.least, min(self.whole, self.whole / 4 + 6) if field.kind in ("text", "code") else 0)
        self.long = any(len(text) > _LONG_CELL for text in distinct)


def _needed(columns: list[_Column], size_pt: float) -> float:
    return sum(column.least * size_pt + 2 * PADDING_PT for column in columns)


def _widths(columns: list[_Column], size_pt: float, width_pt: float) -> list[float]:
    """Spare room goes first to the columns that would wrap, and then to all alike."""
    spare = max(width_pt - _needed(columns, size_pt), 0.0)
    wanted = sum(column.whole - column.least for column in columns) * size_pt
    share, rest = min(spare / wanted, 1.0) if wanted else 0.0, max(spare - wanted, 0.0) / len(columns)
    return [
        (column.least + share * (column.whole - column.least)) * size_pt + 2 * PADDING_PT + rest for column in columns
    ]


def _words(text: str) -> set[str]:
    return set(re.split("[ \N{ZERO WIDTH SPACE}]", text))


def _widest(texts: set[str], font: str) -> float:
    """With a little over, for kerning."""
    return 1.02 * max((sum(_advance(font, letter) for letter in text) for text in texts), default=0.0)


@cache
def _advance(font: str, letter: str) -> float:
    face = _face(font)
    glyph = face.get_char_index(ord(letter))
    if not glyph:
        return 1.0
    return face.load_glyph(glyph, LoadFlags.NO_HINTING).linearHoriAdvance / 2**16 / 100


@cache
def _face(font: str) -> FT2Font:
    face = FT2Font(str(FONTS / font))
    face.set_size(100, 72)
    return face
