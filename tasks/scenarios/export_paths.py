"""Writes the paths of a stored scenario generator to a file, a block at a time, so that memory does not grow."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet
from threadpoolctl import threadpool_limits

from ...models.ar_egarch.forecast import PURPOSE
from ...models.ar_egarch.generator import Generator, Streams, streams_of
from ...schemas.errors import InputError
from ...schemas.settings.scenario import MAX_YEARS
from ...schemas.tables.scenario import MODEL_ID
from ...schemas.workspace import Workspace, replacing
from ...warehouse.connection import Warehouse
from ..engine.progress import report_progress
from .stored import stored_scenarios

COLUMNS = {
    "IG": "ig_spread_bp",
    "HY": "hy_spread_bp",
    "IG_INDEX": "ig_index",
    "HY_INDEX": "hy_index",
    "EQUITY": "equity_index",
    "RATE_3Y": "rate_3y_pct",
    "RATE_10Y": "rate_10y_pct",
}
_MOST_PATHS = 10**8
_GROUP_ROWS = 250_000  # At least. A Parquet writer keeps a description of every group of rows until it closes.


@dataclass(frozen=True)
class Export:
    as_of: date
    paths: int
    years: int
    exploded: dict[str, int]
    warnings: list[str]


def export_paths(
    workspace: Workspace,
    target: Path,
    as_of: date | None = None,
    paths: int | None = None,
    years: int | None = None,
    step_months: int = 1,
) -> Export:
    """With the stored number of paths, these are the very paths behind the stored quantiles."""
    if target.suffix.lower() not in (".parquet", ".csv"):
        raise InputError(f"{target}: the format is taken from the name. End it in .parquet or .csv.")
    if target.exists():
        raise InputError(f"{target} exists already. Name a new file.")
    if target.resolve().is_relative_to(workspace.inbox.resolve()):
        raise InputError(f"{target} is in the inbox, where it would be taken for market data. Name another folder.")
    for option, value, most in (("--paths", paths, _MOST_PATHS), ("--years", years, MAX_YEARS)):
        if value is not None and not 1 <= value <= most:
            raise InputError(f"{option}: {value} is out of range. Give a number from 1 to {most:,}.")
    if step_months < 1 or 12 % step_months:
        raise InputError(f"--step-months: {step_months} does not divide a year. Give 1, 2, 3, 4, 6 or 12.")
    with Warehouse.of(workspace).reading() as connection:
        stored = stored_scenarios(connection, workspace.settings, as_of)
    scenario_settings, seed = stored.settings.scenarios, stored.settings.forecast.seed
    parameters = {
        str(name): dict(zip(rows["parameter"], rows["value"], strict=True))
        for name, rows in stored.calibrations.groupby("name")
    }
    paths, years = paths or scenario_settings.paths, years or scenario_settings.years
    lineage = {"model": MODEL_ID, "as_of": str(stored.as_of), "run_id": stored.run_id, "seed": seed}
    lineage["synthetic"] = stored.settings.workspace.synthetic
    generator, streams = (
        Generator.from_parameters(parameters, scenario_settings),
        streams_of(seed, stored.as_of, PURPOSE),
    )
    exploded: Counter[str] = Counter()
    with threadpool_limits(1):
        _write(target, _tables(generator, streams, stored.as_of, paths, 12 * years, step_months, exploded), lineage)
    warnings = [*stored.cautions, *stored.notices.loc[stored.notices["severity"] != "info", "message"]]
    return Export(stored.as_of, paths, years, dict(exploded), warnings)


def _tables(
    generator: Generator, streams: Streams, as_of: date, paths: int, months: int, step: int, exploded: Counter[str]
) -> Iterator[pa.Table]:
    kept = np.arange(0, months + 1, step, dtype=np.int16)
    dates = pd.date_range(as_of, periods=months + 1, freq="ME").to_numpy().astype("datetime64[D]")[kept]
    done = 0
    for block in generator.blocks(months, paths, streams):
        flags = {segment: spread.exploded(block[segment]) for segment, spread in generator.spreads.items()}
        exploded.update({segment: int(flag.sum()) for segment, flag in flags.items()})
        count = len(flags["IG"])
        with np.errstate(over="ignore"):
            values = {COLUMNS[name]: paths[::step].T.astype(np.float32, "C").ravel() for name, paths in block.items()}
        numbers = np.repeat(np.arange(done + 1, done + count + 1, dtype=np.int32), len(kept))
        keys = {"path": numbers, "month": np.tile(kept, count), "date": np.tile(dates, count)}
        yield pa.table(keys | values | {"exploded": np.repeat(flags["IG"] | flags["HY"], len(kept))})
        done += count
        report_progress("paths", done, paths)


def _write(target: Path, tables: Iterator[pa.Table], lineage: dict[str, Any]) -> None:
    group = [next(tables)]
    schema = group[0].schema.with_metadata({"spreadrisk": json.dumps(lineage)})
    with replacing(target) as partial:
        if target.suffix.lower() == ".csv":
            writer = csv.CSVWriter(str(partial), schema)
        else:
            writer = parquet.ParquetWriter(partial, schema, use_dictionary=["path", "month", "date"])
        with writer:
            for table in tables:
                if sum(map(len, group)) >= _GROUP_ROWS:
                    writer.write_table(pa.concat_tables(group))
                    group = []
                group.append(table)
            writer.write_table(pa.concat_tables(group))
