"""All the portfolios on one date, valued. A portfolio that cannot be valued fails by name, and the others go on."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit

from ...models.interface import Moves
from ...models.window import Columns, Floats
from ...schemas.errors import PortfolioError
from ...schemas.notices import Notice
from ..instruments.bond import BondValuer
from ..instruments.cds import CdsValuer, Exposure, Holding
from ..market.as_of import Market
from ..market.bond_market import Link
from ..market.history import Row
from ..market.rates_and_fx import Money


@dataclass(frozen=True, eq=False)
class Portfolio:
    """A desk, or a parent with the holdings of all its desks."""

    name: str
    currency: str
    holdings: tuple[Holding, ...]
    units: Floats
    """For each holding, its signed notional in the portfolio's currency."""
    rows: Columns
    """For each holding, its row in the book's tables of changes."""

    @cached_property
    def links(self) -> list[Link]:
        """The risk factors of its live bonds."""
        return [holding.link for holding in self.holdings if holding.link is not None]

    @cached_property
    def labels(self) -> list[tuple[str, str, str]]:
        """Each holding's desk, position id and name."""
        return [(each.position["portfolio"], each.position["position_id"], each.name) for each in self.holdings]

    @cached_property
    def needs_cds_quotes(self) -> bool:
        """False for a portfolio of bonds, even if it has CDS that have ended."""
        cds = [holding for holding in self.holdings if holding.position["instrument"] == "cds"]
        return any(holding.exposure for holding in cds) if self.links else len(cds) > 0 or not self.holdings

    def position_losses(self, changes: Floats) -> Floats:
        """(holdings, scenarios)."""
        return -self.units[:, None] * changes[self.rows]

    def losses(self, changes: Floats) -> Floats:
        return _losses(changes, self.rows, self.units)

    def weighted_losses(self, changes: Floats, scenarios: Columns, weights: Floats) -> Floats:
        """Each holding's losses in some scenarios, summed with their weights."""
        return np.asarray(-self.units * _weighted_sums(changes, self.rows, scenarios, weights))


