import subprocess
import sys
from contextlib import ExitStack

import pytest
from distributed import LocalCluster
from workspaces import all_results, assert_same_results, free_port, run_days, small_workspace, start, value, wait_for

FIRST, LAST = "2021-09-23", "2021-09-30"


@pytest.fixture(scope="module")
def local_results(tmp_path_factory):
    workspace = small_workspace(tmp_path_factory.mktemp("local"))
    run_days(workspace, FIRST, LAST, only=None)
    return all_results(workspace)


def test_a_backfill_on_a_dask_cluster_equals_the_local_one(tmp_path, local_results):
    on_loopback = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **on_loopback) as cluster:
        remote = small_workspace(tmp_path, compute={"dask_scheduler": cluster.scheduler_address, "batch_days": 3})
        run_days(remote, FIRST, LAST, only=None)
        assert cluster.workers[0].state.executed_count
    assert_same_results(local_results, all_results(remote))


@pytest.mark.exhaustive
def test_a_backfill_on_dask_equals_the_local_one_though_a_worker_is_killed(tmp_path, prefect_url, local_results):
    port, elsewhere = free_port(), tmp_path / "cluster"
    address = f"tcp://127.0.0.1:{port}"
    elsewhere.mkdir()
    with ExitStack() as cluster:

        def launch(program, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.{program}", "--host", "127.0.0.1", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0", *arguments]
            process = subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL)
            cluster.callback(process.wait)
            cluster.callback(process.kill)
            return process

        launch("dask_scheduler", "--port", str(port))
        workers = [launch("dask_worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        remote = small_workspace(tmp_path / "remote", compute={"dask_scheduler": address, "batch_days": 2})
        with start(remote.root, "backfill", "--from", FIRST, "--to", LAST, PREFECT_API_URL=prefect_url) as backfill:
            wait_for(lambda: value(remote, "SELECT count(*) FROM forecasts") or backfill.poll() is not None, pause=0.3)
            workers[0].kill()
            assert value(remote, "SELECT count(*) FROM stress_results") == 0
            output, _ = backfill.communicate(timeout=300)
        assert backfill.returncode == 0, output
    assert_same_results(local_results, all_results(remote))
