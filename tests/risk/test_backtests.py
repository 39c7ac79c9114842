import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.diagnostic import acorr_ljungbox

from spreadrisk.risk import backtests
from spreadrisk.risk.backtest_window import backtest_window
from spreadrisk.schemas.risk_settings import BacktestSettings


def by_test(var, pnl, level=0.99):
    return {row.test: row for row in backtest_window(np.array(var), np.array(pnl), level, BacktestSettings())}


@pytest.mark.parametrize(
    ("days", "exceptions", "tail", "statistic", "p_value"),
    [(1043, 57, 0.05, 0.46147, 0.49694), (1043, 17, 0.01, 3.5118, 0.060933), (250, 3, 0.05, 10.812, 0.0010083)],
)
def test_kupiec_matches_the_mathworks_examples(days, exceptions, tail, statistic, p_value):
    result = backtests.kupiec(exceptions, days, tail)
    assert (result.statistic, result.p_value) == pytest.approx((statistic, p_value), rel=5e-5)


def test_kupiec_without_exceptions_is_minus_twice_the_log_of_their_absence():
    assert backtests.kupiec(0, 250, 0.01).statistic == pytest.approx(-500 * np.log(0.99))


def test_independence_matches_the_mathworks_example():
    result = backtests.independence(932, 53, 53, 4)
    assert (result.statistic, result.p_value) == pytest.approx((0.25866, 0.61104), abs=1e-5)


def test_ljung_box_matches_statsmodels():
    hits = np.random.default_rng(3).random(400) < 0.05
    expected = acorr_ljungbox(hits.astype(float), lags=[5]).iloc[0]
    result = backtests.ljung_box(hits, 5)
    assert (result.statistic, result.p_value) == pytest.approx((expected["lb_stat"], expected["lb_pvalue"]))


def test_the_zones_of_250_days_are_basels():
    assert [backtests.traffic_light(k, 250, 0.01)[0] for k in range(12)] == 5 * ["green"] + 5 * ["amber"] + 2 * ["red"]
    assert backtests.traffic_light(5, 250, 0.01)[1].statistic == pytest.approx(0.9588, abs=5e-5)


@pytest.mark.parametrize(
    ("days", "tail", "amber", "red"),
    [(125, 0.01, 3, 7), (2500, 0.01, 33, 45), (500, 0.025, 18, 27), (750, 0.005, 7, 13)],
)
def test_other_sample_sizes_follow_mar99(days, tail, amber, red):
    zones = [backtests.traffic_light(k, days, tail)[0] for k in range(red + 1)]
    assert (zones.index("amber"), zones.index("red")) == (amber, red)


def test_a_loss_equal_to_the_var_is_no_exception():
    assert by_test([1.0, 1.0], [-1.0, -1.0000001])["kupiec"].exceptions == 1


def test_missing_days_count_for_the_regulator_and_not_for_the_statistics():
    var, pnl = np.ones(250), np.zeros(250)
    pnl[[10, 90]], pnl[[20, 21, 22]], var[100] = -2, np.nan, np.nan
    tests = by_test(var, pnl)
    assert tests["traffic_light"][1:4] == (250, 6, 4)
    assert (tests["traffic_light"].verdict, tests["traffic_light_observed"].verdict) == ("amber", "green")
    assert tests["kupiec"][1:4] == (246, 2, 4)


def test_a_short_record_gets_no_verdict_unless_it_is_damning():
    assert {row.verdict for row in by_test([1.0] * 20, [0.0] * 20).values()} == {"not enough data"}
    assert by_test([1.0] * 20, [-2.0] * 8 + [0.0] * 12)["traffic_light"].verdict == "red"


@given(st.integers(0, 10_000), st.sampled_from([0.0, 0.01, 0.5, 1.0]), st.sampled_from([0.0, 0.1, 1.0]))
def test_every_record_gets_an_answer_or_not_enough_data(days, rate, holes):
    rng = np.random.default_rng(days)
    pnl = np.where(rng.random(days) < holes, np.nan, -2.0 * (rng.random(days) < rate))
    for row in by_test(np.ones(days), pnl).values():
        assert row.verdict == "not enough data" or (np.isfinite(row.statistic) and 0 <= row.p_value <= 1)
