"""Bonds, as a value and a duration. What the position states prevails, and bond-level data gives the rest."""

import math
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from ...models.interface import Moves
from ...models.window import Floats
from ...pricing.bond import BondContract, par_duration
from ...schemas.curves import tenor_years
from ...schemas.errors import PortfolioError
from ...schemas.factors import BondSpread, Spread
from ...schemas.notices import Notice, NoticeKind, Severity
from ...schemas.positions import Position
from ..market.as_of import AUCTION_PERIOD, Market
from ..market.bond_market import BondPaths
from ..market.history import Row
from .base import DAYS_A_YEAR, CreditLeg, Holding, Instrument, Outcome, PricedUnit, Recovery, Status

_STAND_IN_BP = 100.0  # It moves no figure: the measures that rest on a spread refuse a unit without `has_spread`.


@dataclass(frozen=True, eq=False, kw_only=True)
class BondUnit(PricedUnit):
    """One unit of face, held long. Its one factor is its spread."""

    contract: BondContract
    factor: BondSpread

    @classmethod
    def of(
        cls, contract: BondContract, currency: str, factor: BondSpread, quote_date: date | None, *, has_spread: bool
    ) -> "BondUnit":
        return cls(
            value=contract.value,
            currency=currency,
            factors=(factor,),
            levels=np.array([contract.par_spread_bp]),
            par_spread_bp=contract.par_spread_bp,
            coupon_bp=contract.coupon_bp,
            duration=contract.duration,
            recovery_base=contract.recovery_base,
            quote_date=quote_date,
            has_spread=has_spread,
            contract=contract,
            factor=factor,
        )

    @property
    def cs01(self) -> float:
        return self.contract.shifted(1.0)

    def changes(self, moves: Moves, *, exact: bool = False) -> Floats:
        return self.contract.changes(moves)

    def default_change(self, leg: CreditLeg, recovery: Recovery) -> float | Floats:
        """A stated recovery is a share of face, so that a bond and its hedge settle alike.

        A bond that trades below an assumed recovery does not gain.
        """
        if recovery.stated:
            return recovery.rate - self.value
        return np.minimum(recovery.rate * self.recovery_base - self.value, 0.0)


