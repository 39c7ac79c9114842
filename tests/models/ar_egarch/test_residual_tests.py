import numpy as np
import pytest
from scipy import linalg, stats

from spreadrisk.models.ar_egarch.residual_tests import (
    brownian_bridge,
    distribution_tests,
    independence_tests,
    tail_count,
)


def test_portmanteau_statistics_match_the_printed_formulas():
    z, lags = np.random.default_rng(0).normal(size=200), np.arange(1, 7)

    def acf(x):
        x = x - x.mean()
        return np.array([1, *(x[k:] @ x[:-k] / (x @ x) for k in lags)])

    partial = [linalg.solve_toeplitz(acf(z)[:k], acf(z)[1 : k + 1])[-1] for k in lags]
    found = independence_tests(z, 6)
    for name, values in (("ljung_box", acf(z)[1:]), ("monti", partial), ("mcleod_li", acf(z**2)[1:])):
        q = 200 * 202 * (np.square(values) / (200 - lags)).sum()
        assert found[name] == pytest.approx((q, stats.chi2.sf(q, 6)))


def test_each_test_of_independence_sees_its_own_fault():
    noise = np.random.default_rng(1).normal(size=1000)

    def rejected(z):
        return {name for name, outcome in independence_tests(z, 12).items() if outcome.p_value < 0.001}

    assert rejected(noise) == set()
    assert rejected(noise[1:] + 0.5 * noise[:-1]) >= {"ljung_box", "monti", "sign_change"}
    assert rejected(noise * np.repeat([1, 1.8] * 10, 50)) == {"mcleod_li", "engle_arch"}


def test_tests_of_the_distribution_see_a_heavy_upper_tail():
    z = np.random.default_rng(2).normal(size=1000)
    assert all(outcome.p_value > 0.01 for outcome in distribution_tests(stats.norm.cdf(z), 10).values())
    found = distribution_tests(stats.norm.cdf(np.where(z > 0, 1.7 * z, z)), 10)
    assert {name for name, outcome in found.items() if outcome.p_value > 0.01} == {"lower_tail"}


def test_the_brownian_bridge_rejects_one_true_sample_in_twenty():
    rejections = [brownian_bridge(sample).p_value < 0.05 for sample in np.random.default_rng(3).random((2000, 240))]
    assert np.mean(rejections) == pytest.approx(0.05, abs=0.02)


def test_an_empty_tail_has_the_binomial_probability():
    assert tail_count(np.full(300, 0.5)) == pytest.approx((0, 2 * 0.99**300))
