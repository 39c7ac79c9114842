"""Downloads, from a server on the loopback address that each test starts."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from spreadrisk.schemas.errors import InputError, TransientError
from spreadrisk.sources import fred
from spreadrisk.sources.layouts import fred_catalogue as catalogue

CSV = b"observation_date,DBAA\n2024-01-15,5.5\n2024-01-16,5.6\n"


class Scripted(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        status, body, promised = self.server.answers.pop(0)
        if status is None:
            self.server.finished.wait(5)
            return
        self.send_response(status)
        self.send_header("Content-Length", str(promised or len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(fred, "FIRST_PAUSE_SECONDS", 0)
    with ThreadingHTTPServer(("127.0.0.1", 0), Scripted) as running:
        running.requests, running.finished = [], threading.Event()
        running.url = f"http://127.0.0.1:{running.server_port}/graph.csv"
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.finished.set()
        running.shutdown()


def test_passing_faults_are_retried(server, files):
    server.answers = [(503, b"", 0), (200, CSV[:30], len(CSV)), (None, b"", 0), (200, CSV, 0)]
    path = fred.fetch_series("dbaa", files.folder, server.url, timeout_seconds=0.5)
    assert server.requests == ["/graph.csv?id=DBAA"] * 4
    assert list(files.folder.iterdir()) == [path]
    assert files.rows(None, "name value", path.name) == [("DBAA", 5.5), ("DBAA", 5.6)]


@pytest.mark.parametrize(
    ("answer", "error", "attempts"),
    [((429, b"", 0), TransientError, 2), ((404, b"", 0), InputError, 1), ((200, b"<html>Sorry", 0), InputError, 1)],
)
def test_a_failure_saves_nothing(server, tmp_path, answer, error, attempts):
    server.answers = [answer] * 2
    with pytest.raises(error, match="DBAA"):
        fred.fetch_series("DBAA", tmp_path, server.url, retries=1)
    assert (len(server.requests), list(tmp_path.iterdir())) == (attempts, [])


def test_an_id_cannot_name_another_folder(server, tmp_path):
    with pytest.raises(InputError, match="not a FRED series id"):
        fred.fetch_series("../DBAA", tmp_path, server.url)


def test_every_default_series_has_a_built_in_meaning():
    assert all(map(catalogue.fred_series, fred.DEFAULT_SERIES))
