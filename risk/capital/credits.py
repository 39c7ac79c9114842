"""A portfolio's live positions, classed as the capital rules class them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cache

from ...schemas.curves import tenor_years
from ...schemas.ratings import LETTER_GRADES, letter_grade
from ...schemas.rules.capital import Rules
from ...schemas.settings.bond import INVESTMENT_GRADES
from ...schemas.settings.root import Settings
from ..instruments.bond import DAYS_A_YEAR
from ..instruments.bond_terms import Bond
from ..instruments.cds import Exposure, Holding
from ..market.as_of import Market
from ..market.history import History, Row
from ..portfolio.book import Book, Portfolio
from ..portfolio.issuers import issuers_of

SOVEREIGNS = ("sovereign", "development_bank")
_STAND_IN_BP = 100.0  # It moves no figure: the measures that rest on a spread refuse such a bond.


@dataclass(frozen=True, eq=False)
class Credit:
    holding: Holding
    exposure: Exposure
    name: str
    """Of the issuer, the same for all its positions."""
    label: str
    units: float
    """Signed notional in the portfolio's currency: positive for a long bond and for bought protection."""
    row: int
    """In the book's tables of changes."""
    grade: str | None
    sector: str | None
    """A regulatory class, "index", or None if unknown."""
    country: str
    region: str
    years: float
    """Remaining life; for a rolled CDS, its tenor."""

    @property
    def is_bond(self) -> bool:
        return self.holding.bond is not None

    @property
    def covered(self) -> bool:
        return bool(self.holding.bond and self.holding.bond.covered)

    @property
    def investment_grade(self) -> bool:
        return self.grade in INVESTMENT_GRADES

    @property
    def value(self) -> float:
        return self.units * self.exposure.contract.value

    @property
    def has_spread(self) -> bool:
        return "spread_unknown" not in self.holding.position


def capital_book(history: History, as_of: date, settings: Settings) -> Book:
    """The book, in which a bond of stated value and duration needs no spread: the standard formulas use none."""
    market = Market(history, as_of, settings)

    def completed(position: Row) -> Row:
        if position["instrument"] != "bond" or None in (position["market_value"], position["duration"]):
            return position
        spread_bp = position["spread_bp"]
        if spread_bp is None:
            spread_bp = market.bonds.mark_bp(position["isin"], None)
        usable = spread_bp is not None and max(spread_bp, settings.bonds.floor_bp) > 0
        return position if usable else position | {"spread_bp": _STAND_IN_BP, "spread_unknown": True}

    positions = [completed(position) for position in market.history.positions]
    if positions != market.history.positions:
        market = Market(replace(market.history, positions=positions), as_of, settings)
    return Book(market)


def credits_of(market: Market, portfolio: Portfolio, rules: Rules) -> list[Credit]:
    """All of an issuer's positions get one sector, country and region: the entity's, else its largest bond's."""
    classes, found = sector_classes(market.settings, rules), []
    held = zip(portfolio.holdings, portfolio.units.tolist(), portfolio.rows.tolist(), strict=True)
    live = [(holding, units, row) for holding, units, row in held if holding.exposure and units]
    issuers = issuers_of(market, [holding for holding, _, _ in live])
    known_as: dict[str, list[str]] = {}
    for name in sorted(issuers):
        known_as.setdefault(issuers[name], []).append(name)
    bonds: dict[str, list[Bond]] = {}
    for holding, _, _ in sorted(live, key=lambda each: -abs(each[1])):
        if holding.bond:
            bonds.setdefault(issuers[holding.name], []).append(holding.bond)
    for holding, units, row in live:
        assert holding.exposure
        position, issuer = holding.position, issuers[holding.name]
        names = [issuer, *known_as[issuer]]
        entity, issued = next(filter(None, map(market.entities.get, names)), {}), bonds.get(issuer, [])
        sectors = (classes.get(spelling(each or "")) for each in (entity.get("sector"), *(b.sector for b in issued)))
        stated = next(filter(None, sectors), None)
        own = next(filter(None, map(market.settings.capital.sectors.get, names)), stated)
        sources = (entity, *(market.bonds.terms.get(bond.isin, {}) for bond in issued))
        desk = "" if position["portfolio"] == portfolio.name else f" in {position['portfolio']}"
        credit = Credit(
            holding,
            holding.exposure,
            issuer,
            position["position_id"] + desk,
            units,
            row,
            grade=_grade(holding, entity, issued),
            sector="index" if market.is_index(holding.name) else own,
            country=next((source["country"] for source in sources if source.get("country")), ""),
            region=entity.get("region") or "",
            years=_years(holding, market.as_of),
        )
        found.append(credit)
    return found


def worst_grade(grades: Iterable[str | None]) -> str | None:
    return max(filter(None, grades), key=LETTER_GRADES.index, default=None)


def sector_classes(settings: Settings, rules: Rules) -> dict[str, str]:
    """By `spelling`."""
    known = {name: kind for kind, names in rules["sectors"]["names"].items() for name in (kind, *names)}
    return {spelling(name): kind for name, kind in (*known.items(), *settings.capital.sectors.items())}


@cache
def spelling(text: str) -> str:
    return re.sub(r"\band\b|[\W_]", "", text.casefold())


def _grade(holding: Holding, entity: Row, issued: list[Bond]) -> str | None:
    """A CDS has its own rating, else the entity's, else its bonds'. A covered bond's is that of its collateral."""
    if holding.bond:
        return holding.bond.grade
    rating = holding.position["rating"] or entity.get("rating")
    return letter_grade(rating) if rating else worst_grade(bond.grade for bond in issued if not bond.covered)


def _years(holding: Holding, as_of: date) -> float:
    if holding.bond:
        return holding.bond.years
    if holding.position["tenor"]:
        return tenor_years(holding.position["tenor"])
    return (holding.maturity - as_of).days / DAYS_A_YEAR if holding.maturity else math.inf
