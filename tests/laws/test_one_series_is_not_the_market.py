"""Law 3: one quote a hundred times too high or low moves by under 10% a portfolio that neither holds nor follows it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from law_books import DAYS, INDEX, SEEDS, figures_of, generated_book, generated_market, rounding

from spreadrisk.schemas.curves import Curve
from spreadrisk.schemas.factors import CdsSpread

SLIPPED = CdsSpread(Curve("RETAIL", "GBP", "SNRFOR"))


def others(seed):
    return [position for position in generated_book(seed) if position.name not in ("RETAIL", INDEX)]


@cache
def market_of(seed):
    """Without the index, and with a name unquoted on the last days, the peers are a proxy as well as a factor."""
    market = generated_market(seed)
    quotes = {factor: bp for factor, bp in market.quotes.items() if factor.curve.name != INDEX}
    for factor in quotes:
        if factor.curve.name == "MINER":
            quotes[factor] = np.where(DAYS[-3] <= DAYS, np.nan, quotes[factor])
    return replace(market, quotes=quotes)


@cache
def clean(seed):
    return figures_of(market_of(seed), others(seed)).amounts


@pytest.mark.parametrize(
    ("seed", "days_ago", "slip"),
    [(SEEDS[0], 0, 100), (SEEDS[0], 1, 0.01), (SEEDS[0], 299, 100), (SEEDS[1], 3, 100), (SEEDS[1], 40, 0.01)],
)
def test_a_slipped_quote_leaves_other_names_risk_alone(seed, days_ago, slip):
    """A P&L can be near zero by chance, so its move is measured against the VaR of its horizon."""
    found = figures_of(market_of(seed).with_quote(SLIPPED, DAYS[-1 - days_ago], slip), others(seed)).amounts
    expected = clean(seed)
    assert found.keys() == expected.keys()
    for key, amount in expected.items():
        size = abs(amount)
        if key.measure.endswith("pnl"):
            size = expected[key.portfolio, "var", ("factor_fhs", *(key.detail or [1]), 0.99)]
        assert abs(found[key] - amount) <= 0.1 * size + rounding(key.measure), key
