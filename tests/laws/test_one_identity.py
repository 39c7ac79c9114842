"""Law 6: every stage sees the same issuer, rating, sector, seniority and recovery, or says which other it takes."""

from dataclasses import replace
from functools import cache

import pytest
from law_books import (
    DAY,
    DAYS,
    DEFAULT_RATE_PCT,
    INDEX,
    NAMES,
    SEEDS,
    bond,
    cds,
    differences,
    figures_of,
    generated_book,
    generated_market,
    law_settings,
    scaled,
)

from spreadrisk.schemas.ratings import letter_grade

BY_IDENTITY = ["stress", "integrated", "capital_measures"]


def with_entity(market, name, **fields):
    return replace(market, entities=[row | fields if row["name"] == name else row for row in market.entities])


def said(figures, portfolio, stage):
    return " ".join(figures.rows("notices", portfolio=portfolio, stage=stage)["message"])


@pytest.mark.parametrize("seed", SEEDS)
def test_what_a_bond_tells_of_its_issuer_counts_in_every_stage_as_if_the_entity_stated_it(seed):
    """PRIVATE has no rating or sector. Its bond, which is here in the one desk with its CDS, has both."""
    market, book = generated_market(seed), generated_book(seed, ("desk",))
    # The spreads by rating and the factor shares are given, since more rated names and sectors would change their fit.
    given = law_settings(
        capital={"factor_shares": [0.2, 0.05, 0.1]}, integrated={"mean_spread_bp": {"A": 70, "B": 400}}
    )
    inferred, stated = (
        figures_of(known, book, settings=given, stages=BY_IDENTITY)
        for known in (market, with_entity(market, "PRIVATE", rating="B", sector="Consumer Goods"))
    )
    assert not differences(inferred.amounts, stated.amounts)
    assert inferred.rows("loss_contributions", issuer="PRIVATE")["sector"].tolist() == ["Consumer Goods"] * 3


@cache
def basis_books():
    positions = [
        bond("firm/bonds", "PRIVATE_SENIOR"),
        cds("firm/hedges", "PRIVATE", "buy"),
        bond("unrated", None, name="OBSCURE", currency="EUR", tenor="5Y", spread_bp=150.0),
        cds("unrated", "OBSCURE", "buy"),
        bond("subordinated", "BANK_TIER_2"),
        cds("subordinated", "BANK", "buy"),
        bond("partly_rated", "PRIVATE_SENIOR"),
        bond("partly_rated", None, name="PRIVATE", currency="USD", tenor="5Y", spread_bp=400.0),
    ]
    return figures_of(generated_market(1), positions, stages=BY_IDENTITY)


@pytest.mark.parametrize("portfolio", ["firm", "unrated"])
def test_a_shock_to_high_yield_moves_an_unrated_hedge_with_its_bond(portfolio):
    """One bond is rated B, and the other is unrated and counts as BB. So both they and their hedges widen by 300 bp."""
    amounts = basis_books().of(portfolio)
    assert amounts["stress", "own_high_yield"] == pytest.approx(amounts["stress", "parallel_+300bp"], abs=0.01)


def test_a_desk_does_not_take_a_rating_from_another_desks_bond():
    assert basis_books().of("firm/hedges")["stress", "own_high_yield"] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("portfolio", "stage", "words"),
    [
        ("firm", "stress", "1 position(s) without a rating as B."),
        ("firm/hedges", "stress", "1 position(s) without a rating as BBB."),
        ("firm/hedges", "capital_measures", "take PRIVATE as rated BB"),
        ("firm/hedges", "capital_measures", "No rating is loaded for PRIVATE"),
        ("unrated", "stress", "2 position(s) without a rating as BB."),
        ("subordinated", "integrated", "BANK is rated A, but its CDS take the rating of its worst bond, BB."),
        ("subordinated", "capital_measures", "Positions in BANK differ in rating"),
        ("partly_rated", "integrated", "PRIVATE has positions of several ratings, and defaults as B."),
        ("partly_rated", "capital_measures", "Positions in PRIVATE differ in rating"),
    ],
)
def test_a_stage_that_takes_another_rating_says_so(portfolio, stage, words):
    assert words in said(basis_books(), portfolio, stage)


