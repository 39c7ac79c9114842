"""Whenever a command dies, the warehouse opens, nothing is half written, and a rerun equals an undisturbed run."""

import io
import os
import random
import resource
import shutil
import signal
import subprocess
import time
from contextlib import redirect_stdout

import httpx
import psutil
import pytest
from workspaces import (
    all_results,
    assert_same_results,
    clean_environment,
    cli,
    command_line,
    query,
    run_days,
    small_workspace,
    start,
    synthetic_quotes,
    value,
    wait_for,
)

from spreadrisk.cli.status import print_status
from spreadrisk.schemas.workspace import Workspace
from spreadrisk.tasks.reporting.publish import publish

FIRST, LAST = "2021-09-23", "2021-09-30"
COMMANDS = {
    "ingest": ("ingest",),
    "backfill": ("backfill", "--from", FIRST, "--to", LAST),
    "report": ("report", "backtest"),
}
TORN_STEPS = """
    SELECT count(*) FROM (
        SELECT run_id, step_date FROM store.steps WHERE stage = 'simulate'
    ) s FULL JOIN (
        SELECT run_id, step_date, count(*) AS n FROM store.forecasts GROUP BY ALL
    ) f USING (run_id, step_date)
    WHERE s.run_id IS NULL OR f.n IS DISTINCT FROM 24
"""
TORN_LOADS = (
    "SELECT (SELECT count(*) FROM store.quotes) - coalesce(sum(rows_stored), 0) FROM loads WHERE layout = 'quotes'"
)


def fresh(root, **compute):
    workspace = small_workspace(root, compute={"batch_days": 3} | compute)
    for number in range(4):  # Several files, so that an ingest has several moments to die in.
        synthetic_quotes(names=[f"EXTRA{number}"], seed=number + 1).to_csv(
            workspace.inbox / f"extra{number}.csv", index=False
        )
    return workspace


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    workspace = fresh(tmp_path_factory.mktemp("undisturbed"))
    run_days(workspace, FIRST, LAST, only=None)
    return workspace, all_results(workspace)


def assert_whole(workspace):
    assert value(workspace, TORN_STEPS) == 0
    assert value(workspace, TORN_LOADS) == 0
    with redirect_stdout(io.StringIO()) as status:
        print_status(workspace)
    assert "running" not in status.getvalue()
    cut_short = value(workspace, "SELECT count(*) FROM runs WHERE status IN ('unfinished', 'interrupted')")
    assert status.getvalue().count(" interrupted ") == cut_short
    for page in workspace.reports.rglob("*.*"):
        assert page.read_text().rstrip().endswith("</html>")


def assert_recovers(workspace, expected, **environment):
    assert cli(workspace.root, *COMMANDS["backfill"], **environment).returncode == 0
    assert_same_results(expected, all_results(workspace))
    assert "unfinished" not in query(workspace, "SELECT status FROM runs")["status"].tolist()


def wait_until_started(workspace):
    wait_for((workspace.state / "run.holder").exists)


def wait_until_stored(workspace, stage):
    """It looks seldom, since each look keeps the writer out and takes a core from it."""
    wait_for(lambda: value(workspace, "SELECT count(*) FROM store.steps WHERE stage = ?", stage), pause=0.4)


def kill_nine(process):
    """Kill the command alone. Its workers and its Prefect server have to notice for themselves."""
    children = psutil.Process(process.pid).children(recursive=True)
    print("had ended" if process.poll() is not None else "killed")
    process.kill()
    process.communicate(timeout=60)
    wait_for(lambda: not any(alive(child) for child in children), seconds=60)


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def prepared(root, command, undisturbed):
    if command != "report":
        return fresh(root, workers=2)
    shutil.copytree(undisturbed[0].root, root)
    return Workspace.open(root)


@pytest.fixture(scope="module")
def durations(tmp_path_factory, undisturbed):
    """How long each command takes: in all, and before it starts to work."""
    found = {}
    for command, arguments in COMMANDS.items():
        workspace, began = prepared(tmp_path_factory.mktemp(command) / "ws", command, undisturbed), time.monotonic()
        with start(workspace.root, *arguments) as process:
            if command != "report":  # A report takes no lock, so its start cannot be seen.
                wait_until_started(workspace)
            idle = time.monotonic() - began
            process.communicate()
        total = time.monotonic() - began
        found[command] = total / 2 if command == "report" else idle, total
    return found


