import os
import time

import duckdb
import httpx
from workspaces import cli, drop, query, small_workspace, start, wait_for


def test_a_transient_fault_is_retried_and_a_refused_file_is_not(tmp_path, prefect_url, webhook):
    sections = {
        "storage": {"lock_wait_seconds": 0.3},
        "compute": {"retries": 200},
        "alerts": {"webhook_url": webhook.url},
    }
    workspace = small_workspace(tmp_path, **sections, ingest={"settle_seconds": 3})
    ahead = time.time() + 3600  # The ingest then pauses before this, its last file, and the reader gets in.
    os.utime(workspace.inbox / "quotes.csv", (ahead, ahead))
    drop(workspace, "junk.csv", "what,is\nthis,thing\n")
    with start(tmp_path, "run", PREFECT_API_URL=prefect_url) as process:
        with wait_for(lambda: reader_after_first_load(workspace), pause=0.2):
            wait_for(lambda: retried(prefect_url), pause=0.5)
        output, _ = process.communicate(timeout=300)
    assert process.returncode == 3, output
    assert [body["kind"] for body in webhook.received if body["kind"] != "var_exception"] == ["file_refused"]
    assert query(workspace, "SELECT * FROM loads WHERE status = 'refused'").shape[0] == 1


def reader_after_first_load(workspace):
    """A notebook that opens the warehouse in the middle of the ingest."""
    try:
        connection = duckdb.connect(workspace.warehouse, read_only=True)
    except duckdb.IOException:
        return None
    return connection if connection.sql("FROM loads").fetchall() else connection.close()


def retried(prefect_url):
    return any(each["run_count"] > 1 for each in httpx.post(f"{prefect_url}/task_runs/filter", json={}).json())


def test_a_run_that_fails_raises_an_alert(tmp_path, prefect_url, webhook):
    small_workspace(tmp_path, models={"run": ["fhs", "mga"]}, alerts={"webhook_url": webhook.url})
    failed = cli(tmp_path, "run", PREFECT_API_URL=prefect_url)
    assert (failed.returncode, "Traceback" in failed.stderr) == (2, False)
    assert "Did you mean mag?" in failed.stderr
    assert [body["kind"] for body in webhook.received] == ["run_failed"]
