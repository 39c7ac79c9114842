"""One writer at a time. The operating system frees the lock when its holder ends, however that happens."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from filelock import FileLock, Timeout

from ...schemas.errors import BusyError
from ...schemas.workspace import Workspace
from ...warehouse import runs
from ...warehouse.connection import Warehouse

log = logging.getLogger(__name__)

_GRACE_SECONDS = 0.5  # `status` takes the lock for an instant to see whether it is free.


@contextmanager
def exclusive(workspace: Workspace, purpose: str) -> Iterator[None]:
    """Queue behind another run, for a bounded time. Then tidy up after any run that died.

    The holder reads and writes often, so it has a lease on its connection to the warehouse.
    """
    lock, patience = _lock(workspace), workspace.settings.storage.queue_seconds
    try:
        lock.acquire(timeout=_GRACE_SECONDS)
    except Timeout:
        if patience:
            log.warning("Waiting up to %g s for %s to finish.", patience, _holder(workspace))
        try:
            lock.acquire(timeout=patience)
        except Timeout:
            raise _busy(workspace) from None
    try:
        (workspace.state / "run.holder").write_text(f"{purpose} (process {os.getpid()})", encoding="utf-8")
        with Warehouse.of(workspace).leased():
            _recover(workspace)
            yield
    finally:
        lock.release()


def refuse_if_busy(workspace: Workspace) -> None:
    """Spare a run that is set not to queue the time it takes to start."""
    if not workspace.settings.storage.queue_seconds and current_holder(workspace):
        raise _busy(workspace)


def current_holder(workspace: Workspace) -> str | None:
    try:
        with _lock(workspace).acquire(timeout=0):
            return None
    except Timeout:
        return _holder(workspace)
    except OSError:  # A workspace that may only be read.
        return None


def _recover(workspace: Workspace) -> None:
    warehouse = Warehouse.of(workspace)
    with warehouse.reading() as connection:
        dead = runs.unfinished_runs(connection)
    if dead:
        with warehouse.writing() as connection:
            for run_id in dead:
                runs.end_run(connection, run_id, "interrupted", "Its process ended before it did.")
    for partial in (*workspace.state.glob(".*.duckdb.*.partial*"), *workspace.root.glob(".*.duckdb.*.partial*")):
        partial.unlink(missing_ok=True)


def _busy(workspace: Workspace) -> BusyError:
    return BusyError(
        f"The workspace is in use by {_holder(workspace)}. Run again later, or raise storage.queue_seconds."
    )


def _lock(workspace: Workspace) -> FileLock:
    return FileLock(workspace.state / "run.lock")


def _holder(workspace: Workspace) -> str:
    with suppress(OSError):
        return (workspace.state / "run.holder").read_text(encoding="utf-8") or "another run"
    return "another run"
