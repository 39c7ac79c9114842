"""The five phases of a run: ingest, validate, recalibrate, simulate and report.

A phase runs its stages as Prefect tasks, one at a time, since one process writes to the warehouse. Each task waits for
those that `tasks/engine/graph.py` declares upstream of it. A stage that `--only` leaves out has no task and no edges.
"""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..schemas.workspace import Workspace
from ..tasks import prefect_tasks
from ..tasks.engine.graph import ALL, SPECS, Phase, upstream_of
from ..tasks.engine.running import Run, require_inputs
from ..tasks.operations.alerts import Alert, send_alerts
from ..tasks.prefect_tasks import Done, with_retries

log = logging.getLogger(__name__)

Finished = dict[str, Done[object]]
"""The tasks that have run, by stage."""


class Inbox(NamedTuple):
    """How the ingest went."""

    loaded: Finished
    refused: list[str]
    """Why each refused file was refused."""
    withdrawn: list[str]
    """The files that are not used because they were withdrawn, in words."""


def ingest(workspace: Workspace, stages: Sequence[str] = ALL) -> Inbox:
    """Load the inbox, if `stages` include that. Raises InputError if the warehouse is left with no inputs at all."""
    inbox = _load_inbox(workspace) if "ingest" in stages else Inbox({}, [], [])
    require_inputs(workspace, inbox.refused)
    return inbox


def validate(run: Run, wait_for: Finished) -> Finished:
    """Check the quality of the quotes that were loaded."""
    return _run_phase("validate", run, wait_for)


def recalibrate(run: Run, wait_for: Finished) -> Finished:
    """Fit the daily models."""
    return _run_phase("recalibrate", run, wait_for)


def simulate(run: Run, wait_for: Finished) -> Finished:
    """Compute VaR, P&L, the intensity models, backtests, scenarios, stress, the one-year loss and capital."""
    return _run_phase("simulate", run, wait_for)


def report(run: Run, stages: Sequence[str], wait_for: Finished) -> list[Path]:
    """Write the reports of the run's last date, if `stages` include that. Returns their paths."""
    run.release()
    if "report" not in stages:
        return []
    task = with_retries(prefect_tasks.report, run.workspace)
    return task(run, wait_for=_upstream("report", run, wait_for)).result


def _load_inbox(workspace: Workspace) -> Inbox:
    done = with_retries(prefect_tasks.ingest, workspace)(workspace)
    for outcome in done.result:
        if outcome.status == "loaded":
            log.info("%s: %s", outcome.file, outcome.message)
    refused = [outcome for outcome in done.result if outcome.status == "refused"]
    alerts = (
        Alert(
            f"file_refused:{outcome.file}:{outcome.sha256}", None, "file_refused", None, outcome.file, outcome.message
        )
        for outcome in refused
    )
    send_alerts(workspace, alerts)
    withdrawn = [f"{outcome.file} is {outcome.message}." for outcome in done.result if outcome.withdrawn]
    return Inbox({"ingest": done}, [outcome.message for outcome in refused], withdrawn)


def _run_phase(phase: Phase, run: Run, earlier: Finished) -> Finished:
    finished: Finished = {}
    for stage in run.days:
        if SPECS[stage].phase == phase:
            task = with_retries(prefect_tasks.STAGE_TASKS[stage], run.workspace)
            finished[stage] = task(run, wait_for=_upstream(stage, run, earlier | finished))
    return finished


def _upstream(stage: str, run: Run, finished: Finished) -> list[Done[object]]:
    """The tasks that `stage` waits for. One that belongs to the run and has not finished is a KeyError."""
    return [finished[name] for name in upstream_of(stage) if name in finished or name in run.days]
