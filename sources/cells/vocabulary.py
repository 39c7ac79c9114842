"""The spellings of market terms. Each function takes a cell's text and raises ValueError if it is not such a term."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import lru_cache

from ...schemas.instruments import INSTRUMENT_SPECS
from ...schemas.ratings import common_rating
from ...schemas.tables.inputs import SENIORITIES

_NO_TEXT = {"", "-", "--", "*", ".", "n/a", "nan", "null", "<na>", "\u2013", "\u2014"}
_NO_VALUE = _NO_TEXT | {"na", "nd", "nc", "n.a.", "n.a", "n.d.", "none", "nat", "..", "#na", "#nv", "#n/d", "#n/b"}
_CONTROLS = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\ufeff]")
_NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # Full-width forms of ASCII.
_TENOR = re.compile(r"(\d+(?:[.,]\d+)?)[ _-]?(d|days?|w|wks?|weeks?|m|mos?|mths?|months?|y|yrs?|years?)\.?")
_CURRENCY_SIGNS = {"US$": "USD", "U$": "USD", "€": "EUR", "£": "GBP", "EURO": "EUR"}


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """Text without case, accents, spaces or punctuation, so that "Spread (BP)" equals "spread_bp"."""
    plain = unicodedata.normalize("NFKD", text).casefold().replace("%", "pct")
    return "".join(character for character in plain if character.isalnum())


def is_missing(text: str) -> bool:
    """Whether a cell says that there is no value, as ".", "ND" and "#N/A N/A" do."""
    lower = text.lower()
    return lower in _NO_VALUE or lower.startswith("#n/a")


def free_text(text: str) -> str | None:
    """A name or label. NA is kept, being a ticker, a country and a region."""
    text = " ".join(_CONTROLS.sub("", unicodedata.normalize("NFC", text).translate(_NARROW)).split())
    if re.fullmatch(r"#(REF|VALUE|NAME|NUM|NULL|DIV/0|UNCALCULATED)[!?]", text):
        raise ValueError("is a spreadsheet error")
    return None if text.lower() in _NO_TEXT or text.upper().startswith("#N/A") else text


def portfolio(text: str) -> str | None:
    name = free_text(text)
    return name and re.sub(r" ?/ ?", "/", name)


def tenor(text: str) -> str | None:
    """12M is 1Y, "5 yr" is 5Y, 0.5Y is 6M and "1.5 Month" is 6W."""
    if is_missing(text):
        return None
    match = _TENOR.fullmatch(unicodedata.normalize("NFKC", text).lower())
    if match:
        count, unit = float(match[1].replace(",", ".")), match[2][0].upper()
        if unit == "Y":
            count, unit = count * 12, "M"
        elif unit == "M" and not count.is_integer():
            count, unit = count * 4, "W"
        if unit == "M" and count % 12 == 0:
            count, unit = count / 12, "Y"
        if count > 0 and count.is_integer():
            return f"{count:.0f}{unit}"
    raise ValueError("is not a tenor such as 6M or 5Y")


def as_tenor(text: str) -> str | None:
    """The tenor that `text` spells, if it spells one."""
    try:
        return tenor(text)
    except ValueError:
        return None


def currency(text: str) -> str | None:
    if is_missing(text):
        return None
    code = unicodedata.normalize("NFKC", text).upper().removesuffix(".")
    code = _CURRENCY_SIGNS.get(code, code)
    if not re.fullmatch("[A-Z]{3}", code):
        raise ValueError("is not a currency code such as USD")
    return code


def rating(text: str) -> str | None:
    try:
        return None if is_missing(text) else common_rating(unicodedata.normalize("NFKC", text))
    except ValueError:
        raise ValueError("is not a rating of S&P, Fitch or Moody's") from None


def rating_class(text: str) -> str | None:
    """A rating, or IG or HY."""
    return _GRADE_CLASSES.get(key(text)) or rating(text)


def rating_state(text: str) -> str | None:
    """A state of a transition matrix, or of an entity: a rating, D or NR."""
    return None if is_missing(text) else rating(text) or "NR"


def isin(text: str) -> str | None:
    identifier = None if is_missing(text) else free_text(text)
    return identifier and identifier.upper().removesuffix("/IDX")


def _spellings(**terms: str) -> dict[str, str]:
    return {spelling: term for term, others in terms.items() for spelling in (key(term), *others.split())}


def _one_of(spellings: Mapping[str, str]) -> Callable[[str], str | None]:
    def term(text: str) -> str | None:
        if is_missing(text):
            return None
        if key(text) not in spellings:
            raise ValueError(f"is not one of {', '.join(dict.fromkeys(spellings.values()))}")
        return spellings[key(text)]

    return term


_GRADE_CLASSES = _spellings(IG="investmentgrade invgrade", HY="highyield junk speculativegrade specgrade")
_TIERS = dict.fromkeys(SENIORITIES, "") | {
    "SNRFOR": "senior snr sen sr seniorunsecured srunsecured snrunsec seniorpreferred",
    "SNRLAC": "seniornonpreferred snp sla seniorlossabsorbing",
    "SECDOM": "secured seniorsecured sec",
    "SUBLT2": "sub subordinated subordinate lt2 t2 tier2 lowertier2",
    "JRSUBUT2": "junior juniorsubordinated jrsub ut2 uppertier2",
    "PREFT1": "preferred pref t1 tier1 at1",
}
_CLAUSES = {
    "CR": "fullrestructuring fr oldr",
    "MR": "modr modifiedrestructuring",
    "MM": "mmr modmodr",
    "XR": "nr nor norestructuring",
}

seniority = _one_of(_spellings(**_TIERS))
clause = _one_of(_spellings(**_CLAUSES, CR14="", MR14="", MM14="mmr14", XR14=""))
instrument = _one_of(_spellings(**{name: " ".join(spec.spellings) for name, spec in INSTRUMENT_SPECS.items()}))
side = _one_of(
    {
        spelling: term
        for spec in INSTRUMENT_SPECS.values()
        for term, others in zip(spec.sides, spec.side_spellings, strict=True)
        for spelling in (key(term), *others)
    }
)
entity_kind = _one_of(_spellings(single_name="single", index=""))
event = _one_of(_spellings(default="", succession=""))
rate_kind = _one_of(_spellings(zero="", par="", deposit="depo", swap="", ois="overnight overnightindexswap"))
series_kind = _one_of(
    _spellings(corporate_yield="", government_yield="", spread="", total_return="", equity="", duration="", other="")
)
frequency = _one_of(_spellings(daily="", weekly="", monthly="", quarterly="", annual="yearly"))
unit = _one_of(_spellings(bp="bps basispoints", percent="pct", decimal="fraction", index="level", years=""))
yes_or_no = _one_of(_spellings(yes="y true t 1", no="n false f 0"))
