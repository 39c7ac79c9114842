"""`factor_fhs` on data simulated, by plain loops, from its own equations."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import market_of, window_of
from scipy import stats

from spreadrisk.models.daily.factor_fhs import residual_pool
from spreadrisk.models.daily.factor_filter import Moves, scales
from spreadrisk.models.registry import MODELS
from spreadrisk.models.stats.student_t import cell_means
from spreadrisk.risk.var.calibration_window import modelled_market
from spreadrisk.schemas.settings.risk import ModelSettings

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


def plain_panel(seed=0, volatility=1.0, own=0.004):
    """Normal returns without memory: a market of 2% a day, twenty names and their index."""
    rng = np.random.default_rng(seed)
    market = 0.02 * volatility * rng.standard_normal(600)
    noise = {f"N{i:02d}": own for i in range(20)} | {"X": 0.0001}
    return {name: 100 * np.exp((market + size * rng.standard_normal(600)).cumsum()) for name, size in noise.items()}


def next_moves(spreads, model=MODEL):
    window = modelled_market(market_of(spreads, "X")).window
    return dict(zip(window.labels, forecast(window, model=model, paths=10_000)[1].log_moves, strict=True))


STEADY = replace(MODEL, market_weights=(0.0, 1.0), own_weights=(0.0, 1.0))


@pytest.mark.parametrize("hedge", [0, 1, 2])
def test_an_unquoted_name_catches_up_only_on_what_its_proxy_has_not_booked(hedge):
    spreads = plain_panel()
    spreads["N00"][-3:] = np.nan
    moves = next_moves(spreads, STEADY)
    expected = np.hypot(0.02 * (1 - hedge), 0.004 * np.sqrt(1 + 3))
    assert (moves["N00"] - hedge * moves["X"]).std() == pytest.approx(expected, rel=0.12)


def test_an_unquoted_tenor_follows_its_curve():
    spreads = {(name, "5Y"): quotes for name, quotes in plain_panel(own=0.015).items()}
    spreads["N00", "10Y"] = spreads["N00", "5Y"] * np.exp(np.random.default_rng(1).normal(0, 0.002, 600).cumsum())
    spreads["N00", "10Y"][-1] = np.nan
    moves = next_moves(spreads, STEADY)
    assert (moves["N00 10Y"] - moves["N00"]).std() == pytest.approx(0.002 * np.sqrt(2), rel=0.12)


def test_days_without_any_quote_add_up_as_a_longer_horizon_does(fitted):
    window, fit, *_ = fitted
    state = replace(STEADY.update(fit, window), own_lags=np.zeros(41))
    state = replace(state, shared=state.shared._replace(market_lag=0.5, index_lag=0.0))
    logs = window.log_spreads.copy()
    logs[-3:] = np.nan
    late = replace(state, window=replace(window, log_spreads=logs))
    caught_up = STEADY.simulate(late, [1], 1, np.random.default_rng(0))[1].log_moves
    walked = STEADY.simulate(state, [4], 40_000, np.random.default_rng(0))[4].log_moves
    assert caught_up.std(axis=1) == pytest.approx(walked.std(axis=1), rel=0.04)


def test_an_index_that_stops_does_not_hold_the_volatility_down():
    spreads, model = plain_panel(volatility=np.r_[np.ones(560), np.full(40, 4.0)]), replace(MODEL, index_share=0.4)
    quoted = next_moves(spreads, model)["N00"].std()
    spreads["X"][-60:] = np.nan
    assert next_moves(spreads, model)["N00"].std() == pytest.approx(quoted, rel=0.05)


@pytest.mark.parametrize("nu", [3.0, 6.0])
def test_the_markets_residuals_keep_the_shortfall_of_their_student_t(nu):
    law = stats.t(nu)
    assert cell_means(nu, 500)[-5:].mean() == pytest.approx(law.expect(lb=law.ppf(0.99), conditional=True))


def test_mag_takes_no_loading_from_a_few_days_shared_with_the_index():
    spreads = plain_panel(3, own=0.02)
    spreads["X"][240:], spreads["N00"][:236] = np.nan, np.nan
    assert next_moves(spreads, MODELS["mag"](ModelSettings()))["N00"].std() == pytest.approx(0.02 * 2**0.5, rel=0.2)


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
