"""What the rest of the pipeline knows of an instrument.

An `Instrument` turns a `Position` into a `Holding`, which is so much notional of a `PricedUnit`. Every measure revalues
units through `changes` and `default_change`, and reads credit risk from the holding's legs. None asks what it holds.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...models.interface import Moves
from ...models.window import Floats
from ...schemas.factors import Factor, Spread
from ...schemas.notices import Notice
from ...schemas.positions import Position
from ..market.as_of import Market
from ..market.rates_and_fx import RatesAndFx

DAYS_A_YEAR = 365.25
Status = Literal["quoted", "carried", "proxied", "settled", "matured"]


class Recovery(NamedTuple):
    """What is recovered in a default, as a fraction: one number, or one for each scenario."""

    rate: float | Floats
    stated: bool = False
    """True for a share of face that an auction or the user states. An assumed one follows the instrument's rule."""

    @classmethod
    def of(cls, stated: float | None, leg: "CreditLeg") -> "Recovery":
        """The stated one, or else the leg's assumption."""
        return cls(leg.recovery) if stated is None else cls(stated, stated=True)


class CreditLeg(NamedTuple):
    """A holding's exposure to one name's default. A CDS or a bond has one, an index one for each name, a swap none."""

    name: str
    """The reference entity or issuer, after any succession."""
    known_as: tuple[str, ...]
    """What the position and the bond-level data call it."""
    recovery: float
    """The assumed recovery, as a fraction."""
    years: float
    """Remaining life. The tenor of a position that is rolled daily, and infinite for a perpetual."""
    weight: float = 1.0
    """Its share of the holding's notional, value and spread risk."""
    rating: str | None = None
    """What is known of the claim itself, with its notch. `portfolio.issuers.rating` fills the gaps."""
    sector: str | None = None
    country: str | None = None
    """The claim's own, for an issuer whose entity states none."""
    seniority: str = ""
    covered: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class PricedUnit(ABC):
    """One unit of notional on the instrument's first side, valued on one date. Amounts are in its `currency`.

    A funded unit is held long. An unfunded one with credit legs is seen from the side of the protection buyer.
    Positions with the same terms share one unit, which is then priced once.
    """

    value: float
    currency: str
    factors: tuple[Factor, ...]
    """The risk factors that move it, its spreads first. Not the exchange rate, which `revalue` applies."""
    levels: Floats
    """(factors,). Today's level of each: a spread in basis points, and a zero rate as a fraction."""
    par_spread_bp: float | None = None
    """The one spread that sums up the unit's curve. Every unit with credit legs has one."""
    coupon_bp: float | None = None
    duration: float | None = None
    """Modified spread duration in years. Every funded unit has one."""
    recovery_base: float = 1.0
    """What an assumed recovery is a share of, for a funded unit: 1 for face, or `value`."""
    quote_date: date | None = None
    """Of the latest quote that the value rests on."""
    has_spread: bool = True
    """False if `par_spread_bp` only stands in for an unknown spread, so that nothing may be revalued."""

    @abstractmethod
    def changes(self, moves: Moves, *, exact: bool = False) -> Floats:
        """The change of `value` in each scenario, a gain being positive: (factors, scenarios) to (scenarios,).

        Each row of `moves` is in its factor's `move_kind`. The valuation date stays. Unless `exact` is set, a faster
        method may be used that is within 0.1%.
        """

    @abstractmethod
    def default_change(self, leg: CreditLeg, recovery: Recovery) -> float | Floats:
        """The change of value if the leg's name defaults now, for one unit of that leg's notional."""

    @cached_property
    def spreads(self) -> tuple[Spread, ...]:
        return tuple(factor for factor in self.factors if isinstance(factor, Spread))

    @property
    def spreads_bp(self) -> Floats:
        """(spreads,). Today's levels."""
        return self.levels[: len(self.spreads)]

    @property
    def cs01(self) -> float:
        """The change of value when all its spreads rise by 1 bp."""
        return float(self.spread_changes(np.log1p(1 / self.spreads_bp)[:, None], exact=True)[0])

    def spread_changes(self, log_moves: Moves, *, exact: bool = False) -> Floats:
        """`changes` with all but the spreads held fixed. `log_moves` is (spreads, scenarios)."""
        fixed = len(self.factors) - len(self.spreads)
        if fixed:
            log_moves = np.vstack([log_moves, np.zeros((fixed, log_moves.shape[1]))], dtype=np.float64)
        return self.changes(log_moves, exact=exact)

    def jump_to_default(self, leg: CreditLeg) -> float:
        """`default_change` at the leg's assumed recovery."""
        return float(self.default_change(leg, Recovery(leg.recovery)))


@dataclass(frozen=True, eq=False)
class Holding:
    """A position on a date. One that has matured or settled has no unit, and stays in the book at zero."""

    position: Position
    name: str
    """What reports call it: the reference entity or issuer, after any succession."""
    currency: str
    maturity: date | None
    """None for a perpetual."""
    status: Status
    unit: PricedUnit | None = None
    legs: tuple[CreditLeg, ...] = ()

    @property
    def live_unit(self) -> PricedUnit:
        """For code that is only handed live holdings."""
        assert self.unit is not None
        return self.unit

    @property
    def funded(self) -> bool:
        return self.position.spec.funded


@dataclass(frozen=True)
class Outcome:
    """What became of one unit between two dates."""

    change: float
    """Of its value, in its currency; a gain is positive."""
    observed: bool
    """Whether the change rests on the unit's own quotes at both ends, rather than on a proxy."""
    defaulted: bool = False
    notices: tuple[Notice, ...] = ()


class Instrument(ABC):
    """Values one kind of position on one market's date. Each is listed in `registry.py`."""

    def __init__(self, market: Market, rates: RatesAndFx, *, needs_spreads: bool = True) -> None:
        """Without `needs_spreads`, a position that states its own value and duration is accepted with no spread."""
        self.market, self.rates, self.needs_spreads = market, rates, needs_spreads
        self.notices: list[Notice] = []
        """What was assumed or worked around in the holdings so far."""

    @abstractmethod
    def holding(self, position: Position) -> Holding:
        """Raises PortfolioError, with the remedy, if the position cannot be valued."""

    @abstractmethod
    def realised_change(self, holding: Holding, later: Market) -> Outcome:
        """A live holding's change under the spreads and defaults of a later market, on its own valuation date."""

    def label(self, position: Position) -> str:
        """What to call a position that cannot be valued."""
        return position.position_id

    def spreads_on(self, holding: Holding, later: Market) -> tuple[Spread, ...]:
        """The factors that `later`'s scenarios have for a live holding's spreads. `explain` uses this and `remarked`.

        They are the same ones, unless the holding can change factor, as a bond does when it is downgraded.
        """
        return holding.live_unit.spreads

    def remarked(self, unit: PricedUnit, later: PricedUnit) -> PricedUnit:
        """`unit` with its spread moved to that of `later`, the same position's unit on a later date.

        A unit on CDS quotes is returned as it is, since `explain` has already valued it on the later quotes.
        """
        return unit
