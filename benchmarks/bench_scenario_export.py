"""Peak memory of `spreadrisk paths` for a million 30-year paths of a synthetic market, written for each year.

It needs 1 GB of temporary disk space.
"""

import subprocess
import tempfile
from pathlib import Path

from measure import WALL, Row, peak_gb, timed
from pyarrow import parquet
from scenario_markets import synthetic_files
from workspaces import command_line, make_workspace, run_days

PATHS = 1_000_000


def rows():
    with tempfile.TemporaryDirectory() as folder:
        workspace = make_workspace(Path(folder), synthetic_files(241), scenarios={"paths": 100})
        run_days(workspace, "2020-12-31", only=["scenarios"])
        target = workspace.root / "paths.parquet"
        arguments = ("paths", target, "--paths", PATHS, "--years", 30, "--step-months", 12, "-w", workspace.root)
        seconds, _ = timed(subprocess.check_call, command_line(*arguments), unit=WALL)
        written = f"{parquet.read_metadata(target).num_rows:,} rows, {target.stat().st_size / 1e6:,.0f} MB of Parquet"
    yield Row(f"Exporting {PATHS:,} synthetic paths of 30 years: {written}", seconds, WALL)
    yield Row("Peak memory of that export", peak_gb(children=True), "GB", at_most=1)
