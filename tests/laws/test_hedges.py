"""Law 4: a hedge counts as far as it hedges."""

from datetime import date
from functools import cache

import pytest
from law_books import (
    INDEX,
    SEEDS,
    bond,
    cds,
    differences,
    figures_of,
    generated_book,
    generated_market,
    opposite,
    rounding,
    scaled,
)


def round_trips(positions, desk, other_desk):
    """Each position in `desk`, and its opposite as two trades in `other_desk`."""
    for position in positions:
        yield position._replace(portfolio=desk, position_id=f"{position.position_id} opened")
        for share in (0.3, 0.7):
            closing = scaled(opposite(position), share)
            yield closing._replace(portfolio=other_desk, position_id=f"{position.position_id} closed {share}")


@cache
def closed_books(seed):
    book = generated_book(seed)
    held = book[::3]
    positions = [
        *round_trips(book, "flat", "flat"),
        *round_trips(book, "group/buyer", "group/seller"),
        *(position._replace(portfolio=desk) for desk in ("plain", "padded") for position in held),
        *round_trips(book, "padded", "padded"),
    ]
    return figures_of(generated_market(seed), positions)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("portfolio", ["flat", "group"])
def test_the_same_contract_bought_and_sold_leaves_nothing(portfolio, seed):
    figures = closed_books(seed)
    assert {key[0] for key in figures.of(portfolio)} >= {"var", "es", "pnl", "stress", "one_year_var", "capital"}
    assert not differences(figures.of(portfolio), dict.fromkeys(figures.of(portfolio), 0.0))


@pytest.mark.parametrize("seed", SEEDS)
def test_contracts_bought_and_sold_change_no_figure_of_the_rest_of_the_book(seed):
    figures = closed_books(seed)
    plain = dict.fromkeys(figures.of("padded"), 0.0) | figures.of("plain")
    assert not differences(figures.of("padded"), plain)


def test_a_closed_subordinated_bond_does_not_worsen_the_rating_of_a_senior_one():
    """MAR22: the senior bond is at par and rated A, so it jumps by 75% and weighs 3%. The closed one is rated BB+."""
    positions = [bond(desk, "BANK_SENIOR", currency="USD", market_value=1e7) for desk in ("plain", "padded")]
    positions += round_trips([bond("", "BANK_TIER_2", currency="USD")], "padded", "padded")
    figures = figures_of(generated_market(1), positions, stages=["integrated", "capital_measures"])
    assert figures.of("padded")["capital", "frtb_sa_drc"] == pytest.approx(0.03 * 0.75 * 1e7, abs=0.01)
    assert not differences(figures.of("padded"), figures.of("plain"))


# Each desk is long 10 million of a credit, and has a hedge that differs from it in one respect.
FIVE_YEARS, THREE_YEARS = date(2028, 12, 20), date(2026, 12, 20)
STANDARD = {"maturity": FIVE_YEARS, "coupon_bp": 100.0}
HEDGES = {
    "maturity": [cds("", "TELECOM", **STANDARD), cds("", "TELECOM", "buy", maturity=THREE_YEARS, coupon_bp=100.0)],
    # Rated BB, since the default of an A name lies beyond the 99.9% quantile.
    "seniority": [cds("", "BANK", seniority="SUBLT2", rating="BB"), cds("", "BANK", "buy", rating="BB")],
    "name": [cds("", "MINER"), cds("", "TELECOM", "buy")],
    "index": [cds("", "TELECOM"), cds("", INDEX, "buy")],
    "bond_basis": [bond("", "PRIVATE_SENIOR"), cds("", "PRIVATE", "buy")],
    "bond_maturity": [bond("", "SHIPPER_LONG"), bond("", "SHIPPER_SHORT", "short")],
    "bond_seniority": [bond("", "BANK_JUNIOR"), bond("", "BANK_SENIOR", "short")],
    "bond_name": [bond("", "MINER_SECURED"), bond("", "PRIVATE_SENIOR", "short")],
    "bond_index": [bond("", "PRIVATE_SENIOR"), cds("", INDEX, "buy")],
}
SPREAD_RISK = [
    *((measure, model, 1, 0.99) for measure in ("var", "es") for model in ("factor_fhs", "hs")),
    ("stress", "worst_10_days"),
    *(("capital", name) for name in ("basel25_stressed_var", "frtb_ima_imcc", "frtb_sa_delta", "margin")),
]
JUMP, STANDARD_CHARGE = ("stress", "largest_name_default"), ("capital", "frtb_sa_drc")
SIMULATED = [("capital", "basel25_irc"), ("capital", "frtb_ima_drc")]
ONE_YEAR = ("one_year_var", "total", 0.995)
# The simulated default charge takes no account of maturity. All bonds have one recovery, so only the standard formula
# sees a bond's seniority in default. An index stands for names apart from the book's, and so hedges no default.
# In the one-year loss an issuer's spreads share one shock, so a bond against its CDS is not checked there.
DEFAULT_RISK = {
    "seniority": [JUMP, STANDARD_CHARGE, *SIMULATED],
    "name": [JUMP, STANDARD_CHARGE, *SIMULATED],
    "index": [JUMP, STANDARD_CHARGE, *SIMULATED],
    "bond_maturity": [ONE_YEAR],
    "bond_seniority": [STANDARD_CHARGE, ONE_YEAR],
    "bond_name": [JUMP, STANDARD_CHARGE, *SIMULATED, ONE_YEAR],
    "bond_index": [JUMP, STANDARD_CHARGE, *SIMULATED, ONE_YEAR],
}


@cache
def hedged_books(seed):
    positions = [position._replace(portfolio=desk) for desk, pair in HEDGES.items() for position in pair]
    return figures_of(
        generated_market(seed), positions, stages=["simulate", "stress", "integrated", "capital_measures"]
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("difference", HEDGES)
def test_any_other_hedge_leaves_a_risk_in_each_measure_that_models_the_difference(difference, seed):
    amounts = hedged_books(seed).of(difference)
    measures = [*SPREAD_RISK, *DEFAULT_RISK.get(difference, [])]
    assert not {key: amounts[key] for key in measures if amounts[key] <= rounding(key[0])}


def test_in_the_standard_default_charge_two_years_hedge_five_and_two_days_count_as_three_months():
    """MAR22: struck at par, 10 million of a senior BB name jumps by 75%, and weighs 15%."""
    positions = []
    for desk, maturity in (("two_years", date(2026, 3, 4)), ("two_days", date(2024, 3, 6))):
        positions += [cds(desk, "TELECOM"), cds(desk, "TELECOM", "buy", maturity=maturity)]
    figures = figures_of(generated_market(1), positions, stages=["capital_measures"])
    assert figures.of("two_years")[STANDARD_CHARGE] == pytest.approx(0, abs=0.01)
    assert figures.of("two_days")[STANDARD_CHARGE] == pytest.approx(0.15 * 0.75 * 1e7 * (1 - 0.25), abs=0.01)
