"""Law 5: worse is never safer.

Each rung of a ladder is a desk with one long position. The rungs share their spreads and their random numbers, so a
worse one loses at least as much in every path, and no sampling error is allowed for.
"""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest
from law_books import (
    INDEX,
    SEEDS,
    bond,
    cds,
    figures_of,
    generated_figures,
    generated_market,
    law_settings,
    rounding,
)

from spreadrisk.schemas.settings.bond import GRADES

TIERS = ("SNRFOR", "SNRLAC", "SUBLT2", "JRSUBUT2", "PREFT1")
BY_RATING = {
    "bank_bond": bond("", "BANK_SENIOR"),
    "covered_bond": bond("", "BANK_COVERED"),
    "long_bond": bond("", "SHIPPER_LONG"),
    "perpetual": bond("", "BANK_TIER_1"),
    "government_bond": bond("", "BUND"),
    "foreign_government_bond": bond("", "BUND", currency="USD"),
    "cds": cds("", "TELECOM"),
    "index": cds("", INDEX),
}
LADDERS = {
    **{name: [position._replace(rating=grade) for grade in GRADES] for name, position in BY_RATING.items()},
    "bond_seniority": [bond("", "BANK_SENIOR", covered=True), *(bond("", "BANK_SENIOR", seniority=t) for t in TIERS)],
    "cds_seniority": [cds("", "BANK", seniority=tier) for tier in ("SNRFOR", "SUBLT2")],
}


@cache
def ladders():
    """BANK's subordinated curve is given the spreads of its senior one, and keeps its lower recovery."""
    market = generated_market(1)
    senior = {f.tenor: bp for f, bp in market.quotes.items() if (f.curve.name, f.curve.seniority) == ("BANK", "SNRFOR")}
    quotes = {f: senior[f.tenor] if f.curve.name == "BANK" else bp for f, bp in market.quotes.items()}
    positions = [
        position._replace(portfolio=f"{name} {rung}")
        for name, ladder in LADDERS.items()
        for rung, position in enumerate(ladder)
    ]
    # Importance sampling would give each rung paths of its own.
    settings = law_settings(integrated={"importance_sampling": False}, forecast={"horizons_days": [1]})
    stages = ["simulate", "stress", "integrated", "capital_measures"]
    return figures_of(replace(market, quotes=quotes), positions, settings=settings, stages=stages)


def is_a_charge_or_a_loss(key, amount):
    """A stress that the position gains from is a tightening."""
    return key[0] not in ("value", "cs01", "jump_to_default") and not (key[0] == "stress" and amount < 0)


@pytest.mark.parametrize("name", LADDERS)
def test_a_worse_rating_or_a_lower_seniority_never_lowers_a_charge_or_a_loss(name):
    rungs = [ladders().of(f"{name} {rung}") for rung in range(len(LADDERS[name]))]
    # Two curves are two risk factors, each with its own draws in the official model. `hs` compares them exactly.
    ignored = "factor_fhs" if name == "cds_seniority" else None
    lowered = {
        (rung, *key): (amount, worse[key])
        for rung, (better, worse) in enumerate(pairwise(rungs))
        for key, amount in better.items()
        if is_a_charge_or_a_loss(key, amount) and ignored not in key
        if worse[key] < amount - rounding(key[0], gross=1e7)
    }
    assert not lowered
    assert rungs[-1]["capital", "frtb_sa_drc"] > rungs[0]["capital", "frtb_sa_drc"]


@pytest.mark.parametrize("seed", SEEDS)
def test_var_rises_with_its_level_and_is_at_most_the_expected_shortfall(seed):
    amounts = generated_figures(seed).amounts
    by_level = {}
    for key, var in sorted(amounts.items()):
        if key.measure in ("var", "one_year_var"):
            by_level.setdefault((key.portfolio, key.measure, *key.detail[:-1]), []).append(var)
            assert var <= amounts[key._replace(measure=key.measure.replace("var", "es"))], key
    assert by_level
    assert not {key: levels for key, levels in by_level.items() if levels != sorted(levels)}


@pytest.mark.parametrize("seed", SEEDS)
def test_no_charge_is_negative(seed):
    # Daily VaR is left out: after a run of moves one way, the official model can expect a gain that outweighs the risk.
    assert (generated_figures(seed).tables["capital"]["value"] >= 0).all()
