"""The history of one date's results: which runs stored them, and what came after."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from ..connection import Connection
from ..rows import records, scalar


def step_versions(connection: Connection, last: date) -> list[dict[str, Any]]:
    """Every version of each stage's latest step up to a date, oldest first.

    `restatement` marks one by which a backfill took in a correction, which only `--restate` does.
    """
    return records(
        connection,
        """
        WITH own AS (
            SELECT * FROM store.steps WHERE step_date <= $last
            QUALIFY step_date = max(step_date) OVER (PARTITION BY stage)
        ), chained AS (
            SELECT stage, step_date, run_id, flow, own.last_load_id,
                   lag(own.last_load_id) OVER (PARTITION BY stage ORDER BY run_id) AS load_before
            FROM own JOIN store.runs USING (run_id)
        )
        SELECT stage, step_date, run_id, load_before IS NOT NULL AS replaces, flow = 'backfill' AND EXISTS (
            FROM store.load_tables t
            WHERE t.corrected_from <= step_date AND t.load_id > load_before AND t.load_id <= chained.last_load_id
        ) AS restatement
        FROM chained ORDER BY run_id, stage
        """,
        {"last": last},
    )


def first_run_through(connection: Connection, first: date, last: date) -> int | None:
    """The first run that saw one of these dates through, or is doing so. One with a backtest goes before the rest."""
    found: int | None = scalar(
        connection,
        """SELECT run_id FROM runs WHERE flow IN ('nightly', 'backfill') AND status NOT IN ('failed', 'interrupted')
           AND date_from <= ? AND as_of >= ? ORDER BY NOT list_contains(string_split(stages, ','), 'backtest'), run_id
           LIMIT 1""",
        [last, first],
    )
    return found


def first_run_beyond(connection: Connection, day: date, stages: Sequence[str]) -> int | None:
    query = "SELECT min(run_id) FROM store.steps WHERE step_date > ? AND list_contains(?::VARCHAR[], stage)"
    found: int | None = scalar(connection, query, [day, list(stages)])
    return found


def inputs_changed(connection: Connection, after_load_id: int, day: date) -> bool:
    """Whether a later load changed anything dated on or before `day`."""
    query = "SELECT count(*) FROM store.load_tables WHERE load_id > ? AND changed_from <= ?"
    return bool(scalar(connection, query, [after_load_id, day]))


def last_step_date(connection: Connection, stages: Sequence[str], first: date, last: date) -> date | None:
    query = (
        "SELECT max(step_date) FROM store.steps WHERE step_date BETWEEN ? AND ? AND list_contains(?::VARCHAR[], stage)"
    )
    found: date | None = scalar(connection, query, [first, last, list(stages)])
    return found
