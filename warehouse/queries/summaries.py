"""Small queries that sum up the warehouse, for `status`, alerts and the end of a run."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from ...schemas.instruments import instruments_on
from ...schemas.notices import SKIPPED, NoticeKind
from ...schemas.positions import portfolio_ancestors
from ...schemas.tables.inputs import INPUTS
from .. import views
from ..connection import Connection
from ..rows import insert, now, records, scalar

Rows = list[dict[str, Any]]

BASEL_LEVEL = 0.99


def failures(connection: Connection, first: date, last: date, stages: Sequence[str] | None = None) -> Rows:
    """What could not be done, by portfolio or name, with the latest message and the dates."""
    return records(
        connection,
        """SELECT arg_max(message, as_of) AS message, min(as_of) AS first, max(as_of) AS last,
                  count(DISTINCT as_of) AS dates, portfolio, name
           FROM notices WHERE severity = 'error' AND as_of BETWEEN $first AND $last
           AND ($stages::VARCHAR[] IS NULL OR list_contains($stages::VARCHAR[], stage))
           GROUP BY kind, portfolio, name ORDER BY portfolio, name""",
        {"first": first, "last": last, "stages": None if stages is None else list(stages)},
    )


def skipped(connection: Connection, as_of: date, month_end: date) -> list[str]:
    query = """SELECT DISTINCT message FROM notices
               WHERE as_of IN ($day, $month_end) AND severity = 'warning'
               AND (list_contains($skipped, kind) OR (kind = $unquoted AND as_of = $day))
               ORDER BY message"""
    kinds = {"skipped": [kind.value for kind in SKIPPED], "unquoted": NoticeKind.NO_MARKET_DATA.value}
    return [row["message"] for row in records(connection, query, {"day": as_of, "month_end": month_end, **kinds})]


def headline_terms(connection: Connection, as_of: date) -> tuple[str, int, float] | None:
    """The official model of a date, its shortest horizon, and its level nearest to 99%."""
    query = f"""SELECT model, horizon_days, level FROM forecasts WHERE official AND as_of <= ?
                ORDER BY as_of DESC, horizon_days, abs(level - {BASEL_LEVEL}) LIMIT 1"""
    return next(iter(connection.execute(query, [as_of]).fetchall()), None)


def headlines(connection: Connection, as_of: date) -> Rows:
    """Each portfolio's official VaR, its zone and the one before, and the P&L that ended on the date with its VaR."""
    if not (terms := headline_terms(connection, as_of)):
        return []
    return records(
        connection,
        """
        WITH chosen AS (SELECT * FROM forecasts WHERE model = $model AND horizon_days = $horizon AND level = $level
                        AND as_of BETWEEN $day - 400 AND $day),
        zones AS (
            SELECT as_of, portfolio, max(exceptions) AS exceptions, arg_max(verdict, exceptions) AS zone,
                   arg_max(missing, exceptions) AS missing
            FROM backtests WHERE model = $model AND horizon_days = $horizon AND level = $level
            AND test = 'traffic_light' AND as_of BETWEEN $day - 30 AND $day GROUP BY ALL
        )
        SELECT f.portfolio, f.model, f.horizon_days, f.level, f.var, f.currency, z.zone, z.exceptions, z.missing,
               (SELECT arg_max(zone, as_of) FROM zones WHERE portfolio = f.portfolio AND as_of < $day) AS zone_before,
               p.hypothetical, p.actual, earlier.var AS var_before
        FROM chosen f
        LEFT JOIN zones z ON z.portfolio = f.portfolio AND z.as_of = f.as_of
        LEFT JOIN pnl p ON p.portfolio = f.portfolio AND p.date = $day AND p.horizon_days = $horizon
        LEFT JOIN chosen earlier ON earlier.portfolio = f.portfolio AND earlier.as_of = p.as_of
        WHERE f.as_of = $day ORDER BY f.portfolio
        """,
        dict(zip(("model", "horizon", "level"), terms, strict=True)) | {"day": as_of},
    )


