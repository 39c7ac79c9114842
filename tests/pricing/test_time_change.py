"""Survival, spreads and options under the stochastic clocks."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from intensities import CLOCKED, MATURITIES, activity_paths, clock_draws, discount, exact_step, flat_legs
from scipy.integrate import solve_ivp
from scipy.stats import invgauss

from spreadrisk.pricing import activity_clock, vector_math
from spreadrisk.pricing.cds_option import cds_option
from spreadrisk.pricing.discount import build_curve
from spreadrisk.pricing.intensity_spreads import (
    QUARTER_ENDS,
    Legs,
    business_defaults,
    default_table,
    log_spreads,
    par_spreads,
)
from spreadrisk.pricing.svensson import fit_svensson
from spreadrisk.pricing.time_change import cir_coefficients, clock_quantiles, series_survival, survival

BANK = 0.000212, -0.5063, 0.1729, 2.0763  # Gordy and Szerszen's Bank of America: mu, kappa_q, sigma, alpha.
TEXTBOOK = 0.004, 0.2, 0.1, 1.0
pricing = st.tuples(st.floats(1e-5, 0.02), st.floats(-1, 1), st.floats(0.05, 0.6), st.floats(0.3, 300))


def test_survival_matches_thirty_digit_quadrature(reference_data):
    rows = pd.read_csv(reference_data / "cir_survival.csv")
    assert len(rows) == 20
    for row in rows.itertuples():
        terms = row.t, row.lambda0, row.mu, row.kappa_q, row.sigma
        assert survival(*terms, row.alpha) == pytest.approx(row.survival_time_changed, abs=1e-11)
        assert survival(*terms, np.inf) == pytest.approx(row.survival_cir, abs=1e-11)


@pytest.mark.parametrize("kappa", [-1.2, -0.5, 0.0, 0.3])
def test_plain_survival_solves_its_riccati_equations(kappa):
    mu, sigma = 0.003, 0.15

    def slopes(t, x):
        return mu * x[1], -1 - kappa * x[1] + sigma**2 * x[1] ** 2 / 2

    a, b = solve_ivp(slopes, (0, 7), [0, 0], rtol=1e-12, atol=1e-14).y[:, -1]
    assert survival(7, 0.02, mu, kappa, sigma) == pytest.approx(np.exp(a + 0.02 * b), rel=1e-9)


def test_the_gap_to_plain_cir_falls_as_one_over_alpha():
    """By Taylor, the gap is half the clock's variance t / alpha times the second derivative of survival."""
    before, plain, after = survival([2.99, 3, 3.01], 0.01, *BANK[:3])
    for alpha in (1e4, 1e6, 1e8, 1e300):
        expected = 3 / alpha / 2 * (before - 2 * plain + after) / 0.01**2
        assert survival(3, 0.01, *BANK[:3], alpha) - plain == pytest.approx(expected, rel=1e-3, abs=1e-15)


@given(pricing, st.floats(0, 2))
def test_survival_falls_from_one_and_the_table_agrees(parameters, level):
    alive = survival(np.append(0, QUARTER_ENDS), level, *parameters)
    assert alive[0] == 1
    assert (np.diff(alive) <= 1e-14).all()
    assert 1 - default_table(np.array([level]), *parameters)[0] == pytest.approx(alive[1:], abs=1e-8)


@pytest.mark.parametrize(("place", "bad"), [(0, -1), (0, np.nan), (1, -0.1), (2, -1), (3, np.inf), (4, 0), (5, 0)])
def test_survival_refuses_what_is_out_of_range(place, bad):
    arguments = [1, 0.01, *BANK]
    arguments[place] = bad
    with pytest.raises(ValueError, match=("t", "lambda0", "mu", "kappa_q", "sigma", "alpha")[place] + " must"):
        survival(*arguments)


def test_the_series_agrees_where_it_converges_and_refuses_elsewhere():
    for t in (0.25, 1, 5, 10):
        assert series_survival(t, 0.01, *TEXTBOOK) == pytest.approx(survival(t, 0.01, *TEXTBOOK), abs=1e-11)
    with pytest.raises(ValueError, match="not converged"):
        series_survival(5, 0.01, *BANK)


@pytest.mark.parametrize("t", [1 / 250, 1.0])
def test_clock_quantiles_match_scipy(t):
    chances = np.array([0.001, 0.2, 0.5, 0.99, 0.9999])
    assert clock_quantiles(t, 2.0, chances) == pytest.approx(
        invgauss.ppf(chances, 1 / (2 * t), scale=2 * t**2), rel=1e-3
    )


@pytest.mark.parametrize(("kappa", "sigma", "start"), [(2.0, 1.0, 0.4), (0.5, 2.0, 1.5)])
def test_the_activity_clock_agrees_with_simulation(kappa, sigma, start):
    clock = activity_clock.activity_expectations(np.array([3.0]), np.array([start]), kappa, sigma)
    fit = activity_clock.exponential_fit(business_defaults(activity_clock.BUSINESS_TIMES, np.array([0.01]), *BANK[:3]))
    times = activity_paths(np.full(20_000, start), 3.0, 60, kappa, sigma, np.random.default_rng(1))[1]
    draws = 1 - survival(times, 0.01, *BANK[:3])
    assert (clock @ fit).item() == pytest.approx(draws.mean(), abs=3 * draws.std() / np.sqrt(len(draws)))


