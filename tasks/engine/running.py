"""A run: opening it, computing a stage for the dates that need it, and recording how it ended."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from ...pricing.calendars import TradingCalendar
from ...schemas.errors import InputError, SpreadriskError
from ...schemas.settings.root import Settings
from ...schemas.tables import inputs
from ...schemas.workspace import Workspace
from ...warehouse import ledger, runs, views
from ...warehouse.connection import Connection, Warehouse
from ...warehouse.queries import as_of as queries
from .batching import batched
from .graph import PNL, SIMULATE, SPECS, StageSpec
from .latest_date import latest_date
from .planning import Plan
from .progress import report_progress
from .stage import Stage
from .stage_inputs import StageInputs
from .workers import Workers

log = logging.getLogger(__name__)


class Run:
    """Not a dataclass, because Prefect would walk through every field of one each time it is passed to a task."""

    def __init__(
        self,
        workspace: Workspace,
        run_id: int,
        span: tuple[date, date],
        last_load_id: int,
        days: dict[str, Sequence[date]],
        held: frozenset[date],
    ) -> None:
        self.workspace, self.id, self.last_load_id = workspace, run_id, last_load_id
        self.first, self.last = span
        self.days = days
        """The dates of each of the run's stages."""
        self.held = held
        """Dates that a correction has outdated, and that keep their figures until they are restated."""
        self.computed: dict[str, int] = {}
        """How many dates each stage has stored."""

    @cached_property
    def workers(self) -> Workers:
        return Workers(self.workspace.settings.compute)

    @cached_property
    def inputs(self) -> StageInputs:
        settings, warehouse = self.workspace.settings, Warehouse.of(self.workspace)
        last = max([self.last, *self.days.get(PNL.name, ())])
        return StageInputs(warehouse, settings, self.last_load_id, self.id, month_end(self.first), last)

    def release(self) -> None:
        """Stop the workers and forget the inputs, whose memory is better spent on the reports."""
        self.workers.close()
        vars(self).pop("inputs", None)


@contextmanager
def open_run(
    workspace: Workspace, flow: str, first: date, last: date, stages: Sequence[str], *, restate: bool = True
) -> Iterator[Run]:
    """Record a run's start, and its end if it fails or is interrupted. The caller holds the run lock."""
    warehouse, settings = Warehouse.of(workspace), workspace.settings
    with warehouse.writing() as connection:
        days = {name: stage_days(connection, SPECS[name], settings, first, last) for name in stages if name in SPECS}
        held = frozenset() if restate else Plan(connection, settings).awaiting_restatement(days)
        if SIMULATE.name in days:
            redone = [day for day in days[SIMULATE.name] if day not in held]
            later = _pnl_of_changed_books(connection, settings, redone, last)
            if later:
                days[PNL.name] = [*days.get(PNL.name, ()), *later]
        run_id = runs.start_run(connection, flow, first, last, stages, workspace.settings)
        run = Run(workspace, run_id, (first, last), ledger.last_load_id(connection), days, held)
    try:
        with closing(run.workers):
            yield run
    except BaseException as error:
        status = "failed" if isinstance(error, Exception) else "interrupted"
        with suppress(SpreadriskError):  # If this write fails too, the next run marks this one as interrupted.
            end_run(run, status, str(error))
        raise


def end_run(run: Run, status: str, message: str = "") -> None:
    with Warehouse.of(run.workspace).writing() as connection:
        runs.end_run(connection, run.id, status, message)


def run_stage(run: Run, stage: Stage[Any]) -> int:
    """Compute and store the stage's steps that are not up to date, a batch to a transaction. Returns how many."""
    spec, name = stage.spec, stage.spec.name
    settings, warehouse = run.workspace.settings, Warehouse.of(run.workspace)
    with warehouse.reading() as connection:
        plan = Plan(connection, settings, run.last_load_id, spec)
    held = frozenset() if spec.cadence == "with_quotes" else run.held
    states = {day: state for day, state in plan.states(spec, run.days[name]).items() if day not in held}
    due = [day for day, state in states.items() if state != "current"]
    if not due:
        return 0
    if spec.cadence != "with_quotes":
        for reason, words in (
            ("settings", "other settings"),
            ("correction", "inputs since corrected"),
            ("new data", "less data"),
        ):
            count = sum(state == reason for state in states.values())
            if count:
                log.info(
                    "%s: recomputing %d stored date(s) made with %s; the old figures are kept.", name, count, words
                )

    fingerprints = plan.fingerprints(spec, due)
    groups, done = batched(spec, due, run.inputs, settings.compute), 0
    report_progress(name, done, len(due))
    batches = (stage.batch(run.inputs, days) for days in groups)
    for days, frames in run.workers.map(batches, len(groups)):
        with warehouse.writing() as connection:
            runs.write_steps(connection, run.id, name, {day: fingerprints[day] for day in days}, frames)
        del frames  # Before the next batch is computed.
        done += len(days)
        run.computed[name] = run.computed.get(name, 0) + len(days)
        report_progress(name, done, len(due))
    return done


def _pnl_of_changed_books(connection: Connection, settings: Settings, days: list[date], last: date) -> list[date]:
    """The stored P&L after `last` of the forecasts that are about to be made again on other holdings."""
    changed = queries.forecasts_of_changed_books(connection, views.LATEST, views.LATEST).keys() & days
    if not changed:
        return []
    stored, calendar = runs.steps(connection, stages=[PNL.name]).get(PNL.name, {}), TradingCalendar(settings.calendar)
    ends = {calendar.back(day, -horizon) for day in changed for horizon in settings.forecast.horizons_days}
    return sorted(end for end in ends if end > last and end in stored)


def stage_days(connection: Connection, stage: StageSpec, settings: Settings, first: date, last: date) -> Sequence[date]:
    if stage.cadence == "monthly":
        return sorted({month_end(first + timedelta(days=step)) for step in range((last - first).days + 1)})
    if stage.cadence == "with_quotes":
        span = queries.input_span(connection, inputs.QUOTES)
        latest = latest_date(connection, settings)
        if not span or not latest:
            return []
        first, last = span[0], min(span[1], max(latest.day, last))  # A stray date does not draw the checks after it.
    days: list[date] = TradingCalendar(settings.calendar).between(first, last).tolist()
    return days


def month_end(day: date) -> date:
    """The last calendar month-end on or before `day`."""
    return (day + timedelta(days=1)).replace(day=1) - timedelta(days=1)


def require_inputs(workspace: Workspace, refused: Sequence[str]) -> None:
    """With nothing loaded there is nothing to run, and the refused files are what the user needs to hear about."""
    with Warehouse.of(workspace).reading() as connection:
        if runs.input_changes(connection):
            return
    advice = f"Nothing is loaded. Put files into {workspace.inbox} and run again; with --only, name `ingest` too."
    raise InputError("\n".join([*refused, advice]))
