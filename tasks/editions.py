"""Which figures a report shows: those reported for its date, or the latest. This serves every kind of report alike.

A date is open, and a new run of it replaces its figures, until a later date is run or `backfill --restate` takes in
a correction to it. What stood then is what was reported. A report is made from a warehouse cut off at that run.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

from ..pricing.calendars import TradingCalendar
from ..reports.document import Callout, Document
from ..schemas.errors import NothingToReportError
from ..schemas.settings import Settings
from ..schemas.workspace import Cutoff, Workspace
from ..warehouse import edition_queries, runs
from ..warehouse.connection import Warehouse
from .running import month_end
from .stages import STAGES

Builder = Callable[[Workspace, date | None], Document]

DATED_STAGES = [name for name, stage in STAGES.items() if stage.cadence != "with_quotes"]


@dataclass(frozen=True)
class Edition:
    document: Document
    source: Workspace
    """The workspace as the document saw it."""
    restated: bool = False


@dataclass(frozen=True)
class _Moment:
    """A run after which the date's results were reported."""

    workspace: Workspace
    words: str
    restated_by: int | None
    inputs_changed: bool


def as_reported(build: Builder, workspace: Workspace, day: date) -> Edition:
    """The report as it was when the date closed; if it had nothing to show then, as it first could be made."""
    moments, closed = _moments(workspace, day)
    if not closed:
        return latest(build, workspace, day)
    if not (found := _first_made(build, moments, day)):
        build(workspace, day)  # With nothing to show now either, its own message is the one to give.
        raise NothingToReportError(f"This report had nothing to show for {day} at the time. Add --restated.")
    moment, document = found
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
    moments, _ = _moments(workspace, day)
    if not moments:
        return Edition(replace(document, edition="Latest figures."), workspace)
    moment = moments[-1]
    if len(moments) > 1 and moments[0].restated_by:
        moment, _ = _first_made(build, moments, day) or (moment, document)
    if not moment.restated_by:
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


def _moments(workspace: Workspace, day: date) -> tuple[list[_Moment], bool]:
    """The run that reported the date, then each later one that gave it a new stage; and whether the date is closed."""
    trading_day = TradingCalendar(workspace.settings.calendar).back(day)

    def bears_on_day(stage: str, step_date: date) -> bool:
        """A stage run on demand is not listed, and a report takes its latest results."""
        due = {"daily": trading_day, "monthly": month_end(day)}
        return stage not in STAGES or due.get(STAGES[stage].cadence) == step_date

    with Warehouse.of(workspace).reading() as connection:
        steps = [s for s in edition_queries.step_versions(connection, day) if bears_on_day(s["stage"], s["step_date"])]
        dated = [step for step in steps if step["stage"] in STAGES or step["step_date"] >= trading_day]
        own = [step["run_id"] for step in dated if step["step_date"] >= trading_day]
        if not own:
            return [], False
        first = edition_queries.first_run_through(connection, trading_day, day) or own[0]
        closers = [step["run_id"] for step in dated if step["restatement"] and step["run_id"] > first]
        closers += filter(None, [edition_queries.first_run_beyond(connection, day, DATED_STAGES)])
        reported = max([first, *(s["run_id"] for s in dated if not closers or s["run_id"] < min(closers))])
        added = {step["run_id"] for step in steps if not step["replaces"] and step["run_id"] > reported}

        def moment(run_id: int) -> _Moment:
            record = runs.run_record(connection, run_id) or {}
            present = {"workspace": workspace.settings.workspace, "storage": workspace.settings.storage}
            settings = Settings.model_validate_json(record["settings"]).model_copy(update=present)
            rerun = run_id == reported and any(s["replaces"] and first < s["run_id"] <= run_id for s in dated)
            return _Moment(
                Workspace(workspace.root, settings, Cutoff(record["last_load_id"], run_id)),
                f"As reported by run {run_id}" + (f", a re-run that replaced run {first}." if rerun else "."),
                max((step["run_id"] for step in dated if step["replaces"] and step["run_id"] > run_id), default=None),
                edition_queries.inputs_changed(connection, record["last_load_id"], day),
            )

        return [moment(run_id) for run_id in [reported, *sorted(added)]], bool(closers)
