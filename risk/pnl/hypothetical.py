"""Hypothetical P&L: the holdings of one date, revalued at the spreads of a later one.

The valuation date, interest rates and exchange rates stay those of the first date, as they do in the forecast.
"""

from bisect import bisect_right
from functools import cached_property
from itertools import product
from operator import itemgetter

import numpy as np

from ...schemas.errors import PortfolioError
from ...schemas.notices import Notice, NoticeKind
from ..instruments.base import Holding, Outcome, PricedUnit
from ..market.as_of import Market
from ..market.bond_market import open_days
from ..market.history import Row
from ..market.panel import Days
from ..portfolio.book import ENDED, Book, Portfolio


class Realisation:
    """A book's outcomes by the date of a later market. P&L is positive for a gain, and in the portfolio's currency."""

    def __init__(self, book: Book, later: Market) -> None:
        self._book, self._later = book, later
        self._outcomes: dict[tuple[PricedUnit, str], Outcome] = {}
        self.notices: list[Notice] = []

    def hypothetical(self, portfolio: Portfolio) -> tuple[float, float] | None:
        """The P&L, and the share of the gross notional whose P&L rests on a proxy.

        None on a day without market data, unless a default has to be booked. Also None if a bond has neither spreads
        nor an index: the rest alone is not the portfolio's P&L.
        """
        outcomes = [self.outcome(holding) for holding in portfolio.holdings]
        if not self._has_data(portfolio) and not any(outcome.defaulted for outcome in outcomes):
            return None
        if not all(spread.has_history for spread in portfolio.bond_spreads):
            return None
        gross = np.abs(portfolio.notionals) * (portfolio.unit_numbers != ENDED)
        proxied = gross * [not outcome.observed for outcome in outcomes]
        pnl = float(np.sum(portfolio.notionals * [outcome.change for outcome in outcomes]))
        return pnl, float(proxied.sum() / gross.sum()) if gross.any() else 0.0

    def days_without_data(self, portfolio: Portfolio) -> int:
        """For how many days the portfolio's markets had been without data at the start."""
        start = self._book.market
        markets = [portfolio.cds_days(start)] if portfolio.needs_cds_quotes and start.panel.factors else []
        bonds = [start.bonds.factors[spread] for spread in portfolio.bond_spreads if spread.has_history]
        if bonds:
            markets.append(open_days(bonds))
        return max((int(days[::-1].argmax()) for days in markets), default=0)

    def actual(self, portfolio: Portfolio, days: Days) -> float | None:
        """The firm's own P&L over the trading `days`, if each has one: the portfolio's, else the sum of its desks'."""
        for names in ([portfolio.name], self._book.desks[portfolio.name]):
            rows = [row for name in names for row in self._actual_rows.get(name, [])]
            if {(row["portfolio"], row["date"]) for row in rows} >= set(product(names, days.tolist())):
                return self._in_currency(sorted(rows, key=itemgetter("date")), portfolio)
        return None

    def outcome(self, holding: Holding) -> Outcome:
        """Of one unit. Names on one proxy curve share a unit, but not their defaults."""
        if holding.unit is None:
            return Outcome(0.0, observed=True)
        key = holding.unit, holding.name
        if key not in self._outcomes:
            self._outcomes[key] = self._book.instrument(holding.position).realised_change(holding, self._later)
            self.notices += self._outcomes[key].notices
        return self._outcomes[key]

    @cached_property
    def _actual_rows(self) -> dict[str, list[Row]]:
        """By portfolio, those after the book's date."""
        rows, by_portfolio = self._later.history.actual_pnl, dict[str, list[Row]]()
        for row in rows[bisect_right(rows, self._book.market.as_of, key=itemgetter("date")) :]:
            by_portfolio.setdefault(row["portfolio"], []).append(row)
        return by_portfolio

    def _has_data(self, portfolio: Portfolio) -> bool:
        if portfolio.needs_cds_quotes and portfolio.cds_days(self._later)[-1:].any():
            return True
        return any(map(self._later.bonds.has_data, portfolio.bond_spreads))

    def _in_currency(self, rows: list[Row], portfolio: Portfolio) -> float | None:
        currency_of = {other.name: other.currency for other in self._book.portfolios}
        try:
            stated = [(row["pnl"], row["currency"] or currency_of[row["portfolio"]]) for row in rows]
            return float(sum(pnl * self._book.rates.fx(currency, portfolio.currency) for pnl, currency in stated))
        except PortfolioError:
            message = f"The actual P&L of {portfolio.name} is not in {portfolio.currency}, and no FX rate is loaded."
            self.notices.append(Notice(NoticeKind.ACTUAL_PNL_UNUSED, "warning", message, portfolio.name))
            return None
