"""Which credit legs are one issuer's, and what rating a leg has.

A bond goes by the position's name, and by its ticker and issuer in bond-level data. Legs that share any name are one
issuer's, so that a bond and the CDS that hedges it default together.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from ...schemas.ratings import LETTER_GRADES, letter_grade
from ..instruments.base import CreditLeg, Holding
from ..market.as_of import Market
from ..market.history import Row

_PRICE_DECIMALS = 9  # A price that is a stated value over a notional differs by rounding between two trades.


@dataclass(frozen=True, eq=False)
class Issuer:
    """One obligor, as a portfolio's holdings know it."""

    name: str
    """The one that the entities list, else the one that links most of its other names."""
    names: tuple[str, ...]
    """`name`, and then the names of its legs."""
    entity: Row
    """The reference data of the first of `names` that has any."""
    issues: tuple[CreditLeg, ...]
    """Its bonds in the portfolio, the largest first. Closed ones are left out while it `is_open`."""
    closed: frozenset[Holding]
    """Its trades in contracts that are bought and sold in equal amounts."""
    is_open: bool
    """Whether any of its contracts is not closed."""

    def is_rated_by(self, holding: Holding) -> bool:
        """Whether a holding counts towards its worst rating. A closed contract must not move the open ones' risk."""
        return not self.is_open or holding not in self.closed

    @property
    def sector(self) -> str | None:
        """The entity's, else that of its largest bond that states one."""
        return next(iter(self.sectors), None)

    @property
    def sectors(self) -> list[str]:
        """As the inputs word them: the entity's, and then those of its bonds."""
        return list(filter(None, (self.entity.get("sector"), *(issue.sector for issue in self.issues))))

    @property
    def country(self) -> str:
        """The entity's, else that of its largest bond that states one."""
        return next(filter(None, (self.entity.get("country"), *(issue.country for issue in self.issues))), "")

    @property
    def region(self) -> str:
        return self.entity.get("region") or ""

    def worst_issue_grade(self, unrated_as: str = "") -> str | None:
        """A covered bond is left out: its rating is that of its collateral."""
        ratings = (issue.rating or unrated_as for issue in self.issues if not issue.covered)
        return worst_grade(letter_grade(rating) for rating in ratings if rating)


class RatingPolicy(Enum):
    """Where a leg's rating is looked for if it has none. A funded leg then stays unrated, except under `ENTITY`."""

    ENTITY = auto()
    """That of its reference entity: what is known without looking at any other position."""
    ENTITY_THEN_BONDS = auto()
    """That of its issuer's entity, else the worst of the issuer's bonds. Stress scenarios and capital use this."""
    BONDS_THEN_ENTITY = auto()
    """The worst of the issuer's bonds, so that a hedge migrates with them, else its entity's. For the one-year loss."""


def rating(
    market: Market, holding: Holding, leg: CreditLeg, policy: RatingPolicy, issuer: Issuer | None = None
) -> str | None:
    """A leg's rating, or None for an unrated one. The policies that look at bonds need the leg's `issuer`."""
    if leg.rating or policy is RatingPolicy.ENTITY:
        return leg.rating or market.entity_rating(leg.name)
    if holding.funded:
        return None
    assert issuer is not None
    if policy is RatingPolicy.ENTITY_THEN_BONDS:
        return issuer.entity.get("rating") or issuer.worst_issue_grade()
    return issuer.worst_issue_grade(market.settings.bonds.unrated_as) or market.entity_rating(leg.name)


def worst_grade(grades: Iterable[str | None]) -> str | None:
    return max(filter(None, grades), key=LETTER_GRADES.index, default=None)


def issuer_names(market: Market, name: str, known_as: Sequence[str]) -> set[str]:
    """Every name under which a credit event would reach a leg, but for a bond's ISIN."""
    return {name, *known_as, *map(market.current_name, known_as)}


