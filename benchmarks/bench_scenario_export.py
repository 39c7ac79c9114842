"""Peak memory of `spreadrisk paths` for a million 30-year paths of a synthetic market, written for each year.

Run with `python benchmarks/bench_scenario_export.py`. It needs 1 GB of temporary disk space, and Linux or macOS.
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from pyarrow import parquet

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from scenario_markets import synthetic_files
from workspaces import command_line, make_workspace, run_days

PATHS = 1_000_000


def main():
    with tempfile.TemporaryDirectory() as folder:
        workspace = make_workspace(Path(folder), synthetic_files(241), scenarios={"paths": 100})
        run_days(workspace, "2020-12-31", only=["scenarios"])
        target = workspace.root / "paths.parquet"
        arguments = ("paths", target, "--paths", PATHS, "--years", 30, "--step-months", 12, "-w", workspace.root)
        subprocess.run(command_line(*arguments), check=True, capture_output=True)
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        peak_mb = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        print(
            f"{PATHS:,} paths, {parquet.read_metadata(target).num_rows:,} rows, {target.stat().st_size / 1e6:,.0f} MB "
            f"on disk: peak memory {peak_mb:,.0f} MB, {used.ru_utime + used.ru_stime:.0f} s of CPU"
        )


if __name__ == "__main__":
    main()
