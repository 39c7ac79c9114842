import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import window_of
from scipy import stats

from spreadrisk.models.daily.ewma import Ewma
from spreadrisk.models.daily.fhs import FilteredHistoricalSimulation
from spreadrisk.models.daily.filters import FilterState, fit_filters
from spreadrisk.models.daily.hs import HistoricalSimulation
from spreadrisk.models.daily.imputation import complete
from spreadrisk.models.daily.mag import MagState, MultivariateArGarch, ResidualDraw
from spreadrisk.models.daily.paths import simulate_paths
from spreadrisk.models.stats.correlation import kendall_tau, repair

A, NU0, NU, RHO = np.array([0.3, 0.5, 0.7, 0.6]), 8.0, 6.0, 0.35
B = np.sqrt((1 - A**2) * (NU - 2) / NU)
C, PHI, OMEGA, ALPHA, BETA = 0.0, 0.2, 2e-5, 0.12, 0.83


def one_day(draw):
    blocks = {rows.start: residuals.copy() for rows, residuals in draw()}
    return np.concatenate([blocks[first] for first in sorted(blocks)])


def ar_garch(residuals, mean=0.0, variance=OMEGA / (1 - ALPHA - BETA)):
    """Equations (7) to (9) of Cont and Kan (2011), a day at a time."""
    returns = []
    for z in residuals:
        error = np.sqrt(variance) * z
        returns.append(mean + error)
        mean, variance = C + PHI * returns[-1], OMEGA + ALPHA * error**2 + BETA * variance
    return np.array(returns)


def mag_returns(days, seed=0):
    rng = np.random.default_rng(seed)
    common = rng.standard_t(NU0, days) * np.sqrt((NU0 - 2) / NU0)
    own = stats.multivariate_t(shape=RHO + (1 - RHO) * np.eye(4), df=NU).rvs(days, random_state=rng)
    returns = ar_garch(np.column_stack([A * common[:, None] + B * own, common]))
    return dict(zip(["A", "B", "C", "D", "IDX"], returns.T, strict=True))


@pytest.fixture(scope="module")
def fitted():
    window = window_of(mag_returns(4000), "IDX")
    fit = MultivariateArGarch().fit(window)
    return window, fit, MultivariateArGarch().update(fit, window)


def test_mag_recovers_known_parameters(fitted):
    _, fit, state = fitted
    assert state.a == pytest.approx([*A, 1], abs=0.05)
    assert state.b == pytest.approx([*B, 0], abs=0.05)
    assert (state.nu0, state.nu) == pytest.approx((NU0, NU), rel=0.25)
    assert state.correlation[:4, :4][np.triu_indices(4, 1)] == pytest.approx(RHO, abs=0.05)
    for row in fit.estimates:
        if truth := {"phi": PHI, "alpha": ALPHA, "beta": BETA}.get(row.parameter):
            assert abs(row.value - truth) < 3.5 * row.std_error


def test_mags_simulated_residuals_have_the_covariance_of_the_fitted_ones(fitted):
    _, _, state = fitted
    simulated = one_day(ResidualDraw(state, 400_001, np.random.default_rng(1)))
    assert simulated.shape == (5, 400_001)
    assert np.cov(simulated) == pytest.approx(np.cov(state.filters.residuals[1:].T), abs=0.05)


def test_without_an_index_the_panel_is_the_common_factor():
    returns = mag_returns(600)
    del returns["IDX"]
    values = MultivariateArGarch().fit(window_of(returns)).by_name()
    assert values["(all)"]["nu0"] == values["(panel)"]["nu"]
    assert all(0.6 < values[name]["a"] < 1 for name in returns)


