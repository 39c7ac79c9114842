"""Where a hypothetical P&L came from, and what the risk models would have made of the same day."""

from collections.abc import Iterator

import numpy as np

from ...models.window import Floats
from ...schemas.factors import BondSpread, Spread
from ..instruments.base import Holding, Outcome
from ..market.as_of import Market
from ..portfolio.book import Book
from ..portfolio.revaluation import ScenarioSet, revalue
from ..var.calibration_window import ModelledMarket, TooLittleHistoryError, modelled_market
from .hypothetical import Realisation

NAMES_KEPT = 5


class Attribution:
    def __init__(self, book: Book, later: Market, realisation: Realisation) -> None:
        self._book, self._later, self._realisation = book, later, realisation
        self._portfolios = [held for held in book.portfolios if realisation.hypothetical(held) is not None]

    def driver_rows(self, horizon_days: int) -> Iterator[tuple[object, ...]]:
        """Rows of `pnl_drivers`. A name's positions are netted first."""
        for portfolio in self._portfolios:
            totals: dict[str, float] = {}
            outcomes: dict[str, list[Outcome]] = {}
            for holding, notional in zip(portfolio.holdings, portfolio.notionals.tolist(), strict=True):
                outcome = self._realisation.outcome(holding)
                totals[holding.name] = totals.get(holding.name, 0.0) + notional * outcome.change
                outcomes.setdefault(holding.name, []).append(outcome)
            key = self._book.market.as_of, portfolio.name, horizon_days
            for pnl, name in sorted((pnl, name) for name, pnl in totals.items() if pnl < 0)[:NAMES_KEPT]:
                yield (*key, name, self._later.as_of, pnl, _cause(outcomes[name]), portfolio.currency)

    def theoretical_rows(self) -> Iterator[tuple[object, ...]]:
        """Rows of `theoretical_pnl` (MAR32.22): the day's moves of the modelled factors, valued as a scenario is.

        So a tenor or a bond that the models leave out moves with its driver, and a default is only a spread move.
        """
        start = self._book.market
        if not self._portfolios:
            return
        try:
            modelled = modelled_market(start)
        except TooLittleHistoryError:
            return
        finally:
            start.drop_working()
        window_moves = self._window_moves(modelled)

        def move_of(spread: Spread) -> float:
            return self._bond_move(spread) if isinstance(spread, BondSpread) else window_moves[modelled.driver[spread]]

        def moves_of(holding: Holding) -> Floats:
            return np.array([move_of(spread) for spread in holding.live_unit.spreads]).reshape(-1, 1)

        portfolios = [portfolio for portfolio in self._portfolios if not modelled.lacks(portfolio)]
        revalued = revalue(portfolios, ScenarioSet(1, moves_of))
        for portfolio in portfolios:
            pnl = float(np.sum(portfolio.notionals * revalued.unit_changes(portfolio)[:, 0]))
            yield start.as_of, portfolio.name, self._later.as_of, pnl, portfolio.currency

    def _window_moves(self, modelled: ModelledMarket) -> Floats:
        """The change in log spread of each of the window's factors; zero for the bonds' among them."""
        first, last = self._book.market.marks_by_factor(), self._later.marks_by_factor()
        factors = modelled.window.factors
        return np.log(
            [last[factor] / first[factor] if factor in first and factor in last else 1.0 for factor in factors]
        )

    def _bond_move(self, spread: BondSpread) -> float:
        """The change in log spread of the path that drives a bond in the models: its own, or its index's."""
        start, later = self._book.market.bonds, self._later.bonds
        paths, later_index = start.factors[spread], later.paths_of(spread).index
        if paths.own and start.driver(paths) is paths.own:
            first, last = start.mark_bp(spread.isin, paths.index) or 0.0, later.mark_bp(spread.isin, later_index) or 0.0
            return float(np.log(last / first)) if min(first, last) > 0 else 0.0
        return later.move_since(later_index, start) if later_index else 0.0


def _cause(outcomes: list[Outcome]) -> str:
    if any(outcome.defaulted for outcome in outcomes):
        return "default"
    return "quoted" if all(outcome.observed for outcome in outcomes) else "proxied"
