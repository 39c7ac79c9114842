import gc
import json
import os
import signal
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits
from workspaces import clean_environment, make_workspace

from spreadrisk.warehouse import connection

connection._CONFIG["threads"] = 1  # On tables this small, a second thread only spins. The commands' tests keep theirs.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
gc.set_threshold(200_000)  # Imports and Numba's compiler make millions of objects, and a collection visits them all.
# A shell starts a background job with SIGINT ignored, and the commands that tests stop with Ctrl-C would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(items):
    """The kernels' tests come first, so that each is compiled once, and the long flows next, so that none ends last."""
    places = {"models": 0, "pricing": 0, "risk": 0, "flows": 1}
    items.sort(key=lambda item: min((places[part] for part in item.nodeid.split("/") if part in places), default=2))


@pytest.fixture(scope="session", autouse=True)
def one_thread_for_linear_algebra():
    """As in a stage. BLAS threads spin while they wait for each other, which on busy cores is many times slower."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def real_data():
    """The folder of real market data, which is licensed and so lives outside the project."""
    folder = os.environ.get("SPREADRISK_REAL_DATA")
    if not folder:
        pytest.skip("SPREADRISK_REAL_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def reference_data(real_data):
    """Published reference values, in the folder `reference` beside the real data."""
    return real_data.parent / "reference"


@pytest.fixture(scope="session")
def prefect_url(tmp_path_factory):
    """A Prefect server on loopback for commands to share, as starting one each would take most of a test's time."""
    root = make_workspace(tmp_path_factory.mktemp("prefect")).root
    script = (
        "import sys, pathlib; from spreadrisk.flows.embedded import prefect_api\n"
        "from spreadrisk.schemas.workspace import Workspace\n"
        "with prefect_api(Workspace.open(pathlib.Path(sys.argv[1]))) as ready:\n"
        "    print(ready(), flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script, root], cwd=root, env=clean_environment(), **pipes) as server:
        yield server.stdout.readline().strip()


@pytest.fixture
def webhook():
    """A server on loopback that keeps what is posted to it. Set `status` to make it refuse."""

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if server.status == 200:
                server.received.append(body)
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.received, server.status, server.url = [], 200, f"http://127.0.0.1:{server.server_port}/hook"
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.02}, daemon=True).start()
        yield server
        server.shutdown()
