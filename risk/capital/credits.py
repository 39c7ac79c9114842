"""A portfolio's live positions, classed as the capital rules class them."""

import re
from dataclasses import dataclass
from functools import cache

from ...schemas.ratings import letter_grade
from ...schemas.rules.capital import Rules
from ...schemas.settings.bond import INVESTMENT_GRADES
from ...schemas.settings.root import Settings
from ..instruments.base import CreditLeg, Holding, PricedUnit
from ..market.as_of import Market
from ..portfolio.book import Portfolio
from ..portfolio.issuers import Issuer, RatingPolicy, issuers_of, rating

SOVEREIGNS = ("sovereign", "development_bank")


@dataclass(frozen=True, eq=False)
class Credit:
    """One credit leg of a live position. It takes its weight's share of the position's value and spread risk."""

    holding: Holding
    unit: PricedUnit
    leg: CreditLeg
    issuer: Issuer
    label: str
    """The position's id, with its desk in a parent portfolio."""
    notional: float
    """In the portfolio's currency: positive for a long bond and for bought protection."""
    unit_number: int
    grade: str | None
    sector: str | None
    """A regulatory class, "index", or None if unknown."""

    @property
    def name(self) -> str:
        """Of the issuer, the same for all its positions."""
        return self.issuer.name

    @property
    def investment_grade(self) -> bool:
        return self.grade in INVESTMENT_GRADES

    @property
    def value(self) -> float:
        return self.notional * self.unit.value


def credits_of(market: Market, portfolio: Portfolio, rules: Rules) -> list[Credit]:
    """All of an issuer's positions get one sector, country and region: the entity's, else its largest bond's."""
    classes = sector_classes(market.settings, rules)
    issuers = issuers_of(market, [(holding, notional) for holding, notional in portfolio.live if notional])
    sectors = {issuer: _sector(issuer, classes, market.settings) for issuer in issuers.values()}
    credits = []
    held = zip(portfolio.holdings, portfolio.notionals.tolist(), portfolio.unit_numbers.tolist(), strict=True)
    for holding, notional, unit_number in held:
        desk, position_id = holding.position.key
        for leg in holding.legs if notional else ():
            issuer = issuers[leg.name]
            stated = rating(market, holding, leg, RatingPolicy.ENTITY_THEN_BONDS, issuer)
            credit = Credit(
                holding,
                holding.live_unit,
                leg,
                issuer,
                label=position_id if desk == portfolio.name else f"{position_id} in {desk}",
                notional=notional * leg.weight,
                unit_number=unit_number,
                grade=letter_grade(stated) if stated else None,
                sector="index" if market.is_index(leg.name) else sectors[issuer],
            )
            credits.append(credit)
    return credits


def sector_classes(settings: Settings, rules: Rules) -> dict[str, str]:
    """By `spelling`."""
    known = {name: kind for kind, names in rules["sectors"]["names"].items() for name in (kind, *names)}
    return {spelling(name): kind for name, kind in (*known.items(), *settings.capital.sectors.items())}


@cache
def spelling(text: str) -> str:
    return re.sub(r"\band\b|[\W_]", "", text.casefold())


def _sector(issuer: Issuer, classes: dict[str, str], settings: Settings) -> str | None:
    """The class that the settings give one of its names, else that of the first of its sectors that has one."""
    by_name = map(settings.capital.sectors.get, issuer.names)
    by_sector = (classes.get(spelling(sector)) for sector in issuer.sectors)
    return next(filter(None, (*by_name, *by_sector)), None)
