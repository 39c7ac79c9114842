"""What the backtests read beside VaR and P&L, and the users' comments on exceptions."""

from datetime import date
from typing import Any

from ..schemas.attribution_results import THEORETICAL_PNL
from ..schemas.errors import InputError
from ..schemas.results import DISTRIBUTIONS
from ..schemas.settings import nearest
from . import views
from .connection import Connection
from .rows import insert, login, now, scalar


def distributions(
    connection: Connection, upto: int, model: str, horizon_days: int, first: date, last: date
) -> dict[str, Any]:
    """One model's stored loss distributions, as an array for each column."""
    query = f"""SELECT portfolio, as_of, std, probabilities, losses FROM ({views.current_result(DISTRIBUTIONS, upto)})
                WHERE model = ? AND horizon_days = ? AND as_of BETWEEN ? AND ?"""
    return dict(connection.execute(query, [model, horizon_days, first, last]).fetchnumpy())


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
    counted = scalar(
        connection,
        """SELECT bool_or(f.var IS NULL OR p.hypothetical IS NULL OR -least(p.hypothetical, p.actual) > f.var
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
