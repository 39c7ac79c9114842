import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spreadrisk.risk.stress.reverse import most_plausible


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), st.integers(1, 12), st.integers(2, 40), st.floats(0.05, 30))
def test_a_linear_loss_has_the_closed_form_even_with_fewer_periods_than_factors(seed, factors, periods, distance):
    """x = S w L / (w' S w), at a distance of L / sqrt(w' S w)."""
    rng = np.random.default_rng(seed)
    history = 0.1 * (rng.standard_normal((factors, periods)) + rng.standard_normal(periods))
    weights, moments = 1e6 * rng.standard_normal(factors), history @ history.T / periods
    variance = weights @ moments @ weights
    target = distance * np.sqrt(variance)
    move, found = most_plausible(lambda x: weights @ x, lambda x: weights, history, target)
    assert found == pytest.approx(distance, rel=1e-6)
    assert move == pytest.approx(moments @ weights * target / variance, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("weights", [(1, -1), (1, -2.5), (-3, 1), (2, 1)])
def test_a_curved_hedged_loss_agrees_with_a_search_of_the_whole_plane(weights):
    weights, target = np.array(weights, dtype=float), 0.5
    history = np.array([[0.3, 0], [0.12, 0.05]]) @ np.random.default_rng(1).standard_normal((2, 500))
    _, found = most_plausible(lambda x: weights @ np.expm1(x), lambda x: weights * np.exp(x), history, target)
    grid = np.array(np.meshgrid(*[np.linspace(-2.5, 2.5, 1201)] * 2)).reshape(2, -1)
    losing = grid[:, weights @ np.expm1(grid) >= target]
    best = np.sqrt((losing * np.linalg.solve(history @ history.T / 500, losing)).sum(axis=0).min())
    assert best * 0.99 < found <= best


def test_a_loss_beyond_the_most_that_can_be_lost_has_no_answer():
    history = 0.2 * np.random.default_rng(0).standard_normal((1, 100))
    losses, slopes = (lambda x: -np.expm1(x[0])), (lambda x: -np.exp(x))
    assert most_plausible(losses, slopes, history, 0.9)[0] == pytest.approx([np.log(0.1)], rel=1e-5)
    assert most_plausible(losses, slopes, history, 1.01) is None
    assert most_plausible(losses, slopes, 0 * history, 0.1) is None
