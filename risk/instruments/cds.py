"""Credit default swaps: the curve that a position is valued on, its contract, and what becomes of it."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from ...models.interface import Moves
from ...models.window import Columns, Floats
from ...pricing.revaluation import Contract
from ...pricing.schedule import RollRule, standard_maturity
from ...schemas.curves import Curve, tenor_years
from ...schemas.errors import PortfolioError
from ...schemas.notices import Notice, NoticeKind
from ...schemas.positions import Position
from ..market.as_of import AUCTION_PERIOD, SENIOR, Market
from ..market.history import Row
from .base import DAYS_A_YEAR, CreditLeg, Holding, Instrument, Outcome, PricedUnit, Recovery, Status

_MARK_JUMP = 1.25  # As a ratio of spreads. A smaller step from one set of quotes to another is not told.


@dataclass(frozen=True, eq=False, kw_only=True)
class CdsUnit(PricedUnit):
    """One unit of protection bought, under the ISDA standard model. Its factors are its curve's pillars."""

    contract: Contract
    curve: Curve
    columns: Columns
    """Of its factors, in the market's panel."""
    recovery: float
    """The one that the curve is bootstrapped with."""

    @property
    def cs01(self) -> float:
        return self.contract.cs01

    def changes(self, moves: Moves, *, exact: bool = False) -> Floats:
        return self.contract.exact_changes(moves) if exact else self.contract.changes(moves)

    def default_change(self, leg: CreditLeg, recovery: Recovery) -> float | Floats:
        """The buyer receives 1 - recovery, and gives up the contract's value."""
        return 1.0 - recovery.rate - self.value


