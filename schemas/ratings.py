"""One rating scale for S&P, Fitch and Moody's."""

import re
from functools import lru_cache

_NOTCHED_GRADES = {"AA": "AA", "A": "A", "BBB": "BAA", "BB": "BA", "B": "B", "CCC": "CAA"}  # S&P's letters: Moody's
_NOTCHES = {"1": "+", "2": "", "3": "-"}

SCALE = ("AAA", *(grade + notch for grade in _NOTCHED_GRADES for notch in _NOTCHES.values()), "CC", "C", "D")
"""Every rating, best first."""
LETTER_GRADES = ("AAA", *_NOTCHED_GRADES, "D")
"""The classes that default studies and bond indices use, best first."""

_SPELLINGS = {
    **{rating: rating for rating in SCALE},
    **{moodys: grade for grade, moodys in _NOTCHED_GRADES.items()},
    **{
        letters + digit: grade + notch
        for grade, moodys in _NOTCHED_GRADES.items()
        for letters in (grade, moodys)
        for digit, notch in _NOTCHES.items()
    },
    **dict.fromkeys(("CAA-C", "CAA_C", "CCC/C", "CCC-C", "CCC/CC"), "CCC"),
    **dict.fromkeys(("CA", "CA-C", "CA_C"), "CC"),
    **dict.fromkeys(("SD", "RD", "DD", "DDD", "DEF", "DEFAULT"), "D"),
}
NOT_RATED = "NR"
"""In entities, a rating that is withdrawn. A blank there keeps the earlier one."""
_UNRATED = frozenset({"", "NR", "WR", "WD", "N.R.", "NOTRATED", "UNRATED", "WITHDRAWN"})
# Provisional, unsolicited, structured-finance and watch marks qualify a rating without changing it.
_QUALIFIERS = re.compile(r"^\(P\)|\((SF|EXP|HYB)\)$|/?\*[+-]?$|(U|SF|PI)$")


@lru_cache(maxsize=1024)
def common_rating(text: str) -> str | None:
    """An agency's rating on the common scale (Baa3 is BBB-), or None for an unrated name.

    Raises ValueError if `text` is not a rating.
    """
    spelling = re.sub("[\u2010-\u2015\u2212]", "-", "".join(text.split()).upper())
    if spelling in _UNRATED:
        return None
    if rating := _SPELLINGS.get(_QUALIFIERS.sub("", spelling)):
        return rating
    raise ValueError(f"{text!r} is not a rating of S&P, Fitch or Moody's")


def is_rating(text: str) -> bool:
    try:
        return common_rating(text) is not None
    except ValueError:
        return False


def letter_grade(rating: str) -> str:
    """A rating without its notch. CC and C count as CCC, as they do in the agencies' default studies."""
    notched = common_rating(rating)
    if notched is None:
        raise ValueError(f"{rating!r} has no letter grade")
    return "CCC" if notched in ("CC", "C") else notched.rstrip("+-")