class Book:
    def __init__(self, market: Market) -> None:
        self.market = market
        self.money = Money(market)
        self.holdings: dict[str, list[Holding]] = {}
        """By the desk that holds them."""
        self.failures: dict[str, str] = {}
        self.portfolios: list[Portfolio] = []
        self._valuer = CdsValuer(market, self.money)
        self._bond_valuer = BondValuer(market)
        self._rows: dict[Exposure, int] = {}

        positions: dict[str, list[Row]] = {row["portfolio"]: [] for row in market.history.position_sets}
        standing = {(row["portfolio"], row["date"]) for row in market.history.position_sets}
        for position in market.history.positions:
            if (position["portfolio"], position["date"]) in standing:
                positions[position["portfolio"]].append(position)
        for desk, held in sorted(positions.items()):
            try:
                self.holdings[desk] = self._value(desk, held)
            except PortfolioError as error:
                self.failures[desk] = str(error)
        self.desks: dict[str, list[str]] = {}
        """Those that each portfolio adds up."""
        for desk in sorted(positions):
            for name in lineage(desk):
                self.desks.setdefault(name, []).append(desk)
        for name, desks in sorted(self.desks.items()):
            try:
                self.portfolios.append(self._combine(name, desks))
            except PortfolioError as error:
                self.failures.setdefault(name, str(error))

    @cached_property
    def exposures(self) -> list[Exposure]:
        return list(self._rows)

    @property
    def notices(self) -> list[Notice]:
        failed = [
            Notice("portfolio_failed", "error", f"{name} cannot be valued: {reason}", name)
            for name, reason in self.failures.items()
        ]
        return [*failed, *self._valuer.notices, *self._bond_valuer.notices, *self.money.notices]

    def changes(
        self, moves_of: Callable[[Exposure], Moves], scenarios: int, rows: Iterable[int] | None = None
    ) -> Floats:
        """Each exposure's change of value by full revaluation: (exposures + 1, scenarios).

        `moves_of` gives an exposure's changes in log spread. The last row is zero, for holdings that have ended. Given
        some `rows`, the others stay zero too, and take no memory.
        """
        table = np.zeros((len(self.exposures) + 1, scenarios))
        for row in range(len(self.exposures)) if rows is None else rows:
            table[row] = self.exposures[row].contract.changes(moves_of(self.exposures[row]))
        return table

    def _value(self, desk: str, positions: list[Row]) -> list[Holding]:
        for held in self.market.history.position_sets:
            if held["portfolio"] == desk and held["problem"]:
                raise PortfolioError(
                    f"a position is in quarantine ({held['problem']}) Correct it and load the file again."
                )
        if len({position["position_id"] for position in positions}) < len(positions):
            positions = list(_distinct(positions))
        holdings, faults = [], []
        for position in positions:
            try:
                holdings.append(self._holding(position))
            except PortfolioError as error:
                faults.append((position["name" if position["instrument"] == "cds" else "position_id"], str(error)))
        if faults:
            others = sorted({name for name, _ in faults} - {faults[0][0]})
            raise PortfolioError(faults[0][1] + (f" Also failing: {', '.join(others)}." if others else ""))
        return holdings

    def _holding(self, position: Row) -> Holding:
        return (self._valuer if position["instrument"] == "cds" else self._bond_valuer).holding(position)

    def _combine(self, name: str, desks: list[str]) -> Portfolio:
        if failed := [desk for desk in desks if desk not in self.holdings]:
            raise PortfolioError(f"it includes {', '.join(failed)}, which cannot be.")
        holdings = tuple(holding for desk in desks for holding in self.holdings[desk])
        currencies = {holding.position["currency"] for holding in holdings}
        currency = next(iter(currencies)) if len(currencies) == 1 else self.market.settings.market.currency
        fx = {own: self.money.fx(own, currency) for own in sorted(currencies)}
        units = [holding.units * fx[holding.position["currency"]] for holding in holdings]
        rows = [
            -1 if holding.exposure is None else self._rows.setdefault(holding.exposure, len(self._rows))
            for holding in holdings
        ]
        return Portfolio(name, currency, holdings, np.array(units), np.array(rows, dtype=np.intp))


def in_groups(portfolios: list[Portfolio], most_rows: int) -> Iterator[tuple[list[Portfolio], set[int]]]:
    """Runs of portfolios, and their rows of a table of changes: at most so many, unless one alone has more."""
    group: list[Portfolio] = []
    rows: set[int] = set()
    for portfolio in portfolios:
        own = set(portfolio.rows.tolist()) - {-1}
        if len(rows | own) > max(most_rows, len(rows), len(own)):
            yield group, rows
            group, rows = [], set()
        group.append(portfolio)
        rows |= own
    yield group, rows


def lineage(desk: str) -> list[str]:
    """A portfolio and its parents: firm, firm/credit, firm/credit/flow."""
    parts = desk.split("/")
    return [name for depth in range(1, len(parts) + 1) if (name := "/".join(parts[:depth]))]


def _distinct(positions: list[Row]) -> Iterator[Row]:
    """An undated and a dated position can share an id. Both are held, so the dated one is told apart."""
    undated = {position["position_id"] for position in positions if position["date"] is None}
    for position in positions:
        clash = position["date"] is not None and position["position_id"] in undated
        yield position | {"position_id": f"{position['position_id']} (dated)"} if clash else position


@njit(cache=True, nogil=True)
def _losses(changes: Floats, rows: Columns, units: Floats) -> Floats:
    total = np.zeros(changes.shape[1])
    for holding in range(rows.size):
        own, size = changes[rows[holding]], units[holding]
        for scenario in range(total.size):
            total[scenario] -= size * own[scenario]
    return total


@njit(cache=True, nogil=True)
def _weighted_sums(changes: Floats, rows: Columns, scenarios: Columns, weights: Floats) -> Floats:
    sums = np.empty(rows.size)
    for holding in range(rows.size):
        own, total = changes[rows[holding]], 0.0
        for n in range(scenarios.size):
            total += own[np.uint64(scenarios[n])] * weights[n]
        sums[holding] = total
    return sums
