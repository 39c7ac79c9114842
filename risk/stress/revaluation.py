"""What scenarios that tell one holding from another share: its names, its rating, and its revaluation."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from typing import TypeVar

import numpy as np

from ...models.window import Floats
from ...schemas.notices import Notice
from ...schemas.ratings import letter_grade
from ...schemas.settings.spread_stress import GRADES
from ..instruments.cds import Exposure, Holding
from ..portfolio.book import Book, Portfolio

Traits = TypeVar("Traits", bound=Hashable)


def losses_by_holding(
    book: Book, traits_of: Callable[[Holding], Traits], changes_of: Callable[[Exposure, Traits], Floats], scenarios: int
) -> Iterator[tuple[Portfolio, Floats]]:
    """Each portfolio's losses. Names on one proxy curve share an exposure but not a rating, so both are the key."""
    changes: dict[tuple[Exposure, Traits], Floats] = {}
    for portfolio in book.portfolios:
        total = np.zeros(scenarios)
        for holding, units in zip(portfolio.holdings, portfolio.units, strict=True):
            if holding.exposure:
                if (key := (holding.exposure, traits_of(holding))) not in changes:
                    changes[key] = changes_of(*key)
                total -= units * changes[key]
        yield portfolio, total


def changes_at(exposure: Exposure, ends_bp: Floats, floor_bp: float) -> Floats:
    """The change of value if the spreads go to `ends_bp`, (tenors, scenarios), but tighten only to the floor."""
    start = exposure.spreads_bp[:, None]
    return exposure.contract.changes(np.log(np.maximum(ends_bp, np.minimum(start, floor_bp)) / start))


def rating_of(book: Book, holding: Holding) -> str | None:
    if holding.bond and holding.bond.rating:
        return holding.bond.rating
    rating: str | None = holding.position["rating"] or book.market.entities.get(holding.name, {}).get("rating")
    return rating


def grade_of(book: Book, holding: Holding) -> str:
    rating = rating_of(book, holding)
    if rating:
        return live_grade(rating)
    settings = book.market.settings
    return (settings.bonds.unrated_as if holding.bond else "") or settings.spread_stress.unrated


def live_grade(rating: str) -> str:
    """A name that is rated D and still trades is stressed as the worst live grade."""
    return grade if (grade := letter_grade(rating)) in GRADES else GRADES[-1]


def assumed_ratings(book: Book) -> Iterator[Notice]:
    for portfolio in book.portfolios:
        unrated = (each for each in portfolio.holdings if each.exposure and not rating_of(book, each))
        if counts := Counter(grade_of(book, holding) for holding in unrated):
            told = (f"{counts[grade]} position(s) without a rating as {grade}" for grade in GRADES if grade in counts)
            message = f"{portfolio.name}: stresses by rating take {', and '.join(told)}."
            yield Notice("stress_rating_assumed", "info", message, portfolio.name)
