"""The study's portfolios, scores and comparisons."""

import numpy as np
import pytest
from arch.covariance.kernel import Bartlett
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

from spreadrisk.models.interface import Scenarios
from spreadrisk.models.stats.sample_losses import tail_risk
from spreadrisk.risk.study import scores
from spreadrisk.risk.study.comparison import compare_scores, confidence_set_p_values
from spreadrisk.risk.study.forecasts import tail_forecasts
from spreadrisk.risk.study.portfolios import random_portfolios

SHARES = (0.8, 0.32, 0.08)


def test_on_125_names_the_types_are_the_papers():
    found = random_portfolios(125, SHARES, 100, np.random.default_rng(0))
    papers = [(100, 0), (40, 0), (10, 0), (0, 100), (0, 40), (0, 10), (50, 50), (20, 20), (5, 5)]
    for kind, sides in zip(found.types, papers, strict=True):
        held = found.weights[kind.rows]
        assert set(zip((held < 0).sum(axis=1), (held > 0).sum(axis=1), strict=True)) == {sides}
    assert len(np.unique(found.weights, axis=0)) == 900
    assert np.abs(found.weights).sum(axis=1) == pytest.approx(1)


@given(st.integers(10, 1200), st.sampled_from([0.5, 0.95, 0.99, 0.9995]), st.integers(2, 9))
def test_many_portfolios_at_once_agree_with_one_at_a_time(count, level, names):
    rng = np.random.default_rng(count)
    portfolios, changes = random_portfolios(names, SHARES, 1, rng), rng.standard_t(3, (names, count))
    found = tail_forecasts(portfolios, changes, Scenarios(changes), [level])
    for column, losses in enumerate(-portfolios.weights @ changes):
        risk = tail_risk(np.sort(losses), level)
        figures = found.var[0, column], found.es[0, column], found.volatility[column]
        assert figures == pytest.approx((risk.var, risk.es, losses.std()), abs=1e-5)


def test_both_losses_are_least_at_the_truth_and_take_their_known_values():
    losses, var, es = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000), 2.32635, 2.66521
    pinball, fz0 = scores.quantile_loss(losses, var, 0.01).mean(), scores.fz0_loss(losses, var, es, 0.01).mean()
    assert (pinball, fz0) == pytest.approx((0.01 * es, np.log(es)), rel=1e-3)
    for ratio in (0.9, 1.1):
        assert scores.quantile_loss(losses, ratio * var, 0.01).mean() > pinball
        assert scores.fz0_loss(losses, ratio * var, es, 0.01).mean() > fz0
        assert scores.fz0_loss(losses, var, ratio * es, 0.01).mean() > fz0


@given(st.lists(st.booleans(), min_size=12, max_size=80).filter(lambda hits: len(set(hits)) == 2))
def test_ljung_box_is_that_of_statsmodels(hits):
    expected = acorr_ljungbox(np.array(hits, dtype=float), [5])["lb_pvalue"].item()
    assert scores.ljung_box_p_values(np.array(hits)[:, None], 5).item() == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("days", "most"), [(324, 7), (285, 6)])
def test_kupiec_accepts_the_papers_ranges(days, most):
    rejected = scores.coverage(np.arange(days)[:, None] < np.arange(12), 0.01, 5, 0.05)["kupiec_reject_rate"]
    assert np.flatnonzero(rejected == 0).tolist() == list(range(1, most + 1))


def test_shortfall_deviation_by_hand():
    losses = np.array([[3.0, 0.0], [1.0, 0.0], [6.0, 0.0]])
    found = scores.shortfall_deviation(losses, np.full((3, 2), 2.0), np.full((3, 2), 4.0))
    assert found == pytest.approx([(-1 / 4 + 2 / 4) / 2, np.nan], nan_ok=True)


def test_the_shortfall_test_has_its_size_and_power():
    rng = np.random.default_rng(0)
    rates = [
        np.mean([scores.shortfall_p_value(rng.normal(mean, 1, 15), 200, rng) < 0.05 for _ in range(400)])
        for mean in (0, 1.2)
    ]
    assert rates == pytest.approx([0.05, 0.98], abs=0.03)


@pytest.mark.parametrize(("shared", "trials"), [(True, 1000), (False, 50_000)])
def test_the_band_is_binomial_in_the_number_of_independent_days(shared, trials):
    rng = np.random.default_rng(0)
    losses = np.broadcast_to(rng.normal(size=(1000, 1 if shared else 50)), (1000, 50))
    band = scores.perfect_model_bands(losses, 0.01, 5, 0.05, 500, rng)["exception_rate"]
    expected = stats.binom(trials, 0.01).ppf([0.025, 0.5, 0.975]) / trials
    assert band == pytest.approx(expected, abs=0.12 * np.ptp(expected))


def test_two_models_are_compared_over_the_cube_root_of_the_days_in_lags():
    ours, theirs = np.random.default_rng(0).normal([[0.2], [0.0]], size=(2, 200))
    variance = Bartlett(ours - theirs, bandwidth=6).cov.long_run.item()
    assert compare_scores(ours, theirs)[0] == pytest.approx((ours - theirs).mean() / (variance / 200) ** 0.5)
    assert np.isnan([compare_scores(ours, ours), compare_scores(ours[:29], theirs[:29])]).all()


def test_the_confidence_set_drops_the_worse_model_and_keeps_equals_and_twins():
    rng = np.random.default_rng(0)
    daily = rng.normal([0.5, 0, 0], size=(600, 3))[:, [1, 0, 2, 1]]
    found = confidence_set_p_values(daily, 200, rng)
    assert (found >= 0.05).tolist() == [True, False, True, True]
    assert found[0] == found[3]
