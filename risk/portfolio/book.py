"""All the portfolios on one date, valued. A portfolio that cannot be valued fails by name, and the others go on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...models.window import Columns, Flags, Floats
from ...schemas.curves import Curve
from ...schemas.errors import PortfolioError
from ...schemas.factors import BondSpread, CdsSpread
from ...schemas.notices import Notice, NoticeKind
from ...schemas.positions import Position, portfolio_ancestors
from ..instruments.base import Holding, Instrument, PricedUnit
from ..instruments.registry import INSTRUMENTS
from ..market.as_of import Market
from ..market.rates_and_fx import RatesAndFx

ENDED = -1
"""The unit number of a holding that has matured or settled."""


@dataclass(frozen=True, eq=False)
class Portfolio:
    """A desk, or a parent with the holdings of all its desks."""

    name: str
    currency: str
    """That of its holdings if they share one, else the workspace's."""
    holdings: tuple[Holding, ...]
    notionals: Floats
    """(holdings,). In the portfolio's currency; positive for bought protection and for a long bond."""
    unit_numbers: Columns
    """(holdings,). Holdings of one priced unit have one number, throughout the book."""

    @cached_property
    def live(self) -> list[tuple[Holding, float]]:
        """The holdings that have not ended, with their notionals."""
        held = zip(self.holdings, self.notionals.tolist(), strict=True)
        return [(holding, notional) for holding, notional in held if holding.unit]

    @cached_property
    def one_of_each_unit(self) -> dict[int, Holding]:
        """By unit number."""
        numbered = zip(self.unit_numbers.tolist(), self.holdings, strict=True)
        return {number: holding for number, holding in numbered if number != ENDED}

    @cached_property
    def bond_spreads(self) -> list[BondSpread]:
        """Those of its risk factors that rest on bond data, each once."""
        spreads = (spread for holding in self.one_of_each_unit.values() for spread in holding.live_unit.spreads)
        return list(dict.fromkeys(spread for spread in spreads if isinstance(spread, BondSpread)))

    @cached_property
    def curves(self) -> list[Curve]:
        """The CDS curves that move it, each once."""
        spreads = (spread for holding in self.one_of_each_unit.values() for spread in holding.live_unit.spreads)
        return list(dict.fromkeys(spread.curve for spread in spreads if isinstance(spread, CdsSpread)))

    def cds_days(self, market: Market) -> Flags:
        """(T,). The days on which a market has data for its CDS; once they have all ended, for any."""
        return market.open_days(self.curves) if self.curves else market.panel.market_days

    @cached_property
    def labels(self) -> list[tuple[str, str, str]]:
        """Each holding's desk, position id and name."""
        return [(*holding.position.key, holding.name) for holding in self.holdings]

    @cached_property
    def needs_cds_quotes(self) -> bool:
        """False for a portfolio of bonds, even if it has CDS that have ended."""
        on_quotes = [holding for holding in self.holdings if holding.position.spec.spreads == "cds"]
        if self.bond_spreads:
            return any(holding.unit for holding in on_quotes)
        return len(on_quotes) > 0 or not self.holdings

    def netted(self) -> "Portfolio":
        """The same risk with one holding of each unit, for a search that revalues it many times."""
        holdings, net = self.one_of_each_unit, dict.fromkeys(self.one_of_each_unit, 0.0)
        for number, notional in zip(self.unit_numbers.tolist(), self.notionals.tolist(), strict=True):
            if number != ENDED:
                net[number] += notional
        notionals, numbers = np.array(list(net.values())), np.array(list(net), dtype=np.intp)
        return Portfolio(self.name, self.currency, tuple(holdings.values()), notionals, numbers)