@cache
def lone_positions():
    """Each contract on a single name in a desk of its own, long the credit, and the market in which all default."""
    market = generated_market(1)
    live = [p for p in generated_book(1) if p.name not in ("FAILED", INDEX) and (p.maturity or DAY) >= DAY]
    positions = [
        scaled(p, 1e7 / p.notional)._replace(portfolio=p.position_id, side="long" if p.spec.funded else "sell")
        for p in live
    ]
    issuers = {*NAMES, *(row["ticker"] for row in market.bond_terms.values()), *(p.name for p in live if p.name)}
    event = {"date": DAY, "event": "default", "recovery": None, "successor": None}
    defaults = replace(market, credit_events=[event | {"name": name} for name in sorted(issuers)])
    # The simulated charges' recovery falls in bad years, which is a stated policy. Here it all but stays.
    settings = law_settings(capital={"recovery_sensitivity": 1e-12}, forecast={"horizons_days": [1], "paths": 100})
    before = figures_of(market, positions, day=DAYS[-2].item(), settings=settings, stages=["simulate", *BY_IDENTITY])
    return positions, before, figures_of(defaults, positions, settings=settings, stages=["pnl"])


def identity(position):
    """The letter grade, seniority and recovery, read from the generator's inputs."""
    market = generated_market(1)
    if position.instrument == "cds":
        curves = (curve for curve in market.recoveries if curve.name == position.name)
        recovery = next(market.recoveries[curve] for curve in curves if curve.seniority == position.seniority)
        rating, seniority = NAMES[position.name].rating, position.seniority
    else:
        terms = market.bond_terms.get(position.isin, {})
        entity = NAMES.get(terms.get("ticker", position.name))
        rating = position.rating or terms.get("rating") or (entity and entity.rating)
        recovery, seniority = 0.4, "covered" if terms.get("covered") else terms.get("seniority") or "SNRFOR"
    return rating and letter_grade(rating), seniority, recovery


def test_a_default_loses_the_same_in_every_stage():
    positions, before, after = lone_positions()
    for position in positions:
        amounts, (grade, _, recovery) = before.of(position.portfolio), identity(position)
        (value,) = before.rows("valuations", portfolio=position.portfolio)["value"]
        losses = {
            "valuation": -next(amount for key, amount in amounts.items() if key[0] == "jump_to_default"),
            "largest default": amounts["stress", "largest_name_default"],
            "scenario": amounts["stress", "own_defaults"],
            "P&L": -after.of(position.portfolio)["pnl", 1],
        }
        if DEFAULT_RATE_PCT[grade or "BB"] > 1:  # A default is then well within the quantile.
            losses["FRTB"] = amounts["capital", "frtb_ima_drc"]
            if position.spec.funded:
                losses["one year"] = amounts["one_year_var", "default", 0.995]
        expected = (1 - recovery) * value if position.spec.funded else (1 - recovery) * 1e7 + value
        # The one-year model rounds twice in single precision.
        assert losses == pytest.approx(dict.fromkeys(losses, expected), rel=2.4e-7), position


def test_the_standard_charge_and_the_one_year_loss_see_each_positions_rating_and_seniority():
    """MAR22.12 and MAR22.24 give the losses in default and the weights."""
    weights = {"AAA": 0.005, "AA": 0.02, "A": 0.03, "BBB": 0.06, "BB": 0.15, "B": 0.3, "CCC": 0.5, None: 0.15}
    positions, before, _ = lone_positions()
    for position in positions:
        grade, seniority, _ = identity(position)
        (value,) = before.rows("valuations", portfolio=position.portfolio)["value"]
        loss_given_default = {"covered": 0.25, "SECDOM": 0.75, "SNRFOR": 0.75}.get(seniority, 1.0)
        jump = loss_given_default * 1e7 + (value - 1e7 if position.spec.funded else value)
        charge = before.of(position.portfolio)["capital", "frtb_sa_drc"]
        assert charge == pytest.approx(weights[grade] * jump, abs=0.01), position
        if position.spec.funded:
            assert before.rows("loss_contributions", portfolio=position.portfolio)["rating"].tolist() == [grade or "BB"]
