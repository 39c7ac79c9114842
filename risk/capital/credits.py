"""A portfolio's live positions, classed as the capital rules class them."""

import math
import re
from dataclasses import dataclass, replace
from datetime import date
from functools import cache

from ...schemas.capital_rules import Rules
from ...schemas.curves import tenor_years
from ...schemas.ratings import letter_grade
from ...schemas.settings import Settings
from ..bond_position import DAYS_A_YEAR
from ..book import Book, Portfolio
from ..cds_position import Exposure, Holding
from ..history import History, Row
from ..market import Market

INVESTMENT_GRADES = ("AAA", "AA", "A", "BBB")
SOVEREIGNS = ("sovereign", "development_bank")
_STAND_IN_BP = 100.0  # It moves no figure: the measures that rest on a spread refuse such a bond.


@dataclass(frozen=True, eq=False)
class Credit:
    holding: Holding
    exposure: Exposure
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
    def name(self) -> str:
        return self.holding.name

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
    classes, found = sector_classes(market.settings, rules), []
    for holding, units, row in zip(portfolio.holdings, portfolio.units.tolist(), portfolio.rows.tolist(), strict=True):
        if holding.exposure is None or not units:
            continue
        position, bond, entity = holding.position, holding.bond, market.entities.get(holding.name, {})
        rating, sector = (bond.rating, bond.sector) if bond else (entity.get("rating"), entity.get("sector"))
        terms = market.bonds.terms.get(position["isin"], {}) if bond else {}
        own = market.settings.capital.sectors.get(holding.name) or classes.get(spelling(sector or ""))
        desk = "" if position["portfolio"] == portfolio.name else f" in {position['portfolio']}"
        credit = Credit(
            holding,
            holding.exposure,
            position["position_id"] + desk,
            units,
            row,
            grade=letter_grade(rating) if rating else None,
            sector="index" if market.is_index(holding.name) else own,
            country=entity.get("country") or terms.get("country") or "",
            region=entity.get("region") or "",
            years=_years(holding, market.as_of),
        )
        found.append(credit)
    return found


def sector_classes(settings: Settings, rules: Rules) -> dict[str, str]:
    """By `spelling`."""
    known = {name: kind for kind, names in rules["sectors"]["names"].items() for name in (kind, *names)}
    return {spelling(name): kind for name, kind in (*known.items(), *settings.capital.sectors.items())}


@cache
def spelling(text: str) -> str:
    return re.sub(r"\band\b|[\W_]", "", text.casefold())


def _years(holding: Holding, as_of: date) -> float:
    if holding.bond:
        return holding.bond.years
    if holding.position["tenor"]:
        return tenor_years(holding.position["tenor"])
    return (holding.maturity - as_of).days / DAYS_A_YEAR if holding.maturity else math.inf
