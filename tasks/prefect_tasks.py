"""The Prefect tasks. Each is a thin wrapper, and also runs through `.fn`, with no server."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State

from ..schemas.errors import TransientError
from ..schemas.workspace import Workspace
from .engine.running import Run, run_stage
from .ingest.files import FileOutcome, ingest_files
from .registry import STAGES
from .reporting.publish import publish, publish_all

P = ParamSpec("P")
R = TypeVar("R")


def _is_transient(task: Task[..., Any], task_run: Any, state: State[Any]) -> bool:
    return isinstance(state.data, TransientError)


def _stage(function: Callable[P, R]) -> Task[P, R]:
    """The warehouse knows what is up to date, so Prefect neither caches nor stores results."""
    return task(cache_policy=NO_CACHE, persist_result=False, retry_condition_fn=_is_transient)(function)


def as_stage(template: Task[P, R], name: str, workspace: Workspace) -> Task[P, R]:
    """The task under a stage's name, with the workspace's retries."""
    compute = workspace.settings.compute
    return template.with_options(
        name=name, task_run_name=name, retries=compute.retries, retry_delay_seconds=compute.retry_seconds
    )


@_stage
def ingest(workspace: Workspace) -> list[FileOutcome]:
    return ingest_files(workspace)


@_stage
def compute(run: Run, stage: str) -> int:
    return run_stage(run, STAGES[stage])


@_stage
def report(run: Run) -> list[Path]:
    return publish_all(run.workspace, run.last, run.id)


@_stage
def study(run: Run, periods: list[tuple[date, date]]) -> int:
    from .study.run import run_study  # It brings in arch and statsmodels, which a night has no need of.

    return run_study(run, periods)


single_report = _stage(publish)
