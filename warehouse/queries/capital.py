"""The stored results that the capital charges and their report rest on."""

from datetime import date
from typing import Any

from ...schemas.tables.capital import CAPITAL
from ...schemas.tables.daily import BACKTESTS, FORECASTS
from .. import views
from ..connection import Connection
from ..rows import records, scalar


def daily_series(connection: Connection, upto: int, model: str, first: date, last: date) -> list[dict[str, Any]]:
    """A row for each portfolio, currency and daily measure, with `days` and `amounts` in like order.

    A model's ten-day 99% VaR is among them.
    """
    query = f"""
        SELECT portfolio, currency, measure, arg_max(model, as_of) AS model,
               list(as_of - DATE '1970-01-01') AS days, list(value) AS amounts
        FROM (
            SELECT as_of, portfolio, currency, measure, model, value FROM store.{CAPITAL.name} t
            SEMI JOIN ({views.current_steps(upto)}) s USING (run_id, stage, step_date) WHERE stage = 'capital_measures'
            UNION ALL
            SELECT as_of, portfolio, currency, 'basel25_var', model, var FROM ({views.current_result(FORECASTS, upto)})
            WHERE model = ? AND horizon_days = 10 AND level = 0.99
        ) WHERE as_of BETWEEN ? AND ? GROUP BY portfolio, currency, measure ORDER BY portfolio, currency, measure
    """
    return records(connection, query, [model, first, last])


def exception_counts(connection: Connection, upto: int, model: str, first: date, last: date) -> list[dict[str, Any]]:
    """The regulatory count of a model's one-day 99% exceptions: the larger of the actual and the hypothetical."""
    query = f"""
        SELECT as_of, portfolio, max(exceptions) AS exceptions, max(observations) AS observations
        FROM ({views.current_result(BACKTESTS, upto)})
        WHERE model = ? AND horizon_days = 1 AND level = 0.99 AND test = 'traffic_light' AND as_of BETWEEN ? AND ?
        GROUP BY as_of, portfolio
    """
    return records(connection, query, [model, first, last])


def last_capital_date(connection: Connection, by: date) -> date | None:
    found: date | None = scalar(connection, "SELECT max(as_of) FROM capital WHERE as_of <= ?", [by])
    return found
