"""How a study's periods are recorded among the steps."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta

from ...schemas.errors import InputError
from ...warehouse.runs import Step
from .graph import StageSpec

Period = tuple[date, date]

STUDY = StageSpec(
    "study",
    ("calendar", "market", "models", "forecast", "backtest", "study"),
    ("quotes", "entities", "credit_events", "rates"),
    method=2,
)


def periods_of(first: date, last: date, splits: Sequence[date]) -> list[Period]:
    """The whole range, and then its parts, each of which starts at a split."""
    if first > last:
        raise InputError(f"The study's first day, {first}, is after its last, {last}. Swap them.")
    if outside := [day for day in splits if not first < day <= last]:
        raise InputError(f"--split {outside[0]} is outside the study. Give a date after {first} and up to {last}.")
    starts = [first, *sorted(set(splits))]
    ends = [*(start - timedelta(days=1) for start in starts[1:]), last]
    return [(first, last), *(zip(starts, ends, strict=True) if splits else ())]


def stage_of(first: date) -> str:
    return f"{STUDY.name} {first}"


def study_steps(steps: Mapping[str, Mapping[date, Step]]) -> dict[Period, Step]:
    """The periods among some steps, by first day and then the longest first. A run's whole range so leads its parts."""
    found = {
        (date.fromisoformat(stage.removeprefix(f"{STUDY.name} ")), last): step
        for stage, done in steps.items()
        if stage.startswith(f"{STUDY.name} ")
        for last, step in done.items()
    }
    return dict(sorted(found.items(), key=lambda item: (item[0][0], -item[0][1].toordinal())))
