"""Which figures a report shows: those reported for its date, or the latest. This serves every kind of report alike.

A date is open, and a new run of it replaces its figures, until a later date is run or `backfill --restate` takes in
a correction to it. What stood then is what was reported. A report is made from a warehouse cut off at that run.

An explanation or a study is made on demand, at any later time. It neither closes nor restates a date, and its report
shows all that were made before the date was restated.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

from ...pricing.calendars import TradingCalendar
from ...reports.document import Callout, Document
from ...schemas.errors import NothingToReportError
from ...schemas.settings.root import Settings
from ...schemas.workspace import Cutoff, Workspace
from ...warehouse import runs
from ...warehouse.connection import Warehouse
from ...warehouse.queries import edition as edition_queries
from ..engine.graph import SPECS
from ..engine.running import month_end
from .kinds import KINDS

Builder = Callable[[Workspace, date | None], Document]

DATED_STAGES = [name for name, stage in SPECS.items() if stage.cadence != "with_quotes"]
_ON_DEMAND = (KINDS["var-change"], KINDS["validation"])


@dataclass(frozen=True)
class Edition:
    document: Document
    source: Workspace
    """The workspace as the document saw it."""
    restated: bool = False

    @property
    def caution(self) -> str | None:
        """Why these are not both the reported figures and the latest ones."""
        revisions = self.document.revisions
        return " ".join([f"{revisions.headline}.", *revisions.points]) if revisions else None


@dataclass(frozen=True)
class _Moment:
    """A run after which the date's results were reported."""

    workspace: Workspace
    words: str
    restated_by: int | None
    inputs_changed: bool


def as_reported(build: Builder, workspace: Workspace, day: date) -> Edition:
    """The report as it was when the date closed; if it had nothing to show then, as it first could be made."""
    moments, closed = _moments(workspace, day, on_demand=build in _ON_DEMAND)
    if not closed:
        return latest(build, workspace, day)
    first_made = _first_made(build, moments, day)
    if not first_made:
        build(workspace, day)  # With nothing to show now either, its own message is the one to give.
        raise NothingToReportError(f"This report had nothing to show for {day} at the time. Add --restated.")
    moment, document = first_made
    revisions = None
    if moment.restated_by:
        points = [f"Run {moment.restated_by} recomputed results of this date. `--restated` gives the latest figures."]
        revisions = Callout("caution", "These are the figures reported then. They have since been restated", points)
    elif moment.inputs_changed:
        points = ["Inputs of this date or earlier have since been corrected or added to. Nothing has been restated."]
        revisions = Callout("caution", "These are the figures reported then", points)
    return Edition(replace(document, edition=moment.words, revisions=revisions), moment.workspace)


def latest(build: Builder, workspace: Workspace, day: date | None) -> Edition:
    """The report on the results that stand now, which says so if they are not the ones that were reported."""
    document = build(workspace, day)
    day = document.as_of  # A monthly report stays the same file through the nights of the next month.
    moments, _ = _moments(workspace, day, on_demand=build in _ON_DEMAND)
    if not moments:
        return Edition(replace(document, edition="Latest figures."), workspace)
    moment = moments[-1]
    if len(moments) > 1 and moments[0].restated_by:
        moment, _ = _first_made(build, moments, day) or (moment, document)
    if not moment.restated_by or (build in _ON_DEMAND and moments[-1].restated_by):  # Or not made again since.
        return Edition(
            replace(document, edition="Latest figures." if moment.inputs_changed else moment.words), workspace
        )
    points = [f"`spreadrisk report KIND --as-of {day}` gives the figures that were reported."]
    revisions = Callout("caution", "These are restated figures, not those reported at the time", points)
    words = f"As restated by run {moment.restated_by}."
    return Edition(replace(document, edition=words, revisions=revisions), workspace, restated=True)


def _first_made(build: Builder, moments: list[_Moment], day: date) -> tuple[_Moment, Document] | None:
    for moment in moments:
        try:
            return moment, build(moment.workspace, day)
        except NothingToReportError:
            continue
    return None


def _moments(workspace: Workspace, day: date, *, on_demand: bool) -> tuple[list[_Moment], bool]:
    """The run that reported the date, then each later one that added to it; and whether the date is closed."""
    trading_day = TradingCalendar(workspace.settings.calendar).back(day)
    due = {"daily": trading_day, "monthly": month_end(day)}
    with Warehouse.of(workspace).reading() as connection:
        steps = edition_queries.step_versions(connection, day)
        dated = [s for s in steps if s["stage"] in SPECS and due.get(SPECS[s["stage"]].cadence) == s["step_date"]]
        run_ids = [step["run_id"] for step in dated if step["step_date"] >= trading_day]
        if not run_ids:
            return [], False
        first = edition_queries.first_run_through(connection, trading_day, day) or run_ids[0]
        closers = [step["run_id"] for step in dated if step["restatement"] and step["run_id"] > first]
        closers += filter(None, [edition_queries.first_run_beyond(connection, day, DATED_STAGES)])
        reported = max([first, *(s["run_id"] for s in dated if not closers or s["run_id"] < min(closers))])
        replacing = [step["run_id"] for step in dated if step["replaces"]]
        if on_demand:
            made = {s["run_id"] for s in steps if s["stage"] not in SPECS and s["step_date"] >= trading_day}
            restated = min((run_id for run_id in replacing if run_id > reported), default=math.inf)
            reported = max([reported, *(run_id for run_id in made if run_id < restated)])
        else:
            made = {step["run_id"] for step in dated if not step["replaces"]}

        def moment(run_id: int) -> _Moment:
            record = runs.run_record(connection, run_id) or {}
            present = {"workspace": workspace.settings.workspace, "storage": workspace.settings.storage}
            settings = Settings.model_validate_json(record["settings"]).model_copy(update=present)
            rerun = run_id == reported and not on_demand and any(first < later_run <= run_id for later_run in replacing)
            return _Moment(
                Workspace(workspace.root, settings, Cutoff(record["last_load_id"], run_id)),
                f"As reported by run {run_id}" + (f", a re-run that replaced run {first}." if rerun else "."),
                max((later_run for later_run in replacing if later_run > run_id), default=None),
                edition_queries.inputs_changed(connection, record["last_load_id"], day),
            )

        later = sorted(run_id for run_id in made if run_id > reported)
        return [moment(run_id) for run_id in [reported, *later]], bool(closers)
