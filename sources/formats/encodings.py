"""Text in any encoding to UTF-8."""

import codecs
import re

import pyarrow as pa

from ...schemas.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN_SIGNS = "\xa0€£¥©®°§±²·«»\u2013\u2014\u2018\u2019\u201c\u201d…™"
_HIGH_BYTES = re.compile(rb"[\x80-\xff]+")


def as_utf8(data: bytes, stated: str | None, label: str) -> tuple[bytes, str]:
    """The text as UTF-8 without a byte-order mark, and the encoding that it was in."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None) or _bare_utf16(data)
    if encoding is None:
        data = data.removeprefix(codecs.BOM_UTF8)
        if re.search(rb"[\x01-\x08\x0e-\x19]", data[:4096]):
            raise InputError(f"{label}: is not a table. Send CSV, TSV, xlsx, xls or Parquet, plain or in gz or zip.")
        if _is_utf8(data):
            return data, "utf-8"
        encoding = stated or _western(data, label)
    try:
        return data.decode(encoding).removeprefix("\ufeff").encode(), encoding
    except LookupError:
        raise InputError(f'{label}: encoding = "{encoding}" is not known. Use a name such as "cp1252".') from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{label}: line {line} is not {encoding} text. If the file was cut short, send it again; "
            "otherwise set encoding for this file in spreadrisk.toml."
        ) from None


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    try:
        pa.array([data], pa.large_binary()).cast(pa.large_string())
    except pa.ArrowInvalid:
        return False
    return True


def _bare_utf16(data: bytes) -> str | None:
    """Digits and separators in UTF-16 leave every other byte zero."""
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) * 4 <= len(data[:2000]) or min(even, odd) * 4 > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _western(data: bytes, label: str) -> str:
    """Windows-1252, provided that every byte beyond ASCII is an accent within a word or a common sign."""
    for run in _HIGH_BYTES.finditer(data):
        text = run[0].decode("cp1252", "replace")
        letters = [character for character in text if character not in _WESTERN_SIGNS]
        in_word = data[max(run.start() - 1, 0) : run.start()].isalpha() or data[run.end() : run.end() + 1].isalpha()
        accents = all(letter.isalpha() for letter in letters) and len(letters) <= (2 if in_word else 1)
        if not accents or _is_utf8(run[0]):
            line = data.count(b"\n", 0, run.start()) + 1
            raise InputError(
                f"{label}: the text is not all UTF-8, and line {line} does not show its code page. "
                'Save it as UTF-8, or set encoding (such as "cp1251") for this file in spreadrisk.toml.'
            )
    return "cp1252"
