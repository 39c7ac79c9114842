"""The queries behind reports."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd

from .. import views
from ..connection import Connection
from ..rows import frame, records, scalar


def step_span(connection: Connection, stage: str, by: date = date.max) -> tuple[date, date] | None:
    query = "SELECT min(step_date), max(step_date) FROM store.steps WHERE stage = ? AND step_date <= ?"
    ((first, last),) = connection.execute(query, [stage, by]).fetchall()
    return None if first is None else (first, last)


def tested_periods(
    connection: Connection, model: str, horizon: int, level: float, starts: Sequence[date], ends: Sequence[date]
) -> pd.DataFrame:
    """For each portfolio tested at the last of `ends`, every period since its first forecast."""
    return frame(
        connection,
        """
        WITH own AS (SELECT * FROM forecasts WHERE model = $model AND horizon_days = $horizon AND level = $level),
        since AS (SELECT portfolio, min(as_of) AS since FROM own GROUP BY portfolio),
        periods AS (SELECT unnest($starts::DATE[]) AS as_of, unnest($ends::DATE[]) AS date)
        SELECT s.portfolio, t.date, f.var, p.hypothetical, p.actual, p.proxied_share, p.market_days,
               coalesce(f.currency, p.currency) AS currency, d.probabilities, d.losses
        FROM since s JOIN periods t ON t.as_of >= s.since
        LEFT JOIN own f ON f.portfolio = s.portfolio AND f.as_of = t.as_of
        LEFT JOIN pnl p ON p.portfolio = s.portfolio AND p.as_of = t.as_of AND p.horizon_days = $horizon
        LEFT JOIN (
            SELECT * FROM distributions WHERE model = $model AND horizon_days = $horizon AND as_of >= $starts[1]
        ) d ON d.portfolio = s.portfolio AND d.as_of = t.as_of
        WHERE s.portfolio IN (SELECT portfolio FROM backtests WHERE as_of = $ends[-1])
        ORDER BY s.portfolio, t.date
        """,
        {"model": model, "horizon": horizon, "level": level, "starts": list(starts), "ends": list(ends)},
    )


def exception_notes(connection: Connection, horizon: int, first: date, last: date) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The names that lost most on each day of a span, worst first, and the users' comments, oldest first."""
    drivers = """SELECT * FROM pnl_drivers WHERE horizon_days = ? AND date BETWEEN ? AND ?
                 ORDER BY portfolio, date, hypothetical, name"""
    comments = "SELECT * FROM comments WHERE date BETWEEN ? AND ? ORDER BY comment_id"
    return frame(connection, drivers, [horizon, first, last]), frame(connection, comments, [first, last])


def garch_model(connection: Connection, as_of: date) -> str | None:
    """One of the models that carry the shared AR-GARCH filters."""
    query = "SELECT min(model) FROM calibrations WHERE as_of = ? AND parameter = 'start_variance'"
    found: str | None = scalar(connection, query, [as_of])
    return found


def parameter_quartiles(connection: Connection, model: str | None, first: date, last: date) -> pd.DataFrame:
    return frame(
        connection,
        """SELECT as_of, parameter, quantile_cont(value, 0.25) AS lower, median(value) AS median,
                  quantile_cont(value, 0.75) AS upper
           FROM calibrations WHERE model = ? AND as_of BETWEEN ? AND ? AND status = 'ok'
           AND parameter IN ('phi', 'alpha', 'beta', 'nu') AND NOT starts_with(name, '(')
           GROUP BY ALL ORDER BY as_of""",
        [model, first, last],
    )


def fit_statuses(connection: Connection, model: str | None, as_of: date) -> dict[str, int]:
    query = """SELECT status, count(*) FROM calibrations WHERE model = ? AND as_of = ? AND parameter = 'phi'
               GROUP BY status ORDER BY 2 DESC, 1"""
    return dict(connection.execute(query, [model, as_of]).fetchall())


def notice_summary(connection: Connection, first: date, last: date, stages: Sequence[str]) -> pd.DataFrame:
    return frame(
        connection,
        """SELECT kind, severity, portfolio, name, first(message ORDER BY as_of DESC, stage) AS message,
                  count(DISTINCT as_of) AS dates, max(as_of) AS last
           FROM notices WHERE as_of BETWEEN ? AND ? AND list_contains(?::VARCHAR[], stage)
           GROUP BY kind, severity, portfolio, name
           ORDER BY list_position(['error', 'warning', 'info'], severity), last DESC, kind, portfolio, name""",
        [first, last, list(stages)],
    )


def finding_counts(connection: Connection, first: date, last: date) -> dict[str, int]:
    query = "SELECT finding, count(*) FROM findings WHERE date BETWEEN ? AND ? GROUP BY finding ORDER BY finding"
    return dict(connection.execute(query, [first, last]).fetchall())


