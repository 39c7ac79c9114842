"""The random walk and the affine jump-diffusion."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import market_of
from scipy import stats
from scipy.integrate import quad, solve_ivp

from spreadrisk.models.ajd.estimation import DAY_YEARS, Part, fit_part, log_density, risk_neutral
from spreadrisk.models.ajd.model import AffineJumpDiffusion, euler_step, model_spreads
from spreadrisk.models.ajd.transform import PAYMENT_YEARS, Process, par_spread, transform
from spreadrisk.models.daily.random_walk import RandomWalk
from spreadrisk.models.stats.sample_losses import tail_risk
from spreadrisk.risk.var.calibration_window import modelled_market

PART = Part(floor=0.002, kappa0=0.0004, kappa1=-2.0, sigma=0.04, jump_rate=15.0, jump_mean=0.001)


def riccati(process, q, years):
    def slopes(_, y):
        kappa0, kappa1, sigma, rate, mean = process
        return [kappa0 * y[1] + rate * (1 / (1 - mean * y[1]) - 1), q + kappa1 * y[1] + sigma**2 * y[1] ** 2 / 2]

    return solve_ivp(slopes, (0, years), [0, 0], method="DOP853", rtol=1e-11, atol=1e-13).y[:, -1]


def path_of(part, days, seed):
    rng, states = np.random.default_rng(seed), [0.007]
    for _ in range(days):
        x = states[-1]
        jump = rng.exponential(part.jump_mean) * (rng.random() < part.jump_rate / 252)
        states.append(x + (part.kappa0 + part.kappa1 * x) / 252 + part.sigma * (x / 252) ** 0.5 * rng.normal() + jump)
    return part.floor + np.array(states)


@given(
    st.tuples(st.floats(0, 0.05), st.floats(-2, 0.5), st.floats(0.02, 0.8), st.floats(0, 5), st.floats(1e-4, 1.3)),
    st.floats(-5, -0.05),
    st.floats(0.25, 10),
)
def test_the_transform_solves_its_differential_equations(process, q, years):
    assert transform(Process(*process), q, years) == pytest.approx(riccati(process, q, years), rel=1e-6, abs=1e-9)


def test_the_transform_holds_where_the_papers_formula_divides_by_zero():
    process = (0.01, 0.0, 0.1, 2.0, 0.1 / 2**0.5)
    assert transform(Process(*process), -1.0, 5.0) == pytest.approx(riccati(process, -1.0, 5.0), rel=1e-6)


def test_a_constant_intensity_gives_the_spread_of_a_geometric_series():
    assert par_spread(-0.02 * PAYMENT_YEARS[:, None]).item() == pytest.approx(0.6 * 4 * np.expm1(0.02 / 4))


@pytest.mark.parametrize("after", [0.0095, 0.0101, 0.014])
def test_the_density_is_the_convolution_and_has_the_slopes_it_reports(after):
    def density(part):
        return log_density(np.array([0.01]), np.array([after]), part)

    normal = stats.norm(0.01 + (0.0004 - 2 * 0.008) / 252, 0.04 * (0.008 / 252) ** 0.5)
    jumped = quad(lambda j: normal.pdf(after - j) * np.exp(-j / 0.001) / 0.001, 0, 0.01, points=[0.004])[0]
    value, slopes = density(PART)
    assert np.exp(value.item()) == pytest.approx((1 - 15 / 252) * normal.pdf(after) + 15 / 252 * jumped)
    for slope, (name, at) in zip(slopes, PART._asdict().items(), strict=True):
        up, down = (density(PART._replace(**{name: at * ratio}))[0] for ratio in (1.0001, 0.9999))
        assert slope == pytest.approx((up - down) / (0.0002 * at), rel=1e-4)


def test_maximum_likelihood_recovers_a_known_process():
    found, converged = fit_part(path_of(PART, 20_000, 0), np.ones(20_000, dtype=bool))
    assert converged
    assert found._replace(kappa0=PART.kappa0) == pytest.approx(PART, rel=0.15)


def test_the_risk_neutral_process_gives_back_the_floor_and_the_slope():
    process, slope = risk_neutral(np.array([PART]))
    alpha, beta = np.array([riccati([field.item() for field in process], -1.0, years) for years in PAYMENT_YEARS]).T
    at_zero, above = par_spread(alpha[:, None] + beta[:, None] * [0, 1e-6])
    assert [at_zero, (above - at_zero) / 1e-6] == pytest.approx([PART.floor, slope.item()], rel=1e-5)


def test_an_euler_step_has_the_moments_of_the_process():
    process = Process(*np.array(PART[1:])[:, None, None])
    moved = euler_step(process, np.full((1, 400_000), 0.01), np.random.default_rng(0)) - 0.01
    chance = 15 * DAY_YEARS
    assert moved.mean() == pytest.approx((0.0004 - 0.02) * DAY_YEARS + chance * 0.001, abs=2e-6)
    assert moved.var() == pytest.approx(0.04**2 * 0.01 * DAY_YEARS + chance * (2 - chance) * 1e-6, rel=0.03)


def test_the_fitted_model_reprices_todays_spreads_and_moves_them_as_much_as_the_data():
    common, loadings = path_of(PART, 500, 1), np.linspace(0.6, 1.4, 8)
    own = PART._replace(floor=0.004, sigma=0.015, jump_mean=0.0003, kappa1=-0.6)
    spreads = np.array([a * common + path_of(own, 500, 2 + i) for i, a in enumerate(loadings)])
    window = modelled_market(market_of({f"N{i}": 1e4 * row for i, row in enumerate(spreads)})).window
    model = AffineJumpDiffusion()
    fit = model.fit(window)
    assert [fit.by_name()[f"N{i}"]["loading"] for i in range(8)] == pytest.approx(loadings, abs=0.08)
    state = model.update(fit, window)
    assert model_spreads(state, state.states)[:, 0] == pytest.approx(spreads[:, -1], rel=0.01)
    moves = model.simulate(state, [1], 20_000, np.random.default_rng(0))[1].log_moves
    assert (spreads[:, -1:] * np.expm1(moves)).std(axis=1) == pytest.approx(np.diff(spreads).std(axis=1), rel=0.25)


def test_one_wide_name_does_not_take_the_common_factor_from_the_others():
    """Eight names share half of their variance. A ninth, on its own, moves thirty times as far."""
    rng = np.random.default_rng(0)
    calm = 200 + (rng.normal(size=(500, 1)) + rng.normal(size=(500, 8))).cumsum(axis=0)
    spreads = {f"N{i}": column for i, column in enumerate(calm.T)}
    spreads |= {"WIDE": 3000 + 42 * rng.normal(size=500).cumsum(), "STILL": np.full(500, 50.0)}
    window, model = modelled_market(market_of(spreads)).window, AffineJumpDiffusion()
    moves = model.simulate(model.update(model.fit(window), window), [1], 5000, rng)[1].log_moves
    found = np.corrcoef(moves[[label.startswith("N") for label in window.labels]])
    # The component is the mean of the eight, so it also holds an eighth of their own variance.
    assert found[np.triu_indices(8, 1)].mean() == pytest.approx(0.5 + 0.5 / 8, abs=0.08)


@pytest.fixture(scope="module")
def walk():
    """Four sectors of 15 names with normal returns, and loadings of 0.6 on the market and 0.3 on the sector."""
    rng, sector = np.random.default_rng(0), np.repeat(np.arange(4), 15)
    shocks = 0.6 * rng.normal(size=(1000, 1)) + 0.3 * rng.normal(size=(1000, 4))[:, sector]
    returns = 0.002 * (1 + sector) * (shocks + 0.55**0.5 * rng.normal(size=(1000, 60)))
    spreads = {f"N{i:02d}": column for i, column in enumerate(100 * (1 + returns).cumprod(axis=0).T)}
    sectors = dict(zip(spreads, map(str, sector), strict=True))
    window = modelled_market(market_of(spreads, sectors=sectors, models={"window_days": 999})).window
    return window, RandomWalk().fit(window), sector


def test_the_random_walk_recovers_its_volatilities_and_correlations(walk):
    window, fit, sector = walk
    loadings = RandomWalk().update(fit, window).loadings
    sigma = np.linalg.norm(loadings, axis=1)
    assert sigma == pytest.approx(0.002 * (1 + sector), rel=0.04)
    expected = np.where(np.eye(60), 1, 0.36 + 0.09 * (sector[:, None] == sector))
    assert loadings @ loadings.T / np.outer(sigma, sigma) == pytest.approx(expected, abs=0.07)


def test_on_normal_returns_the_multiple_is_the_normal_quantile(walk):
    window, fit, _ = walk
    rules = RandomWalk().simulate(RandomWalk().update(fit, window), [1, 4], 100, np.random.default_rng(0))
    for days, rule in rules.items():
        risk = tail_risk(np.sort(rule.standard_sample(5, 5)), 0.99)
        assert [risk.var, risk.es] == pytest.approx(days**0.5 * np.array([2.326, 2.665]), rel=0.05)
