"""Small synthetic workspaces, and ways to run them with and without Prefect."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from spreadrisk import api
from spreadrisk.schemas.settings.template import toml_value
from spreadrisk.schemas.tables.catalogue import RESULTS
from spreadrisk.schemas.workspace import Workspace
from spreadrisk.tasks.engine.finishing import finish_run
from spreadrisk.tasks.engine.graph import chosen_stages
from spreadrisk.tasks.engine.run_lock import exclusive
from spreadrisk.tasks.engine.running import open_run, run_stage
from spreadrisk.tasks.ingest.files import ingest_files
from spreadrisk.tasks.operations.init import create_workspace
from spreadrisk.tasks.registry import STAGES
from spreadrisk.warehouse.connection import Warehouse

QUICK = {
    "ingest": {"settle_seconds": 0},
    "models": {"window_days": 120, "min_days": 60},
    "forecast": {"paths": 400},
    "compute": {"workers": 1, "retry_seconds": 0},
}
DAILY = ["validate", "backtest", "stress"]
NAMES = ["ALFA", "BRAVO", "COBRA", "DELTA"]
POSITIONS = "portfolio,instrument,name,side,notional,currency,maturity\n"


def configure(root, **sections):
    """Write the quick settings, with `sections` on top. A list is an array of tables."""
    text = ""
    for name in QUICK | sections:
        given = sections.get(name, {})
        tables = given if isinstance(given, list) else [QUICK.get(name, {}) | given]
        for table in tables:
            text += f"[[{name}]]\n" if isinstance(given, list) else f"[{name}]\n"
            text += "".join(f'"{key}" = {toml_value(value)}\n' for key, value in table.items())
    root.mkdir(parents=True, exist_ok=True)
    (root / "spreadrisk.toml").write_text(text)
    if not (warehouse := root / "warehouse.duckdb").exists():
        warehouse.write_bytes(empty_warehouse())
    return create_workspace(root)


@cache
def empty_warehouse():
    """Migrating a new file takes longer than most tests, so it is done once."""
    with tempfile.TemporaryDirectory() as folder:
        return create_workspace(Path(folder)).warehouse.read_bytes()


def make_workspace(root, inbox=None, **sections):
    workspace = configure(root, **sections)
    for name, content in (inbox or {}).items():
        drop(workspace, name, content)
    return workspace


def drop(workspace, name, content):
    """Put a file into the inbox, as text or as a frame."""
    (workspace.inbox / name).write_text(content if isinstance(content, str) else content.to_csv(index=False))


def synthetic_quotes(first="2021-01-04", last="2021-09-30", names=NAMES, seed=0):
    """Correlated random walks in log spread, in the native layout."""
    rng = np.random.default_rng(seed)
    days = pd.bdate_range(first, last)
    moves = 0.015 * rng.standard_t(5, (len(days), 1)) + 0.012 * rng.standard_t(5, (len(days), len(names)))
    wide = pd.DataFrame(np.exp(moves.cumsum(axis=0)) * np.linspace(60, 240, len(names)), days, names).round(3)
    rows = wide.rename_axis("date").reset_index().melt("date", var_name="name", value_name="spread_bp")
    return rows.assign(tenor="5Y").sort_values(["date", "name"], ignore_index=True)


def book(portfolio="book", names=NAMES, side="sell"):
    return "".join(f"{portfolio},cds,{name},{side},10000000,USD,5Y\n" for name in names)


def small_workspace(root, quotes=None, positions=None, **sections):
    quotes = synthetic_quotes() if quotes is None else quotes
    return make_workspace(root, {"quotes.csv": quotes, "positions.csv": positions or POSITIONS + book()}, **sections)


def run_days(workspace, first, last=None, only=DAILY, restate=True):
    """Ingest, then the stages of a backfill, in this process and without Prefect."""
    workspace = Workspace.open(workspace.root)
    span = date.fromisoformat(str(first)), date.fromisoformat(str(last or first))
    with exclusive(workspace, "a backfill"):
        refused = [outcome.message for outcome in ingest_files(workspace) if outcome.status == "refused"]
        with open_run(workspace, "backfill", *span, chosen_stages(only), restate=restate) as run:
            for stage in run.days:
                run_stage(run, STAGES[stage])
            return finish_run(run, refused, [])


def query(workspace, sql, *parameters):
    return api.open_workspace(workspace.root).query(sql, list(parameters))


def value(workspace, sql, *parameters):
    return query(workspace, sql, *parameters).iloc[0, 0]


def all_results(workspace, until=date.max):
    """Every result view in key order, without its lineage, and with arrays as text so that frames compare."""
    found = {}
    with Warehouse.of(workspace).reading() as connection:
        for name, table in RESULTS.items():
            columns = [f"{c.name}::VARCHAR AS {c.name}" if "[]" in c.type else c.name for c in table.columns]
            known = "date" if "date" in table.names else table.key[0]
            sql = f"SELECT {', '.join(columns)} FROM {name} WHERE {known} <= ? ORDER BY {', '.join(table.key)}"
            found[name] = connection.execute(sql, [until]).df()
    return found


def assert_same_results(left, right):
    assert len(left["forecasts"])
    for name in left:
        pd.testing.assert_frame_equal(left[name], right[name], check_exact=True, obj=name)


def command_line(*arguments):
    return [sys.executable, "-m", "spreadrisk", *map(str, arguments)]


def clean_environment(**extra):
    return {name: text for name, text in os.environ.items() if not name.startswith("PREFECT_")} | extra


def cli(folder, *arguments, **environment):
    """Run the command as a user would, in `folder`."""
    env = clean_environment(**environment)
    return subprocess.run(command_line(*arguments), cwd=folder, env=env, capture_output=True, text=True, timeout=600)


def start(folder, *arguments, **environment):
    """Start the command in a process group of its own, and do not wait for it."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    env = clean_environment(**environment)
    return subprocess.Popen(command_line(*arguments), cwd=folder, env=env, start_new_session=True, **pipes)


def wait_for(condition, seconds=240, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]
