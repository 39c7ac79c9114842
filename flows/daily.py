"""The nightly and backfill flows: ingest, validate, recalibrate, simulate, report.

Both take the same stages in the same order, and so give the same numbers. The ingest decides which dates there are to
run, so each flow does that first, and then hands the dates to `_run`, which has the other four phases.
"""

import logging
import time
from collections.abc import Sequence
from datetime import UTC, date, datetime
from pathlib import Path

from prefect import flow

from ..schemas.errors import InputError
from ..schemas.workspace import Workspace
from ..tasks import prefect_tasks
from ..tasks.engine.due_dates import Night, plan_night
from ..tasks.engine.finishing import finish_run, publish_snapshot
from ..tasks.engine.graph import ALL, chosen_stages
from ..tasks.engine.latest_date import latest_data_date
from ..tasks.engine.planning import outdated_span
from ..tasks.engine.run_lock import exclusive
from ..tasks.engine.running import open_run
from ..tasks.engine.summary import Summary
from ..tasks.operations.alerts import Alert, risk_alerts, send_alerts
from ..tasks.prefect_tasks import with_retries
from . import phases
from .session import session, show_summaries

log = logging.getLogger(__name__)


@flow(name="nightly", persist_result=False)
def nightly(
    workspace: Path, as_of: date | None = None, only: list[str] | None = None, scheduled: bool = False
) -> list[Summary]:
    """Load the inbox and run one date: `as_of`, or else the latest with quotes.

    If that date's figures are outdated, they are restated. A `scheduled` night without `as_of` waits for the day's
    quotes, first catches up the nights that were missed, and runs every stage, whatever `only` says.
    """
    with session(workspace, "nightly") as opened:
        if scheduled and as_of is None:
            summaries = _scheduled_night(opened)
        else:
            stages = chosen_stages(only)
            with exclusive(opened, "a nightly run"):
                inbox = phases.ingest(opened, stages)
                day = as_of or latest_data_date(opened)
                summaries = [_run(opened, "nightly", day, day, stages, inbox, inbox.refused)]
                publish_snapshot(opened)
        show_summaries(summaries)
        return summaries


@flow(name="backfill", persist_result=False)
def backfill(
    workspace: Path,
    date_from: date | None = None,
    date_to: date | None = None,
    only: list[str] | None = None,
    restate: bool = False,
) -> list[Summary]:
    """Load the inbox and run every date of a range that is not up to date.

    Dates outdated by a correction keep their figures unless `restate` is set; its range defaults to all outdated dates.
    """
    with session(workspace, "backfill") as opened, exclusive(opened, "a backfill"):
        stages = chosen_stages(only)
        inbox = phases.ingest(opened, stages)
        outdated = outdated_span(opened) if restate else None
        if outdated:
            date_from, date_to = date_from or outdated[0], date_to or outdated[1]
        if date_from and date_to and date_from <= date_to:
            summary = _run(opened, "backfill", date_from, date_to, stages, inbox, inbox.refused, restate=restate)
            publish_snapshot(opened)
        elif restate:
            summary = Summary(None, None, None, problems=tuple(inbox.refused), remarks=("Nothing needs restating.",))
        else:
            raise InputError("A backfill needs a first date and a last date, in that order.")
        show_summaries([summary])
        return [summary]


@flow(name="report", persist_result=False)
def report(
    workspace: Path,
    kind: str = "backtest",
    as_of: date | None = None,
    formats: list[str] | None = None,
    restated: bool = False,
) -> list[Path]:
    """Write a report from stored results."""
    with session(workspace, "report") as opened:
        publish = with_retries(prefect_tasks.single_report, opened)
        written = publish(opened, kind, as_of, formats or (), restated=restated).result
        show_summaries([Summary(None, None, None, remarks=tuple(f"Report: {path}" for path in written))])
        return written


def _run(
    workspace: Workspace,
    flow: str,
    first: date,
    last: date,
    stages: Sequence[str],
    inbox: phases.Inbox,
    problems: Sequence[str],
    *,
    restate: bool = True,
) -> Summary:
    """The phases that follow the ingest, for the dates from `first` to `last`, as one run in the warehouse."""
    with open_run(workspace, flow, first, last, stages, restate=restate) as run:
        loaded = inbox.loaded
        checked = phases.validate(run, wait_for=loaded)
        fitted = phases.recalibrate(run, wait_for=loaded)
        simulated = phases.simulate(run, wait_for=loaded | fitted)
        reports = phases.report(run, stages, wait_for=loaded | checked | fitted | simulated)
        if flow == "nightly":
            send_alerts(workspace, risk_alerts(workspace, run.id, last))
        return finish_run(run, problems, reports, inbox.withdrawn)


def _scheduled_night(workspace: Workspace) -> list[Summary]:
    """The workspace is let go between looks at the inbox, so that waiting blocks nobody."""
    schedule, started = workspace.settings.schedule, datetime.now(UTC)
    deadline = time.monotonic() + 60 * schedule.wait_minutes
    while True:
        with exclusive(workspace, "a scheduled night"):
            inbox = phases.ingest(workspace)
            night = plan_night(workspace, started)
            if not night.worth_waiting or time.monotonic() >= deadline:
                return _catch_up(workspace, night, inbox)
        log.info("%s Waiting.", night.late)
        time.sleep(max(min(schedule.poll_seconds, deadline - time.monotonic()), 0))


def _catch_up(workspace: Workspace, night: Night, inbox: phases.Inbox) -> list[Summary]:
    problems = [*inbox.refused, night.late] if night.late else inbox.refused
    if night.late:
        send_alerts(workspace, [Alert(f"late_data:{night.due}", None, "late_data", night.due, "quotes", night.late)])
    if not night.days:
        return [Summary(None, None, None, problems=tuple(problems), remarks=("No new date to run.",))]
    summaries = [
        _run(workspace, "nightly", day, day, ALL, inbox, problems if day == night.days[-1] else [])
        for day in night.days
    ]
    publish_snapshot(workspace)
    return summaries
