"""The graph that Prefect records is the one that `tasks/engine/graph.py` declares."""

import re
from itertools import pairwise
from pathlib import Path
from typing import get_args

import httpx
from workspaces import cli, small_workspace, wait_for

from spreadrisk.tasks.engine.graph import ALL, SPECS, Phase, upstream_of
from spreadrisk.tasks.ingest.files import ingest_files


def task_runs(prefect_url, root, count):
    """Those of the workspace's one flow run, in the order in which they started. They reach the server late."""

    def post(path, **body):
        return httpx.post(f"{prefect_url}/{path}/filter", json=body, timeout=60).raise_for_status().json()

    (flow_run,) = [run for run in post("flow_runs") if run["parameters"]["workspace"] == str(root)]

    def completed():
        runs = post("task_runs", flow_runs={"id": {"any_": [flow_run["id"]]}})
        return len(runs) >= count and all(run["state_type"] == "COMPLETED" for run in runs) and runs

    return sorted(wait_for(completed, seconds=60, pause=0.2), key=lambda run: run["start_time"])


def edges(runs):
    names = {run["id"]: run["name"] for run in runs}
    return {
        run["name"]: {names[source["id"]] for sources in run["task_inputs"].values() for source in sources}
        for run in runs
    }


def test_prefect_records_each_stage_as_its_own_task_with_the_declared_edges(tmp_path, prefect_url):
    workspace = small_workspace(tmp_path)
    night = cli(tmp_path, "run", "--as-of", "2021-01-09", PREFECT_API_URL=prefect_url)  # A Saturday, so little to do.
    assert night.returncode == 0, night.stderr
    runs = task_runs(prefect_url, workspace.root, len(ALL))

    assert [run["name"] for run in runs] == list(ALL)
    assert all(before["end_time"] <= after["start_time"] for before, after in pairwise(runs))
    assert len({run["task_key"] for run in runs}) == len(ALL)
    recorded = edges(runs)
    assert recorded == {stage: set(upstream_of(stage)) for stage in ALL}
    assert recorded["simulate"] == {"ingest", "calibrate"}
    assert recorded["capital"] == {"simulate", "backtest", "capital_measures"}
    assert recorded["report"] == set(ALL) - {"report"}


def test_a_stage_that_is_left_out_has_no_task_and_no_edge(tmp_path, prefect_url):
    workspace = small_workspace(tmp_path)
    ingest_files(workspace)
    dates = "--from", "2021-01-09", "--to", "2021-01-09"
    backfill = cli(tmp_path, "backfill", *dates, "--only", "simulate", PREFECT_API_URL=prefect_url)
    assert backfill.returncode == 0, backfill.stderr
    assert edges(task_runs(prefect_url, workspace.root, 2)) == {"calibrate": set(), "simulate": {"calibrate"}}


def test_the_stages_are_declared_phase_by_phase_and_after_those_that_they_read():
    phases = [spec.phase for spec in SPECS.values()]
    assert phases == sorted(phases, key=get_args(Phase).index)
    for place, stage in enumerate(ALL):
        assert set(upstream_of(stage)) <= set(ALL[:place]), stage


def test_the_table_of_stages_in_the_docs_has_the_declared_edges():
    page = (Path(__file__).parents[2] / "docs" / "operations.md").read_text()
    rows = re.findall(r"^\|[^|]*\| `(\w+)` \|[^|]*\|([^|]*)\|[^|]*\|$", page, re.MULTILINE)
    documented = {stage: tuple(re.findall(r"`(\w+)`", waits_for)) for stage, waits_for in rows if stage in SPECS}
    assert list(documented.items()) == [(stage, upstream_of(stage)) for stage in SPECS]
