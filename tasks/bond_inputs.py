"""Reads the spreads that drive a run's bond positions."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..models.window import Floats
from ..pricing.calendars import Days
from ..risk.bond_history import BondHistory, RatingSeries
from ..risk.market import MIN_PEERS
from ..schemas.bond_settings import GRADES, BondSettings
from ..warehouse import bond_queries
from ..warehouse.connection import Connection


def bond_history(
    connection: Connection, upto: int, isins: Sequence[str], days: Days, settings: BondSettings
) -> BondHistory:
    def on_days(row: dict[str, Any], column: str, missing: float = np.nan) -> Floats:
        values = np.full(len(days), missing)
        values[row["rows"]] = row[column]
        return values

    quotes = bond_queries.bond_spreads(connection, upto, isins, days)
    spreads_bp = np.full((len(isins), len(days)), np.nan)
    spreads_bp[quotes["bond"], quotes["row"]] = quotes["spread_bp"]
    moves = bond_queries.rating_moves(connection, upto, days, MIN_PEERS)
    series = bond_queries.spread_series(connection, upto, days, list(settings.indices.values()))
    return BondHistory(
        days,
        dict(zip(isins, spreads_bp, strict=True)),
        {(row["currency"], GRADES[row["grade"]]): on_days(row, "moves") for row in moves},
        tuple(
            RatingSeries(
                row["name"], row["rating"], on_days(row, "values"), on_days(row, "known_on", 0).astype("M8[D]")
            )
            for row in series
        ),
    )
