"""Runs, and the steps that they write."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from .. import __version__
from ..schemas.instruments import instruments_on
from ..schemas.settings.root import Settings
from . import views
from .connection import Connection
from .ledger import last_load_id
from .rows import append, insert, login, now, records, scalar

if TYPE_CHECKING:
    import pandas as pd

_NUMERICAL_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "QuantLib", "duckdb")


@dataclass(frozen=True)
class StepFingerprint:
    """What a step was computed from. The step is up to date while computing it now would give the same fingerprint."""

    settings_digest: str
    """The stage's method, and a hash of the settings that it reads."""
    last_load_id: int
    """The latest load that changed the stage's inputs on or before the step's date."""
    last_run_id: int
    """The latest run that wrote a step whose results this one reads."""


@dataclass(frozen=True)
class Step:
    run_id: int
    fingerprint: StepFingerprint


def library_versions() -> dict[str, str]:
    return {"spreadrisk": __version__} | {name: version(name) for name in _NUMERICAL_LIBRARIES}


def start_run(
    connection: Connection, flow: str, first: date, last: date, stages: Sequence[str], settings: Settings
) -> int:
    run_id = int(scalar(connection, "SELECT coalesce(max(run_id), 0) + 1 FROM store.runs"))
    insert(
        connection,
        "runs",
        run_id=run_id,
        flow=flow,
        date_from=first,
        as_of=last,
        stages=",".join(stages),
        last_load_id=last_load_id(connection),
        seed=settings.forecast.seed,
        settings=settings.recorded(),
        versions=json.dumps(library_versions()),
        started_at=now(),
        started_by=login(),
    )
    return run_id


def end_run(connection: Connection, run_id: int, status: str, message: str = "") -> None:
    if not scalar(connection, "SELECT 1 FROM store.run_ends WHERE run_id = ?", [run_id]):
        insert(connection, "run_ends", run_id=run_id, status=status, message=message, ended_at=now())


def unfinished_runs(connection: Connection) -> list[int]:
    return [row["run_id"] for row in records(connection, "SELECT run_id FROM runs WHERE status = 'unfinished'")]


def run_record(connection: Connection, run_id: int) -> dict[str, Any] | None:
    return next(iter(records(connection, "SELECT * FROM runs WHERE run_id = ?", [run_id])), None)


class Steps(Mapping[str, dict[date, Step]]):
    """Steps by stage and date. A stage's are unpacked when first asked for, since most callers want one or two."""

    def __init__(self, packed: dict[str, list[Any]]) -> None:
        self._packed, self._unpacked = packed, dict[str, dict[date, Step]]()

    def __getitem__(self, stage: str) -> dict[date, Step]:
        if stage not in self._unpacked:
            days: dict[date, Step] = {}
            for run_id, *fingerprint, ordinals in self._packed[stage]:
                days |= dict.fromkeys(map(date.fromordinal, ordinals), Step(run_id, StepFingerprint(*fingerprint)))
            self._unpacked[stage] = days
        return self._unpacked[stage]

    def __iter__(self) -> Iterator[str]:
        return iter(self._packed)

    def __len__(self) -> int:
        return len(self._packed)


def steps(connection: Connection, upto: int = views.LATEST, stages: Sequence[str] = ()) -> Steps:
    """The current step of each date and stage, or of some `stages`, as things stood after run `upto`."""
    chosen = f"WHERE stage IN ({', '.join('?' * len(stages))})" if stages else ""
    query = f"""SELECT stage, run_id, settings_digest, last_load_id, last_run_id,
                       list(step_date - DATE '0001-01-01' + 1)
                FROM ({views.current_steps(upto)}) {chosen} GROUP BY ALL ORDER BY run_id, stage"""
    packed: dict[str, list[Any]] = {}
    for stage, *alike in connection.execute(query, stages).fetchall():
        packed.setdefault(stage, []).append(alike)
    return Steps(packed)


def input_changes(connection: Connection) -> list[dict[str, Any]]:
    return records(
        connection,
        """SELECT load_id, file, target, changed_from, corrected_from
           FROM store.load_tables JOIN store.loads USING (load_id) WHERE changed_from IS NOT NULL""",
    )


def bonds_held_from(connection: Connection, upto: int) -> date:
    query = "SELECT min(coalesce(date, ?)) FROM store.positions WHERE list_contains(?, instrument) AND load_id <= ?"
    return scalar(connection, query, [date.min, instruments_on("bond"), upto]) or date.max


def write_steps(
    connection: Connection,
    run_id: int,
    stage: str,
    fingerprints: Mapping[date, StepFingerprint],
    tables: Mapping[str, "pd.DataFrame"],
) -> None:
    """Store a batch of one stage: its steps, and their rows, each of which names its `step_date`."""
    import pandas as pd

    done = pd.DataFrame([{"step_date": day, **asdict(fingerprint)} for day, fingerprint in fingerprints.items()])
    append(connection, "steps", done, run_id=run_id, stage=stage)
    for name, rows in tables.items():
        append(connection, name, rows.drop(columns="stage", errors="ignore"), run_id=run_id, stage=stage)


def record_report(connection: Connection, run_id: int, file: str, kind: str, as_of: date, sha256: str) -> None:
    if not scalar(connection, "SELECT 1 FROM store.reports WHERE run_id = ? AND file = ?", [run_id, file]):
        insert(connection, "reports", run_id=run_id, file=file, kind=kind, as_of=as_of, sha256=sha256)
