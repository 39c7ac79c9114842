"""Hypothetical P&L: the holdings of one date, revalued at the spreads of a later one.

The valuation date, interest rates and exchange rates stay those of the first date, as they do in the forecast.
"""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import product
from operator import itemgetter

import numpy as np

from ...pricing.bond import BondContract
from ...schemas.errors import PortfolioError
from ...schemas.notices import Notice
from ..instruments.bond import issuer_defaults
from ..instruments.cds import Exposure, Holding, current_name, defaults_of, find_curve
from ..market.as_of import Market
from ..market.bond_market import Link, open_days
from ..market.history import Row
from ..market.panel import Days
from ..portfolio.book import Book, Portfolio


@dataclass(frozen=True)
class Outcome:
    """What became of one unit of an exposure."""

    change: float
    observed: bool
    defaulted: bool = False


class Realisation:
    """A book's outcomes by the date of a later market."""

    def __init__(self, book: Book, later: Market) -> None:
        self._book, self._later = book, later
        self._outcomes: dict[tuple[Exposure, str], Outcome] = {}
        self.notices: list[Notice] = []

    def hypothetical(self, portfolio: Portfolio) -> tuple[float, float] | None:
        """The P&L and its proxied share. None on a day without market data, unless a default has to be booked.

        Also None if a bond has neither spreads nor an index: the rest alone is not the portfolio's P&L.
        """
        outcomes = [self.outcome(holding) for holding in portfolio.holdings]
        if not self._has_data(portfolio) and not any(outcome.defaulted for outcome in outcomes):
            return None
        if not all(link.paths for link in portfolio.links):
            return None
        size = np.abs(portfolio.units) * (portfolio.rows >= 0)
        proxied = size * [not outcome.observed for outcome in outcomes]
        pnl = float(np.sum(portfolio.units * [outcome.change for outcome in outcomes]))
        return pnl, float(proxied.sum() / size.sum()) if size.any() else 0.0

    def days_without_data(self, portfolio: Portfolio) -> int:
        """For how many days the portfolio's markets had been without data at the start."""
        panel, links = self._book.market.panel, [link for link in portfolio.links if link.paths]
        markets = [panel.market_days] if portfolio.needs_cds_quotes and panel.factors else []
        return max((int(days[::-1].argmax()) for days in markets + ([open_days(links)] if links else [])), default=0)

    def actual(self, portfolio: Portfolio, days: Days) -> float | None:
        """The firm's own P&L over the trading `days`, if each has one: the portfolio's, else the sum of its desks'."""
        for names in ([portfolio.name], self._book.desks[portfolio.name]):
            rows = [row for name in names for row in self._actual_rows.get(name, [])]
            if {(row["portfolio"], row["date"]) for row in rows} >= set(product(names, days.tolist())):
                return self._in_currency(sorted(rows, key=itemgetter("date")), portfolio)
        return None

    def outcome(self, holding: Holding) -> Outcome:
        if holding.exposure is None:
            return Outcome(0.0, observed=True)
        key = holding.exposure, holding.name
        if key not in self._outcomes:
            contract = holding.exposure.contract
            self._outcomes[key] = (
                self._bond_outcome(holding, holding.link, contract, holding.exposure.recovery)
                if holding.link and isinstance(contract, BondContract)
                else self._outcome(holding, holding.exposure)
            )
        return self._outcomes[key]

    @cached_property
    def _actual_rows(self) -> dict[str, list[Row]]:
        """By portfolio, those after the book's date."""
        rows, found = self._later.history.actual_pnl, dict[str, list[Row]]()
        for row in rows[bisect_right(rows, self._book.market.as_of, key=itemgetter("date")) :]:
            found.setdefault(row["portfolio"], []).append(row)
        return found

    def _has_data(self, portfolio: Portfolio) -> bool:
        bonds = self._later.bonds
        return (portfolio.needs_cds_quotes and self._later.has_data) or any(
            (link.own and bonds.quoted_today(link.own.name))
            or (link.index and link.index.name in bonds.indices and not bonds.indices[link.index.name].days_unquoted)
            for link in portfolio.links
        )

    def _bond_outcome(self, holding: Holding, link: Link, contract: BondContract, recovery: float) -> Outcome:
        """The spread moves in proportion with the bond's own marks, or else with the index that it started on."""
        start, later = self._book.market, self._later
        for event in issuer_defaults(later, holding.position):
            if start.as_of < event["date"] <= (holding.maturity or date.max):
                final = event["recovery"]
                terms = f"an assumed recovery of {recovery:.1%}" if final is None else f"{final:.1%} of face"
                message = f"{event['name']} defaulted on {event['date']}, and its bonds settle at {terms}."
                self.notices.append(Notice("bond_default", "warning", message, name=event["name"]))
                change = contract.jump_to_default(recovery) if final is None else final - contract.value
                return Outcome(change, observed=True, defaulted=True)
        index = later.bonds.indices.get(link.index.name) if link.index else None
        first = start.bonds.mark_bp(link.own.name, link.index) if link.own else None
        last = later.bonds.mark_bp(link.own.name, index) if link.own else None
        if link.own and first is not None and last is not None:
            floored = first <= 0 or first < start.settings.bonds.floor_bp
            change_bp = (last - first) * (1 if floored else contract.par_spread_bp / first)
            observed = holding.status == "quoted" and later.bonds.quoted_today(link.own.name)
        elif index:
            row = int(later.bonds.days.searchsorted(start.bonds.days[-1]))
            change_bp = contract.par_spread_bp * np.expm1(index.level_at(len(index.levels)) - index.level_at(row))
            observed = False
        else:
            return Outcome(0.0, observed=False)
        return Outcome(contract.shifted(change_bp), observed)

    def _outcome(self, holding: Holding, exposure: Exposure) -> Outcome:
        start, later = self._book.market, self._later
        name = current_name(later, holding.position["name"])
        for event in defaults_of(later, holding.name):
            if start.as_of < event["date"] <= (holding.maturity or date.max):
                recovery = exposure.recovery if event["recovery"] is None else event["recovery"]
                source = "its curve's assumed" if event["recovery"] is None else "a"
                name = event["name"]
                message = f"{name} defaulted on {event['date']}, and settles at {source} recovery of {recovery:.1%}."
                self.notices.append(Notice("default", "warning", message, name=name))
                return Outcome(exposure.contract.jump_to_default(recovery), observed=True, defaulted=True)
        # A position stays on its curve: a switch from a proxy to a first quote of its own is not a market move.
        try:
            curve = exposure.curve if name == holding.name else find_curve(later, name, holding.position)
        except PortfolioError as error:  # The valuation of the later date fails the portfolio for this too.
            message = f"The P&L of {holding.name} stays on its own curve after its succession: {error}"
            self.notices.append(Notice("succession_unpriced", "warning", message, name=holding.name))
            curve = exposure.curve
        if curve not in later.panel.curves:
            return Outcome(0.0, observed=False)
        factors = later.panel.curves[curve] if curve == exposure.curve else later.live_factors(curve)
        spreads_bp = np.interp(start.years[exposure.factors], later.years[factors], later.marks_bp[factors])
        change = exposure.contract.exact_changes(np.log(spreads_bp / exposure.spreads_bp)[:, None])
        return Outcome(float(change[0]), observed=holding.status == "quoted" and not later.days_unquoted(curve))

    def _in_currency(self, rows: list[Row], portfolio: Portfolio) -> float | None:
        own = {other.name: other.currency for other in self._book.portfolios}
        try:
            fx = self._book.money.fx
            return float(
                sum(row["pnl"] * fx(row["currency"] or own[row["portfolio"]], portfolio.currency) for row in rows)
            )
        except PortfolioError:
            message = f"The actual P&L of {portfolio.name} is not in {portfolio.currency}, and no FX rate is loaded."
            self.notices.append(Notice("actual_pnl_unused", "warning", message, portfolio.name))
            return None
