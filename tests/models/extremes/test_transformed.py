from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from spread_series import log_walk, terms, walk

from spreadrisk.models.extremes.joint import joint_changes
from spreadrisk.models.extremes.judgement import smooth_levels, smooth_ratings
from spreadrisk.models.extremes.magnitudes import Magnitudes, fit_pareto
from spreadrisk.models.extremes.methods import fit, stress_series
from spreadrisk.models.extremes.monthly import Monthly
from spreadrisk.models.extremes.terms import Overlay, Shocks, quantiles
from spreadrisk.models.extremes.transformed import fit_power, restore, transform

LEVELS = np.array([0.005, 0.05, 0.95, 0.995])
Z = stats.norm.ppf(LEVELS)
SHOCKS = Shocks.drawn(1, date(2020, 12, 31), 200_000)
LONG = terms(window_years=20_000)
NORMALS = np.random.default_rng(0).standard_normal(120_000)
BROWNIAN = walk(10 * NORMALS)


@pytest.mark.parametrize("step", ["quarterly", "monthly"])
@pytest.mark.parametrize("tail_share", [0, 0.1])
@pytest.mark.parametrize("method", ["identity", "sqrt_time"])
def test_a_gaussian_walk_gives_the_normal_quantile(method, step, tail_share):
    model = fit(method, BROWNIAN, terms(window_years=20_000, step=step, tail_share=tail_share))
    assert model.stresses(BROWNIAN, SHOCKS, LEVELS)[0] == pytest.approx(10 * np.sqrt(12) * Z, rel=0.025)


@pytest.mark.parametrize(("method", "degree"), [("sqrt", 2), ("cbrt", 3)])
def test_a_walk_in_a_root_gives_the_power_of_a_normal_quantile(method, degree):
    roots = walk(0.01 * NORMALS, start=20.0).values
    series = Monthly(0, roots**degree)
    expected = (roots[-1] + 0.01 * np.sqrt(12) * Z) ** degree - roots[-1] ** degree
    assert fit(method, series, LONG).stresses(series, SHOCKS, LEVELS)[0] == pytest.approx(expected, rel=0.025)


@pytest.mark.parametrize("method", ["log", "fitted"])
def test_a_geometric_walk_gives_the_lognormal_quantile(method):
    series = Monthly(0, 100 * np.exp(walk(0.01 * NORMALS).values))
    expected = series.values[-1] * np.expm1(0.01 * np.sqrt(12) * Z)
    assert fit(method, series, LONG).stresses(series, SHOCKS, LEVELS)[0] == pytest.approx(expected, rel=0.025)


@pytest.mark.parametrize("power", [0.25, 0.5, 0.8])
def test_the_fitted_power_is_that_of_the_volatility(power):
    before = np.random.default_rng(1).uniform(50, 600, len(NORMALS))
    assert fit_power(before, before + 0.1 * before ** (1 - power) * NORMALS) == pytest.approx(power, abs=0.02)


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.4])
def test_the_tail_fit_recovers_a_pareto_distribution(shape):
    sample = stats.genpareto.rvs(shape, scale=7, size=20_000, random_state=2)
    assert fit_pareto(sample) == (pytest.approx(shape, abs=0.03), pytest.approx(7, rel=0.03))
    beyond_the_sample = Magnitudes.fitted(sample, 0.5).quantile(np.array([0.3, 0.999]))
    assert beyond_the_sample == pytest.approx(stats.genpareto.ppf([0.3, 0.999], shape, scale=7), rel=0.1)


def test_a_tail_held_at_its_limit_has_scipys_scale():
    sample = stats.genpareto.rvs(1.2, size=2000, random_state=3)
    held = Magnitudes.fitted(sample, 0.1, max_shape=0.5)
    expected = stats.genpareto.fit(np.sort(sample)[-200:] - held.threshold, f0=0.5, floc=0)[2]
    assert (held.shape, held.scale) == (0.5, pytest.approx(expected, rel=1e-3))
    assert held.free_shape > 0.9


@given(st.lists(st.integers(0, 500), min_size=20, max_size=200), st.sampled_from([0, 0.1, 0.5]))
def test_the_table_of_sizes_rises_and_resampling_gives_only_observed_ones(sizes, tail_share):
    found = Magnitudes.fitted(np.array(sizes, float), tail_share, 0.5).at_scores(np.linspace(-7, 7, 300))
    assert np.isfinite(found).all()
    assert (np.diff(found) >= 0).all()
    assert tail_share or set(found) <= set(sizes)


@given(st.floats(0.1, 1e4), st.floats(0, 1).map(lambda power: round(power, 6)))
def test_a_transform_is_undone(spread_bp, power):
    assert restore(transform(np.array([spread_bp]), power), power) == pytest.approx(spread_bp)


