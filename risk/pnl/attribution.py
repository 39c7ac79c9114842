"""Where a hypothetical P&L came from, and what the risk models would have made of the same day."""

from collections.abc import Iterator

import numpy as np

from ...models.window import Floats
from ..instruments.cds import Exposure, Holding
from ..market.as_of import Market
from ..market.bond_market import Link
from ..portfolio.book import Book
from ..var.calibration_window import ModelledMarket, TooLittleHistoryError, modelled_market
from .hypothetical import Outcome, Realisation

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
        moves = self._cds_moves(modelled)
        changes: dict[Exposure, float] = {}

        def change(holding: Holding) -> float:
            if (exposure := holding.exposure) is None:
                return 0.0
            if exposure not in changes:
                own = (
                    np.array([self._bond_move(holding.link)])
                    if holding.link
                    else moves[modelled.driver[exposure.factors]]
                )
                changes[exposure] = float(exposure.contract.changes(own[:, None])[0])
            return changes[exposure]

        for portfolio in self._portfolios:
            if not modelled.lacks(portfolio):
                pnl = float(np.sum(portfolio.units * [change(holding) for holding in portfolio.holdings]))
                yield start.as_of, portfolio.name, self._later.as_of, pnl, portfolio.currency

    def _cds_moves(self, modelled: ModelledMarket) -> Floats:
        """The change in log spread of each of the window's factors; zero for the bonds' among them."""
        first, last = (
            dict(zip(each.panel.factors, each.marks_bp.tolist(), strict=True)) if each.panel.factors else {}
            for each in (self._book.market, self._later)
        )
        return np.log([last[f] / first[f] if f in first and f in last else 1.0 for f in modelled.window.factors])

    def _bond_move(self, link: Link) -> float:
        start, later = self._book.market.bonds, self._later.bonds
        index = later.indices.get(link.index.name) if link.index else None
        if link.own and start.driver(link) is link.own:
            first, last = start.mark_bp(link.own.name, link.index) or 0.0, later.mark_bp(link.own.name, index) or 0.0
            return float(np.log(last / first)) if min(first, last) > 0 else 0.0
        row = int(later.days.searchsorted(start.days[-1]))
        return index.level_at(len(index.logs)) - index.level_at(row) if index else 0.0


def _cause(outcomes: list[Outcome]) -> str:
    if any(outcome.defaulted for outcome in outcomes):
        return "default"
    return "quoted" if all(outcome.observed for outcome in outcomes) else "proxied"
