"""One bond position on one date. What the position states prevails, and bond-level data gives the rest."""

import math
from datetime import date, timedelta

import numpy as np

from ...pricing.bond import BondContract, par_duration
from ...schemas.curves import Curve, tenor_years
from ...schemas.errors import PortfolioError
from ...schemas.notices import Notice, Severity
from ..market.as_of import Market
from ..market.bond_market import Link
from ..market.history import Row
from .bond_terms import Bond
from .cds import AUCTION_PERIOD, Exposure, Holding, current_name, defaults_of

DAYS_A_YEAR = 365.25


class BondValuer:
    def __init__(self, market: Market) -> None:
        self._market, self._bonds = market, market.bonds
        self._exposures: dict[tuple[object, ...], Exposure] = {}
        self.notices: list[Notice] = []

    def holding(self, position: Row) -> Holding:
        """Raises PortfolioError, after a notice on the position, if it cannot be valued."""
        try:
            return self._holding(position)
        except PortfolioError as error:
            self._note("bond_refused", "warning", position, str(error))
            raise PortfolioError(f"the bond {position['position_id']} {error}") from None

    def _holding(self, given: Row) -> Holding:
        market, terms = self._market, self._bonds.terms.get(given["isin"], {})
        issuer = current_name(market, self._bonds.names(given)[0])
        currency = given["currency"] or terms.get("currency") or market.settings.market.currency
        position: Row = given | {"currency": currency}
        maturity = position["maturity"] or terms.get("maturity")
        if position["tenor"]:
            maturity = market.as_of + timedelta(days=math.floor(DAYS_A_YEAR * tenor_years(position["tenor"])))
        if maturity and maturity <= market.as_of:
            self._note("bond_matured", "warning", position, f"matured on {maturity}, and counts as zero.")
            return Holding(position, issuer, maturity, "matured")
        if not position["notional"]:
            return Holding(position, issuer, maturity, "settled")
        if default := self._settling_default(position, terms):
            self._note("bond_defaulted", "warning", position, f"defaulted on {default}, and counts as settled.")
            return Holding(position, issuer, maturity, "settled")
        if not (given["currency"] or terms.get("currency")):
            self._note("bond_currency_assumed", "warning", position, f"states no currency; {currency} is assumed.")

        link = self._bonds.link(given)
        bond = self._bond(position, terms, issuer, maturity, link)
        price, coupon_pct = bond.market_value / bond.face, terms.get("coupon_pct")
        coupon_bp = position["coupon_bp"] or (coupon_pct and 100 * coupon_pct)
        base = 1.0 if market.settings.bonds.recovery_of == "face" else price
        curve = Curve(issuer, currency, bond.seniority)
        contract = BondContract(price, bond.duration, bond.spread_bp, coupon_bp, base)
        key = given["isin"], given["name"], maturity, curve, contract, link
        if key not in self._exposures:
            factors = [len(market.panel.factors) + self._bonds.links[link]] if link.paths else []
            terms_of_risk = np.array(factors, dtype=np.intp), np.array([bond.spread_bp])
            self._exposures[key] = Exposure(curve, *terms_of_risk, market.settings.market.recovery, contract)
        exposure = self._exposures[key]
        return Holding(position, issuer, maturity, self._status(position, link), exposure, bond, link)

    def _bond(self, position: Row, terms: Row, issuer: str, maturity: date | None, link: Link) -> Bond:
        market = self._market
        spread_bp, rating = self._spread_bp(position, terms, link), self._bonds.rating(position)
        if rating == "D":
            raise PortfolioError("is rated D. Load its default as a credit event, or close the position.")
        if rating is None:
            assumed = market.settings.bonds.unrated_as
            self._note("bond_unrated", "warning", position, f"has no rating{assumed and f', and counts as {assumed}'}.")

        years = (maturity - market.as_of).days / DAYS_A_YEAR if maturity else math.inf
        if terms.get("years_to_maturity") and not (position["maturity"] or position["tenor"]):
            expected = terms["years_to_maturity"] - (market.as_of - terms["date"]).days / DAYS_A_YEAR
            years = expected if expected > 0 else years
        duration = position["duration"] if position["duration"] is not None else terms.get("duration")
        if duration is None:
            if math.isinf(years):
                raise PortfolioError("has neither a duration nor a maturity. Give one in the positions.")
            duration = par_duration(years, market.settings.market.flat_rate_pct + spread_bp / 100)
            message = f"has no duration; that of a bond at par, {duration:.2f} years, is used."
            self._note("bond_duration_assumed", "warning", position, message)

        face = position["notional"] * (1 if position["side"] == "long" else -1)
        return Bond(
            issuer=issuer,
            isin=position["isin"],
            currency=position["currency"],
            face=face,
            market_value=face * self._price(position, terms, duration, spread_bp),
            duration=duration,
            spread_bp=spread_bp,
            years=years,
            rating=rating,
            sector=market.sector(issuer) or terms.get("sector"),
            seniority=position["seniority"] or terms.get("seniority", ""),
            covered=bool(terms.get("covered") if position["covered"] is None else position["covered"]),
            corporate=terms.get("corporate") is not False,
            quote_date=terms.get("date"),
        )

    def _spread_bp(self, position: Row, terms: Row, link: Link) -> float:
        spread_bp, floor_bp = position["spread_bp"], self._market.settings.bonds.floor_bp
        if spread_bp is None:
            spread_bp = self._bonds.mark_bp(position["isin"], link.index)
        if spread_bp is None:
            raise PortfolioError(
                f"has no spread on or before {self._market.as_of}. "
                "Give spread_bp in the positions, or load bond-level data with its ISIN."
            )
        if floor_bp and spread_bp < floor_bp:
            message = f"has a spread of {spread_bp:g} bp, which is raised to {floor_bp:g} bp."
            self._note("bond_spread_floored", "warning", position, message)
            return floor_bp
        if spread_bp <= 0:
            raise PortfolioError(
                f"has a spread of {spread_bp:g} bp, and the models need a positive one. "
                "Correct it, or set bonds.floor_bp in spreadrisk.toml."
            )
        return float(spread_bp)

    def _price(self, position: Row, terms: Row, duration: float, spread_bp: float) -> float:
        """For a unit of face. A quoted price is moved from the spread quoted with it to the one in use."""
        if position["market_value"] is not None:
            return float(position["market_value"] / position["notional"])
        if terms.get("dirty_price_pct") is None:
            self._note("bond_price_assumed", "warning", position, "has no market value or price, and is taken at par.")
            return 1.0
        quoted_bp = spread_bp if terms["spread_bp"] is None else terms["spread_bp"]
        if quoted_bp == spread_bp:
            return float(terms["dirty_price_pct"] / 100)
        quoted = BondContract(terms["dirty_price_pct"] / 100, duration, quoted_bp, None, 1.0)
        return quoted.value + quoted.shifted(spread_bp - quoted_bp)

    def _status(self, position: Row, link: Link) -> str:
        driver = self._bonds.driver(link)
        for path in filter(None, (link.own, driver)):
            if path.days_unquoted > self._market.settings.market.stale_days:
                last = self._bonds.days[-1 - path.days_unquoted]
                self._note("stale_quote", "warning", position, f"rests on {path.name}, last quoted on {last}.")
        if driver is not None and driver is link.index:
            message = f"is forecast by the index {driver.name}, which leaves out the risk of the issuer's own spread."
            self._note("bond_on_index", "info", position, message)
        if link.own is None:
            return "proxied"
        if self._bonds.quoted_today(link.own.name):
            return "quoted"
        moved = f"moved with {link.index.name}" if link.index else "unchanged"
        self._note("bond_carried", "info", position, f"has no spread on the day, and keeps its last one, {moved}.")
        return "carried"

    def _settling_default(self, position: Row, terms: Row) -> date | None:
        """The issuer's latest default, unless the bond is quoted or was bought well after it."""
        days = [event["date"] for event in issuer_defaults(self._market, position)]
        alive = max(position["date"] or date.min, terms.get("date", date.min))
        reissued = days and alive > max(days) + AUCTION_PERIOD and self._bonds.rating(position) != "D"
        return None if reissued else max(days, default=None)

    def _note(self, kind: str, severity: Severity, position: Row, message: str) -> None:
        held = position["position_id"]
        self.notices.append(Notice(kind, severity, f"The bond {held} {message}", position["portfolio"], held))


def issuer_defaults(market: Market, position: Row) -> list[Row]:
    """The defaults recorded under any of the names of a bond's issuer, or under its ISIN."""
    names = dict.fromkeys(filter(None, (*market.bonds.names(position), position["isin"])))
    return [event for name in names for event in defaults_of(market, name)]
