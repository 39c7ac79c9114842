"""The plain stress scenarios: shifts of every spread, the worst past period and the largest default."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...models.window import Floats
from ...schemas.notices import Notice
from ..instruments.cds import Exposure
from ..portfolio.book import Book, Portfolio
from ..portfolio.historical_moves import PastMoves
from ..portfolio.issuers import issuers_of


class StressLoss(NamedTuple):
    portfolio: str
    scenario: str
    loss: float
    description: str
    currency: str
    source: str = ""


def stress_losses(past: PastMoves) -> tuple[list[StressLoss], list[Notice]]:
    book, worst = past.book, list(_worst_period(past))
    defaults = (loss for portfolio in book.portfolios for loss in _largest_default(book, portfolio))
    replayed, days = {loss.portfolio for loss in worst}, book.market.settings.stress.historical_days
    lack = f"has no worst {days} days: it holds a bond without past spreads or an index, or its data is too short."
    notices = [
        Notice("worst_period_skipped", "info", f"{each.name} {lack}", each.name)
        for each in book.portfolios
        if each.name not in replayed and any(holding.exposure for holding in each.holdings)
    ]
    return [*_shifts(book), *worst, *defaults], notices


def _shifts(book: Book) -> Iterator[StressLoss]:
    settings = book.market.settings.stress
    shifts_bp, changes_pct = (list(dict.fromkeys(given)) for given in (settings.parallel_bp, settings.proportional_pct))
    scenarios = [(f"parallel_{bp:+g}bp", f"Every spread {_way(bp)} by {abs(bp):g} bp") for bp in shifts_bp]
    scenarios += [(f"proportional_{pct:+g}pct", f"Every spread {_way(pct)} by {abs(pct):g}%") for pct in changes_pct]

    def moves(exposure: Exposure) -> Floats:
        start = exposure.spreads_bp[:, None]
        shifted = np.maximum(start + shifts_bp, np.minimum(start, settings.floor_bp))
        return np.asarray(np.log(np.hstack([shifted, start * (1 + np.array(changes_pct) / 100)]) / start))

    changes = book.changes(moves, len(scenarios))
    for portfolio in book.portfolios:
        for (scenario, description), loss in zip(scenarios, portfolio.losses(changes), strict=True):
            yield StressLoss(portfolio.name, scenario, float(loss), description, portfolio.currency)


def _worst_period(past: PastMoves) -> Iterator[StressLoss]:
    """Replay, as proportional moves, every past period that starts and ends on days with the portfolio's data."""
    book, calendar, days = past.book, past.days, past.book.market.settings.stress.historical_days
    periods = {
        portfolio: is_open[:-days] & is_open[days:]
        for portfolio in book.portfolios
        if (is_open := past.open_days(portfolio)) is not None
    }
    starts = np.flatnonzero(np.logical_or.reduce(list(periods.values())))
    if not starts.size or not book.exposures:
        return

    changes = past.changes_over(days, starts)
    for portfolio, possible in periods.items():
        if possible.any():
            losses = np.where(possible[starts], portfolio.losses(changes), -np.inf)
            start = int(starts[losses.argmax()])
            since = calendar[possible.argmax()]
            text = f"Worst {days} days in the data since {since}: {calendar[start]} to {calendar[start + days]}"
            yield StressLoss(portfolio.name, f"worst_{days}_days", float(losses.max()), text, portfolio.currency)


def _largest_default(book: Book, portfolio: Portfolio) -> Iterator[StressLoss]:
    """The single name whose default loses most, net over its positions. If none loses, the one that gains most."""
    market, held = book.market, zip(portfolio.holdings, portfolio.units, strict=True)
    jumps = [
        (holding, -units * exposure.contract.jump_to_default(exposure.recovery))
        for holding, units in held
        if (exposure := holding.exposure) and not market.is_index(holding.name)
    ]
    issuers, losses = issuers_of(market, [holding for holding, _ in jumps]), dict[str, float]()
    for holding, loss in jumps:
        losses[issuers[holding.name]] = losses.get(issuers[holding.name], 0.0) + loss
    if losses:
        sign = 1 if max(losses.values()) > 0 else -1
        name = max(sorted(losses), key=lambda name: round(sign * losses[name], 2))
        description = f"Default of the largest name, {name}"
        yield StressLoss(portfolio.name, "largest_name_default", losses[name], description, portfolio.currency)


def _way(change: float) -> str:
    return "widens" if change >= 0 else "tightens"
