import subprocess
import sys
from contextlib import ExitStack

from workspaces import all_results, assert_same_results, free_port, run_days, small_workspace, start, value, wait_for

FIRST, LAST = "2021-09-23", "2021-09-30"


def test_a_backfill_on_dask_equals_the_local_one_though_a_worker_is_killed(tmp_path, prefect_url):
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
        local = small_workspace(tmp_path / "local")
        run_days(local, FIRST, LAST, only=None)

        remote = small_workspace(tmp_path / "remote", compute={"dask_scheduler": address, "batch_days": 2})
        with start(remote.root, "backfill", "--from", FIRST, "--to", LAST, PREFECT_API_URL=prefect_url) as backfill:
            wait_for(lambda: value(remote, "SELECT count(*) FROM forecasts") or backfill.poll() is not None, pause=0.3)
            workers[0].kill()
            assert value(remote, "SELECT count(*) FROM stress_results") == 0
            output, _ = backfill.communicate(timeout=300)
        assert backfill.returncode == 0, output
    assert_same_results(all_results(local), all_results(remote))
