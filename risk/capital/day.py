"""The capital measures that one date's book gives by itself."""

from collections.abc import Iterator, Sequence

from ...schemas.rules.capital import Rules, capital_rules
from ..market.as_of import Market
from ..market.history import Row
from ..portfolio.book import Book, Portfolio
from ..portfolio.historical_moves import HistoricalMoves
from .credits import Credit, credits_of
from .default_models import DefaultModels
from .delta import delta_figure
from .figures import Figure, Findings, Line, caution, named
from .historical import historical
from .jump_to_default import claim_of, default_charge
from .solvency import hedge_matches, solvency


def day_measures(book: Book, default_rates: list[Row], transitions: list[Row]) -> Iterator[tuple[Portfolio, Findings]]:
    market, rules = book.market, capital_rules(book.market.as_of)
    past, models = HistoricalMoves(book), DefaultModels(book, default_rates, transitions, rules)
    hedges = hedge_matches(book)
    for portfolio in book.portfolios:
        credits = credits_of(market, portfolio, rules)
        yield portfolio, _standardised(market, credits, rules)
        yield portfolio, solvency(credits, rules, market.settings.capital, hedges)
        yield portfolio, historical(past, credits, rules, market.settings.capital)
        yield portfolio, models.findings(credits)


def _standardised(market: Market, credits: Sequence[Credit], rules: Rules) -> Findings:
    delta = delta_figure(market, credits, rules["delta"])
    default = default_charge(
        map(claim_of, credits), rules["default_risk"], market.settings.capital.zero_weight_sovereigns
    )
    parts = [Line("Credit-spread delta", delta.value), Line("Default risk charge", default.value)]
    yield from (delta, default, Figure("frtb_sa_capital", delta.value + default.value, delta.model, parts))
    unrated = [credit.name for credit in credits if not credit.grade]
    if unrated:
        message = "the rules' weights for unrated names apply, and the liquidity horizon of high yield"
        yield caution("unrated", f"No rating is loaded for {named(unrated)}: {message}.")
    unknown = [credit.name for credit in credits if not credit.sector]
    if unknown:
        message = "they count as corporates, in the delta bucket for other sectors, which allows no offset"
        yield caution("sector", f"No known sector is loaded for {named(unknown)}: {message}.")
