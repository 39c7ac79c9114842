"""Rates, equity, Treasury indices and the credit index. All data is synthetic."""

from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from scenario_markets import PARAMETERS, plain_index, synthetic_levels
from scipy.optimize import brentq

from spreadrisk.models.ar_egarch.index import CreditIndex, IndexHistory, fit_index, issuer_distances
from spreadrisk.models.ar_egarch.markets import fit_equity, fit_rate
from spreadrisk.models.ar_egarch.treasury import blended_returns, curve_returns

TRUE = CreditIndex(**PARAMETERS["HY_INDEX"])
TERMS = CreditIndex(TRUE.duration_years, TRUE.delta, TRUE.max_implied_default)


@pytest.fixture(scope="module")
def levels():
    return synthetic_levels(6000)


def history_of(spread, short, long, **changed):
    own, rng = PARAMETERS["HY_INDEX"] | changed, np.random.default_rng(0)
    credit, treasury = (
        np.diff(np.log(plain_index(each, short, long, own, rng))) for each in (spread, np.full_like(spread, 1e-9))
    )
    return IndexHistory(spread, short, long, np.full(len(credit), TRUE.duration_years), credit, treasury)


def test_rates_and_equity_are_recovered(levels):
    rate, equity = fit_rate(levels["RATE_3Y"]), fit_equity(levels["EQUITY"])
    assert (rate.a1, rate.sigma_pct) == pytest.approx((0.98, 0.25), abs=0.01)
    assert rate.mean_pct == pytest.approx(3, abs=0.5)
    assert (equity.mean, equity.sigma) == pytest.approx((0.005, 0.04), abs=0.0015)
    assert (1 / rate.nu, 1 / equity.nu) == pytest.approx((1 / 6, 1 / 7), abs=0.035)


def test_a_trending_rate_still_reverts():
    assert 0.99 < fit_rate(np.exp(np.linspace(0, 2, 120))).a1 < 1


@pytest.mark.parametrize("blend_on", ["levels", "returns"])
def test_the_blend_and_the_loss_to_credit_events_are_recovered(levels, blend_on):
    history = history_of(*(levels[name][:1500] for name in ("HY", "RATE_3Y", "RATE_10Y")), n=5000)
    found = fit_index(history, TERMS, blend_on)
    assert found.blend == pytest.approx(TRUE.blend, abs=1e-5)
    assert found.gamma * (1 - found.omega) == pytest.approx(TRUE.gamma * (1 - TRUE.omega), rel=0.02)
    assert history.rebuilt_returns(found).sum() == pytest.approx(history.returns.sum())


def test_gamma_and_omega_are_recovered_where_the_premium_is_that_of_3_13():
    """(3.14) is gamma only if the excess return, spread less losses, is (1 - gamma) times the intensity."""
    flat = np.ones(3000)
    intensity = np.log(0.62 / (np.exp(-0.05 * 4.2) - 0.38)) / 4.2
    omega = 1 - (0.05 - 0.2 * intensity) / (0.8 * intensity)
    found = fit_index(history_of(500 * flat, 3 * flat, 4 * flat, gamma=0.8, omega=omega, n=5000), TERMS)
    assert (found.gamma, found.omega) == pytest.approx((0.8, omega), abs=0.005)


@pytest.mark.parametrize("n", [10, 50, 200])
def test_the_number_of_issuers_is_recovered_in_a_calm_market(n):
    rng, flat = np.random.default_rng(n), np.ones(800)
    history = history_of(500 + rng.normal(size=800), 3 * flat, 4 * flat, n=n)
    distances = issuer_distances(history, TRUE, (10, 20, 50, 100, 200, 500))
    assert min(distances, key=distances.get) == n


@pytest.mark.parametrize(("excess", "omega"), [(0.01, 1.0), (-0.01, 0.0)])
def test_omega_stays_a_share(excess, omega):
    flat = np.ones(100)
    history = history_of(100 * flat, 3 * flat, 4 * flat)
    shifted = replace(history, returns=history.returns + excess, treasury_returns=history.treasury_returns + excess)
    assert fit_index(shifted, TERMS).omega == omega


@given(st.floats(1, 2000), st.floats(0.5, 4.2))
def test_the_intensity_prices_the_bond_at_its_spread(spread_bp, years):
    survival = np.exp(-TRUE.risk_neutral_intensity(np.array(spread_bp), years) * years)
    assert survival + TRUE.delta * (1 - survival) == pytest.approx(np.exp(-spread_bp / 1e4 * years))


def test_the_intensity_goes_on_rising_where_the_formula_has_no_solution():
    intensity = TRUE.risk_neutral_intensity(np.linspace(2000, 9000, 7001), 4.2)
    assert 0 < np.diff(intensity).min() < np.diff(intensity).max() < 0.003


def test_convexity_is_the_curvature_of_the_price():
    def price(move_bp):
        flat, index = np.zeros(2), replace(TRUE, convexity_ratio=1.8)
        carry = (1000 + move_bp) / 1e4 / 24
        return np.exp(index.market_returns(np.array([500, 500 + move_bp]), flat, flat, 6.0)[0] - carry)

    assert (price(1) - 2 * price(0) + price(-1)) / 1e-8 == pytest.approx(1.8 * 36, rel=1e-5)
    assert price(90_000) <= price(5000) < price(500)


def test_roll_down_is_what_a_zero_coupon_bond_earns_on_a_still_curve():
    index, still = replace(TRUE, blend=3 / 7, roll_down=1.0), np.ones(2)
    exact = 0.05 * 6 - (0.05 - 0.01 / 12) * (6 - 1 / 12)  # The curve rises by 1% a year, through 5% at 6 years.
    assert index.market_returns(0 * still, 2 * still, 9 * still, 6.0)[0] == pytest.approx(exact, abs=0.01 / 143)
    assert curve_returns(np.array([3.0, 10]), np.array([[2.0, 9]] * 2), 6 * still, zero=True)[0] == pytest.approx(exact)


def test_the_par_bonds_return_matches_quantlib():
    start, count = ql.Date(15, 1, 2020), ql.Thirty360(ql.Thirty360.BondBasis)
    schedule = ql.MakeSchedule(start, ql.Date(15, 1, 2027), ql.Period("6M"))
    bond, terms = ql.FixedRateBond(0, 100, schedule, [0.04], count), (count, ql.Compounded, ql.Semiannual)
    duration = ql.BondFunctions.duration(bond, ql.InterestRate(0.04, *terms), ql.Duration.Modified, start)
    expected = np.log(bond.dirtyPrice(0.05, *terms, ql.Date(15, 2, 2020)) / 100)
    curves = np.array([[4, np.nan, 4], [5, 5, 5]])
    found = curve_returns(np.array([3.0, 5, 10]), curves, np.full(2, duration), zero=False)
    assert found[0] == pytest.approx(expected, abs=1e-9)


def test_treasury_indices_are_mixed_to_the_duration():
    weight = brentq(lambda c: 8 * c + 3 * (1 - c) - 4.2, 0, 1)
    found = blended_returns(np.array([[100, 50], [110, 51], [121, 51]]), np.array([[8, 3]] * 3), np.array([4.2, 9, 9]))
    assert np.exp(found) == pytest.approx([1.1 * weight + 1.02 * (1 - weight), 1.1])