@pytest.mark.parametrize("model", [MultivariateArGarch(), FilteredHistoricalSimulation()])
def test_update_moves_the_state_on_without_refitting(model):
    returns = mag_returns(400)
    fit = model.fit(window_of(returns, "IDX"))
    before = model.update(fit, window_of(returns, "IDX")).filters
    newer = {name: [*moves, 0.3] for name, moves in returns.items()} | {"NEW": [np.nan] * 399 + [0.0, 0.1]}
    state = model.update(fit, window_of(newer, "IDX"))
    _, _, omega, alpha, beta, _ = before.parameters[0]
    assert state.filters.variance[0] == pytest.approx(
        omega + alpha * (0.3 - before.mean[0]) ** 2 + beta * before.variance[0]
    )
    assert np.isfinite(model.simulate(state, [1, 5], 200, np.random.default_rng(0))[5].log_moves).all()


@pytest.mark.parametrize("model", [MultivariateArGarch(), FilteredHistoricalSimulation()])
def test_one_name_alone_and_more_names_than_days_both_work(model):
    rng = np.random.default_rng(2)
    for count, days in ((1, 300), (90, 70)):
        window = window_of({f"N{i}": 0.02 * rng.standard_t(5, days) for i in range(count)}, min_days=60)
        moves = model.simulate(model.update(model.fit(window), window), [1], 2000, rng)[1].log_moves
        assert np.median(moves.std(axis=1)) == pytest.approx(0.02 * np.sqrt(5 / 3), rel=0.4)


def test_compiled_paths_follow_the_plain_recursion():
    residuals = np.random.default_rng(0).standard_t(4, (10, 2, 50)).astype(np.float32)
    state = FilterState(np.tile([C, PHI, OMEGA, ALPHA, BETA, 4], (2, 1)), None, np.full(2, 0.01), np.full(2, 9e-4))
    found = simulate_paths(state, iter(residuals).__next__, [3, 10], 50)
    expected = ar_garch(residuals.astype(float), 0.01, 9e-4).cumsum(axis=0)
    assert found[3].log_moves == pytest.approx(expected[2], abs=1e-6)
    assert found[10].log_moves == pytest.approx(expected[9], abs=1e-6)


def test_fhs_forecasts_the_true_conditional_quantile(fitted):
    window, _, _ = fitted
    model = FilteredHistoricalSimulation()
    moves = model.simulate(model.update(model.fit(window), window), [1], 100, np.random.default_rng(0))[1].log_moves
    mean, variance = 0.0, OMEGA / (1 - ALPHA - BETA)
    for move in window.returns[:, 4]:
        mean, variance = PHI * move, OMEGA + ALPHA * (move - mean) ** 2 + BETA * variance
    truth = mean + np.sqrt(variance * (NU0 - 2) / NU0) * stats.t.ppf(0.99, NU0)
    assert np.quantile(moves[4], 0.99) == pytest.approx(truth, rel=0.1)


def test_a_failed_fit_falls_back_and_a_thin_name_borrows():
    returns = mag_returns(400) | {
        "FLAT": np.where(np.arange(400) % 40, 0.0, 0.05),
        "THIN": [np.nan] * 390 + [0.01] * 10,
    }
    fit = fit_filters(window_of(returns, "IDX"))
    status = {row.name: row.status for row in fit.estimates}
    assert (status["A"], status["FLAT"], status["THIN"]) == ("ok", "fallback", "proxied")
    assert [notice.name for notice in fit.notices] == ["FLAT"]
    flat = fit.by_name()["FLAT"]
    assert flat["omega"] / (1 - flat["alpha"] - flat["beta"]) == pytest.approx(0.05**2 / 40)


def test_imputation_keeps_what_was_seen_and_restores_variance_and_correlation():
    rng = np.random.default_rng(4)
    truth = 0.02 * (np.sqrt(0.5) * rng.normal(size=(3000, 1)) + np.sqrt(0.5) * rng.normal(size=(3000, 12)))
    window = window_of(dict(zip("ABCDEFGHIJKL", truth.T, strict=True)))
    holed = truth.copy()
    holed[rng.random(3000) < 0.6, 0] = np.nan
    filled = complete(holed, window, rng)
    assert np.array_equal(filled[np.isfinite(holed)], holed[np.isfinite(holed)])
    assert filled[:, 0].std() == pytest.approx(0.02, rel=0.06)
    assert np.corrcoef(filled.T)[0, 1:].mean() == pytest.approx(0.5, abs=0.05)


