"""Each diagnostic on a process whose answer is known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import window_of
from scipy import stats
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import acorr_ljungbox

from spreadrisk.models.registry import MODELS
from spreadrisk.models.stylised import components, serial, tails
from spreadrisk.models.stylised.properties import stylised_statistics
from spreadrisk.models.stylised.samples import Sample, simulated
from spreadrisk.schemas.settings.risk import ModelSettings


@pytest.fixture
def rng():
    return np.random.default_rng(11)


def garch(noise, alpha=0.15, beta=0.8):
    variance, returns = np.ones(noise.shape[1:]), []
    for z in noise:
        returns.append(variance**0.5 * z)
        variance = 1 - alpha - beta + alpha * returns[-1] ** 2 + beta * variance
    return np.array(returns)


def test_a_random_walk_has_a_unit_root_and_its_steps_have_none(rng):
    steps = rng.normal(size=1000)
    assert serial.looks_stationary(steps) == {"adf": True, "pp": True, "kpss": True}
    assert serial.looks_stationary(steps.cumsum()) == {"adf": False, "pp": False, "kpss": False}


def test_an_autoregression_has_geometric_autocorrelations(rng):
    found, p_values = serial.autocorrelations(lfilter([1], [1, -0.5], rng.normal(size=20_000)), 3)
    assert found == pytest.approx([0.5, 0.25, 0.125], abs=0.025)
    assert p_values[-1] < 1e-6


def test_without_holes_ljung_box_is_that_of_statsmodels(rng):
    values = rng.normal(size=200)
    assert serial.autocorrelations(values, 5)[1] == pytest.approx(acorr_ljungbox(values, 5)["lb_pvalue"].to_numpy())


def test_holes_do_not_shrink_an_autocorrelation(rng):
    values = lfilter([1], [1, -0.5], rng.normal(size=20_000))
    values[rng.random(20_000) < 0.3] = np.nan
    assert serial.autocorrelations(values, 1)[0] == pytest.approx([0.5], abs=0.025)


def test_whites_test_has_its_size_and_finds_garch(rng):
    assert np.mean([serial.white_p_value(rng.normal(size=300)) < 0.05 for _ in range(200)]) < 0.09
    assert serial.white_p_value(garch(rng.normal(size=3000))) < 1e-4


def test_volatility_follows_direction_only_where_large_moves_have_one(rng):
    assert serial.volatility_regression(rng.normal(size=5000), 20)[1] < 0.005
    skewed = rng.exponential(size=5000) - 1
    assert [serial.volatility_regression(sign * skewed, 20)[0] for sign in (1, -1)] == [1, -1]


def test_the_extremogram_of_a_moving_maximum_is_one_half_at_lag_one(rng):
    draws = rng.pareto(2, 20_001)
    found, bound = serial.extremogram(np.maximum(draws[1:], draws[:-1]), 3, rng)
    assert found == pytest.approx([0.5, 0.05, 0.05], abs=0.03)
    assert bound == pytest.approx(stats.hypergeom(20_000, 1000, 1000).ppf(0.95) / 1000, abs=0.004)


def test_holes_do_not_shrink_the_extremogram(rng):
    draws = rng.pareto(2, 20_001)
    values = np.where(rng.random(20_000) < 0.3, np.nan, np.maximum(draws[1:], draws[:-1]))
    found, bound = serial.extremogram(values, 1, rng)
    assert found == pytest.approx([0.5], abs=0.04)
    assert bound == pytest.approx([stats.binom(490, 0.05).ppf(0.95) / 490], abs=0.006)


@given(st.floats(1, 6), st.floats(0.01, 100))
def test_hill_recovers_a_pareto_index_at_any_scale_and_with_holes(index, scale):
    exact = scale * (np.arange(1, 20_001) / 20_001) ** (-1 / index)
    found, used = tails.hill_indices(np.append(exact, [np.nan] * 5000)[:, None])
    assert (found.item(), used.item()) == (pytest.approx(index, rel=0.01), 500)


def test_joint_tails_of_independent_identical_and_normal_pairs(rng):
    x, y = rng.normal(size=(2, 100_000))
    table = np.column_stack([x, y, x, 0.5 * x + 0.75**0.5 * y])
    together = stats.multivariate_normal(cov=[[1, 0.5], [0.5, 1]]).cdf([-1.6449, -1.6449]) / 0.05
    assert tails.joint_tail_probabilities(table)[:3] == pytest.approx([0.05, 1, together], abs=0.015)
    chi, rejected = tails.tail_dependence(table)
    assert chi[:2] == pytest.approx([0, 1], abs=0.03)
    assert chi[2] == pytest.approx(0.5, abs=0.1)  # For a normal pair chi is the correlation, in the limit.
    assert rejected[:3].tolist() == [0, 1, 1]


def test_the_first_component_of_equally_correlated_names(rng):
    factor = rng.normal(size=(5000, 1))
    table = 0.4**0.5 * factor + 0.6**0.5 * rng.normal(size=(5000, 20))
    table[rng.random(table.shape) < 0.1] = np.nan
    shares, loadings, factors = components.principal_components(table, 2)
    assert shares == pytest.approx([0.4 + 0.6 / 20, 0.6 / 20], abs=0.015)
    assert loadings[:, 0] == pytest.approx(20**-0.5, abs=0.02)
    assert np.corrcoef(factors[:, 0], factor[:, 0])[0, 1] > 0.95


def test_the_stable_density_is_scipys(monkeypatch):
    monkeypatch.setattr(stats.levy_stable, "parameterization", "S0")
    x = np.array([-6.0, -1.0, 0.3, 2.0, 9.0])
    assert components.stable_log_density(x, 1.6, 0.5) == pytest.approx(stats.levy_stable.logpdf(x, 1.6, 0.5), abs=2e-3)


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("normal", stats.norm()),
        ("student_t", stats.t(3)),
        ("double_exponential", stats.laplace()),
        ("nig", stats.norminvgauss(1, 0.6)),
        ("stable", stats.levy_stable(1.5, 0)),
    ],
)
def test_bic_names_the_distribution_of_the_sample(name, law, rng):
    found = components.information_criteria(law.rvs(3000, random_state=rng))
    assert min(found, key=found.get) == name


def test_a_whole_sample_with_sectors_and_an_event(rng):
    sector = np.repeat([0, 1], 3)
    noise = (rng.normal(size=(2000, 1)) + rng.normal(size=(2000, 2))[:, sector] + rng.normal(size=(2000, 6))) / 3**0.5
    noise[700] = 6.0
    logs = np.vstack([np.zeros(6), 0.01 * garch(noise).cumsum(axis=0)])
    days = tuple(pd.bdate_range("2001-01-01", periods=2000).date)
    sample = Sample(np.column_stack([logs, np.zeros(2001)]), tuple("AAABBBC"), ("",) * 7, days)
    sunday = days[700] - pd.Timedelta(days=1)
    found = {(name, subject): value for name, subject, value in stylised_statistics(sample, [sunday], rng)}
    assert found["names", ""] == 6
    assert [found["correlation_by_sector", each] for each in ("within", "between")] == pytest.approx(
        [2 / 3, 1 / 3], abs=0.1
    )
    assert found["conditional_hill_index", "left"] > found["hill_index", "left"] + 1
    assert found["largest_factor_move", str(days[700])] == found["event_factor", str(days[700])] > 6
    assert found["event_widening_share", str(days[700])] == 1
    assert ("correlation_by_rating", "within") not in found


@pytest.mark.parametrize(("model", "lag_one"), [("fhs", 0.4), ("mag", 0.4), ("hs", 0.0), ("random_walk", 0.0)])
def test_a_simulated_history_has_the_models_dynamics_and_the_datas_size(model, lag_one, rng):
    returns = lfilter([0.01], [1, -0.4], rng.normal(size=(3, 1000)))
    window = window_of(dict(zip("ABC", returns, strict=True)))
    like = Sample(window.log_spreads, ("",) * 3, ("",) * 3)
    chosen = MODELS[model](ModelSettings())
    found = np.diff(
        simulated(chosen, chosen.update(chosen.fit(window), window), np.arange(3), like, rng).log_spreads, axis=0
    )
    assert np.mean([serial.autocorrelations(own, 1)[0] for own in found.T]) == pytest.approx(lag_one, abs=0.08)
    assert found.std() == pytest.approx(returns.std(), rel=0.15)
