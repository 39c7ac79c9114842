"""As-of queries for the stages: inputs as they stood after a load, results as they stood after a run."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...schemas.tables import inputs
from ...schemas.tables.catalogue import RESULTS
from ...schemas.tables.declaration import Table
from ...schemas.tables.inputs import SERIES
from .. import views
from ..connection import Connection
from ..rows import frame, records, scalar


@dataclass(frozen=True)
class QuoteRows:
    """Quotes in long form. `factor` indexes `factors`, whose rows are (name, currency, seniority, clause, tenor)."""

    factors: list[tuple[str, str, str, str, str]]
    factor: NDArray[np.int32]
    day: NDArray[np.datetime64]
    spread_bp: NDArray[np.float64]
    recovery: NDArray[np.float64]
    released: NDArray[np.bool_] | None
    """Whether a user has vouched for each; None if for none."""


def quote_rows(connection: Connection, upto: int, first: date, last: date) -> QuoteRows:
    key = ", ".join(inputs.QUOTES.key[1:])
    span = f"date BETWEEN '{first}' AND '{last}'"
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE factors AS
            SELECT *, (row_number() OVER (ORDER BY {key}) - 1)::INTEGER AS factor
            FROM (SELECT DISTINCT {key} FROM ({views.input_versions(inputs.QUOTES, upto)}) WHERE {span})"""
    )
    releases = f"SELECT * FROM ({views.decisions(upto)}) d WHERE decision = 'release'"
    any_released = scalar(connection, f"SELECT count(*) FROM ({releases})")
    released = f", EXISTS ({releases} AND {views.decision_on_quote('d', 'q')}) AS released" if any_released else ""
    columns = connection.execute(
        f"""SELECT factor, date - DATE '1970-01-01' AS day, spread_bp, coalesce(recovery, 'NaN') AS recovery {released}
            FROM ({views.current_input(inputs.QUOTES, upto)}) q JOIN factors USING ({key}) WHERE {span}"""
    ).fetchnumpy()
    return QuoteRows(
        connection.execute(f"SELECT {key} FROM factors ORDER BY factor").fetchall(),
        np.asarray(columns["factor"]),
        np.asarray(columns["day"]).astype("datetime64[D]"),
        np.asarray(columns["spread_bp"]),
        np.asarray(columns["recovery"]),
        np.asarray(columns["released"]) if any_released else None,
    )


def input_rows(
    connection: Connection, table: Table, upto: int, last: date, first: date = date.min
) -> list[dict[str, Any]]:
    """A table's rows from `first` to `last`, and its undated ones: those first, then by date."""
    query = f"""SELECT {", ".join(table.names)} FROM ({views.current_input(table, upto)})
                WHERE date IS NULL OR date BETWEEN ? AND ? ORDER BY date NULLS FIRST, {", ".join(table.key)}"""
    return records(connection, query, [first, last])


def rows_in_effect(
    connection: Connection, table: Table, upto: int, first: date, last: date, by: Sequence[str]
) -> list[dict[str, Any]]:
    """The rows in effect from `first` to `last`, where each date's rows supersede earlier ones of their group."""
    group = ", ".join(by)
    source = views.input_versions(table, upto)
    since = connection.execute(
        f"SELECT min(latest) FROM (SELECT max(date) AS latest FROM ({source}) WHERE date <= ? GROUP BY {group})",
        [first],
    ).fetchall()[0][0]
    query = f"""
        SELECT {", ".join(table.names)} FROM ({views.current_input(table, upto)})
        WHERE date BETWEEN $since AND $last
        QUALIFY date > $first OR date = max(date) FILTER (date <= $first) OVER (PARTITION BY {group})
        ORDER BY {", ".join(table.key)}
    """
    return records(connection, query, {"since": since or first, "first": first, "last": last})