class Bond(Instrument):
    def holding(self, position: Position) -> Holding:
        try:
            return self._holding(position)
        except PortfolioError as error:
            self._note(NoticeKind.BOND_REFUSED, "warning", position, str(error))
            raise PortfolioError(f"the bond {position.position_id} {error}") from None

    def realised_change(self, holding: Holding, later: Market) -> Outcome:
        """The spread moves in proportion with the bond's own marks, or else with the index that it started on."""
        start, unit = self.market, holding.unit
        assert isinstance(unit, BondUnit)
        for event in _issuer_defaults(later, holding.position):
            if start.as_of < event["date"] <= (holding.maturity or date.max):
                return _settlement(unit, holding.legs[0], event)

        isin, spread_bp = unit.factor.isin, unit.contract.par_spread_bp
        later_index = later.bonds.paths_of(unit.factor).index
        first_bp = start.bonds.mark_bp(isin, start.bonds.paths_of(unit.factor).index)
        last_bp = later.bonds.mark_bp(isin, later_index)
        if isin and first_bp is not None and last_bp is not None:
            floored = first_bp <= 0 or first_bp < start.settings.bonds.floor_bp
            change_bp = (last_bp - first_bp) * (1 if floored else spread_bp / first_bp)
            observed = holding.status == "quoted" and later.bonds.quoted_today(isin)
            return Outcome(unit.contract.shifted(change_bp), observed)
        if later_index:
            change_bp = spread_bp * np.expm1(later.bonds.move_since(later_index, start.bonds))
            return Outcome(unit.contract.shifted(change_bp), observed=False)
        return Outcome(0.0, observed=False)

    def spreads_on(self, holding: Holding, later: Market) -> tuple[Spread, ...]:
        """A change of rating puts the bond on another index."""
        return (later.bonds.paths_for(holding.position).factor,)

    def remarked(self, unit: PricedUnit, later: PricedUnit) -> PricedUnit:
        assert isinstance(unit, BondUnit)
        if not isinstance(later, BondUnit):  # The position's id has passed to another instrument.
            return unit
        contract, spread_bp = unit.contract, later.contract.par_spread_bp
        value = contract.value + contract.shifted(spread_bp - contract.par_spread_bp)
        moved = replace(contract, value=value, par_spread_bp=spread_bp)
        return BondUnit.of(moved, unit.currency, unit.factor, later.quote_date, has_spread=later.has_spread)

    @cached_property
    def _units(self) -> dict[tuple[object, ...], BondUnit]:
        """Positions in one bond at one price and spread share one unit."""
        return {}

    def _holding(self, position: Position) -> Holding:
        market, terms = self.market, self.market.bonds.terms_of(position)
        issuer = market.current_name(market.bonds.names(position)[0])
        stated_currency = position.currency or terms.get("currency")
        currency = stated_currency or market.settings.market.currency
        maturity = position.maturity or terms.get("maturity")
        if position.tenor:
            maturity = market.as_of + timedelta(days=math.floor(DAYS_A_YEAR * tenor_years(position.tenor)))
        ended = self._ending(position, terms, maturity)
        if ended:
            return Holding(position, issuer, currency, maturity, ended)
        if not stated_currency:
            self._note(
                NoticeKind.BOND_CURRENCY_ASSUMED, "warning", position, f"states no currency; {currency} is assumed."
            )

        paths, has_spread = market.bonds.paths_for(position), not self._does_without_spread(position)
        spread_bp = self._spread_bp(position if has_spread else position._replace(spread_bp=_STAND_IN_BP), paths)
        leg = self._leg(position, terms, issuer, maturity)
        contract = self._contract(position, terms, leg.years, spread_bp)
        key = position.isin, position.name, maturity, issuer, currency, leg.seniority, contract, paths, has_spread
        if key not in self._units:
            self._units[key] = BondUnit.of(contract, currency, paths.factor, terms.get("date"), has_spread=has_spread)
        return Holding(position, issuer, currency, maturity, self._status(position, paths), self._units[key], (leg,))

    def _ending(self, position: Position, terms: Row, maturity: date | None) -> Status | None:
        """How the position has ended, if it has. A bond that is quoted or bought well after a default is a new one."""
        if maturity and maturity <= self.market.as_of:
            self._note(NoticeKind.BOND_MATURED, "warning", position, f"matured on {maturity}, and counts as zero.")
            return "matured"
        if not position.notional:
            return "settled"
        default = max((event["date"] for event in _issuer_defaults(self.market, position)), default=None)
        if default is None:
            return None
        last_alive = max(position.held_from or date.min, terms.get("date", date.min))
        if last_alive > default + AUCTION_PERIOD and self.market.bonds.rating(position) != "D":
            return None
        self._note(NoticeKind.BOND_DEFAULTED, "warning", position, f"defaulted on {default}, and counts as settled.")
        return "settled"

    def _does_without_spread(self, position: Position) -> bool:
        if self.needs_spreads or position.market_value is None or position.duration is None:
            return False
        spread_bp = position.spread_bp
        if spread_bp is None:
            spread_bp = self.market.bonds.mark_bp(position.isin, None)
        return spread_bp is None or max(spread_bp, self.market.settings.bonds.floor_bp) <= 0

    def _spread_bp(self, position: Position, paths: BondPaths) -> float:
        spread_bp, floor_bp = position.spread_bp, self.market.settings.bonds.floor_bp
        if spread_bp is None:
            spread_bp = self.market.bonds.mark_bp(position.isin, paths.index)
        if spread_bp is None:
            raise PortfolioError(
                f"has no spread on or before {self.market.as_of}. "
                "Give spread_bp in the positions, or load bond-level data with its ISIN."
            )
        if floor_bp and spread_bp < floor_bp:
            message = f"has a spread of {spread_bp:g} bp, which is raised to {floor_bp:g} bp."
            self._note(NoticeKind.BOND_SPREAD_FLOORED, "warning", position, message)
            return floor_bp
        if spread_bp <= 0:
            raise PortfolioError(
                f"has a spread of {spread_bp:g} bp, and the models need a positive one. "
                "Correct it, or set bonds.floor_bp in spreadrisk.toml."
            )
        return float(spread_bp)

    def _leg(self, position: Position, terms: Row, issuer: str, maturity: date | None) -> CreditLeg:
        market, rating = self.market, self.market.bonds.rating(position)
        if rating == "D":
            raise PortfolioError("is rated D. Load its default as a credit event, or close the position.")
        if rating is None:
            assumed = market.settings.bonds.unrated_as
            self._note(
                NoticeKind.BOND_UNRATED,
                "warning",
                position,
                f"has no rating{assumed and f', and counts as {assumed}'}.",
            )

        years = (maturity - market.as_of).days / DAYS_A_YEAR if maturity else math.inf
        if terms.get("years_to_maturity") and not (position.maturity or position.tenor):
            expected = terms["years_to_maturity"] - (market.as_of - terms["date"]).days / DAYS_A_YEAR
            years = expected if expected > 0 else years
        return CreditLeg(
            issuer,
            known_as=market.bonds.names(position),
            recovery=market.settings.market.recovery,
            years=years,
            rating=rating,
            sector=market.sector(issuer) or terms.get("sector"),
            country=terms.get("country"),
            seniority=position.seniority or terms.get("seniority", ""),
            covered=bool(terms.get("covered") if position.covered is None else position.covered),
        )

    def _contract(self, position: Position, terms: Row, years: float, spread_bp: float) -> BondContract:
        settings = self.market.settings
        duration = position.duration if position.duration is not None else terms.get("duration")
        if duration is None:
            if math.isinf(years):
                raise PortfolioError("has neither a duration nor a maturity. Give one in the positions.")
            duration = par_duration(years, settings.market.flat_rate_pct + spread_bp / 100)
            message = f"has no duration; that of a bond at par, {duration:.2f} years, is used."
            self._note(NoticeKind.BOND_DURATION_ASSUMED, "warning", position, message)
        market_value = position.notional * self._price(position, terms, duration, spread_bp)
        price, coupon_pct = market_value / position.notional, terms.get("coupon_pct")
        coupon_bp = position.coupon_bp or (coupon_pct and 100 * coupon_pct)
        recovery_base = 1.0 if settings.bonds.recovery_of == "face" else price
        return BondContract(price, duration, spread_bp, coupon_bp, recovery_base)

    def _price(self, position: Position, terms: Row, duration: float, spread_bp: float) -> float:
        """For a unit of face. A quoted price is moved from the spread quoted with it to the one in use."""
        if position.market_value is not None:
            return float(position.market_value / position.notional)
        if terms.get("dirty_price_pct") is None:
            self._note(
                NoticeKind.BOND_PRICE_ASSUMED, "warning", position, "has no market value or price, and is taken at par."
            )
            return 1.0
        quoted_bp = spread_bp if terms["spread_bp"] is None else terms["spread_bp"]
        if quoted_bp == spread_bp:
            return float(terms["dirty_price_pct"] / 100)
        quoted = BondContract(terms["dirty_price_pct"] / 100, duration, quoted_bp, None, 1.0)
        return quoted.value + quoted.shifted(spread_bp - quoted_bp)

    def _status(self, position: Position, paths: BondPaths) -> Status:
        bonds = self.market.bonds
        driver = bonds.driver(paths)
        for path in filter(None, (paths.own, driver)):
            if path.days_unquoted > self.market.settings.market.stale_days:
                last = bonds.days[-1 - path.days_unquoted]
                self._note(NoticeKind.STALE_QUOTE, "warning", position, f"rests on {path.name}, last quoted on {last}.")
        if driver is not None and driver is paths.index:
            message = f"is forecast by the index {driver.name}, which leaves out the risk of the issuer's own spread."
            self._note(NoticeKind.BOND_ON_INDEX, "info", position, message)
        if paths.own is None:
            return "proxied"
        if bonds.quoted_today(paths.own.name):
            return "quoted"
        moved = f"moved with {paths.index.name}" if paths.index else "unchanged"
        self._note(
            NoticeKind.BOND_CARRIED, "info", position, f"has no spread on the day, and keeps its last one, {moved}."
        )
        return "carried"

    def _note(self, kind: NoticeKind, severity: Severity, position: Position, predicate: str) -> None:
        self.notices.append(Notice(kind, severity, f"The bond {position.position_id} {predicate}", *position.key))


def _issuer_defaults(market: Market, position: Position) -> list[Row]:
    """The defaults recorded under any of the names of a bond's issuer, or under its ISIN."""
    names = dict.fromkeys(filter(None, (*market.bonds.names(position), position.isin)))
    return [event for name in names for event in market.defaults_of(name)]


def _settlement(unit: BondUnit, leg: CreditLeg, default: Row) -> Outcome:
    recovery = Recovery.of(default["recovery"], leg)
    terms = f"{recovery.rate:.1%} of face" if recovery.stated else f"an assumed recovery of {recovery.rate:.1%}"
    message = f"{default['name']} defaulted on {default['date']}, and its bonds settle at {terms}."
    notice = Notice(NoticeKind.BOND_DEFAULT, "warning", message, name=default["name"])
    return Outcome(float(unit.default_change(leg, recovery)), observed=True, defaulted=True, notices=(notice,))
