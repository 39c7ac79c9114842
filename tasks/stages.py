"""The stages that compute, in their order. A new stage is its own module and one entry here.

A stage's module has two functions, and does not import Prefect, so that workers start quickly:

    read(inputs: StageInputs, days: list[date]) -> Job          in the flow's process, from the warehouse
    compute(job: Job, settings: Settings, days: list[date]) -> Output          pure, on any worker
"""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Literal

from ..schemas.errors import InputError
from ..schemas.settings import nearest


@dataclass(frozen=True)
class Stage:
    name: str
    sections: tuple[str, ...]
    """The groups of settings that move its numbers."""
    inputs: tuple[str, ...]
    """The input tables that it reads."""
    follows: tuple[str, ...] = ()
    """The stages whose results of the same date it reads."""
    looks_back_on: tuple[str, ...] = ()
    """The stages whose results of earlier dates it reads too."""
    cadence: Literal["daily", "monthly", "with_quotes"] = "daily"
    """Each trading day; the last calendar month-end on or before each day; or every day that quotes span."""
    method: int = 1
    """Raise this with any change that moves the stage's numbers: stored results then count as out of date."""
    bulky: bool = False
    """Whether it writes many rows a day for each position or series, and so takes fewer dates at a time."""

    @property
    def module(self) -> ModuleType:
        return import_module(f"{__package__}.{self.name}")


_MARKET = ("calendar", "market", "models", "bonds")
_BOOK = ("quotes", "entities", "credit_events", "positions", "rates", "fx_rates", "bonds", "series")
_INTENSITY, _CURVES = ("calendar", "market", "intensity"), ("quotes", "rates", "credit_events")

STAGES = {
    stage.name: stage
    for stage in (
        Stage("validate", ("calendar", "quality"), ("quotes",), cadence="with_quotes"),
        Stage(
            "calibrate",
            _MARKET,
            ("quotes", "entities", "credit_events", "positions", "bonds", "series"),
            method=3,
            bulky=True,
        ),
        Stage("simulate", (*_MARKET, "forecast"), _BOOK, follows=("calibrate",), method=2, bulky=True),
        Stage("pnl", (*_MARKET, "forecast"), (*_BOOK, "actual_pnl")),
        Stage("intensity_fit", _INTENSITY, _CURVES, cadence="monthly", method=2),
        Stage(
            "intensity_history",
            (*_INTENSITY, "systemic"),
            _CURVES,
            follows=("intensity_fit",),
            cadence="monthly",
            method=2,
        ),
        Stage(
            "intensity",
            (*_MARKET, "forecast", "intensity", "systemic"),
            _BOOK,
            looks_back_on=("intensity_fit",),
            method=2,
        ),
        Stage(
            "backtest",
            (*_MARKET, "forecast", "backtest"),
            ("positions",),
            looks_back_on=("simulate", "pnl", "intensity"),
        ),
        Stage("scenarios", ("scenarios", "forecast"), ("series", "rates"), cadence="monthly", method=2),
        Stage("spread_stress", ("spread_stress", "forecast"), ("series",), cadence="monthly"),
        Stage(
            "stress",
            (*_MARKET, "stress", "stress_scenarios", "aliases", "spread_stress"),
            _BOOK,
            looks_back_on=("spread_stress",),
            method=2,
        ),
        Stage(
            "integrated",
            (*_MARKET, "forecast", "integrated"),
            (*_BOOK, "default_rates", "transitions"),
            method=4,
            bulky=True,
        ),
        Stage(
            "capital_measures",
            (*_MARKET, "forecast", "integrated", "capital"),
            (*_BOOK, "default_rates", "transitions"),
            method=2,
        ),
        Stage("capital", (*_MARKET, "capital"), (), looks_back_on=("simulate", "backtest", "capital_measures")),
    )
}
ALL = ("ingest", *STAGES, "report")


def chosen_stages(only: Sequence[str] | None) -> tuple[str, ...]:
    """The stages asked for, and those whose results they need, in order."""
    if not only:
        return ALL
    for name in only:
        if name not in ALL:
            raise InputError(f"--only: {name!r} is not a stage. {nearest(name, ALL)}")
    wanted = set(only)
    for stage in reversed(STAGES.values()):
        if stage.name in wanted:
            wanted.update(stage.follows, stage.looks_back_on)
    return tuple(name for name in ALL if name in wanted)