def findings_with_decisions(connection: Connection, last: date) -> pd.DataFrame:
    """A release counts only while the version of the quote that it was made on is the current one."""
    return frame(
        connection,
        """
        WITH released AS (
            SELECT q.date, q.name, q.tenor, 'Released: ' || arg_max(d.reason, d.load_id) AS decision,
                   concat_ws(' ', nullif(q.currency, ''), nullif(q.seniority, ''), nullif(q.clause, '')) AS curve
            FROM decisions d JOIN quotes q USING (date, currency, seniority, clause, tenor)
            WHERE q.load_id = d.quote_load_id AND q.name IN (
                d.name, (SELECT arg_max(a.name, a.load_id) FROM store.aliases a WHERE a.alias = d.name)
            ) GROUP BY ALL
        )
        SELECT f.*, r.decision FROM findings f LEFT JOIN released r USING (date, name, curve, tenor)
        WHERE f.date <= ? ORDER BY f.date, f.finding, f.name, f.curve, f.tenor
        """,
        [last],
    )


def coverage(connection: Connection, days: Sequence[date], periods: Sequence[str]) -> tuple[pd.DataFrame, int]:
    """How many of each period's `days` each name was quoted on, and the number of quotes on other days."""
    parameters = {"days": list(days), "periods": list(periods)}
    counts = frame(
        connection,
        """SELECT name, period, count(DISTINCT date) AS days FROM quotes
           JOIN (SELECT unnest($days::DATE[]) AS date, unnest($periods::VARCHAR[]) AS period) USING (date)
           GROUP BY ALL""",
        parameters,
    )
    query = "SELECT count(*) FROM quotes WHERE date <= $days[-1] AND date NOT IN (SELECT unnest($days::DATE[]))"
    return counts, scalar(connection, query, {"days": list(days)})


def open_quarantine(connection: Connection) -> pd.DataFrame:
    """The quarantined rows of each file's latest load. Those of a version since replaced stay in the view."""
    return frame(
        connection,
        """SELECT * FROM quarantine WHERE load_id IN (
               SELECT max(load_id) FROM loads WHERE status = 'loaded' GROUP BY file
           ) ORDER BY load_id, file, line, field""",
    )


def decisions(connection: Connection) -> pd.DataFrame:
    return frame(connection, "SELECT * FROM decisions ORDER BY load_id, date, name, tenor")


def lineage(
    connection: Connection, run_ids: Sequence[int], *, all_loads: bool = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Some runs, and the loads that they could see."""
    runs = frame(
        connection, "SELECT * FROM runs WHERE list_contains(?::BIGINT[], run_id) ORDER BY run_id", [sorted(run_ids)]
    )
    seen = "true" if all_loads or runs.empty else f"load_id <= {int(runs['last_load_id'].max())}"
    return runs, frame(connection, f"SELECT * FROM loads WHERE {seen} ORDER BY load_id")


def settings_of(connection: Connection, run_id: int) -> str:
    return str(records(connection, "SELECT settings FROM store.runs WHERE run_id = ?", [run_id])[0]["settings"])


def runs_behind(connection: Connection, last: date) -> list[int]:
    """The runs that wrote the current results of any date up to `last`."""
    query = f"SELECT DISTINCT run_id FROM ({views.current_steps()}) WHERE step_date <= ? ORDER BY run_id"
    return [run_id for (run_id,) in connection.execute(query, [last]).fetchall()]


def quarter_var(connection: Connection, model: str, level: float, first: date, last: date) -> pd.DataFrame:
    return frame(
        connection,
        """SELECT portfolio, horizon_days, currency, count(*) AS days, min(var) AS low, avg(var ORDER BY as_of) AS mean,
                  max(var) AS high, arg_max(var, as_of) AS latest, max(as_of) AS latest_on
           FROM forecasts WHERE model = ? AND level = ? AND as_of BETWEEN ? AND ? GROUP BY ALL ORDER BY ALL""",
        [model, level, first, last],
    )


def month_end_zones(
    connection: Connection, model: str, horizon: int, level: float, first: date, last: date
) -> pd.DataFrame:
    """Each portfolio's last traffic light of each month, on the P&L with more exceptions."""
    return frame(
        connection,
        """SELECT * FROM backtests WHERE model = ? AND horizon_days = ? AND level = ? AND as_of BETWEEN ? AND ?
           AND test = 'traffic_light'
           QUALIFY row_number() OVER (
               PARTITION BY portfolio, date_trunc('month', as_of) ORDER BY as_of DESC, exceptions DESC, basis DESC
           ) = 1 ORDER BY portfolio, as_of""",
        [model, horizon, level, first, last],
    )


def all_loads(connection: Connection) -> list[dict[str, Any]]:
    return records(connection, "SELECT * FROM loads ORDER BY load_id")
