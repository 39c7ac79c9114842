"""The letter grade and the sector by which a stress picks out each credit leg."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...schemas.notices import Notice, NoticeKind
from ...schemas.ratings import letter_grade
from ...schemas.settings.spread_stress import GRADES
from ..instruments.base import CreditLeg, Holding
from ..market.as_of import Market
from ..portfolio.book import Book, Portfolio
from ..portfolio.issuers import Issuer, RatingPolicy, issuers_of, rating


def classified(book: Book) -> list[Portfolio]:
    """The book's portfolios, in which each leg has its issuer's sector, and an unrated CDS the rating of its bonds.

    These are the portfolio's own bonds, as for capital. So a parent may rate a CDS that its desk alone cannot.
    """
    return [_classified(book.market, portfolio) for portfolio in book.portfolios]


def _classified(market: Market, portfolio: Portfolio) -> Portfolio:
    if not any(holding.funded for holding in portfolio.holdings):
        return portfolio
    issuers, holdings = issuers_of(market, portfolio.live), []
    for holding in portfolio.holdings:
        legs = tuple(_classified_leg(market, holding, leg, issuers[leg.name]) for leg in holding.legs)
        holdings.append(holding if legs == holding.legs else replace(holding, legs=legs))
    return replace(portfolio, holdings=tuple(holdings))


def _classified_leg(market: Market, holding: Holding, leg: CreditLeg, issuer: Issuer) -> CreditLeg:
    """If the issuer's bonds are unrated too, a CDS takes the grade that they are given, so that it moves with them."""
    if not holding.funded and not rating(market, holding, leg, RatingPolicy.ENTITY):
        of_issuer = rating(market, holding, leg, RatingPolicy.ENTITY_THEN_BONDS, issuer)
        leg = leg._replace(rating=of_issuer or issuer.worst_issue_grade(market.settings.bonds.unrated_as))
    return leg if leg.sector == issuer.sector else leg._replace(sector=issuer.sector)


def stress_grade(market: Market, holding: Holding, leg: CreditLeg) -> str:
    """Of a leg of a `classified` portfolio.

    An unrated bond takes `bonds.unrated_as` if that is set, and any other unrated leg `spread_stress.unrated`.
    """
    stated = rating(market, holding, leg, RatingPolicy.ENTITY)
    if stated:
        return live_grade(stated)
    return (market.settings.bonds.unrated_as if holding.funded else "") or market.settings.spread_stress.unrated


def live_grade(stated: str) -> str:
    """A name that is rated D and still trades is stressed as the worst live grade."""
    grade = letter_grade(stated)
    return grade if grade in GRADES else GRADES[-1]


def assumed_ratings(book: Book, portfolios: Sequence[Portfolio]) -> Iterator[Notice]:
    """`portfolios` are the book's, `classified`."""
    for as_loaded, portfolio in zip(book.portfolios, portfolios, strict=True):
        counts = Counter(
            stress_grade(book.market, holding, classified_leg)
            for holding, classified_holding in zip(as_loaded.holdings, portfolio.holdings, strict=True)
            for leg, classified_leg in zip(holding.legs, classified_holding.legs, strict=True)
            if not rating(book.market, holding, leg, RatingPolicy.ENTITY)
        )
        if counts:
            told = (f"{counts[grade]} position(s) without a rating as {grade}" for grade in GRADES if grade in counts)
            message = f"{portfolio.name}: stresses by rating take {', and '.join(told)}."
            yield Notice(NoticeKind.STRESS_RATING_ASSUMED, "info", message, portfolio.name)