def rate_rows(connection: Connection, upto: int, first: date, last: date) -> list[dict[str, Any]]:
    """Each source's curves in effect from `first` to `last`, by date, and its stray points, which are not `whole`."""
    query = f"""
        SELECT {", ".join(inputs.RATES.names)}, whole FROM ({views.rate_curves(upto)}) WHERE date <= $last
        QUALIFY date > $first OR date = max(date) FILTER (date <= $first) OVER (PARTITION BY currency, curve, whole)
        ORDER BY {", ".join(inputs.RATES.key)}
    """
    return records(connection, query, {"first": first, "last": last})


def positions(connection: Connection, upto: int, first: date, last: date, aliases_upto: int) -> list[dict[str, Any]]:
    """The sets in effect from `first` to `last` after load `upto`, under the names of load `aliases_upto`."""
    columns = ", ".join("coalesce(a.name, source_name) AS name" if c == "name" else c for c in inputs.POSITIONS.names)
    query = f"""
        SELECT {columns} FROM ({views.current_input(inputs.POSITIONS, upto)})
        LEFT JOIN ({views.aliases(aliases_upto)}) a ON a.alias = source_name
        WHERE date IS NULL OR date <= $last AND date >= (
            SELECT coalesce(min(latest), $first) FROM (
                SELECT max(date) AS latest FROM ({views.position_sets(upto)}) WHERE date <= $first GROUP BY portfolio
            )
        )
        QUALIFY date > $first
                OR date IS NOT DISTINCT FROM max(date) FILTER (date <= $first) OVER (PARTITION BY portfolio)
        ORDER BY date NULLS FIRST, portfolio, position_id
    """
    return records(connection, query, {"first": first, "last": last})


def position_sets(connection: Connection, upto: int, last: date) -> list[dict[str, Any]]:
    """Each portfolio's sets by date, with its `problem`, its `file`, and the other keys of `history.position_set`."""
    query = f"""
        WITH versions AS (
            SELECT *, lag(CASE WHEN problem IS NULL THEN file END) OVER (PARTITION BY portfolio, date ORDER BY load_id)
                      AS replaced_file
            FROM store.position_sets JOIN store.loads USING (load_id)
            WHERE {views.in_force(upto)} AND (date IS NULL OR date <= $last)
            QUALIFY load_id = max(load_id) OVER (PARTITION BY portfolio, date)
        ), blotters AS (
            SELECT load_id, portfolio, date, min(trade_date) AS first_trade FROM store.positions
            GROUP BY ALL HAVING count(trade_date) = count(*)
        ), sets AS (
            SELECT v.*, CASE WHEN problem IS NULL AND lag(true) OVER of_desk IS NULL THEN first_trade END AS opens_on,
                   lead(v.date) OVER of_desk AS next_date,
                   lag(CASE WHEN v.date IS NULL OR dated_on_arrival THEN file END) OVER of_desk AS undated_file
            FROM versions v LEFT JOIN blotters b
            ON b.load_id = v.load_id AND b.portfolio = v.portfolio AND b.date IS NOT DISTINCT FROM v.date
            WINDOW of_desk AS (PARTITION BY v.portfolio ORDER BY v.date NULLS FIRST)
        )
        SELECT portfolio, date, problem, file, opens_on,
               coalesce(replaced_file, CASE WHEN dated_on_arrival IS NOT TRUE THEN nullif(undated_file, file) END)
               AS replaced_file,
               least(
                   min(next_date) OVER (PARTITION BY file, date),
                   min(date) OVER (
                       PARTITION BY file ORDER BY coalesce(date, DATE '1800-01-01')
                       RANGE BETWEEN INTERVAL 1 DAY FOLLOWING AND UNBOUNDED FOLLOWING
                   )
               ) AS others_renewed_on
        FROM sets ORDER BY date NULLS FIRST, portfolio
    """
    return records(connection, query, {"last": last})