@pytest.mark.exhaustive
@pytest.mark.parametrize("moment", range(20))
def test_kill_nine_at_a_random_moment(tmp_path, undisturbed, durations, moment):
    command = ("backfill", "ingest", "backfill", "report")[moment % 4]
    workspace, (idle, total) = prepared(tmp_path / "ws", command, undisturbed), durations[command]
    process = start(workspace.root, *COMMANDS[command])
    if command != "report" and moment % 5:  # Most moments fall in the work itself, and the rest in the start-up.
        wait_until_started(workspace)
        time.sleep(random.Random(moment).uniform(0, 0.8 * (total - idle)))
    else:
        time.sleep(random.Random(moment).uniform(0.5 * idle, 0.9 * total if command == "report" else idle))
    kill_nine(process)
    assert_whole(workspace)
    assert_recovers(workspace, undisturbed[1])


def test_kill_nine_in_an_ingest_a_backfill_and_a_report(tmp_path, undisturbed, prefect_url):
    workspace, rng = fresh(tmp_path, workers=2), random.Random(1)
    for command, arguments in COMMANDS.items():
        process = start(workspace.root, *arguments, PREFECT_API_URL=prefect_url)
        if command == "ingest":
            wait_until_started(workspace)
        elif command == "backfill":
            wait_until_stored(workspace, "simulate")
        time.sleep(rng.uniform(1, 2) if command == "report" else rng.uniform(0, 0.3))
        kill_nine(process)
        assert_whole(workspace)
    assert_recovers(workspace, undisturbed[1], PREFECT_API_URL=prefect_url)
    assert "interrupted" in query(workspace, "SELECT status FROM runs")["status"].tolist()
    flow_runs = httpx.post(f"{prefect_url}/flow_runs/filter", json={}).json()
    states = {each["state_type"] for each in flow_runs if each["parameters"]["workspace"] == str(workspace.root)}
    assert states == {"CRASHED", "COMPLETED"}


def test_ctrl_c_ends_cleanly_and_other_commands_work_meanwhile(tmp_path, undisturbed, prefect_url):
    workspace = small_workspace(
        tmp_path, compute={"workers": 2}, storage={"queue_seconds": 0}, forecast={"paths": 100_000}
    )
    process = start(workspace.root, "backfill", "--from", "2021-04-15", "--to", LAST, PREFECT_API_URL=prefect_url)
    wait_until_stored(workspace, "calibrate")
    assert "running" in cli(tmp_path, "status").stdout
    second = cli(tmp_path, "run", PREFECT_API_URL=prefect_url)
    assert second.returncode == 1
    assert f"in use by a backfill (process {process.pid})" in second.stderr
    assert publish(workspace, "data-quality", None)[0].exists()

    os.killpg(process.pid, signal.SIGINT)
    output, _ = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in output) == (130, False)
    assert value(workspace, "SELECT status FROM runs WHERE flow = 'backfill'") == "interrupted"
    assert_whole(workspace)


def test_a_write_that_fails_is_reported_and_loses_nothing(tmp_path, undisturbed, prefect_url):
    workspace = fresh(tmp_path)
    run_days(workspace, FIRST, only=["validate"])
    room = workspace.warehouse.stat().st_size + 300_000

    def full_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    env = clean_environment(PREFECT_API_URL=prefect_url)
    failed = subprocess.run(
        command_line(*COMMANDS["backfill"]), cwd=tmp_path, env=env, preexec_fn=full_disk, capture_output=True, text=True
    )
    assert (failed.returncode, "Traceback" in failed.stderr) == (1, False), failed.stderr
    assert "free space" in failed.stderr
    assert_whole(workspace)
    run_days(workspace, FIRST, LAST, only=None)
    assert_same_results(undisturbed[1], all_results(workspace))
