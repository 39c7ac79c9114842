"""Which steps are up to date. A step is one stage done for one date."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import accumulate
from typing import Literal

from ...schemas.settings.root import Settings
from ...schemas.workspace import Workspace
from ...warehouse import runs, views
from ...warehouse.connection import Connection, Warehouse
from ...warehouse.runs import StepFingerprint
from .graph import SPECS, StageSpec

State = Literal["current", "missing", "settings", "correction", "new data"]
"""A step is current, was never done, or is out of date for one of three reasons."""


class Plan:
    def __init__(
        self,
        connection: Connection,
        settings: Settings,
        last_load_id: int = views.LATEST,
        only: StageSpec | None = None,
    ) -> None:
        """A plan for `only` one stage is spared the steps that do not bear on it."""
        bearing = (only.name, *only.follows, *only.looks_back_on, *only.consults) if only else ()
        self.steps = runs.steps(connection, stages=bearing)
        self._changes = [change for change in runs.input_changes(connection) if change["load_id"] <= last_load_id]
        self._bonds_held_from = runs.bonds_held_from(connection, last_load_id)
        self._settings = settings

    def fingerprints(self, stage: StageSpec, days: Iterable[date]) -> dict[date, StepFingerprint]:
        """Of a step computed now for each day. A change to the inputs bears on every later date."""
        digest = f"{stage.method}:{self._settings.digest(stage.sections)}"
        loads = self._latest_load(stage, "changed_from")
        earlier = _Latest(
            (day + timedelta(days=name in stage.consults), step.run_id)
            for name in (*stage.looks_back_on, *stage.consults)
            for day, step in self.steps.get(name, {}).items()
        )
        followed = [self.steps.get(name, {}) for name in stage.follows]
        return {
            day: StepFingerprint(
                digest, loads.by(day), max([earlier.by(day), *(done[day].run_id for done in followed if day in done)])
            )
            for day in days
        }

    def states(self, stage: StageSpec, days: Iterable[date]) -> dict[date, State]:
        done, corrections = self.steps.get(stage.name, {}), self._latest_load(stage, "corrected_from")

        def state(day: date, fingerprint: StepFingerprint) -> State:
            if day not in done:
                return "missing"
            stored = done[day].fingerprint
            if stored.settings_digest != fingerprint.settings_digest:
                return "settings"
            if corrections.by(day) > stored.last_load_id:
                return "correction"
            return "current" if stored == fingerprint else "new data"

        return {day: state(day, fingerprint) for day, fingerprint in self.fingerprints(stage, days).items()}

    def outdated(self) -> dict[tuple[str, State], list[date]]:
        """The stored results that a run now would not give, by stage and reason."""
        outdated: dict[tuple[str, State], list[date]] = {}
        for stage in SPECS.values():
            if stage.cadence != "with_quotes":
                for day, state in self.states(stage, sorted(self.steps.get(stage.name, {}))).items():
                    if state != "current":
                        outdated.setdefault((stage.name, state), []).append(day)
        return outdated

    def awaiting_restatement(self, days: dict[str, Sequence[date]]) -> frozenset[date]:
        """The dates, among each stage's `days`, that are complete and that only a correction has outdated."""
        corrected, redone = set(), set()
        for name, dates in days.items():
            if SPECS[name].cadence != "with_quotes":
                states = self.states(SPECS[name], dates)
                corrected |= {day for day, state in states.items() if state == "correction"}
                redone |= {day for day, state in states.items() if state in ("missing", "settings")}
        return frozenset(corrected - redone)

    def _latest_load(self, stage: StageSpec, since: str) -> "_Latest":
        starts = dict.fromkeys(stage.inputs, date.min)
        if "positions" in starts:  # Bond data and series bear on a book only once it holds a bond.
            starts |= dict.fromkeys(starts.keys() & {"bonds", "series"}, self._bonds_held_from)
        relevant = (change for change in self._changes if change["target"] in starts and change[since])
        return _Latest((max(change[since], starts[change["target"]]), change["load_id"]) for change in relevant)


class _Latest:
    """The highest id among dated ones, up to any date."""

    def __init__(self, dated_ids: Iterable[tuple[date, int]]) -> None:
        ordered = sorted(dated_ids)
        self._days = [day for day, _ in ordered]
        self._highest = list(accumulate((number for _, number in ordered), max, initial=0))

    def by(self, day: date) -> int:
        return self._highest[bisect_right(self._days, day)]


def outdated_span(workspace: Workspace) -> tuple[date, date] | None:
    """The first and last date with an outdated result."""
    with Warehouse.of(workspace).reading() as connection:
        days = [day for dates in Plan(connection, workspace.settings).outdated().values() for day in dates]
    return (min(days), max(days)) if days else None


OUTDATED = {
    "correction": "rest on inputs that have since been corrected",
    "new data": "were computed before some of their data arrived",
    "settings": "were computed under settings other than the present ones, or by an earlier release's method",
}
"""By the state that `Plan.states` gives them."""
