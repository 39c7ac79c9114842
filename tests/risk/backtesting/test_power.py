"""The statistical tests on synthetic records, and their statistics against plain twins."""

import numpy as np
import pytest
from forecast_records import DEFAULTS, rejection_rates
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from spreadrisk.risk.backtesting import classical as backtests
from spreadrisk.risk.backtesting import records, shortfall
from spreadrisk.risk.backtesting.null_hypothesis import NullDistribution
from spreadrisk.risk.backtesting.overlap import overlapping_cumulative
from spreadrisk.risk.backtesting.records import DynamicQuantile, Records
from spreadrisk.risk.backtesting.suite import Sample, overlapping_light, timing_tests
from spreadrisk.risk.var.measures import PROBABILITIES
from spreadrisk.schemas.settings.risk import BacktestSettings

hit_matrices = st.builds(
    lambda seed, days, rate: np.random.default_rng(seed).random((days, 4)) < rate,
    st.integers(0, 1000),
    st.integers(12, 80),
    st.sampled_from([0.0, 0.03, 0.2, 0.9, 1.0]),
)


def test_every_test_rejects_a_true_null_hypothesis_about_one_time_in_twenty():
    rates = rejection_rates("right", 800, 500, 0.975)
    assert len(rates) == 15
    for test, rate in rates.items():
        assert 0.02 <= rate <= 0.08, test  # Three standard errors, of 800 trials and of 1,999 simulated records.


@pytest.mark.parametrize(
    ("world", "powerful"),
    [
        ("understated", "binomial kupiec christoffersen_conditional_coverage time_between_failures dynamic_quantile"),
        ("understated", "acerbi_szekely_2 du_escanciano"),
        ("heavy", "acerbi_szekely_1 mcneil_frey shortfall_deviation"),
        ("clustered", "ljung_box duration dynamic_quantile du_escanciano_conditional christoffersen_independence"),
    ],
)
def test_a_wrong_model_is_rejected_more_often_than_not(world, powerful):
    rates = rejection_rates(world, 80, 500, 0.975)
    assert min(rates[test] for test in powerful.split()) > 0.5, rates


def test_the_first_failure_test_rejects_a_wait_of_one_day_or_of_most_of_a_year():
    def verdict(day):
        pnl = np.where(np.arange(1, 501) == day, -2.0, 0.0)
        return timing_tests(Sample(np.ones(500), pnl, 0.975, DEFAULTS))[0].verdict

    assert [verdict(day) for day in (1, 40, 200)] == ["reject", "pass", "reject"]


def test_simulation_from_the_forecasts_gives_acerbi_and_szekelys_thresholds():
    quantiles, es = np.tile(stats.norm.ppf(PROBABILITIES), (250, 1)), np.full(250, stats.norm.pdf(1.959964) / 0.025)
    models = (NullDistribution(250, 0.025, BacktestSettings(simulations=20_000), seed) for seed in range(10))
    z2 = np.concatenate([shortfall.acerbi_szekely(m.records, m.losses(quantiles), es, 0.025)[1] for m in models])
    assert z2.mean() == pytest.approx(0, abs=0.003)
    assert np.quantile(z2, 0.05) == pytest.approx(-0.70, abs=0.01)
    assert np.quantile(z2, 0.0001) == pytest.approx(-1.8, abs=0.1)


def test_overlapping_limits_hold_their_rate_where_binomial_ones_do_not():
    days = np.random.default_rng(5).standard_normal((2000, 259))
    pnl = np.lib.stride_tricks.sliding_window_view(days, 10, axis=1).sum(axis=2)
    samples = [Sample(np.full(250, stats.norm.ppf(0.99) * 10**0.5), each, 0.99, DEFAULTS) for each in pnl]
    lights = [overlapping_light(sample, 10) for sample in samples]
    assert 0.035 < np.mean([light.p_value < 0.05 for light in lights]) < 0.065
    assert sum(light.verdict == "red" for light in lights) <= 2
    assert np.mean([backtests.traffic_light(sample.exceptions, 250, 0.01)[0] == "red" for sample in samples]) > 0.03
    assert (1 - overlapping_cumulative(250, 10, 0.01, 1)).sum() == pytest.approx(2.5, abs=0.04)


@given(hit_matrices, st.booleans())
def test_the_dynamic_quantile_statistic_is_that_of_least_squares(hits, constant):
    var = np.full(len(hits), 1e6 / 3) if constant else 1e6 * np.random.default_rng(0).lognormal(size=len(hits))
    found, degrees = DynamicQuantile(Records(hits), 0.05, 4).statistic(var)
    for record, h in enumerate(hits.T - 0.05):
        z = np.column_stack([np.ones(len(h) - 4), *(h[4 - lag : -lag] for lag in range(1, 5)), var[4:] / 1e6])
        fitted = z @ np.linalg.lstsq(z, h[4:], rcond=1e-10)[0]
        assert found[record] == pytest.approx(fitted @ fitted / (0.05 * 0.95), rel=1e-7)
        assert degrees[record] == np.linalg.matrix_rank(z, tol=1e-9)


@given(hit_matrices)
def test_many_records_at_once_get_the_statistics_of_one_at_a_time(hits):
    many = Records(hits)
    for record, own in enumerate(hits.T):
        pairs, clustering = backtests.independence(*backtests.transition_counts(own)), backtests.ljung_box(own, 5)
        assert records.independence(many)[record] == pytest.approx(pairs.statistic, abs=1e-9)
        expected = clustering.statistic if clustering else np.nan
        assert backtests.ljung_box_statistic(hits, 5)[record] == pytest.approx(expected, nan_ok=True)
        waits = np.diff(np.flatnonzero(own), prepend=-1)
        expected = sum(backtests.first_failure(int(wait), 0.05).statistic for wait in waits) if own.any() else np.nan
        expected += backtests.kupiec(int(own.sum()), len(own), 0.05).statistic
        assert records.time_between_failures(many, 0.05)[record] == pytest.approx(expected, nan_ok=True)


@given(hit_matrices)
def test_the_duration_statistic_is_that_of_scipys_censored_weibull(hits):
    for found, own in zip(records.duration(Records(hits))[0], hits.T, strict=True):
        days = np.flatnonzero(own) + 1
        if len(days) < 2:
            assert np.isnan(found)
            continue
        whole = np.diff(days).astype(float)
        censored = np.array([days[0]] * int(days[0] > 1) + [len(own) - days[-1]] * int(days[-1] < len(own)), float)

        def cost(shape, whole=whole, censored=censored):
            scale = ((np.sum(whole**shape) + np.sum(censored**shape)) / len(whole)) ** (1 / shape)
            law = stats.weibull_min
            return -law.logpdf(whole, shape, 0, scale).sum() - law.logsf(censored, shape, 0, scale).sum()

        best = min(optimize.minimize_scalar(cost, bounds=(0.05, 10)).fun, cost(10))
        assert found == pytest.approx(2 * (cost(1) - best), abs=1e-5)


def test_the_duration_test_recovers_the_shape_of_weibull_waits():
    days = np.ceil(200 * np.random.default_rng(1).weibull(0.7, 3000)).cumsum().astype(int)
    hits = np.zeros((days[-1] + 1, 1), dtype=bool)
    hits[days] = True
    assert records.duration(Records(hits))[1][0] == pytest.approx(0.7, abs=0.04)