class CreditDefaultSwap(Instrument):
    """On a single name, or on an index that is quoted as one."""

    def holding(self, position: Position) -> Holding:
        market, written, currency = self.market, str(position.name), str(position.currency)
        name = market.current_name(written)
        maturity = position.maturity or standard_maturity(market.as_of, str(position.tenor), self._roll_rule(name))
        default = _settling_default(market, written, position.held_from)
        if default:
            name = default["name"]
            message = f"{name} defaulted on {default['date']}; its contracts are settled."
            self.notices.append(Notice(NoticeKind.SETTLED, "info", message, position.portfolio, name))
            return Holding(position, name, currency, maturity, "settled")
        if maturity <= market.as_of:
            message = f"A position in {name} has matured, and counts as zero."
            self.notices.append(Notice(NoticeKind.MATURED, "info", message, position.portfolio, name))
            return Holding(position, name, currency, maturity, "matured")

        if position.maturity and position.coupon_bp is None and position.notional:
            message = (
                f"A position in {name} has a fixed maturity and no coupon. It is struck at par again each day, which "
                "misstates its value and its jump to default: give its coupon_bp."
            )
            self.notices.append(Notice(NoticeKind.COUPON_MISSING, "warning", message, position.portfolio, name))
        curve = find_curve(market, name, position)
        recovery, standard_of = market.recovery(curve, name, position.seniority or curve.seniority)
        if standard_of:
            message = f"{curve} is quoted without a recovery, and takes {recovery:.0%}, the standard for {standard_of}."
            self.notices.append(Notice(NoticeKind.STANDARD_RECOVERY, "info", message, position.portfolio, name))
        terms = curve, currency, maturity, position.coupon_bp, recovery
        if terms not in self._units:
            self._units[terms] = self._price(*terms)
        unit = self._units[terms]
        leg = CreditLeg(
            name,
            known_as=(written,),
            recovery=unit.recovery,
            years=tenor_years(position.tenor) if position.tenor else (maturity - market.as_of).days / DAYS_A_YEAR,
            rating=position.rating,
            sector=market.sector(name),
            seniority=position.seniority or unit.curve.seniority,
        )
        return Holding(position, name, currency, maturity, self._status(position, name, unit), unit, (leg,))

    def realised_change(self, holding: Holding, later: Market) -> Outcome:
        """A position stays on its curve: a switch from a proxy to a first quote of its own is not a market move."""
        start, unit = self.market, holding.unit
        assert isinstance(unit, CdsUnit)
        for event in later.defaults_of(holding.name):
            if start.as_of < event["date"] <= (holding.maturity or date.max):
                return _settlement(unit, holding.legs[0], event)

        curve, notices = unit.curve, []
        successor = later.current_name(str(holding.position.name))
        if successor != holding.name:
            try:
                curve = find_curve(later, successor, holding.position)
            except PortfolioError as error:  # The valuation of the later date fails the portfolio for this too.
                message = f"The P&L of {holding.name} stays on its own curve after its succession: {error}"
                notices.append(Notice(NoticeKind.SUCCESSION_UNPRICED, "warning", message, name=holding.name))
        if curve not in later.panel.curves:
            return Outcome(0.0, observed=False, notices=tuple(notices))
        columns = later.panel.curves[curve] if curve == unit.curve else later.live_factors(curve)
        spreads_bp = np.interp(start.years[unit.columns], later.years[columns], later.marks_bp[columns])
        change = unit.changes(np.log(spreads_bp / unit.levels)[:, None], exact=True)
        observed = holding.status == "quoted" and not later.days_unquoted(curve)
        if self._is_day_before(later):
            notices += _change_of_quotes(holding, start.years[unit.columns], spreads_bp, later)
        return Outcome(float(change[0]), observed, notices=tuple(notices))

    def _is_day_before(self, later: Market) -> bool:
        return bool(later.panel.days[-2:][0] == self.market.panel.days[-1])

    def label(self, position: Position) -> str:
        return str(position.name)

    @cached_property
    def _units(self) -> dict[tuple[Curve, str, date, float | None, float], CdsUnit]:
        """Positions with the same curve, currency, maturity, coupon and recovery share one unit."""
        return {}

    def _roll_rule(self, name: str) -> RollRule:
        """Indices have always rolled half-yearly."""
        rule = RollRule(self.market.settings.market.roll_rule)
        return RollRule.SEMIANNUAL if rule is RollRule.BY_DATE and self.market.is_index(name) else rule

    def _price(self, curve: Curve, currency: str, maturity: date, coupon_bp: float | None, recovery: float) -> CdsUnit:
        """The pillars are the curve's live tenors, up to the first that reaches the maturity."""
        market = self.market
        pillars: dict[date, int] = {}
        for column in market.live_factors(curve):
            pillar = standard_maturity(market.as_of, market.panel.factors[column].tenor, self._roll_rule(curve.name))
            if pillar > market.as_of:
                pillars[pillar] = column
            if pillar >= maturity:
                break
        if not pillars:
            raise PortfolioError(f"every quoted tenor of {curve} has expired. Load a longer one.")
        columns = np.array(list(pillars.values()))
        spreads_bp = market.marks_bp[columns]
        contract = self.rates.pricer(currency).contract(tuple(pillars), spreads_bp, recovery, maturity, coupon_bp)
        if contract.repaired:
            message = f"The quotes of {curve} imply an impossible hazard rate; the curve was repaired."
            self.notices.append(Notice(NoticeKind.CURVE_REPAIRED, "warning", message, name=curve.name))
        return CdsUnit(
            value=contract.value,
            currency=currency,
            factors=tuple(market.panel.factors[column] for column in pillars.values()),
            levels=spreads_bp,
            par_spread_bp=contract.par_spread_bp,
            coupon_bp=contract.coupon_bp,
            quote_date=market.panel.day(market.last_quoted[columns].max()),
            contract=contract,
            curve=curve,
            columns=columns,
            recovery=recovery,
        )

    def _status(self, position: Position, name: str, unit: CdsUnit) -> Status:
        market, curve = self.market, unit.curve
        days_unquoted = len(market.panel.days) - 1 - int(market.last_quoted[unit.columns].max())
        if days_unquoted and not market.screening.frozen.isdisjoint(unit.factors):
            message = (
                f"{curve} has repeated one quote since {unit.quote_date} while the market moved. "
                "It counts as unquoted, and moves with its proxy."
            )
            self.notices.append(Notice(NoticeKind.FROZEN_QUOTE, "warning", message, position.portfolio, name))
        elif days_unquoted > market.settings.market.stale_days:
            message = f"{curve} was last quoted on {unit.quote_date}; it moves with its proxy."
            self.notices.append(Notice(NoticeKind.STALE_QUOTE, "warning", message, position.portfolio, name))
        if curve.name != name or curve.currency not in ("", position.currency):
            message = f"{name} has no {position.currency} quote yet, and is valued on the curve {curve}."
            self.notices.append(Notice(NoticeKind.PROXY_CURVE, "warning", message, position.portfolio, name))
            return "proxied"
        return "carried" if days_unquoted else "quoted"


