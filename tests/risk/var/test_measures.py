import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from spreadrisk.models.stats.sample_losses import normal_tail_risk, tail_risk, var_and_es
from spreadrisk.models.stats.weighted_losses import allocate
from spreadrisk.risk.var import measures

samples = st.lists(st.floats(-1e6, 1e6), min_size=2, max_size=300).map(np.sort)
levels = st.floats(0.5, 0.9999)


@given(samples, levels)
def test_var_is_numpys_weibull_quantile_and_es_lies_between_it_and_the_worst(losses, level):
    risk = tail_risk(losses, level)
    assert risk.var == pytest.approx(np.quantile(losses, level, method="weibull"), abs=1e-6)
    assert risk.var <= risk.es <= losses[-1] + 1e-6


@given(samples, levels, st.sampled_from(["matrix", "by_rank"]))
def test_the_order_of_summation_changes_only_the_last_digits(losses, level, summation):
    count = np.array([losses.size]) if summation == "by_rank" else losses.size
    var, es = var_and_es(losses[None], count, level, summation)
    risk = tail_risk(losses, level)
    assert (var.item(), es.item()) == pytest.approx((risk.var, risk.es), abs=1e-2)


def test_es_counts_a_part_of_the_last_scenario():
    assert tail_risk(np.arange(1.0, 251.0), 0.99).es == pytest.approx((250 + 249 + 0.5 * 248) / 2.5)


def test_normal_tail_risk_matches_scipy():
    risk = normal_tail_risk(0.975)
    assert risk.var == pytest.approx(stats.norm.ppf(0.975))
    assert risk.es == pytest.approx(stats.norm.expect(lb=risk.var, conditional=True))


def test_monte_carlo_errors_match_the_scatter_of_repeated_samples():
    rng = np.random.default_rng(0)
    risks = [tail_risk(np.sort(rng.standard_t(6, 10_000)), 0.99) for _ in range(400)]
    assert np.mean([r.var for r in risks]) == pytest.approx(stats.t.ppf(0.99, 6), rel=0.01)
    assert np.mean([r.var_std_error for r in risks]) == pytest.approx(np.std([r.var for r in risks]), rel=0.12)
    assert np.mean([r.es_std_error for r in risks]) == pytest.approx(np.std([r.es for r in risks]), rel=0.12)


def test_a_stored_distribution_places_a_loss():
    stored = stats.t.ppf(measures.PROBABILITIES, 4)
    for probability in (0.3, 0.9, 0.978, 0.9912, 0.9993):
        placed = measures.loss_probability(measures.PROBABILITIES, stored, stats.t.ppf(probability, 4))
        assert 1 - placed == pytest.approx(1 - probability, rel=0.06)


@given(st.floats(-1e3, 1e3), st.lists(st.floats(1, 1e3) | st.floats(-1e3, -1), min_size=1, max_size=9))
def test_allocated_parts_add_up(total, parts):
    assert allocate(total, np.array(parts)).sum() == pytest.approx(total, abs=1e-8)
