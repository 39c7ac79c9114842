"""Loading synthetic quotes, against `pandas.read_csv` plus a plain DuckDB insert."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from measure import LINEAR, WALL, Row, best_seconds, peak_gb, timed

from spreadrisk.schemas.settings.ingest import IngestSettings
from spreadrisk.schemas.settings.root import Settings
from spreadrisk.tasks.ingest.files import ingest_files
from spreadrisk.tasks.ingest.validate import check_loaded_quotes
from spreadrisk.tasks.operations.init import create_workspace

DAYS, TENORS, REPEATS = 2500, ("1Y", "3Y", "5Y", "10Y"), 3
FEW, MANY = 1_250_000, 5_000_000


def write_quotes(path: Path, rows: int) -> None:
    names = [f"NAME{number:04}" for number in range(rows // DAYS // len(TENORS))]
    moves = np.random.default_rng(0).normal(0, 0.015, (DAYS, len(names), 1))
    spreads = 100 * np.exp(moves.cumsum(axis=0)) * np.array([0.5, 0.8, 1, 1.2])
    days = pd.bdate_range("2010-01-04", periods=DAYS).strftime("%Y-%m-%d")
    index = pd.MultiIndex.from_product([days, names, TENORS], names=["date", "name", "tenor"])
    quotes = pd.DataFrame({"spread_bp": spreads.ravel().round(4)}, index).reset_index()
    duckdb.from_df(quotes).write_csv(str(path))


class Loads:
    """Each call has a fresh workspace, made beforehand."""

    def __init__(self, path: Path) -> None:
        settings = Settings(ingest=IngestSettings(settle_seconds=0))
        self.path, self.filled = path, []
        self.empty = [create_workspace(path.with_name(f"{path.stem}-{n}"), settings) for n in range(REPEATS + 2)]

    def ours(self) -> None:
        self.filled.append(self.empty.pop())
        if (outcome := ingest_files(self.filled[-1], [self.path])[0]).status != "loaded":
            raise RuntimeError(outcome.message)

    def peer(self) -> None:
        with duckdb.connect(self.filled[-1].root / "plain.duckdb") as connection:
            connection.from_df(pd.read_csv(self.path)).create("quotes")


def rows():
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{count}.csv") for count in (FEW, MANY)]
        with ProcessPoolExecutor(1, get_context("spawn")) as apart:  # So that its memory is not counted.
            list(apart.map(write_quotes, paths, (FEW, MANY)))
        few, many = map(Loads, paths)
        many.ours()
        checks, _ = timed(check_loaded_quotes, many.filled[-1], unit=WALL)
        peak = peak_gb()  # Before the peer runs.
        small, ours, theirs = best_seconds(few.ours, many.ours, many.peer, repeats=REPEATS, unit=WALL)
    peer = "`pandas.read_csv` and a DuckDB insert"
    yield Row(f"Loading {MANY:,} synthetic quotes", ours, WALL, peer, theirs, at_most=3, as_cost=True)
    yield Row("The data-quality checks that follow", checks, WALL)
    yield Row("Peak memory of both", peak, "GB", at_most=2)
    what, peer = f"Loading a quote, among {MANY:,}", f"Among {FEW:,}"
    yield Row(what, ours / MANY, WALL, peer, small / FEW, at_most=LINEAR, as_cost=True)
