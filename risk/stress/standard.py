"""The plain stress scenarios: shifts of every spread, the worst past period and the largest default."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...models.window import Floats
from ...schemas.notices import Notice, NoticeKind
from ..instruments.base import Holding
from ..market.as_of import Market
from ..portfolio.book import Book, Portfolio
from ..portfolio.historical_moves import HistoricalMoves
from ..portfolio.issuers import issuers_of
from ..portfolio.revaluation import ScenarioSet, revalue


class StressLoss(NamedTuple):
    """A portfolio's instant loss in one scenario, in its currency. A gain is negative."""

    portfolio: str
    scenario: str
    loss: float
    description: str
    currency: str
    source: str = ""


def stress_losses(past: HistoricalMoves) -> tuple[list[StressLoss], list[Notice]]:
    book, worst = past.book, list(_worst_period(past))
    defaults = (loss for portfolio in book.portfolios for loss in _largest_default(book, portfolio))
    replayed, days = {loss.portfolio for loss in worst}, book.market.settings.stress.historical_days
    lack = f"has no worst {days} days: it holds a bond without past spreads or an index, or its data is too short."
    notices = [
        Notice(NoticeKind.WORST_PERIOD_SKIPPED, "info", f"{portfolio.name} {lack}", portfolio.name)
        for portfolio in book.portfolios
        if portfolio.name not in replayed and portfolio.live
    ]
    return [*_shifts(book), *worst, *defaults], notices


def moves_to(holding: Holding, ends_bp: Sequence[Floats], count: int, floor_bp: float) -> Floats:
    """The changes in log spread that take a holding's spreads to where its legs' shocks put them.

    `ends_bp` is (spreads, count) for each leg, and counts by the leg's weight. A spread tightens only to the floor.
    """
    start, mean_ends = holding.live_unit.spreads_bp[:, None], np.zeros((len(holding.live_unit.spreads), count))
    for leg, ends in zip(holding.legs, ends_bp, strict=True):
        mean_ends += leg.weight * ends
    return np.asarray(np.log(np.maximum(mean_ends, np.minimum(start, floor_bp)) / start))


def _shifts(book: Book) -> Iterator[StressLoss]:
    settings = book.market.settings.stress
    shifts_bp, changes_pct = (list(dict.fromkeys(given)) for given in (settings.parallel_bp, settings.proportional_pct))
    scenarios = [(f"parallel_{bp:+g}bp", f"Every spread {_way(bp)} by {abs(bp):g} bp") for bp in shifts_bp]
    scenarios += [(f"proportional_{pct:+g}pct", f"Every spread {_way(pct)} by {abs(pct):g}%") for pct in changes_pct]

    def moves_of(holding: Holding) -> Floats:
        start = holding.live_unit.spreads_bp[:, None]
        shifted = np.maximum(start + shifts_bp, np.minimum(start, settings.floor_bp))
        return np.asarray(np.log(np.hstack([shifted, start * (1 + np.array(changes_pct) / 100)]) / start))

    revalued = revalue(book.portfolios, ScenarioSet(len(scenarios), moves_of))
    for portfolio in book.portfolios:
        for (scenario, description), loss in zip(scenarios, revalued.losses(portfolio), strict=True):
            yield StressLoss(portfolio.name, scenario, float(loss), description, portfolio.currency)


def _worst_period(past: HistoricalMoves) -> Iterator[StressLoss]:
    """Replay, as proportional moves, every past period that starts and ends on days with the portfolio's data."""
    book, calendar, days = past.book, past.days, past.book.market.settings.stress.historical_days
    periods = {}
    for portfolio in book.portfolios:
        is_open = past.open_days(portfolio)
        if is_open is not None:
            periods[portfolio] = is_open[:-days] & is_open[days:]
    starts = np.flatnonzero(np.logical_or.reduce(list(periods.values())))
    if not starts.size or not book.units:
        return

    revalued = past.revalue_periods(days, starts)
    for portfolio, possible in periods.items():
        if possible.any():
            losses = np.where(possible[starts], revalued.losses(portfolio), -np.inf)
            start = int(starts[losses.argmax()])
            since = calendar[possible.argmax()]
            text = f"Worst {days} days in the data since {since}: {calendar[start]} to {calendar[start + days]}"
            yield StressLoss(portfolio.name, f"worst_{days}_days", float(losses.max()), text, portfolio.currency)


def _largest_default(book: Book, portfolio: Portfolio) -> Iterator[StressLoss]:
    """The single name whose default loses most, net over its positions. If none loses, the one that gains most."""
    market = book.market
    held = [(holding, notional) for holding, notional in portfolio.live if _can_default(market, holding)]
    issuers, losses = issuers_of(market, held), dict[str, float]()
    for holding, notional in held:
        for leg in holding.legs:
            issuer = issuers[leg.name].name
            losses[issuer] = losses.get(issuer, 0.0) - notional * leg.weight * holding.live_unit.jump_to_default(leg)
    if losses:
        sign = 1 if max(losses.values()) > 0 else -1
        name = max(sorted(losses), key=lambda name: round(sign * losses[name], 2))
        description = f"Default of the largest name, {name}"
        yield StressLoss(portfolio.name, "largest_name_default", losses[name], description, portfolio.currency)


def _can_default(market: Market, holding: Holding) -> bool:
    """An index whose members are not known has one leg, in its own name."""
    return not any(market.is_index(leg.name) for leg in holding.legs)


def _way(change: float) -> str:
    return "widens" if change >= 0 else "tightens"
