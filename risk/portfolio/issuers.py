"""Which credit legs are one issuer's, and what rating a leg has.

A bond goes by the position's name, and by its ticker and issuer in bond-level data. Legs that share any name are one
issuer's, so that a bond and the CDS that hedges it default together.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from ...schemas.ratings import LETTER_GRADES, letter_grade
from ..instruments.base import CreditLeg, Holding
from ..market.as_of import Market
from ..market.history import Row


@dataclass(frozen=True, eq=False)
class Issuer:
    """One obligor, as a portfolio's holdings know it."""

    name: str
    """The one that most of its holdings go by."""
    names: tuple[str, ...]
    """`name`, and then the names of its legs."""
    entity: Row
    """The reference data of the first of `names` that has any."""
    issues: tuple[CreditLeg, ...]
    """Its bonds in the portfolio, the largest first."""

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
    """That of its reference entity. Stress scenarios use this."""
    ENTITY_THEN_BONDS = auto()
    """That of its issuer's entity, else the worst of the issuer's bonds. The capital rules use this."""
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


def issuers_of(market: Market, held: Sequence[tuple[Holding, float]]) -> dict[str, Issuer]:
    """The issuer of each leg's name, among some holdings and their notionals."""
    legs = [names for holding, _ in held for names in names_of(holding)]
    groups, counts, shown = dict[str, set[str]](), Counter[str](), {name for name, _ in legs}
    for name, known_as in legs:
        names = issuer_names(market, name, known_as)
        counts.update(names)
        joined = names.union(*(groups.get(other, ()) for other in names))
        groups |= dict.fromkeys(joined, joined)
    chosen = {name: min(groups[name], key=lambda other: (-counts[other], other not in shown, other)) for name in shown}

    aliases: dict[str, list[str]] = {}
    for name in sorted(chosen):
        aliases.setdefault(chosen[name], [chosen[name]]).append(name)
    issues: dict[str, list[CreditLeg]] = {name: [] for name in aliases}
    for holding, _ in sorted(held, key=lambda pair: -abs(pair[1])):
        for leg in holding.legs if holding.funded else ():
            issues[chosen[leg.name]].append(leg)
    issuers = {
        name: Issuer(name, tuple(names), next(filter(None, map(market.entities.get, names)), {}), tuple(issues[name]))
        for name, names in aliases.items()
    }
    return {name: issuers[issuer] for name, issuer in chosen.items()}