def test_hs_takes_the_latest_returns_and_their_overlapping_sums():
    moves = np.random.default_rng(0).normal(0, 0.02, 300)
    found = HistoricalSimulation(250).simulate(window_of({"A": moves}), [1, 10, 245], 100, np.random.default_rng(0))
    assert found[1].log_moves[0] == pytest.approx(moves[-250:])
    assert found[10].log_moves[0] == pytest.approx(np.convolve(moves[-250:], np.ones(10), "valid"))
    assert 245 not in found


def test_ewma_paths_have_the_variance_of_the_horizon_and_fatter_tails():
    window = window_of({"A": np.random.default_rng(0).normal(0, 0.02, 300)})
    rule = Ewma(0.94).simulate(window, [10], 200_000, np.random.default_rng(0))[10]
    assert rule.weights[-2:] == pytest.approx([0.06 * 0.94, 0.06])
    assert rule.standard_losses.var() == pytest.approx(10, rel=0.02)
    assert stats.kurtosis(rule.standard_losses) > 0.2


@given(st.integers(0, 1000), st.integers(2, 70), st.booleans())
def test_kendall_tau_matches_its_definition_on_shared_days(seed, days, tied):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(days, 3)).round(0 if tied else 12)
    values[rng.random(values.shape) < 0.2] = np.nan
    x, y = values[np.isfinite(values[:, :2]).all(axis=1), :2].T
    tau = kendall_tau(values)[0][0, 1]
    if len(x) < 2:
        assert np.isnan(tau)
    elif tied:
        assert tau == pytest.approx((np.sign(x[:, None] - x) * np.sign(y[:, None] - y)).sum() / (len(x) * (len(x) - 1)))
    else:
        assert tau == pytest.approx(stats.kendalltau(x, y).statistic)


@given(st.integers(0, 1000), st.integers(2, 12))
def test_a_repaired_matrix_is_a_correlation_matrix(seed, size):
    upper = np.triu(np.random.default_rng(seed).uniform(-1, 1, (size, size)), 1)
    repaired, _ = repair(upper + upper.T + np.eye(size))
    assert np.diag(repaired) == pytest.approx(1)
    assert np.linalg.eigvalsh(repaired)[0] > 0


def test_kendall_tau_matches_scipy_on_a_wide_panel_with_holes():
    """Long and wide enough for several words a day, and several tiles of columns."""
    rng = np.random.default_rng(0)
    values = rng.normal(size=(513, 1)) + rng.normal(size=(513, 40))
    values[rng.random(values.shape) < 0.1] = np.nan
    tau = kendall_tau(values)[0]
    for i, j in [(0, 1), (3, 39), (38, 17), (20, 20)]:
        assert tau[i, j] == pytest.approx(stats.kendalltau(values[:, i], values[:, j], nan_policy="omit").statistic)


def test_the_residuals_of_many_factors_are_those_of_the_whole_cholesky_factor():
    count, half, rng = 600, 4, np.random.default_rng(1)
    a, b, correlation = rng.uniform(size=count), rng.uniform(size=count), 0.3 + 0.7 * np.eye(count)
    found = one_day(ResidualDraw(MagState(None, a, b, NU0, NU, correlation), 2 * half - 1, np.random.default_rng(2)))
    rng = np.random.default_rng(2)
    normals = rng.standard_normal((count + 1, half), dtype=np.float32)
    own = np.linalg.cholesky(correlation) @ normals[:-1] * np.sqrt(NU / rng.chisquare(NU, half))
    expected = b[:, None] * own + a[:, None] * normals[-1] * np.sqrt((NU0 - 2) / rng.chisquare(NU0, half))
    assert found == pytest.approx(np.hstack([expected, -expected[:, :-1]]), abs=1e-4)
