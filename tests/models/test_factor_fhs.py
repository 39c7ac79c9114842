"""`factor_fhs` on data simulated, by plain loops, from its own equations."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import market_of, window_of
from scipy import stats

from spreadrisk.models.factor_fhs import residual_pool
from spreadrisk.models.factor_filter import Moves, scales
from spreadrisk.models.registry import MODELS
from spreadrisk.risk.calibration_window import modelled_market
from spreadrisk.schemas.risk_settings import ModelSettings

MODEL = MODELS["factor_fhs"](ModelSettings(factor_index_share=0))
LOADINGS, LEVELS = np.linspace(0.5, 1.5, 40), np.tile([0.004, 0.008], 20)
T5_SIZE = stats.t(5).expect(abs)


def truth(days=4000):
    """Returns, and the next day's mean and scale of the market. The index moves a day ahead of the names."""
    rng = np.random.default_rng(3)
    market = index = 0.0
    scale, own, own_scale, rows = 0.02, np.zeros(40), LEVELS, []
    for _ in range(days):
        surprise = scale * rng.standard_t(5) / T5_SIZE
        market, index = 0.2 * market + 0.3 * index + surprise, 0.02 * rng.standard_normal()
        own = -0.15 * own + own_scale * rng.standard_t(5, 40) / T5_SIZE
        scale = 0.15 * abs(surprise) + 0.02 * 0.02 + 0.83 * scale
        own_scale = 0.12 * abs(own) + 0.08 * LEVELS + 0.8 * own_scale
        rows.append([*(LOADINGS * market + own), index])
    names = [*(f"N{i:02d}" for i in range(40)), "X"]
    return dict(zip(names, np.array(rows).T, strict=True)), 0.2 * market + 0.3 * index, scale


@pytest.fixture(scope="module")
def fitted():
    returns, mean, scale = truth()
    window = window_of(returns, "X")
    return window, MODEL.fit(window), mean, scale


def forecast(window, horizons=(1,), model=MODEL, paths=200):
    return model.simulate(model.update(model.fit(window), window), horizons, paths, np.random.default_rng(0))


def test_known_parameters_are_recovered(fitted):
    found = fitted[1].by_name()
    whole = found["(all)"]
    assert [whole["market_lag"], whole["index_lag"], found["N00"]["own_lag"]] == pytest.approx(
        [0.2, 0.3, -0.15], abs=0.04
    )
    assert whole["nu"] == pytest.approx(5, abs=1)
    assert [found[f"N{i:02d}"]["loading"] for i in range(40)] == pytest.approx(LOADINGS, abs=0.04)
    names = fitted[0].returns[:, :40]
    own_sizes = np.abs(names - LOADINGS * names.mean(axis=1, keepdims=True)).mean(axis=0)
    assert [found[f"N{i:02d}"]["level"] for i in range(40)] == pytest.approx(own_sizes, rel=0.01)


def test_the_one_day_quantile_of_the_market_is_the_true_one(fitted):
    window, _, mean, scale = fitted
    found = np.quantile(forecast(window)[1].log_moves[:40].mean(axis=0), 0.99)
    assert found == pytest.approx(mean + scale * stats.t(5).ppf(0.99) / T5_SIZE, rel=0.08)


def test_an_index_is_not_expected_to_follow_the_names_that_follow_it(fitted):
    window, _, mean, _ = fitted
    expected = forecast(window)[1].log_moves.mean(axis=1)
    assert [expected[:40].mean(), expected[40]] == pytest.approx([mean, 0], rel=0.2, abs=1e-12)