def find_curve(market: Market, name: str, position: Position) -> Curve:
    """The name's curve that best fits a position; before the name's first quote, its proxy's or its predecessor's."""
    sources = (name, market.settings.market.proxies.get(name), position.name)
    source = next((source for source in sources if source in market.curves_by_name), None)
    if source is None:
        raise PortfolioError(
            f"{name} has no quote on or before {market.as_of}. "
            "Load its quotes, or give it an alias or a proxy (market.proxies) in spreadrisk.toml."
        )
    tiers = SENIOR if position.seniority in SENIOR else ("", position.seniority)
    curves = market.curves_by_name[source]
    fitting = [curve for curve in curves if curve.seniority in tiers]
    if not position.seniority and len({curve.seniority for curve in curves}) == 1:
        fitting = curves
    if not fitting:
        raise PortfolioError(
            f"{source} has no {position.seniority or 'senior'} curve, only {', '.join(map(str, curves))}. "
            "Load that curve, or state the position's seniority."
        )

    def rank(curve: Curve) -> tuple[bool, ...]:
        return (
            curve.currency not in ("", position.currency),
            bool(position.clause) and curve.clause not in ("", position.clause),
            market.days_unquoted(curve) > market.settings.market.stale_days,
            curve.seniority != (position.seniority or curve.seniority),
        )

    return min(fitting, key=rank) if len(fitting) > 1 else fitting[0]


def _change_of_quotes(holding: Holding, tenors_years: Floats, in_pnl_bp: Floats, later: Market) -> list[Notice]:
    """A mark can jump because other tenors or another curve now give it. That is no market move, and is in no P&L."""
    try:
        now = find_curve(later, later.current_name(holding.name), holding.position)
    except PortfolioError:
        return []
    columns, years = later.live_factors(now), holding.legs[0].years
    old_bp, new_bp = (
        np.interp(years, tenors_years, in_pnl_bp),
        np.interp(years, later.years[columns], later.marks_bp[columns]),
    )
    if max(old_bp, new_bp) <= _MARK_JUMP * min(old_bp, new_bp):
        return []
    message = (
        f"The mark of {holding.name} goes from about {old_bp:,.0f} to {new_bp:,.0f} bp by {later.as_of}, because other "
        "tenors or another curve now give it. That change of value is not in the P&L."
    )
    return [Notice(NoticeKind.MARK_REBASED, "warning", message, name=holding.name)]


def _settling_default(market: Market, name: str, held_from: date | None) -> Row | None:
    """The default that has ended a position, unless the position was opened on the reorganised entity."""
    for event in market.defaults_of(name):
        heirs = {event["name"], market.current_name(name)}
        curves = [curve for heir in heirs for curve in market.curves_by_name.get(heir, [])]
        quoted_anew = any(
            market.panel.day(-1 - market.days_unquoted(curve)) > event["date"] + AUCTION_PERIOD for curve in curves
        )
        if not (quoted_anew and held_from is not None and held_from > event["date"] + AUCTION_PERIOD):
            return event
    return None


def _settlement(unit: CdsUnit, leg: CreditLeg, default: Row) -> Outcome:
    recovery = Recovery.of(default["recovery"], leg)
    source = "a" if recovery.stated else "its curve's assumed"
    message = (
        f"{default['name']} defaulted on {default['date']}, and settles at {source} recovery of {recovery.rate:.1%}."
    )
    notice = Notice(NoticeKind.DEFAULT, "warning", message, name=default["name"])
    return Outcome(float(unit.default_change(leg, recovery)), observed=True, defaulted=True, notices=(notice,))
