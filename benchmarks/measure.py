"""How the benchmarks time their work, and the table that they fill.

A benchmark is a file `bench_NAME.py` with a function `rows()` that returns or yields `Row`s.
"""

import math
import os
import resource
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

CPU, WALL = "s", "s wall"
"""The units of CPU time, and of time on the clock."""
LINEAR = 1.25
"""Growth counts as linear if the cost of a unit of work rises by no more than this factor."""
MET, MISSED, SKIPPED, FAILED = "yes", "**no**", "skipped", "**failed**"

_HEADERS = ("Benchmark", "What", "Peer", "Peer's figure", "Ours", "Ratio", "Target", "Met")
_PREFIXES = ((1.0, ""), (1e-3, "m"), (1e-6, "µ"), (1e-9, "n"))


@dataclass(frozen=True)
class Row:
    """With a peer, the target applies to the ratio. Without one, it applies to our figure."""

    what: str
    ours: float | None = None
    unit: str = CPU
    peer: str = ""
    theirs: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    as_cost: bool = False
    """The ratio is our figure over the peer's. Otherwise it is the peer's over ours."""
    status: str = ""
    """`SKIPPED` or `FAILED` for a row without a figure, whose `what` gives the reason."""

    @property
    def ratio(self) -> float | None:
        if self.ours is None or self.theirs is None:
            return None
        above, below = (self.ours, self.theirs) if self.as_cost else (self.theirs, self.ours)
        return above / below if below > 0 else math.nan

    @property
    def verdict(self) -> str:
        """Empty for a sound figure without a target."""
        judged = self.ratio if self.peer else self.ours
        if self.status or judged is None or not math.isfinite(judged):
            return self.status or FAILED
        if self.at_least is None and self.at_most is None:
            return ""
        low = self.at_least is not None and judged < self.at_least
        return MISSED if low or (self.at_most is not None and judged > self.at_most) else MET


def timed(work: Callable[..., T], *arguments: object, unit: str = CPU) -> tuple[float, T]:
    """The seconds that one call takes, and its result. For work too long to repeat; warm it up first."""
    clock = time.process_time if unit == CPU else time.perf_counter
    start = clock()
    result = work(*arguments)
    return clock() - start, result


def best_seconds(*works: Callable[[], object], repeats: int = 3, calls: int = 1, unit: str = CPU) -> list[float]:
    """Each work's least time a call, after one untimed call. They take turns, so that a busy spell slows all alike."""

    def repeated(work: Callable[[], object]) -> None:
        for _ in range(calls):
            work()

    for work in works:
        work()
    rounds = [[timed(repeated, work, unit=unit)[0] / calls for work in works] for _ in range(repeats)]
    return [min(own) for own in zip(*rounds, strict=True)]


def peak_gb(*, children: bool = False) -> float:
    """The most resident memory so far of this process, or of the largest of its finished children.

    A child's is an upper bound, as Linux also counts what its parent held when it started.
    """
    used = resource.getrusage(resource.RUSAGE_CHILDREN if children else resource.RUSAGE_SELF)
    return used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def real_data() -> Path | None:
    return Path(folder) if (folder := os.environ.get("SPREADRISK_REAL_DATA")) else None


def markdown(rows: Iterable[tuple[str, Row]]) -> str:
    """Of rows with their benchmarks' names."""
    lines = [_HEADERS, *((f"`{name}`", *_cells(row)) for name, row in rows)]
    text = ["| " + " | ".join(" ".join(cell.replace("|", "\\|").split()) for cell in line) + " |" for line in lines]
    return "\n".join([text[0], "|---" * len(_HEADERS) + "|", *text[1:]])


def _cells(row: Row) -> tuple[str, ...]:
    ratio = "times the cost" if row.as_cost else "times faster" if row.unit in (CPU, WALL) else "times smaller"
    bounds = (("≥", row.at_least), ("≤", row.at_most))
    target = ", ".join(
        f"{sign} {bound:g} {'' if row.peer else row.unit}" for sign, bound in bounds if bound is not None
    )
    figures = _shown(row.theirs, row.unit), _shown(row.ours, row.unit), _shown(row.ratio, ratio)
    return row.what, row.peer, *figures, target, row.verdict


def _shown(value: float | None, unit: str) -> str:
    if value is None:
        return ""
    if unit in (CPU, WALL) and value > 0:
        size, prefix = next((each for each in _PREFIXES if value >= each[0]), _PREFIXES[-1])
        value, unit = value / size, prefix + unit
    return f"{value:,.0f} {unit}" if abs(value) >= 100 else f"{value:.3g} {unit}"
