"""What every flow does around its stages: alert on failure, and keep Prefect's own record true."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import UUID, uuid4

from filelock import FileLock, Timeout
from prefect.artifacts import create_markdown_artifact
from prefect.client.orchestration import get_client
from prefect.exceptions import ObjectNotFound
from prefect.runtime import flow_run
from prefect.states import Crashed

from ..models.registry import configured_models
from ..schemas.workspace import Workspace
from ..tasks.engine.summary import Summary
from ..tasks.operations.alerts import Alert, send_alerts


@contextmanager
def session(folder: Path, flow: str) -> Iterator[Workspace]:
    workspace = Workspace.open(folder)
    try:
        with _alive(workspace):
            configured_models(workspace.settings.models)
            yield workspace
    except Exception as error:
        message = f"The {flow} run failed: {error or type(error).__name__}"
        send_alerts(workspace, [Alert(f"run_failed:{uuid4()}", None, "run_failed", None, flow, message)])
        raise


def show_summaries(summaries: Sequence[Summary]) -> None:
    """The run's artifact in Prefect's UI. An indented block keeps users' names as plain text."""
    lines = [
        line for summary in summaries for text in (*summary.lines(), *summary.problems) for line in text.splitlines()
    ]
    create_markdown_artifact(
        "\n".join(f"    {line}" for line in lines), key="spreadrisk-summary", description="Summary"
    )


@contextmanager
def _alive(workspace: Workspace) -> Iterator[None]:
    """Hold a lock named after the flow run. One that nobody holds is a killed run's, which Prefect shows as running."""
    folder = workspace.state / "flow-runs"
    folder.mkdir(exist_ok=True)
    for marker in folder.iterdir():
        with suppress(Timeout), FileLock(marker, timeout=0):
            with suppress(ObjectNotFound, ValueError), get_client(sync_client=True) as client:
                state = client.read_flow_run(UUID(marker.name)).state
                if state and not state.is_final():
                    client.set_flow_run_state(marker.name, Crashed(message="Its process was killed."), force=True)
            marker.unlink(missing_ok=True)
    with FileLock(folder / str(flow_run.id)):
        yield  # The file stays for the next flow to check, since a kill can still come before the final state.