def test_the_activity_clock_gives_quantlibs_cir_bond_price():
    clock = activity_clock.activity_expectations(np.array([4.0]), np.array([0.7]), 1.5, 1.2)
    fit = activity_clock.exponential_fit(np.exp(-0.1 * activity_clock.BUSINESS_TIMES[:, None]))
    expected = ql.CoxIngersollRoss(0.07, 0.1, 1.5, 1.2 * 0.1**0.5).discountBond(0, 4, 0.07)
    assert (clock @ fit).item() == pytest.approx(expected, abs=1e-8)


def test_a_constant_hazard_has_its_closed_form_spread():
    hazard = 0.05
    expected = 0.6 * 4 * np.expm1(hazard / 4) * np.exp(0.03 / 8)
    assert par_spreads(-np.expm1(-hazard * QUARTER_ENDS), flat_legs()) == pytest.approx(expected, rel=1e-12)


@given(pricing)
def test_the_fast_spreads_match_the_plain_ones(parameters):
    mu, kappa_q, sigma, alpha = parameters
    levels = np.append(0, np.geomspace(1e-5, 3, 30))
    table = CLOCKED._replace(mu=mu, kappa_q=kappa_q, sigma=sigma, alpha=alpha).table()
    plain = par_spreads(default_table(levels, *parameters), flat_legs())[:, MATURITIES - 1]
    assert np.exp(log_spreads(table, levels, flat_legs(31), MATURITIES)) == pytest.approx(plain, rel=2e-5, abs=1e-8)


@given(st.floats(-690, 690))
def test_the_vectorisable_functions_match_numpys(x):
    assert vector_math.exp(x) == pytest.approx(np.exp(x), rel=2e-15, abs=0)
    assert vector_math.log(np.exp(x)) == pytest.approx(np.log(np.exp(x)), rel=2e-15, abs=1e-16)


@given(st.floats(-0.99, 50) | st.floats(-1e-6, 1e-6, allow_subnormal=False))
def test_the_vectorisable_functions_stay_exact_near_zero(x):
    assert vector_math.expm1(x) == pytest.approx(np.expm1(x), rel=2e-15, abs=0)
    assert vector_math.log1p(x) == pytest.approx(np.log1p(x), rel=2e-15, abs=1e-300)


def test_svensson_recovers_a_curve_of_its_own_form():
    def zero_pct(t):
        first, second = t / 1.3, t / 9.0
        slope = (1 - np.exp(-first)) / first
        return 4 - 3 * slope - 2 * (slope - np.exp(-first)) + 1.5 * ((1 - np.exp(-second)) / second - np.exp(-second))

    months = np.array([1, 3, 6, 12, 24, 36, 60, 84, 120, 240, 360])
    curve = build_curve(date(2020, 1, 2), "USD", [f"{m}M" for m in months], zero_pct(months / 12), ["zero"] * 11)
    assert 100 * fit_svensson(curve).zero_rate(QUARTER_ENDS) == pytest.approx(zero_pct(QUARTER_ENDS), abs=0.005)
    one_quote = fit_svensson(build_curve(date(2020, 1, 2), "USD", ["5Y"], [3.0], ["zero"]))
    assert one_quote.discount(QUARTER_ENDS) == pytest.approx(discount(QUARTER_ENDS))


@pytest.mark.parametrize("parameters", [TEXTBOOK, BANK, (*TEXTBOOK[:3], np.inf)])
def test_options_agree_with_simulation(parameters):
    mu, kappa, sigma, alpha = parameters
    rng, expiry, strike = np.random.default_rng(2), 0.25, 0.012
    steps, level, hazard = clock_draws(expiry, alpha, 40_000, rng) / 8, 0.01, 0.0
    for _ in range(8):
        before, level = level, exact_step(level, steps, mu, kappa, sigma, rng)
        hazard = hazard + (before + level) / 2 * steps
    legs, defaults = Legs.of([lambda t: discount(expiry + t)], 0.4), default_table(level, *parameters)[:, :20]
    worth = np.diff(defaults, prepend=0) @ legs.protection[0, :20] - strike * (1 - defaults) @ legs.premium[0, :20]
    for sign in (1, -1):
        paid = np.exp(-hazard) * np.maximum(sign * worth, 0)
        found = cds_option(expiry, 5, 1e4 * strike, 0.01, parameters, 0.4, discount, payer=sign > 0)
        assert found == pytest.approx(paid.mean(), abs=3 * paid.std() / 200)


def test_a_payer_option_struck_at_zero_is_forward_protection():
    times = 0.5 + np.arange(21) / 4
    a, b = cir_coefficients(times, *BANK[:3])
    expected = 0.6 * -np.diff(np.exp(a + 0.01 * b)) @ discount(times[1:] - 1 / 8)
    assert cds_option(0.5, 5, 0.0, 0.01, (*BANK[:3], np.inf), 0.4, discount) == pytest.approx(expected, rel=1e-10)