@given(st.lists(st.floats(-1e3, 1e3), min_size=2, max_size=50))
def test_quantiles_are_numpys(sample):
    assert quantiles(np.array(sample), LEVELS) == pytest.approx(np.quantile(sample, LEVELS), abs=1e-9)


def test_autocorrelations_of_size_and_direction_are_recovered():
    rng, scores = np.random.default_rng(4), np.zeros(30_000)
    for t in range(1, len(scores)):
        scores[t] = 0.6 * scores[t - 1] + 0.8 * rng.normal()
    signs = np.where(rng.random(len(scores)) < 0.35, -1, 1).cumprod()
    model = fit("identity", walk(signs * np.exp(scores)), terms(window_years=20_000, step="monthly"))
    assert (model.magnitude_autocorrelation, model.direction_autocorrelation) == pytest.approx((0.6, 0.3), abs=0.02)


def test_overrides_act_as_their_algebra_says():
    model = fit("identity", BROWNIAN, LONG)
    unit = replace(model, step_months=6, magnitudes=Magnitudes(np.ones(5)))
    assert unit.year_moves(SHOCKS, Overlay(direction_autocorrelation=0.4)).var() == pytest.approx(2.8, rel=0.01)
    # With one normal size for all four quarters, the fourth moment is 3 x 40 for a variance of 4.
    locked = model.year_moves(SHOCKS, Overlay(magnitude_autocorrelation=0.99999))
    assert stats.kurtosis(locked, fisher=False) == pytest.approx(3 * 40 / 16, rel=0.05)


def test_mean_reversion_gives_the_quantile_of_an_autoregression():
    overlay, kept = Overlay(equilibrium_bp=BROWNIAN.values[-1] - 80, half_life_years=1), 0.5**0.25
    expected = -40 + 10 * np.sqrt(3 * (1 - kept**8) / (1 - kept**2)) * Z
    found = fit("identity", BROWNIAN, LONG).stresses(BROWNIAN, SHOCKS, LEVELS, overlay)[0]
    assert found == pytest.approx(expected, abs=1.5)


def test_smoothing_keeps_an_exponential_tail_and_orders_the_ratings():
    levels = np.array([0.005, 0.01, 0.05, 0.95, 0.99, 0.995])
    exact = stats.laplace.ppf(levels, scale=30)
    assert smooth_levels(exact, levels) == pytest.approx(exact)
    bumped = exact + np.array([0, 0, 0, 0, 12, 0])
    assert np.abs(smooth_levels(bumped, levels) - exact).max() < 6
    stresses = np.array([[-90.0, 100], [-60, 190], [-30, 220]])
    found = smooth_ratings(stresses, np.arange(3), np.array([0.005, 0.995]))
    assert found == pytest.approx(np.array([[-60, 110], [-60, 170], [-60, 230]]))


def test_joint_paths_keep_the_correlation_and_each_margin():
    other = walk(20 * (0.8 * NORMALS + 0.6 * np.random.default_rng(5).standard_normal(len(NORMALS))))
    series, many = [BROWNIAN, other], replace(LONG, paths=200_000)
    changes = joint_changes([fit("identity", each, many) for each in series], series, many, np.random.default_rng(6))
    assert np.corrcoef(changes)[0, 1] == pytest.approx(0.8, abs=0.02)
    assert np.quantile(changes, 0.995, axis=1) == pytest.approx(np.sqrt(12) * Z[-1] * np.array([10, 20]), rel=0.025)


def test_the_interval_covers_the_true_stress_about_as_often_as_it_says():
    own = terms(methods=("identity",), official="identity", level=0.95, levels=(), resamples=60, paths=6000)
    truth, covered = 10 * np.sqrt(12) * stats.norm.ppf(0.95), 0
    for changes in 10 * NORMALS[: 60 * 600].reshape(60, 600):
        stress = stress_series(walk(changes), own)[0]["identity"]
        covered += stress.lower_bp[-1] <= truth <= stress.upper_bp[-1]
        assert stress.upper_bp[-1] - stress.lower_bp[-1] < 0.35 * truth
    assert stats.binomtest(int(covered), 60, 0.9).pvalue > 0.01


@pytest.mark.parametrize("spread_bp", [0, -12])
def test_a_spread_that_is_not_positive_rules_out_roots_and_logs_while_it_is_in_the_window(spread_bp):
    values = log_walk(240)
    values[13] = spread_bp
    methods = {"methods": ("identity", "sqrt", "cbrt", "log", "fitted")}
    found, ruled_out = stress_series(Monthly(0, values), terms(**methods))
    assert (list(found), list(ruled_out)) == (["identity"], ["sqrt", "cbrt", "log", "fitted"])
    assert f"{spread_bp} bp in February 1971" in ruled_out["log"]
    assert not stress_series(Monthly(0, values), terms(**methods, window_years=15))[1]
