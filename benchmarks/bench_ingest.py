"""Loading synthetic quotes, against `pandas.read_csv` plus a plain DuckDB insert.

Each measurement runs in a process of its own, after its imports, so that peak memory is its own too.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from spreadrisk.schemas.ingest_settings import IngestSettings
from spreadrisk.schemas.settings import Settings
from spreadrisk.tasks.creation import create_workspace
from spreadrisk.tasks.ingest import ingest_files
from spreadrisk.tasks.running import check_loaded_quotes

DAYS, TENORS, REPEATS = 2500, ("1Y", "3Y", "5Y", "10Y"), 3


def write_quotes(path: Path, rows: int) -> None:
    names = [f"NAME{number:04}" for number in range(rows // DAYS // len(TENORS))]
    moves = np.random.default_rng(0).normal(0, 0.015, (DAYS, len(names), 1))
    spreads = 100 * np.exp(moves.cumsum(axis=0)) * np.array([0.5, 0.8, 1, 1.2])
    days = pd.bdate_range("2010-01-04", periods=DAYS).strftime("%Y-%m-%d")
    index = pd.MultiIndex.from_product([days, names, TENORS], names=["date", "name", "tenor"])
    quotes = pd.DataFrame({"spread_bp": spreads.ravel().round(4)}, index).reset_index()
    duckdb.from_df(quotes).write_csv(str(path))


def measure(side: str, path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        workspace = create_workspace(Path(folder), Settings(ingest=IngestSettings(settle_seconds=0)))
        began = time.perf_counter()
        if side == "peer":
            with duckdb.connect(Path(folder) / "plain.duckdb") as connection:
                connection.from_df(pd.read_csv(path)).create("quotes")
        else:
            assert ingest_files(workspace, [path])[0].status == "loaded"
        loaded = time.perf_counter()
        if side == "ours":
            check_loaded_quotes(workspace)
        peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        print(loaded - began, time.perf_counter() - loaded, peak_gb)


def best(side: str, path: Path) -> list[float]:
    command = [sys.executable, __file__, side, path]
    return min([float(word) for word in subprocess.check_output(command).split()] for _ in range(REPEATS))


def main() -> None:
    print("Loading quotes (synthetic)\n     rows   peer, s   ours, s   ratio   us a row   checks, s   peak, GB")
    with tempfile.TemporaryDirectory() as folder:
        for rows in (1_250_000, 2_500_000, 5_000_000):
            path = Path(folder) / "quotes.csv"
            subprocess.run([sys.executable, __file__, str(rows), path], check=True)
            (peer, _, _), (ours, checks, peak) = best("peer", path), best("ours", path)
            figures = f"{peer:10.2f}{ours:10.2f}{ours / peer:8.1f}{1e6 * ours / rows:11.2f}{checks:12.2f}{peak:11.2f}"
            print(f"{rows:9,}{figures}")


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    elif sys.argv[1].isdigit():
        write_quotes(Path(sys.argv[2]), int(sys.argv[1]))
    else:
        measure(sys.argv[1], Path(sys.argv[2]))
