"""Law 2: a desk does not depend on another's holdings."""

import math

import pytest
from law_books import (
    DESKS,
    SEEDS,
    SPREAD_BP,
    differences,
    figures_of,
    generated_book,
    generated_figures,
    generated_market,
    generated_pnl,
    law_settings,
)

ADDED = "firm/treasury"
OTHERS = ("firm/credit", *(desk for desk in DESKS if desk != ADDED))
SIMULATED_CHARGES = {("capital", "basel25_irc"), ("capital", "frtb_ima_drc")}


def without_the_desk(seed, **options):
    positions = [position for position in generated_book(seed) if position.portfolio != ADDED]
    return figures_of(generated_market(seed), positions, actual_pnl=generated_pnl(seed), **options)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_new_desk_of_cds_moves_only_its_parents(seed):
    swaps = [position for position in generated_book(seed + 10, ("firm/new",)) if position.instrument == "cds"]
    before = generated_figures(seed)
    after = figures_of(generated_market(seed), [*swaps, *generated_book(seed)], actual_pnl=generated_pnl(seed))
    assert {key.portfolio for key in differences(after.amounts, before.amounts)} == {"firm", "firm/new"}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_new_desk_with_bonds_moves_only_its_parents(seed):
    """A held bond is a risk factor, so the official model draws other paths, and agrees only within sampling error.

    The two runs' errors are independent at worst. Four standard errors of their difference are exceeded by one figure
    in 16,000, and each seed compares 36.
    """
    before, after = without_the_desk(seed), generated_figures(seed)
    for portfolio in OTHERS:
        moved = differences(after.of(portfolio), before.of(portfolio))
        # Unless the settings give them, the simulated charges fit their factor shares and their spreads by rating to
        # the CDS names and to the bonds that any desk holds. So another desk's bonds move them.
        assert {key for key in moved if key[1:2] != ("factor_fhs",)} <= SIMULATED_CHARGES
        runs = (figures.rows("forecasts", portfolio=portfolio, model="factor_fhs") for figures in (before, after))
        for first, second in zip(*(rows.to_dict("records") for rows in runs), strict=True):
            for measure in ("var", "es"):
                std_error = math.hypot(first[f"{measure}_std_error"], second[f"{measure}_std_error"])
                assert abs(first[measure] - second[measure]) <= 4 * std_error, (measure, first, second)


@pytest.mark.parametrize("seed", SEEDS)
def test_with_their_parameters_given_the_simulated_charges_ignore_other_desks(seed):
    settings = law_settings(capital={"factor_shares": [0.2, 0.05, 0.1]}, integrated={"mean_spread_bp": SPREAD_BP})
    options = {"settings": settings, "stages": ["capital_measures"]}
    before, after = (
        without_the_desk(seed, **options),
        figures_of(generated_market(seed), generated_book(seed), **options),
    )
    for portfolio in OTHERS:
        assert after.of(portfolio).keys() >= SIMULATED_CHARGES
        assert not differences(after.of(portfolio), before.of(portfolio))
