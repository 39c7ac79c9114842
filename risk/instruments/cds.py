"""One CDS position on one date: its curve, its contract, and what became of it later."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from ...models.window import Columns, Floats
from ...pricing.bond import BondContract
from ...pricing.revaluation import Contract
from ...pricing.schedule import RollRule, standard_maturity
from ...schemas.curves import Curve
from ...schemas.errors import PortfolioError
from ...schemas.notices import Notice
from ..market.as_of import SENIOR, Market
from ..market.bond_market import Link
from ..market.history import Row
from ..market.rates_and_fx import Money
from .bond_terms import Bond

# Quotes linger until the auction, about a month after a default. Later ones are of the reorganised entity.
AUCTION_PERIOD = timedelta(days=45)


@dataclass(frozen=True, eq=False)
class Exposure:
    """A contract on the market's factors, per unit of protection bought or of face held. Like ones are shared."""

    curve: Curve
    factors: Columns
    """Empty for a bond that has neither spreads of its own nor an index."""
    spreads_bp: Floats
    recovery: float
    contract: Contract | BondContract


@dataclass(frozen=True, eq=False)
class Holding:
    """A position on a date. A settled or matured one has no exposure, and stays in the book at zero."""

    position: Row
    name: str
    """The reference entity or issuer, after any succession."""
    maturity: date | None
    """None for a perpetual bond."""
    status: str
    exposure: Exposure | None = None
    bond: Bond | None = None
    link: Link | None = None
    """These two are set for a bond that has an exposure."""

    @property
    def units(self) -> float:
        """The notional in units of the exposure: positive for bought protection and for a long bond."""
        return float(self.position["notional"] * (1 if self.position["side"] in ("buy", "long") else -1))

    @property
    def protection(self) -> float:
        """The notional, positive for a buyer of protection and for a short bond."""
        return float(self.position["notional"] * (1 if self.position["side"] in ("buy", "short") else -1))


class CdsValuer:
    def __init__(self, market: Market, money: Money) -> None:
        self._market, self._money = market, money
        self._roll_rule = RollRule(market.settings.market.roll_rule)
        self._exposures: dict[tuple[Curve, str, date, float | None], Exposure] = {}
        self.notices: list[Notice] = []

    def holding(self, position: Row) -> Holding:
        market = self._market
        name = current_name(market, position["name"])
        maturity = position["maturity"] or standard_maturity(market.as_of, position["tenor"], self._roll_rule)
        if event := _settling_default(market, position["name"], position["date"]):
            name = event["name"]
            self._note("settled", position, name, f"{name} defaulted on {event['date']}; its contracts are settled.")
            return Holding(position, name, maturity, "settled")
        if maturity <= market.as_of:
            self._note("matured", position, name, f"A position in {name} has matured, and counts as zero.")
            return Holding(position, name, maturity, "matured")
        curve = find_curve(market, name, position)
        key = curve, position["currency"], maturity, position["coupon_bp"]
        if key not in self._exposures:
            self._exposures[key] = self._exposure(*key)
        exposure = self._exposures[key]
        return Holding(position, name, maturity, self._status(position, name, exposure), exposure)

    def _exposure(self, curve: Curve, currency: str, maturity: date, coupon_bp: float | None) -> Exposure:
        market = self._market
        pillars: dict[date, int] = {}
        for factor in market.live_factors(curve):
            pillar = standard_maturity(market.as_of, market.panel.factors[factor].tenor, self._roll_rule)
            if pillar > market.as_of:
                pillars[pillar] = factor
            if pillar >= maturity:
                break
        if not pillars:
            raise PortfolioError(f"every quoted tenor of {curve} has expired. Load a longer one.")
        factors, recovery = np.array(list(pillars.values())), market.recovery(curve)
        spreads_bp = market.marks_bp[factors]
        contract = self._money.pricer(currency).contract(tuple(pillars), spreads_bp, recovery, maturity, coupon_bp)
        if contract.repaired:
            message = f"The quotes of {curve} imply an impossible hazard rate; the curve was repaired."
            self.notices.append(Notice("curve_repaired", "warning", message, name=curve.name))
        return Exposure(curve, factors, spreads_bp, recovery, contract)

    def _status(self, position: Row, name: str, exposure: Exposure) -> str:
        market, curve = self._market, exposure.curve
        unquoted = len(market.panel.days) - 1 - int(market.last_quoted[exposure.factors].max())
        if unquoted > market.settings.market.stale_days:
            message = f"{curve} was last quoted on {market.panel.day(-1 - unquoted)}; it moves with its proxy."
            self.notices.append(Notice("stale_quote", "warning", message, position["portfolio"], name))
        if curve.name != name or curve.currency not in ("", position["currency"]):
            message = f"{name} has no {position['currency']} quote yet, and is valued on the curve {curve}."
            self.notices.append(Notice("proxy_curve", "warning", message, position["portfolio"], name))
            return "proxied"
        return "carried" if unquoted else "quoted"

    def _note(self, kind: str, position: Row, name: str, message: str) -> None:
        self.notices.append(Notice(kind, "info", message, position["portfolio"], name))


def current_name(market: Market, name: str) -> str:
    for event in market.history.credit_events:
        if event["event"] == "succession" and event["name"] == name:
            name = event["successor"]
    return name


def defaults_of(market: Market, name: str) -> list[Row]:
    """The defaults of a name, and of each of its successors from the day that it took over."""
    defaults = []
    for event in market.history.credit_events:
        if event["name"] == name and event["event"] == "succession":
            name = event["successor"]
        elif event["name"] == name:
            defaults.append(event)
    return defaults


def find_curve(market: Market, name: str, position: Row) -> Curve:
    """The name's curve that best fits a position; before the name's first quote, its proxy's or its predecessor's."""
    sources = (name, market.settings.market.proxies.get(name), position["name"])
    source = next((source for source in sources if source in market.curves_by_name), None)
    if source is None:
        raise PortfolioError(
            f"{name} has no quote on or before {market.as_of}. "
            "Load its quotes, or give it an alias or a proxy (market.proxies) in spreadrisk.toml."
        )
    tiers = SENIOR if position["seniority"] in SENIOR else ("", position["seniority"])
    curves = market.curves_by_name[source]
    fitting = [curve for curve in curves if curve.seniority in tiers]
    if not position["seniority"] and len({curve.seniority for curve in curves}) == 1:
        fitting = curves
    if not fitting:
        raise PortfolioError(
            f"{source} has no {position['seniority'] or 'senior'} curve, only {', '.join(map(str, curves))}. "
            "Load that curve, or state the position's seniority."
        )

    def rank(curve: Curve) -> tuple[bool, ...]:
        return (
            curve.currency not in ("", position["currency"]),
            bool(position["clause"]) and curve.clause not in ("", position["clause"]),
            market.days_unquoted(curve) > market.settings.market.stale_days,
            curve.seniority != (position["seniority"] or curve.seniority),
        )

    return min(fitting, key=rank) if len(fitting) > 1 else fitting[0]


def _settling_default(market: Market, name: str, held_from: date | None) -> Row | None:
    """The default that has ended a position, unless the position was opened on the reorganised entity."""
    for event in defaults_of(market, name):
        heirs = {event["name"], current_name(market, name)}
        curves = [curve for heir in heirs for curve in market.curves_by_name.get(heir, [])]
        quoted_anew = any(
            market.panel.day(-1 - market.days_unquoted(curve)) > event["date"] + AUCTION_PERIOD for curve in curves
        )
        if not (quoted_anew and held_from is not None and held_from > event["date"] + AUCTION_PERIOD):
            return event
    return None
