"""Recompute a past run from the inputs and settings that it had, and compare with what is stored."""

import json
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...schemas.errors import InputError
from ...schemas.settings.root import Settings
from ...schemas.tables.catalogue import RESULTS
from ...schemas.tables.contracts import shaped
from ...schemas.tables.declaration import Table
from ...schemas.workspace import Workspace
from ...warehouse import housekeeping, runs
from ...warehouse.connection import Connection, Warehouse
from ...warehouse.queries import as_of as queries
from ..engine.batching import batched
from ..engine.graph import SPECS
from ..engine.progress import report_progress
from ..engine.running import stage_days
from ..engine.stage import Frames
from ..engine.stage_inputs import StageInputs
from ..engine.study_steps import stage_of, study_steps
from ..engine.workers import Workers
from ..registry import STAGES
from ..var import explain

TOLERANCE = 1e-9
"""Relative. The same machine and libraries agree exactly; this only allows for the order of a sum."""


@dataclass
class Verification:
    steps: int = 0
    rows: int = 0
    differences: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def verify_run(workspace: Workspace, run_id: int) -> Verification:
    """Check the steps that a run wrote, and the earlier ones that it found up to date. Nothing is stored."""
    with Warehouse.of(workspace).leased():
        return _verify_run(workspace, run_id)


def _verify_run(workspace: Workspace, run_id: int) -> Verification:
    warehouse, result = Warehouse.of(workspace), Verification()
    with warehouse.reading() as connection:
        groups = _steps_by_writer(connection, run_id)
        writers = {writer: runs.run_record(connection, writer) or {} for writer, _ in groups}
        run = runs.run_record(connection, run_id) or {}
    if run["flow"] == explain.FLOW:
        first, last = run["date_from"], run["as_of"]
        frames = explain.explained(warehouse, first, last, run_id)
        with warehouse.reading() as connection:
            _compare(connection, run_id, explain.stage_name(first), [last], frames, result)
        result.steps += 1
    for writer, record in writers.items():
        then, now = json.loads(record["versions"]), runs.library_versions()
        changed = [f"{name} {then[name]} (now {now.get(name)})" for name in then if then[name] != now.get(name)]
        if changed:
            result.remarks.append(f"Run {writer} used {', '.join(changed)}.")
    with closing(Workers(workspace.settings.compute)) as workers:
        for (writer, name), days in groups.items():
            settings, stage = Settings.model_validate_json(writers[writer]["settings"]), STAGES[name]
            inputs = StageInputs(warehouse, settings, writers[writer]["last_load_id"], writer, days[0], days[-1])
            parts, done = batched(stage.spec, days, inputs, workspace.settings.compute), 0
            batches = (stage.batch(inputs, part) for part in parts)
            for part, frames in workers.map(batches, len(parts)):
                with warehouse.reading() as connection:
                    _compare(connection, writer, name, part, frames, result)
                done += len(part)
                report_progress(f"verify {name}", done, len(days))
            result.steps += len(days)
        _verify_study(warehouse, run_id, workers, result)
    return result


def _verify_study(warehouse: Warehouse, run_id: int, workers: Workers, result: Verification) -> None:
    with warehouse.reading() as connection:
        record, steps = runs.run_record(connection, run_id) or {}, study_steps(runs.steps(connection, run_id))
    periods = [period for period, step in steps.items() if step.run_id == run_id]
    if periods:
        from ..study.run import compute_study

        settings = Settings.model_validate_json(record["settings"])
        inputs = StageInputs(warehouse, settings, record["last_load_id"], run_id, *periods[0])
        for (first, last), frames in compute_study(inputs, workers, periods):
            with warehouse.reading() as connection:
                _compare(connection, run_id, stage_of(first), [last], frames, result)
            result.steps += 1


def _steps_by_writer(connection: Connection, run_id: int) -> dict[tuple[int, str], list[date]]:
    record = runs.run_record(connection, run_id)
    if record is None:
        raise InputError(f"There is no run {run_id}. `spreadrisk status` lists the runs.")
    settings = Settings.model_validate_json(record["settings"])
    asked, steps = record["stages"].split(","), runs.steps(connection, run_id)
    groups: dict[tuple[int, str], list[date]] = {}
    for name, stage in SPECS.items():
        relied_on = name in asked or record["flow"] == "report"
        span = record["date_from"], record["as_of"]
        covered = set(stage_days(connection, stage, settings, *span)) if relied_on else set()
        for day, step in sorted(steps.get(name, {}).items()):
            if step.run_id == run_id or (
                day in covered and (stage.cadence != "with_quotes" or span[0] <= day <= span[1])
            ):
                groups.setdefault((step.run_id, name), []).append(day)
    return groups


def _compare(
    connection: Connection, writer: int, stage: str, days: list[date], frames: Frames, result: Verification
) -> None:
    written = queries.tables_written(connection, writer, stage)
    for name, table in RESULTS.items():
        if name not in written and name not in frames:
            continue
        bulky = housekeeping.BULKY.get(name) == stage
        pruned = housekeeping.pruned_before(connection, name, writer) if bulky else date.min
        stored = shaped(table, queries.step_rows(connection, table, writer, stage, days))
        fresh = stored.iloc[:0]
        if name in frames:
            fresh = frames[name][frames[name]["step_date"].dt.date >= pruned]
            remark = f"{name} before {pruned} has been pruned, and was not compared."
            if len(fresh) < len(frames[name]) and remark not in result.remarks:
                result.remarks.append(remark)
        result.rows += len(stored)
        if len(stored) or len(fresh):
            result.differences += _differences(table, stored, fresh[table.names])


def _differences(table: Table, stored: pd.DataFrame, fresh: pd.DataFrame) -> Iterator[str]:
    both = stored.merge(fresh, on=list(table.key), how="outer", suffixes=("", " now"), indicator="found_in")

    def where(row: "pd.Series[Any]") -> str:
        key = (row[name].date() if isinstance(row[name], pd.Timestamp) else row[name] for name in table.key)
        return f"{table.name} ({', '.join(map(str, key))})"

    for _, row in both[both["found_in"] != "both"].iterrows():
        yield f"{where(row)}: {'stored' if row['found_in'] == 'left_only' else 'recomputed'} only"
    both = both[both["found_in"] == "both"]
    for name in table.values:
        old, new, kind = both[name], both[f"{name} now"], table.column(name).type
        if kind == "DOUBLE":
            same = np.isclose(old, new, rtol=TOLERANCE, atol=0, equal_nan=True)
        elif kind == "DOUBLE[]":
            same = np.array([_same_array(a, b) for a, b in zip(old, new, strict=True)], dtype=bool)
        else:
            same = ((old == new) | (old.isna() & new.isna())).to_numpy(dtype=bool, na_value=False)
        for _, row in both[~same].iterrows():
            values = "differs" if kind == "DOUBLE[]" else f"was {row[name]}, recomputed {row[f'{name} now']}"
            yield f"{where(row)}: {name} {values}"


def _same_array(old: Any, new: Any) -> bool:
    old = np.ma.filled(old, np.nan)
    return len(old) == len(new) and bool(np.allclose(old, new, rtol=TOLERANCE, atol=0, equal_nan=True))
