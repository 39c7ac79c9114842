"""Where a hypothetical P&L came from, and what the risk models would have made of the same day."""

from collections.abc import Iterator

import numpy as np

from .book import Book
from .calibration_window import TooLittleHistoryError, modelled_market
from .cds_position import Exposure, Holding
from .market import Market
from .pnl import Outcome, Realisation

NAMES_KEPT = 5


class Attribution:
    def __init__(self, book: Book, later: Market, realisation: Realisation) -> None:
        self._book, self._later, self._realisation = book, later, realisation
        self._portfolios = [each for each in book.portfolios if realisation.hypothetical(each) is not None]

    def driver_rows(self, horizon_days: int) -> Iterator[tuple[object, ...]]:
        """Rows of `pnl_drivers`. A name's positions are netted first."""
        for portfolio in self._portfolios:
            totals: dict[str, float] = {}
            outcomes: dict[str, list[Outcome]] = {}
            for holding, units in zip(portfolio.holdings, portfolio.units.tolist(), strict=True):
                outcome = self._realisation.outcome(holding)
                totals[holding.name] = totals.get(holding.name, 0.0) + units * outcome.change
                outcomes.setdefault(holding.name, []).append(outcome)
            key = self._book.market.as_of, portfolio.name, horizon_days
            for pnl, name in sorted((pnl, name) for name, pnl in totals.items() if pnl < 0)[:NAMES_KEPT]:
                yield (*key, name, self._later.as_of, pnl, _cause(outcomes[name]), portfolio.currency)

    def theoretical_rows(self) -> Iterator[tuple[object, ...]]:
        """Rows of `theoretical_pnl` (MAR32.22): the day's moves of the modelled factors, valued as a scenario is.

        So a tenor that the models leave out moves with the one that drives it, and a default is only a spread move.
        """
        if not self._portfolios or (moves := self._modelled_moves()) is None:
            return
        changes: dict[Exposure, float] = {}

        def change(holding: Holding) -> float:
            if (exposure := holding.exposure) is None:
                return 0.0
            if not all(factor in moves for factor in exposure.factors.tolist()) or not exposure.factors.size:
                outcome = self._realisation.outcome(holding)  # Off the panel, the models' factor is the valuation's.
                return 0.0 if outcome.defaulted else outcome.change
            if exposure not in changes:
                log_moves = np.array([[moves[factor]] for factor in exposure.factors.tolist()])
                changes[exposure] = float(exposure.contract.changes(log_moves)[0])
            return changes[exposure]

        for portfolio in self._portfolios:
            pnl = float(np.sum(portfolio.units * [change(holding) for holding in portfolio.holdings]))
            yield self._book.market.as_of, portfolio.name, self._later.as_of, pnl, portfolio.currency

    def _modelled_moves(self) -> dict[int, float] | None:
        """For each factor of the panel, the change in log spread of the modelled factor that drives it."""
        start, later = self._book.market, self._later
        try:
            modelled = modelled_market(start)
        except TooLittleHistoryError:
            return None
        finally:
            start.drop_working()
        first, last = (dict(zip(each.panel.factors, each.marks_bp.tolist(), strict=True)) for each in (start, later))
        moves = [
            float(np.log(last[factor] / first[factor])) if factor in first and factor in last else 0.0
            for factor in modelled.window.factors
        ]
        drivers = modelled.driver[: len(first)].tolist()
        return {column: moves[driver] for column, driver in enumerate(drivers) if driver < len(moves)}


def _cause(outcomes: list[Outcome]) -> str:
    if any(outcome.defaulted for outcome in outcomes):
        return "default"
    return "quoted" if all(outcome.observed for outcome in outcomes) else "proxied"
