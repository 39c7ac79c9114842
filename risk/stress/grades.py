"""The letter grade that a stress by rating gives each credit leg."""

from collections import Counter
from collections.abc import Iterator

from ...schemas.notices import Notice, NoticeKind
from ...schemas.ratings import letter_grade
from ...schemas.settings.spread_stress import GRADES
from ..instruments.base import CreditLeg, Holding
from ..market.as_of import Market
from ..portfolio.book import Book
from ..portfolio.issuers import RatingPolicy, rating


def stress_grade(market: Market, holding: Holding, leg: CreditLeg) -> str:
    """An unrated bond takes `bonds.unrated_as` if that is set, and any other unrated leg `spread_stress.unrated`."""
    stated = rating(market, holding, leg, RatingPolicy.ENTITY)
    if stated:
        return live_grade(stated)
    return (market.settings.bonds.unrated_as if holding.funded else "") or market.settings.spread_stress.unrated


def live_grade(stated: str) -> str:
    """A name that is rated D and still trades is stressed as the worst live grade."""
    grade = letter_grade(stated)
    return grade if grade in GRADES else GRADES[-1]


def assumed_ratings(book: Book) -> Iterator[Notice]:
    for portfolio in book.portfolios:
        counts = Counter(
            stress_grade(book.market, holding, leg)
            for holding in portfolio.holdings
            for leg in holding.legs
            if not rating(book.market, holding, leg, RatingPolicy.ENTITY)
        )
        if counts:
            told = (f"{counts[grade]} position(s) without a rating as {grade}" for grade in GRADES if grade in counts)
            message = f"{portfolio.name}: stresses by rating take {', and '.join(told)}."
            yield Notice(NoticeKind.STRESS_RATING_ASSUMED, "info", message, portfolio.name)
