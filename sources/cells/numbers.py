"""Numbers as people write them. The decimal mark is decided for a whole table, never for a cell."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..formats.grid import Cells, Floats, Mask
from .vocabulary import is_missing

_SUFFIX = re.compile(r"(.*?) ?(%|bps?)?", re.IGNORECASE | re.DOTALL)
_MONEY = re.compile(r"(?:^|(?<=^-))[$€£¥] ?| ?[$€£¥]$")
_DOUBTS_PER_PROOF = 2
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


@dataclass(frozen=True)
class Numbers:
    values: Floats
    """NaN where the cell is missing, and infinite where it is unreadable."""
    signed: dict[str, Mask]
    """The cells that carry a unit's sign, by unit: percent, bp or money."""
    grouped: Sequence[str] = ()
    """The texts such as 1,234 whose separator was taken to group thousands, although it could be a decimal mark."""


def is_number(text: str) -> bool:
    digits = _digits(text)[0]
    return any(form.fullmatch(digits) for form in _FORMS.values())


def mark_shown(text: str) -> str | None:
    """The decimal mark that a number proves: 1,5 and 1.000.000 prove the comma, and 1,500 proves nothing."""
    digits = _digits(text)[0]
    fits = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
    return fits[0] if len(fits) == 1 else None


def reads_either_way(text: str) -> bool:
    return bool(_EITHER_WAY.fullmatch(_digits(text)[0]))


def commoner_mark(texts: Iterable[str]) -> str | None:
    shown = [mark_shown(text) for text in texts if "." in text or "," in text]
    points, commas = shown.count("."), shown.count(",")
    return None if points == commas else "." if points > commas else ","


def bears_out_grouping(texts: Sequence[str], mark: str, usual_mark: str | None) -> bool:
    """Whether `texts` justify reading 1.234 as over a thousand. One stray 12,5 must not multiply a column."""
    group = "," if mark == "." else "."
    proofs = [text for text in texts if mark_shown(text) == mark]
    if any(group in text for text in proofs):
        return True
    doubts = sum(group in text and reads_either_way(text) for text in texts)
    return group != usual_mark and len(proofs) * _DOUBTS_PER_PROOF >= doubts


def parse_numbers(cells: Cells, mark: str) -> Numbers:
    """Plain numbers are converted by Arrow; each distinct other spelling is looked at once."""
    values = _all_plain(cells) if mark == "." else None
    if values is not None:
        return Numbers(values, {})
    plain = pa.chunked_array([_plain_cells(chunk, mark) for chunk in pa.chunked_array(cells).chunks], pa.bool_())
    pointed = cells if mark == "." else pc.replace_substring(cells, ",", ".")
    values = np.asarray(pc.if_else(plain, pointed, None).cast(pa.float64())).copy()
    places = np.flatnonzero(~np.asarray(plain))
    others = pc.dictionary_encode(pa.chunked_array(cells.filter(pc.invert(plain))).combine_chunks())
    texts, codes = others.dictionary.to_pylist(), np.asarray(others.indices)
    # Beside 12.5, the point of 1.234 cannot be trusted to group thousands, whatever the other columns show.
    mixed = any(mark_shown(text) not in (None, mark) for text in texts)
    read = [_number(text, mark, mixed) for text in texts]
    values[places] = np.array([value for value, _ in read], dtype=float)[codes]
    signed = {}
    for unit in {unit for _, unit in read if unit}:
        signed[unit] = np.zeros(len(values), dtype=bool)
        signed[unit][places] = np.array([cell_unit == unit for _, cell_unit in read])[codes]
    grouped = [text for text in texts if not mixed and mark not in text and reads_either_way(text)]
    return Numbers(values, signed, grouped)


def _plain_cells(cells: Cells, mark: str) -> Any:
    if mark == "." and _all_plain(cells) is not None:
        return pc.not_equal(cells, "")
    return pc.match_substring_regex(cells, rf"^-?\d{{1,99}}([{mark}]\d+)?$")


def _all_plain(cells: Cells) -> Floats | None:
    blank = pc.equal(cells, "")
    filled = pc.if_else(blank, None, cells) if pc.any(blank).as_py() else cells
    try:
        filled[:100].cast(pa.float64())  # Arrow is slow to give up on a long column of other spellings.
        return np.asarray(filled.cast(pa.float64()))
    except pa.ArrowInvalid:
        return None


def _number(text: str, mark: str, mixed: bool) -> tuple[float, str | None]:
    """The value (NaN if missing, infinite if unreadable) and the unit of its sign."""
    if is_missing(text):
        return np.nan, None
    digits, unit = _digits(text)
    if not _FORMS[mark].fullmatch(digits) or (mixed and mark not in digits and _EITHER_WAY.fullmatch(digits)):
        return np.inf, None
    return float(re.sub(rf"[^\d{mark}eE+-]", "", digits).replace(",", ".")), unit


def _digits(text: str) -> tuple[str, str | None]:
    if not text.isascii():
        # Superscripts are footnote marks, which NFKC would turn into digits.
        narrow = text if re.search("[²³¹\u2070-\u2089]", text) else unicodedata.normalize("NFKC", text)
        text = narrow.replace("\u2212", "-").replace("\u2019", "'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    if _MONEY.search(text):
        return _MONEY.sub("", text, count=1), "money"
    match = _SUFFIX.fullmatch(text)
    assert match
    return match[1], match[2] and ("percent" if match[2] == "%" else "bp")