def proxied_risk(connection: Connection, as_of: date) -> dict[str, float]:
    """By portfolio, the share of its headline ES that is from positions marked or modelled by a proxy.

    Each position counts by the size of its contribution, so that a hedge on a proxy adds to the share.
    """
    terms = headline_terms(connection, as_of)
    if not terms:
        return {}
    query = """
        SELECT c.portfolio, sum(abs(es) * (v.status IN ('carried', 'proxied') OR n.name IS NOT NULL)::INT ORDER BY es)
                            / sum(abs(es) ORDER BY es)
        FROM contributions c
        JOIN (FROM valuations WHERE as_of = $day) v ON (v.portfolio, v.position_id) = (c.desk, c.position_id)
        LEFT JOIN (SELECT DISTINCT portfolio, name FROM notices WHERE as_of = $day AND kind = $kind) n
        ON (n.portfolio, n.name) = (c.desk, c.name)
        WHERE c.as_of = $day AND model = $model AND horizon_days = $horizon AND level = $level
        GROUP BY 1 HAVING sum(abs(es)) > 0 ORDER BY 1
    """
    parameters = dict(zip(("model", "horizon", "level"), terms, strict=True))
    return dict(
        connection.execute(query, parameters | {"day": as_of, "kind": NoticeKind.PROXIED_NAME.value}).fetchall()
    )


def input_extents(connection: Connection) -> Rows:
    found = []
    for name, table in INPUTS.items():
        day = "date" if "date" in table.names else "NULL"
        subject = next(key for key in table.key if key != "date")
        query = (
            f"SELECT count(*) AS rows, count(DISTINCT {subject}) AS subjects, min({day}) AS first, max({day}) AS last"
        )
        found += [{"table": name} | row for row in records(connection, f"{query} FROM {name}") if row["rows"]]
    return found


def latest_loads(connection: Connection, limit: int) -> Rows:
    return records(
        connection, "SELECT * FROM (SELECT * FROM loads ORDER BY load_id DESC LIMIT ?) ORDER BY load_id", [limit]
    )


def standing_refusals(connection: Connection) -> Rows:
    """The files whose latest version was refused."""
    query = "SELECT * FROM loads QUALIFY load_id = max(load_id) OVER (PARTITION BY file) AND status = 'refused'"
    return records(connection, f"{query} ORDER BY load_id")


def late_loads(connection: Connection) -> Rows:
    """Files that brought new quotes for a date whose figures a run had already stored."""
    return records(
        connection,
        """SELECT l.load_id, l.file, l.loaded_at, min(s.step_date) AS first, max(s.step_date) AS last
           FROM store.load_tables t JOIN store.loads l USING (load_id)
           JOIN store.steps s ON s.stage = 'calibrate' AND s.step_date BETWEEN t.changed_from AND t.last_date
           JOIN store.runs r ON r.run_id = s.run_id AND r.last_load_id < l.load_id
           WHERE t.target = 'quotes' AND t.rows_stored > t.rows_corrected GROUP BY ALL ORDER BY load_id""",
    )


def latest_runs(connection: Connection, limit: int) -> Rows:
    return records(
        connection, "SELECT * FROM (SELECT * FROM runs ORDER BY run_id DESC LIMIT ?) ORDER BY run_id", [limit]
    )


def last_finished_date(connection: Connection, by: date, stages: Sequence[str]) -> date | None:
    """The latest date, on or before `by`, that a run of all these stages has seen through."""
    query = """SELECT max(as_of) FROM runs WHERE flow IN ('nightly', 'backfill') AND status IN ('completed', 'partial')
               AND as_of <= ? AND list_has_all(string_split(stages, ','), ?::VARCHAR[])"""
    found: date | None = scalar(connection, query, [by, list(stages)])
    return found


def names_quoted(connection: Connection, day: date) -> int:
    return int(scalar(connection, "SELECT count(DISTINCT name) FROM quotes WHERE date = ?", [day]))


def known_alerts(connection: Connection, keys: Sequence[str]) -> set[str]:
    query = "SELECT DISTINCT alert_key FROM store.alerts WHERE alert_key IN (SELECT unnest(?::VARCHAR[]))"
    return {row["alert_key"] for row in records(connection, query, [list(keys)])}


def undelivered_alerts(connection: Connection) -> Rows:
    query = "SELECT alert_key, run_id, kind, as_of, subject, message FROM alerts WHERE delivery = 'failed'"
    return records(connection, f"{query} ORDER BY raised_at")


def record_alert(connection: Connection, delivery: str, **alert: object) -> None:
    insert(connection, "alerts", raised_at=now(), delivery=delivery, **alert)


def findings_of_run(connection: Connection, run_id: int) -> int:
    return int(scalar(connection, "SELECT count(*) FROM store.findings WHERE run_id = ?", [run_id]))