class Book:
    """The positions in force on a market's date, as holdings.

    Attributes:
        holdings: By the desk that holds them.
        desks: Those that each portfolio adds up.
        portfolios: The desks and parents that could be valued, by name.
        failures: Why each of the others could not.
    """

    def __init__(self, market: Market, *, needs_spreads: bool = True) -> None:
        """The standard formulas use no spread, and so accept a bond of stated value and duration that has none."""
        self.market, self.rates = market, RatesAndFx(market)
        self.holdings: dict[str, list[Holding]] = {}
        self.desks: dict[str, list[str]] = {}
        self.portfolios: list[Portfolio] = []
        self.failures: dict[str, str] = {}
        self._instruments = {
            name: instrument(market, self.rates, needs_spreads=needs_spreads)
            for name, instrument in INSTRUMENTS.items()
        }
        self._unit_numbers: dict[PricedUnit, int] = {}

        for desk, positions in sorted(_positions_by_desk(market).items()):
            try:
                self.holdings[desk] = self._value(desk, positions)
            except PortfolioError as error:
                self.failures[desk] = str(error)
            for name in portfolio_ancestors(desk):
                self.desks.setdefault(name, []).append(desk)
        for name, desks in sorted(self.desks.items()):
            try:
                self.portfolios.append(self._combine(name, desks))
            except PortfolioError as error:
                self.failures.setdefault(name, str(error))

    @cached_property
    def units(self) -> list[PricedUnit]:
        """Those of the valued portfolios, by number."""
        return list(self._unit_numbers)

    @property
    def all_holdings(self) -> list[Holding]:
        """Those of every desk that could be valued, each once."""
        return [holding for holdings in self.holdings.values() for holding in holdings]

    @property
    def notices(self) -> list[Notice]:
        failed = [
            Notice(NoticeKind.PORTFOLIO_FAILED, "error", f"{name} cannot be valued: {reason}", name)
            for name, reason in self.failures.items()
        ]
        of_holdings = [notice for instrument in self._instruments.values() for notice in instrument.notices]
        return [*failed, *of_holdings, *self.rates.notices]

    def instrument(self, position: Position) -> Instrument:
        if position.instrument not in self._instruments:
            raise LookupError(f"The instrument {position.instrument!r} is not in risk/instruments/registry.py.")
        return self._instruments[position.instrument]

    def _value(self, desk: str, positions: list[Position]) -> list[Holding]:
        for position_set in self.market.history.position_sets:
            if position_set["portfolio"] == desk and position_set["problem"]:
                raise PortfolioError(
                    f"a position is in quarantine ({position_set['problem']}) Correct it and load the file again."
                )
        holdings, faults = [], []
        for position in positions:
            instrument = self.instrument(position)
            try:
                holdings.append(instrument.holding(position))
            except PortfolioError as error:
                faults.append((instrument.label(position), str(error)))
        if faults:
            first, reason = faults[0]
            others = sorted({label for label, _ in faults} - {first})
            raise PortfolioError(reason + (f" Also failing: {', '.join(others)}." if others else ""))
        return holdings

    def _combine(self, name: str, desks: list[str]) -> Portfolio:
        failed = [desk for desk in desks if desk not in self.holdings]
        if failed:
            raise PortfolioError(f"it includes {', '.join(failed)}, which cannot be.")
        holdings = tuple(holding for desk in desks for holding in self.holdings[desk])
        currencies = {holding.currency for holding in holdings}
        currency = next(iter(currencies)) if len(currencies) == 1 else self.market.settings.market.currency
        fx = {held_in: self.rates.fx(held_in, currency) for held_in in sorted(currencies)}
        notionals = [holding.position.signed_notional * fx[holding.currency] for holding in holdings]
        numbers = [
            ENDED if holding.unit is None else self._unit_numbers.setdefault(holding.unit, len(self._unit_numbers))
            for holding in holdings
        ]
        return Portfolio(name, currency, holdings, np.array(notionals), np.array(numbers, dtype=np.intp))


def _positions_by_desk(market: Market) -> dict[str, list[Position]]:
    """A desk whose whole set is in quarantine is there with no positions, so that it fails by name."""
    by_desk: dict[str, list[Position]] = {row["portfolio"]: [] for row in market.history.position_sets}
    for position in market.history.positions:
        by_desk[position.portfolio].append(position)
    return by_desk
