"""`spreadrisk serve`: the flows as Prefect deployments, with the nightly one on the workspace's schedule."""

import hashlib
import re
from typing import Any

from prefect import Flow, serve
from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from ..schemas.errors import InputError
from ..schemas.workspace import Workspace
from .daily import backfill, nightly, report
from .study import study

_CONCURRENT_RUNS = 3  # So that a report can start while a night waits for data and a backfill is under way.


def deployment_name(workspace: Workspace) -> str:
    """The folder's name, and a few digits that tell it from a namesake on a shared server."""
    readable = re.sub(r"[^\w.-]+", "-", workspace.root.name)
    return f"{readable}-{hashlib.sha256(bytes(workspace.root)).hexdigest()[:6]}"


def deployments(workspace: Workspace) -> list[RunnerDeployment]:
    settings = workspace.settings.schedule
    try:
        cron = Cron(settings.cron, timezone=settings.timezone, parameters={"scheduled": True})
    except ValueError:
        raise InputError(
            f'spreadrisk.toml: schedule.cron: {settings.cron!r} is not a cron line. Write one such as "0 22 * * 1-5".'
        ) from None

    def deployed(flow: Flow[..., Any], **options: Any) -> RunnerDeployment:
        return RunnerDeployment.from_flow(
            flow,
            deployment_name(workspace),
            parameters={"workspace": str(workspace.root)},
            entrypoint_type=EntrypointType.MODULE_PATH,
            **options,
        )

    return [deployed(nightly, schedules=[cron]), deployed(backfill), deployed(report), deployed(study)]


def serve_forever(offered: list[RunnerDeployment]) -> None:
    serve(*offered, limit=_CONCURRENT_RUNS, print_starting_message=False)
