"""Reads the spreads that drive a run's bond positions, and those that the one-year model is calibrated on."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..models.integrated.calibration import BondPanel
from ..models.window import Floats
from ..pricing.calendars import Days
from ..risk.bond_history import BondHistory, RatingSeries
from ..risk.bond_indices import RatingMoves
from ..risk.market import MIN_PEERS
from ..schemas.bond_settings import BondSettings
from ..warehouse import bond_queries
from ..warehouse.connection import Connection


def bond_history(
    connection: Connection, upto: int, isins: Sequence[str], days: Days, settings: BondSettings
) -> BondHistory:
    def on_days(row: dict[str, Any], column: str, missing: float = np.nan) -> Floats:
        values = np.full(len(days), missing)
        values[row["rows"]] = row[column]
        return values

    quotes, places = bond_queries.BondQuotes(connection, upto, days), {isin: n for n, isin in enumerate(isins)}
    place = np.array([places.get(isin, len(isins)) for isin in quotes.isins], dtype=np.intp)
    spreads_bp = np.full((len(isins) + 1, len(days)), np.nan)  # The last row takes the bonds that are not held.
    moves = RatingMoves(len(quotes.isins), quotes.currencies, len(days))
    for found in quotes.stretches():
        spreads_bp[place[found["bond"]], found["row"]] = found["spread_bp"]
        counted = found["corporate"] & (found["spread_bp"] > 0)
        moves.add(*(found[name][counted] for name in ("row", "bond", "currency", "grade", "spread_bp")))
    series = bond_queries.spread_series(connection, upto, days, list(settings.indices.values()))
    return BondHistory(
        days,
        dict(zip(isins, spreads_bp[:-1], strict=True)),
        moves.means(MIN_PEERS),
        tuple(
            RatingSeries(
                row["name"], row["rating"], on_days(row, "values"), on_days(row, "known_on", 0).astype("M8[D]")
            )
            for row in series
        ),
    )


def bond_universe(connection: Connection, upto: int, days: Days) -> BondPanel:
    """The positive spreads of rated corporates that have not matured, with bonds in the order of their ISINs."""
    quotes = bond_queries.BondQuotes(connection, upto, days)
    shape = len(days), len(quotes.isins)
    panel = BondPanel(np.full(shape, np.nan), np.zeros(shape, np.int8), np.zeros(shape, np.int8))
    for found in quotes.stretches(buckets=True):
        kept = found["corporate"] & (found["spread_bp"] > 0) & (found["grade"] >= 0) & (found["bucket"] >= 0)
        cells = found["row"][kept].astype(np.intp) * shape[1] + found["bond"][kept]
        for matrix, name in ((panel.spreads_bp, "spread_bp"), (panel.grade, "grade"), (panel.bucket, "bucket")):
            matrix.reshape(-1)[cells] = found[name][kept]
    return panel