def names_of(holding: Holding) -> list[tuple[str, tuple[str, ...]]]:
    """The `name` and `known_as` of each leg. A holding that has ended keeps the names of its position."""
    if holding.unit is None:
        return [(holding.name, (holding.position.name or "",))]
    return [(leg.name, leg.known_as) for leg in holding.legs]


def contract_of(holding: Holding) -> Hashable:
    """What all the trades in one contract share, whatever their desk, side and size. The holding is live."""
    unit = holding.live_unit
    claims = tuple((leg.name, leg.years, leg.rating, leg.seniority, leg.covered) for leg in holding.legs)
    terms = holding.position.instrument, holding.position.isin, holding.currency, holding.maturity, unit.coupon_bp
    return *terms, claims, unit.factors, unit.par_spread_bp, unit.duration, round(unit.value, _PRICE_DECIMALS)


def issuers_of(market: Market, held: Sequence[tuple[Holding, float]]) -> dict[str, Issuer]:
    """The issuer of each leg's name, among some holdings and their notionals.

    Trades count by their contract's net notional, so neither their order nor how they are split matters.
    """
    chosen = _issuer_names(market, {names for holding, _ in held for names in names_of(holding)})
    aliases: dict[str, list[str]] = {}
    for name in sorted(chosen):
        aliases.setdefault(chosen[name], [chosen[name]]).append(name)
    contracts: dict[str, list[_Contract]] = {name: [] for name in aliases}
    for contract in _contracts(held):
        for name in {chosen[leg.name] for leg in contract.trades[0].legs}:
            contracts[name].append(contract)

    issuers = {}
    for name, names in aliases.items():
        open_contracts = [contract for contract in contracts[name] if contract.size]
        bonds = (contract.trades[0] for contract in open_contracts or contracts[name] if contract.trades[0].funded)
        issuers[name] = Issuer(
            name,
            tuple(names),
            entity=next(filter(None, map(market.entities.get, names)), {}),
            issues=tuple(leg for bond in bonds for leg in bond.legs if chosen[leg.name] == name),
            closed=frozenset(trade for contract in contracts[name] if not contract.size for trade in contract.trades),
            is_open=bool(open_contracts),
        )
    return {name: issuers[issuer] for name, issuer in chosen.items()}


def _issuer_names(market: Market, legs: set[tuple[str, tuple[str, ...]]]) -> dict[str, str]:
    """`Issuer.name` for each leg's name. `legs` are from `names_of`."""
    groups, counts, shown = dict[str, set[str]](), Counter[str](), {name for name, _ in legs}
    for name, known_as in legs:
        names = issuer_names(market, name, known_as)
        counts.update(names)
        joined = names.union(*(groups.get(other, ()) for other in names))
        groups |= dict.fromkeys(joined, joined)

    def rank(name: str) -> tuple[bool, int, bool, str]:
        is_entity = name in market.entities and market.current_name(name) == name
        return not is_entity, -counts[name], name not in shown, name

    return {name: min(groups[name], key=rank) for name in shown}


class _Contract(NamedTuple):
    trades: list[Holding]
    size: float
    """The absolute net notional, to the cent."""


def _contracts(held: Sequence[tuple[Holding, float]]) -> list[_Contract]:
    """The live ones, the largest first. Of equals, the first by sector and country."""
    by_contract: dict[Hashable, list[tuple[Holding, float]]] = {}
    for holding, notional in held:
        if holding.legs:
            by_contract.setdefault(contract_of(holding), []).append((holding, notional))
    contracts = [
        _Contract([holding for holding, _ in trades], round(abs(math.fsum(notional for _, notional in trades)), 2))
        for trades in by_contract.values()
    ]

    def rank(contract: _Contract) -> tuple[float, str, str]:
        leg = contract.trades[0].legs[0]
        return -contract.size, leg.sector or "", leg.country or ""

    return sorted(contracts, key=rank)
