"""What a capital rule gives for a portfolio: figures with their working, and notices of what it lacked or assumed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...schemas.notices import Notice, NoticeKind

STANDARD_FORMULA = "standard formula"
_MOST_NAMED = 5


class Line(NamedTuple):
    """One line of a working. Where all three numbers are given, `amount` is `base` times `factor`."""

    item: str
    amount: float | None = None
    base: float | None = None
    factor: float | None = None


@dataclass(frozen=True)
class Figure:
    """One capital measure of a portfolio: an amount in its currency, or a ratio, with the lines that derive it."""

    measure: str
    value: float
    model: str
    working: Iterable[Line] = ()


Findings = Iterator[Figure | Notice]


def product(item: str, base: float, factor: float) -> Line:
    return Line(item, base * factor, base, factor)


def lacking(need: str, *measures: str) -> Iterator[Notice]:
    for measure in measures:
        yield Notice(NoticeKind.MEASURE_SKIPPED, "info", f"Needs {need}.", name=measure)


def caution(topic: str, message: str) -> Notice:
    return Notice(NoticeKind.CAPITAL_CAUTION, "warning", message, name=topic)


def named(names: Iterable[str]) -> str:
    distinct = sorted(set(names))
    more = len(distinct) - _MOST_NAMED
    return ", ".join(distinct[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