def test_paths_follow_the_equations(fitted):
    window, fit, *_ = fitted
    model = replace(MODEL, index_share=0.4)
    state = model.update(fit, window)
    found = model.simulate(state, [4], 3, np.random.default_rng(1))[4].log_moves
    rng, shared = np.random.default_rng(1), state.shared
    market, own = residual_pool(state, rng)
    follows = np.arange(41) < 40
    for path, draws in enumerate(rng.integers(market.size, size=(4, 3)).T):
        mean, means, total = state.market_mean, state.own_means, 0.0
        scale, index_scale, own_scale = state.market_scale, state.index_scale, state.own_scales
        for drawn in draws:
            surprise, e = scale**0.6 * index_scale**0.4 * market[drawn], means + own_scale * own[:, drawn]
            r = state.loadings * (mean * follows + surprise) + e
            mean, means = shared.market_lag * (mean + surprise) + shared.index_lag * r[-1], state.own_lags * e
            scale = 0.15 * abs(surprise) + 0.02 * shared.market_level + 0.83 * scale
            index_scale = 0.15 * abs(r[-1]) + 0.02 * shared.index_level + 0.83 * index_scale
            own_scale, total = 0.12 * abs(e) + 0.08 * state.levels + 0.8 * own_scale, total + r
        assert found[:, path] == pytest.approx(total, abs=1e-6)


def test_three_unquoted_days_double_the_first_days_spread_of_outcomes(fitted):
    window, fit, *_ = fitted
    state = MODEL.update(fit, window)
    logs = window.log_spreads.copy()
    logs[-3:, 0] = np.nan
    late = replace(state, window=replace(window, log_spreads=logs))
    usual, wider = (MODEL.simulate(each, [1], 1, np.random.default_rng(0))[1].log_moves for each in (state, late))
    assert wider.std(axis=1) / usual.std(axis=1) == pytest.approx([2] + [1] * 40)


def test_a_move_across_a_gap_counts_by_the_root_of_its_length():
    quotes = 100 * np.exp(0.01 * np.arange(301.0))
    quotes[200:203] = np.nan
    moves = Moves.of(modelled_market(market_of({"A": quotes, "B": 2 * quotes})).window)
    assert np.isnan(moves.market[199:203]).all()
    assert [moves.market_across[202], *moves.names_across[202], *moves.market_meanwhile[202]] == pytest.approx(
        [0.02] * 5
    )


@given(st.lists(st.floats(-1, 1), min_size=1, max_size=30), st.floats(0.001, 1), st.floats(0.1, 10))
def test_a_scale_is_a_weighted_mean_of_past_sizes_in_the_data_s_units(moves, level, unit):
    found = scales(unit * np.array(moves)[:, None], np.array([unit * level]), 0.1, 0.05)[-1, 0]
    decay = 0.85 ** np.arange(len(moves))[::-1]
    assert found / unit == pytest.approx(decay @ (0.1 * np.abs(moves) + 0.05 * level) + 0.85 * decay[0] * level)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("model", ["factor_fhs", "random_walk", "ajd"])
@pytest.mark.parametrize("case", ["one name", "all flat", "awkward"])
def test_hard_panels_give_finite_forecasts(model, case):
    rng = np.random.default_rng(0)
    walk = 100 * np.exp(0.03 * rng.standard_t(3, (6, 300)).cumsum(axis=1))
    days = np.arange(300)
    spreads = {
        "one name": {"A": walk[0]},
        "all flat": {"A": np.full(300, 50.0), "B": np.full(300, 80.0)},
        "awkward": {
            ("A", "5Y"): walk[0],
            ("A", "1Y"): np.where(days % 7 == 0, np.nan, 0.5 * walk[0]),
            "FLAT": np.full(300, 50.0),
            "NEW": np.where(days < 295, np.nan, walk[2]),
            "SILENT": np.where(days > 220, np.nan, walk[3]),
            "WIDE": 150 * walk[4],
        },
    }[case]
    window = modelled_market(market_of(spreads)).window
    for each in forecast(window, (1, 10), MODELS[model](ModelSettings())).values():
        assert len(each.log_moves) == len(window.factors)
        assert np.isfinite(each.log_moves).all()
        moving = [factor.curve.name not in ("FLAT", "B") and case != "all flat" for factor in window.factors]
        assert (np.abs(each.log_moves[moving]).max(axis=1) > 1e-5).all()
