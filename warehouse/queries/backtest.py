"""What the backtests read, and the users' comments on exceptions."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...schemas.errors import InputError
from ...schemas.rules.backtest import is_exception_sql
from ...schemas.settings.root import nearest
from ...schemas.tables.daily import DISTRIBUTIONS, THEORETICAL_PNL
from ...schemas.tables.declaration import Table
from .. import views
from ..connection import Connection
from ..rows import insert, login, now, records, scalar

_ROWS_AT_ONCE = 50_000


def series(
    connection: Connection,
    upto: int,
    table: Table,
    horizon_days: int,
    days: NDArray[np.datetime64],
    keys: Sequence[str],
    amounts: Sequence[str],
) -> list[dict[str, Any]]:
    """A row for each series of one horizon: its `keys`, `since`, and its `amounts` on the `days`, NaN where missing.

    `since` is its first date, which may be before them. Rows are streamed, as there can be tens of millions.
    """
    key, first = ", ".join(keys), days[0]
    chosen = f"horizon_days = {horizon_days:d} AND as_of <= '{days[-1]}'"
    rows = f"(SELECT * FROM ({views.current_result(table, upto)}) WHERE {chosen})"
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE numbered AS SELECT *, (row_number() OVER () - 1)::INTEGER AS number
            FROM (SELECT {key}, min(as_of) AS since FROM {rows} GROUP BY {key})"""
    )
    found = records(connection, f"SELECT {key}, since FROM numbered ORDER BY number")
    values = np.full((len(amounts), len(found), len(days)), np.nan)
    places = np.full((days[-1] - first).astype(int) + 1, -1)
    places[(days - first).astype(int)] = np.arange(len(days))
    query = f"""SELECT number, as_of - DATE '{first}' AS day, {", ".join(amounts)}
                FROM {rows} JOIN numbered USING ({key}) WHERE as_of >= '{first}'"""
    for batch in connection.sql(query).to_arrow_reader(_ROWS_AT_ONCE):
        number, day, *columns = (column.to_numpy(zero_copy_only=False) for column in batch.columns)
        kept = places[day] >= 0
        values[:, number[kept], places[day[kept]]] = np.array(columns)[:, kept]
    return [row | dict(zip(amounts, values[:, number], strict=True)) for number, row in enumerate(found)]


def distributions(
    connection: Connection, upto: int, model: str, horizon_days: int, first: date, last: date
) -> Iterator[dict[str, Any]]:
    """One model's stored loss distributions, some rows at a time, as an array for each column.

    Those of `probabilities` and `losses` are (rows, points).
    """
    query = f"""SELECT portfolio, as_of, std, probabilities, losses, len(losses) AS points
                FROM ({views.current_result(DISTRIBUTIONS, upto)})
                WHERE model = ? AND horizon_days = ? AND as_of BETWEEN ? AND ?"""
    for batch in connection.sql(query, params=[model, horizon_days, first, last]).to_arrow_reader(_ROWS_AT_ONCE):
        for points in np.unique(batch["points"].to_numpy()).tolist():
            rows = batch.filter(batch["points"].to_numpy() == points)
            found = {name: rows[name].to_numpy(zero_copy_only=False) for name in ("portfolio", "as_of", "std")}
            lists = {name: rows[name].flatten().to_numpy(zero_copy_only=False) for name in ("probabilities", "losses")}
            yield found | {name: values.reshape(-1, points) for name, values in lists.items()}


def theoretical_pnl(connection: Connection, upto: int, first: date, last: date) -> dict[str, Any]:
    query = f"""SELECT portfolio, as_of, pnl FROM ({views.current_result(THEORETICAL_PNL, upto)})
                WHERE as_of BETWEEN ? AND ?"""
    return dict(connection.execute(query, [first, last]).fetchnumpy())


def add_comment(connection: Connection, portfolio: str, day: date, comment: str) -> None:
    """Record a comment on a day that some stored backtest counts: a loss beyond a VaR, or a day that lacks either."""
    if not comment.strip():
        raise InputError("The comment is empty. Say what caused the exception.")
    spans = connection.execute("SELECT portfolio, min(as_of) FROM forecasts GROUP BY ALL ORDER BY ALL").fetchall()
    if portfolio not in (since := dict(spans)):
        advice = nearest(portfolio, since) if since else "Make some with `spreadrisk backfill`."
        raise InputError(f"No forecast is stored for a portfolio {portfolio!r}. {advice}")
    last = scalar(connection, "SELECT max(as_of) FROM backtests WHERE portfolio = ?", [portfolio])
    if last is None or not since[portfolio] < day <= last:
        raise InputError(f"No backtest of {portfolio} covers {day}. Give the day of the loss, as the report lists it.")
    exceeded = is_exception_sql("-least(p.hypothetical, p.actual)", "f.var")
    counted = scalar(
        connection,
        f"""SELECT bool_or(f.var IS NULL OR p.hypothetical IS NULL OR {exceeded}
                          OR (p.actual IS NULL
                              AND EXISTS (FROM pnl WHERE portfolio = p.portfolio AND actual IS NOT NULL)))
           FROM versions.pnl p LEFT JOIN versions.forecasts f USING (as_of, portfolio, horizon_days)
           WHERE p.portfolio = ? AND p.date = ?""",
        [portfolio, day],
    )
    if counted is False:
        raise InputError(f"{portfolio} had no exception on {day}. Give the day of the loss, as the report lists it.")
    number = scalar(connection, "SELECT coalesce(max(comment_id), 0) + 1 FROM store.comments")
    text = " ".join(comment.split())
    insert(
        connection,
        "comments",
        comment_id=number,
        portfolio=portfolio,
        date=day,
        comment=text,
        made_at=now(),
        made_by=login(),
    )