def unquoted_names(connection: Connection) -> list[dict[str, Any]]:
    """The `name` and `portfolios` of each CDS reference entity that has no quote on any date."""
    return records(
        connection,
        """SELECT name, list(DISTINCT portfolio ORDER BY portfolio) AS portfolios
           FROM positions ANTI JOIN quotes USING (name)
           WHERE list_contains(?, instrument) AND notional > 0 GROUP BY name ORDER BY name""",
        [instruments_on("cds")],
    )


def quoted_names(connection: Connection) -> list[str]:
    return [row["name"] for row in records(connection, "SELECT DISTINCT name FROM quotes ORDER BY name")]


def held_names(connection: Connection) -> list[str]:
    return [row["name"] for row in records(connection, "SELECT DISTINCT name FROM positions WHERE name IS NOT NULL")]


def portfolios(connection: Connection) -> set[str]:
    """The desks with holdings of any date, and their parents."""
    desks = connection.execute(f"SELECT DISTINCT portfolio FROM ({views.position_sets()})").fetchall()
    return {name for (desk,) in desks for name in portfolio_ancestors(desk)}


def unknown_events(connection: Connection) -> Rows:
    """The credit events of names that no other input has."""
    query = """SELECT date, name, event FROM credit_events ANTI JOIN (
                   SELECT unnest([name, isin]) AS name FROM positions UNION SELECT name FROM quotes
                   UNION SELECT name FROM entities UNION SELECT successor FROM credit_events
                   UNION SELECT unnest([isin, issuer, ticker]) FROM (SELECT DISTINCT isin, issuer, ticker FROM bonds)
               ) USING (name) ORDER BY date, name"""
    return records(connection, query) if scalar(connection, "SELECT 1 FROM store.credit_events LIMIT 1") else []


def actual_pnl_spans(connection: Connection) -> list[tuple[str, date, date]]:
    return connection.execute("SELECT portfolio, min(date), max(date) FROM actual_pnl GROUP BY 1 ORDER BY 1").fetchall()


def notices_of_kinds(connection: Connection, first: date, last: date, kinds: Sequence[NoticeKind]) -> Rows:
    """For each kind and `name`, which is the portfolio where there is no other: the latest message, and the dates."""
    return records(
        connection,
        """SELECT kind, coalesce(nullif(n.name, ''), portfolio) AS name, arg_max(message, (as_of, message)) AS message,
                  min(as_of) AS first, max(as_of) AS last, count(DISTINCT as_of) AS dates
           FROM notices n WHERE as_of BETWEEN ? AND ? AND list_contains(?::VARCHAR[], kind)
           GROUP BY 1, 2 ORDER BY last DESC, 2""",
        [first, last, [kind.value for kind in kinds]],
    )


def displaced_holdings(connection: Connection, day: date) -> Rows:
    """Each `file` of holdings for all time, with the `portfolios` for which another file has dated ones by a day."""
    sets = f"SELECT * FROM ({views.position_sets()}) JOIN store.loads USING (load_id)"
    query = f"""SELECT a.file, list(DISTINCT portfolio ORDER BY portfolio) AS portfolios
                FROM ({sets}) a JOIN ({sets}) b USING (portfolio)
                WHERE a.date IS NULL AND b.date <= ?
                AND portfolio NOT IN (SELECT portfolio FROM ({sets}) WHERE dated_on_arrival)
                GROUP BY a.file HAVING bool_and(a.file <> b.file) ORDER BY a.file"""
    return records(connection, query, [day])


def holdings_far_ahead(connection: Connection, day: date) -> Rows:
    """Each load whose holdings all state dates after a day: its `load_id`, `file` and first `date`."""
    query = f"""SELECT load_id, file, min(date) AS date FROM ({views.position_sets()}) JOIN store.loads USING (load_id)
                GROUP BY ALL HAVING bool_and(coalesce(date > ?, false) AND dated_on_arrival IS NOT TRUE) ORDER BY 1"""
    return records(connection, query, [day])


def holdings_dated_after(connection: Connection, day: date) -> Rows:
    """The files without dates whose holdings begin after a day, and were loaded since that day was last run."""
    query = f"""SELECT file, min(date) AS date FROM ({views.position_sets()}) JOIN store.loads USING (load_id)
                WHERE dated_on_arrival AND date > $day AND NOT EXISTS (
                    FROM store.steps WHERE step_date > $day AND stage <> 'validate'
                ) GROUP BY file ORDER BY file"""
    return records(connection, query, {"day": day})
