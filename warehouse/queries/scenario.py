"""Month-end values of series and curves, as they could be known on a date."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from ...schemas.tables import inputs
from .. import views
from ..connection import Connection
from ..rows import frame

_IN_LAST_WEEK = "last_day(date) - date < 7"  # An earlier value does not stand for its month's end.


def month_end_series(connection: Connection, upto: int, known_by: date, named: Sequence[str]) -> pd.DataFrame:
    """The last value in each month of the IG, HY and equity series, and of those `named`."""
    query = f"""
        SELECT last_day(date) AS month, name, value, unit, kind, coalesce(rating, '') AS rating
        FROM ({views.current_input(inputs.SERIES, upto)})
        WHERE known_on <= $day AND date <= $day AND (frequency = 'monthly' OR {_IN_LAST_WEEK})
        AND (rating IN ('IG', 'HY') OR kind = 'equity' OR list_contains($named::VARCHAR[], name))
        QUALIFY date = max(date) OVER (PARTITION BY name, last_day(date)) ORDER BY name, month"""
    return frame(connection, query, {"day": known_by, "named": list(named)})


def month_end_rates(connection: Connection, upto: int, last: date, currency: str) -> pd.DataFrame:
    """Of one curve: of those that reach the latest month, the one with the longest history."""
    query = f"""
        WITH month_ends AS (
            SELECT last_day(date) AS month, curve, tenor, rate_pct, kind
            FROM ({views.current_input(inputs.RATES, upto)}) WHERE date <= ? AND currency = ? AND {_IN_LAST_WEEK}
            QUALIFY date = max(date) OVER (PARTITION BY curve, tenor, last_day(date))
        )
        SELECT * EXCLUDE (curve) FROM month_ends WHERE curve = (
            SELECT curve FROM month_ends GROUP BY curve ORDER BY max(month) DESC, count(DISTINCT month) DESC, curve
            LIMIT 1
        ) ORDER BY tenor, month"""
    return frame(connection, query, [last, currency])