def forecasts_of_changed_books(connection: Connection, upto_load: int, upto_run: int) -> dict[date, int]:
    """The dates whose holdings may have changed since their stored forecast, each with the last load that it saw."""
    query = f"""SELECT step_date, last_load_id FROM ({views.current_steps(upto_run)}) s
                WHERE stage = 'simulate' AND EXISTS (
                    FROM store.load_tables WHERE target = 'positions' AND changed_from <= s.step_date
                    AND load_id > s.last_load_id AND load_id <= {upto_load:d}
                )"""
    return dict(connection.execute(query).fetchall())


def most_positions(connection: Connection, upto: int) -> int:
    """How many positions there would be if every desk held its largest set, with each counted in its parents too."""
    held = "count(*) * len(split(portfolio, '/'))"
    sets = f"SELECT portfolio, {held} AS held FROM ({views.current_input(inputs.POSITIONS, upto)})"
    query = (
        f"SELECT sum(held) FROM (SELECT max(held) AS held FROM ({sets} GROUP BY portfolio, date) GROUP BY portfolio)"
    )
    return int(scalar(connection, query) or 0)


def series_rows(connection: Connection, upto: int, known_by: date, names: Sequence[str] | None = None) -> pd.DataFrame:
    """The values that could be known by a date, of some series or of all."""
    query = f"""SELECT {", ".join(inputs.SERIES.names)} FROM ({views.current_input(inputs.SERIES, upto)})
                WHERE known_on <= $day AND ($names::VARCHAR[] IS NULL OR list_contains($names::VARCHAR[], name))
                ORDER BY name, date"""
    return frame(connection, query, {"day": known_by, "names": None if names is None else list(names)})


def input_span(connection: Connection, table: Table) -> tuple[date, date] | None:
    """The first and last date of a table's current rows."""
    day = "known_on" if table is inputs.SERIES else "date"
    query = f"SELECT min({day}), max({day}) FROM ({views.current_input(table)})"
    ((first, last),) = connection.execute(query).fetchall()
    return None if first is None else (first, last)


def subjects_by_date(connection: Connection, table: Table) -> list[tuple[date, int]]:
    """How many names have quotes, or bonds rows, on each date."""
    query = f"SELECT date, count(DISTINCT {table.key[1]}) FROM {table.name} GROUP BY date ORDER BY date"
    return connection.execute(query).fetchall()


def result_rows(
    connection: Connection, table: Table, first: date, last: date, upto: int = views.LATEST, **equal: object
) -> pd.DataFrame:
    """A result table's rows from `first` to `last`, in key order, narrowed to the `equal` values of some columns."""
    narrowed = "".join(f" AND {table.column(name).name} = ?" for name in equal)
    query = f"""SELECT * FROM ({views.current_result(table, upto)}) WHERE {table.key[0]} BETWEEN ? AND ? {narrowed}
                ORDER BY {", ".join(table.key)}"""
    return frame(connection, query, [first, last, *equal.values()])


def tables_written(connection: Connection, run_id: int, stage: str) -> set[str]:
    """The result tables in which one run's stage has rows."""
    parts = (f"(SELECT '{name}' FROM store.{name} WHERE run_id = $run AND stage = $stage LIMIT 1)" for name in RESULTS)
    found = connection.execute(" UNION ALL ".join(parts), {"run": run_id, "stage": stage}).fetchall()
    return {name for (name,) in found}


def step_rows(connection: Connection, table: Table, run_id: int, stage: str, days: Sequence[date]) -> pd.DataFrame:
    """The rows that one run's stage wrote for some dates."""
    query = f"""SELECT {", ".join(table.names)} FROM store.{table.name}
                WHERE run_id = ? AND stage = ? AND step_date IN (SELECT unnest(?::DATE[]))"""
    return frame(connection, query, [run_id, stage, list(days)])


def fed_rows(connection: Connection, upto: int, known_by: date) -> list[dict[str, Any]]:
    """The loaded tables of the Federal Reserve's scenarios."""
    query = f"""SELECT name, date, known_on, value FROM ({views.current_input(SERIES, upto)})
                WHERE starts_with(name, 'FED_') AND unit = 'percent' AND known_on <= ? ORDER BY name, date"""
    return records(connection, query, [known_by])
