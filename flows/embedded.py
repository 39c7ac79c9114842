"""Prefect with no set-up: a server on loopback, with its home in the workspace, that ends when its parent does.

Prefect reads its settings when it is imported, so this module does not import it, and must be entered first.
"""

import logging
import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import httpx

from ..schemas.errors import InputError, SpreadriskError
from ..schemas.workspace import Workspace

LOOPBACK = "127.0.0.1"
_START_SECONDS = 300  # A first start on a busy machine compiles Prefect and builds its database.
_STOP_SECONDS = 10

_QUIET = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
    "PREFECT_RESULTS_PERSIST_BY_DEFAULT": "false",
}


@contextmanager
def prefect_api(workspace: Workspace, *, scheduling: bool = False) -> Iterator[Callable[[], str]]:
    """Point Prefect at `PREFECT_API_URL`, else at a server of its own.

    Yields a function that waits until the API answers and returns its address. Import Prefect before calling it, and
    the two starts overlap.
    """
    home = workspace.state / "prefect"
    home.mkdir(exist_ok=True)
    for name, value in _QUIET.items():
        os.environ.setdefault(name, value)
    shared_url = os.environ.get("PREFECT_API_URL", "")
    if shared_url:
        os.environ.setdefault("PREFECT_HOME", str(home))
        yield lambda: _reachable(shared_url)
        return
    os.environ["PREFECT_HOME"] = str(home)
    for name in ("NO_PROXY", "no_proxy"):
        os.environ[name] = ",".join(filter(None, [os.environ.get(name), LOOPBACK]))
    with _listener(workspace.settings.schedule.port if scheduling else 0) as listener:
        url = os.environ["PREFECT_API_URL"] = f"http://{LOOPBACK}:{listener.getsockname()[1]}/api"
        log_path = home / ("server.log" if scheduling else "embedded.log")
        with log_path.open("wb") as log:
            server = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.server", str(listener.fileno()), str(int(scheduling))],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                pass_fds=[listener.fileno()],
                start_new_session=True,
            )

    def ready() -> str:
        deadline = time.monotonic() + _START_SECONDS
        while server.poll() is None and time.monotonic() < deadline:
            with suppress(httpx.HTTPError):
                httpx.get(f"{url}/health", timeout=5, trust_env=False).raise_for_status()
                return url
            time.sleep(0.1)
        raise SpreadriskError(f"The embedded Prefect server did not start. Its log is {log_path}.")

    try:
        yield ready
    finally:
        _drain()
        try:
            server.communicate(timeout=_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            server.kill()
        del os.environ["PREFECT_API_URL"]


def silence_prefect() -> None:
    """Keep Prefect's own log off the console. Commands report for themselves, and the API still receives the log."""
    for name in ("", "prefect", "prefect.flow_runs", "prefect.task_runs", "prefect._internal"):
        logger = logging.getLogger(name)
        logger.handlers = [handler for handler in logger.handlers if not isinstance(handler, logging.StreamHandler)]
        logger.addHandler(logging.NullHandler())


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used ({error.strerror}). Change schedule.port in spreadrisk.toml, "
            "or set PREFECT_API_URL to use a server that is running already."
        ) from None


def _reachable(url: str) -> str:
    from prefect.client.orchestration import get_client

    try:
        with get_client(sync_client=True) as client:
            fault = client.api_healthcheck()
    except (RuntimeError, ValueError, httpx.HTTPError) as error:
        fault = error
    if fault:
        raise SpreadriskError(f"No Prefect server answers at PREFECT_API_URL ({url}). Start it, or unset the variable.")
    return url


def _drain() -> None:
    """Let Prefect's background threads deliver their logs and events while the server is still there."""
    if "prefect.events.worker" in sys.modules:
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        for worker in (APILogWorker, EventsWorker):
            with suppress(Exception):
                worker.drain_all(timeout=_STOP_SECONDS)
