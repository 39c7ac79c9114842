"""The Prefect tasks, one for each stage. Each is a thin wrapper, and also runs through `.fn`, with no server."""

from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State

from ..schemas.errors import TransientError
from ..schemas.workspace import Workspace
from .engine.running import Run, run_stage
from .engine.stage import Stage
from .ingest.files import FileOutcome, ingest_files
from .registry import STAGES
from .reporting.publish import publish, publish_all

P = ParamSpec("P")
R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)


class Done(Generic[R_co]):
    """What a task returns. Passed to another task in `wait_for`, it is an edge of the graph that Prefect records.

    Prefect traces a result to its task by the object's identity. That fails for a small integer, and can take a new
    list for one that was freed, so a bare result would lose some edges and invent others.
    """

    def __init__(self, result: R_co) -> None:
        self.result = result


def _is_transient(task: Task[..., Any], task_run: Any, state: State[Any]) -> bool:
    return isinstance(state.data, TransientError)


def _task(name: str) -> Callable[[Callable[P, R]], Task[P, R]]:
    """The warehouse knows what is up to date, so Prefect neither caches nor stores results."""
    return task(
        name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False, retry_condition_fn=_is_transient
    )


def with_retries(stage_task: Task[P, R], workspace: Workspace) -> Task[P, R]:
    """The task with the workspace's number of retries and pause between them. Only a transient fault is retried."""
    compute = workspace.settings.compute
    return stage_task.with_options(retries=compute.retries, retry_delay_seconds=compute.retry_seconds)


@_task("ingest")
def ingest(workspace: Workspace) -> Done[list[FileOutcome]]:
    """Load the inbox's files, and quarantine the rows that break their table's Pandera contract."""
    return Done(ingest_files(workspace))


def _stage_task(stage: Stage[Any]) -> Task[[Run], Done[int]]:
    def compute(run: Run) -> Done[int]:
        """Compute and store the run's dates that are not up to date. The result is how many there were."""
        return Done(run_stage(run, stage))

    compute.__qualname__ = stage.spec.name  # Prefect makes a task's key from this, and tells tasks apart by their keys.
    return _task(stage.spec.name)(compute)


STAGE_TASKS = {name: _stage_task(stage) for name, stage in STAGES.items()}


@_task("report")
def report(run: Run) -> Done[list[Path]]:
    """Write every report that has something to say about the run's last date."""
    return Done(publish_all(run.workspace, run.last, run.id))


@_task("report")
def single_report(
    workspace: Workspace,
    kind: str,
    as_of: date | None,
    formats: Sequence[str],
    run_id: int | None = None,
    restated: bool = False,
) -> Done[list[Path]]:
    """Write one kind of report from stored results."""
    return Done(publish(workspace, kind, as_of, formats, run_id, restated=restated))


@_task("study")
def study(run: Run, periods: list[tuple[date, date]]) -> Done[int]:
    """Score every model on random portfolios. The result is the number of dates computed."""
    from .study.run import run_study  # It brings in arch and statsmodels, which a night has no need of.

    return Done(run_study(run, periods))
