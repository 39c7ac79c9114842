"""The stages in their order, with the settings, inputs and earlier stages that each rests on.

This is all that `status` and the reports need to tell whether a result is up to date, so it imports no numerical code.
`tasks/registry.py` lists the stages with their code.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ...schemas.errors import InputError
from ...schemas.settings.root import nearest

Phase = Literal["validate", "recalibrate", "simulate"]
"""The phases of a flow between the ingest and the reports, in their order."""


@dataclass(frozen=True)
class StageSpec:
    """What a stage's results rest on. When any of it changes, they are out of date."""

    name: str
    sections: tuple[str, ...]
    """The groups of settings that move its numbers."""
    inputs: tuple[str, ...]
    """The input tables that it reads."""
    follows: tuple[str, ...] = ()
    """The stages whose results of the same date it reads."""
    looks_back_on: tuple[str, ...] = ()
    """The stages whose results of earlier dates it reads too."""
    consults: tuple[str, ...] = ()
    """The stages whose earlier steps it reads if they are stored. `--only` does not run them for its sake."""
    cadence: Literal["daily", "monthly", "with_quotes"] = "daily"
    """Each trading day; the last calendar month-end on or before each day; or every day that quotes span."""
    method: int = 1
    """Raise this with any change that moves the stage's numbers: stored results then count as out of date."""
    bulky: bool = False
    """Whether it writes many rows a day for each position or series, and so takes fewer dates at a time."""
    phase: Phase = "simulate"
    """Where the flows run it. `SPECS` must list the stages phase by phase."""


_MARKET = ("calendar", "market", "models", "bonds")
_BOOK = ("quotes", "entities", "credit_events", "positions", "rates", "fx_rates", "bonds", "series")
_INTENSITY, _CURVES = ("calendar", "market", "intensity"), ("quotes", "rates", "credit_events")

VALIDATE = StageSpec(
    "validate", ("calendar", "quality", "market"), ("quotes",), cadence="with_quotes", method=2, phase="validate"
)
CALIBRATE = StageSpec(
    "calibrate",
    _MARKET,
    ("quotes", "entities", "credit_events", "positions", "bonds", "series"),
    method=4,
    bulky=True,
    phase="recalibrate",
)
SIMULATE = StageSpec("simulate", (*_MARKET, "forecast"), _BOOK, follows=("calibrate",), method=3, bulky=True)
PNL = StageSpec("pnl", (*_MARKET, "forecast"), (*_BOOK, "actual_pnl"), consults=("simulate",), method=2)
INTENSITY_FIT = StageSpec("intensity_fit", _INTENSITY, _CURVES, cadence="monthly", method=3)
INTENSITY_HISTORY = StageSpec(
    "intensity_history", (*_INTENSITY, "systemic"), _CURVES, follows=("intensity_fit",), cadence="monthly", method=3
)
INTENSITY = StageSpec(
    "intensity", (*_MARKET, "forecast", "intensity", "systemic"), _BOOK, looks_back_on=("intensity_fit",), method=3
)
BACKTEST = StageSpec(
    "backtest", (*_MARKET, "forecast", "backtest"), ("positions",), looks_back_on=("simulate", "pnl", "intensity")
)
SCENARIOS = StageSpec("scenarios", ("scenarios", "forecast"), ("series", "rates"), cadence="monthly", method=3)
SPREAD_STRESS = StageSpec("spread_stress", ("spread_stress", "forecast"), ("series",), cadence="monthly")
STRESS = StageSpec(
    "stress",
    (*_MARKET, "stress", "stress_scenarios", "aliases", "spread_stress"),
    _BOOK,
    looks_back_on=("spread_stress",),
    method=3,
)
INTEGRATED = StageSpec(
    "integrated", (*_MARKET, "forecast", "integrated"), (*_BOOK, "default_rates", "transitions"), method=5, bulky=True
)
CAPITAL_MEASURES = StageSpec(
    "capital_measures",
    (*_MARKET, "forecast", "integrated", "capital"),
    (*_BOOK, "default_rates", "transitions"),
    method=3,
)
CAPITAL = StageSpec("capital", (*_MARKET, "capital"), (), looks_back_on=("simulate", "backtest", "capital_measures"))

SPECS = {
    spec.name: spec
    for spec in (
        VALIDATE,
        CALIBRATE,
        SIMULATE,
        PNL,
        INTENSITY_FIT,
        INTENSITY_HISTORY,
        INTENSITY,
        BACKTEST,
        SCENARIOS,
        SPREAD_STRESS,
        STRESS,
        INTEGRATED,
        CAPITAL_MEASURES,
        CAPITAL,
    )
}
ALL = ("ingest", *SPECS, "report")


def upstream_of(stage: str) -> tuple[str, ...]:
    """The stages whose output `stage` reads: its edges in Prefect's graph of a run."""
    if stage == "ingest":
        return ()
    if stage == "report":
        return ("ingest", *SPECS)
    spec = SPECS[stage]
    loads = ("ingest",) if spec.inputs else ()
    return (*loads, *spec.follows, *spec.looks_back_on, *spec.consults)


def chosen_stages(only: Sequence[str] | None) -> tuple[str, ...]:
    """The stages asked for, and those whose results they need, in order."""
    if not only:
        return ALL
    for name in only:
        if name not in ALL:
            raise InputError(f"--only: {name!r} is not a stage. {nearest(name, ALL)}")
    wanted = set(only)
    for stage in reversed(SPECS.values()):
        if stage.name in wanted:
            wanted.update(stage.follows, stage.looks_back_on)
    return tuple(name for name in ALL if name in wanted)
