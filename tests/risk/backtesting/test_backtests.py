from datetime import date

import numpy as np
import pytest
from forecast_records import battery, normal_battery, sample_of
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

from spreadrisk.risk.backtesting import classical as backtests
from spreadrisk.risk.backtesting import records, shortfall, supervisory
from spreadrisk.risk.backtesting import suite as window
from spreadrisk.schemas.rules.backtest import backtest_rules
from spreadrisk.schemas.settings.risk import BacktestSettings

RULES = backtest_rules(date(2026, 12, 1))


def by_test(var, pnl, level=0.99):
    return normal_battery(np.array(var), np.array(pnl), level)


@pytest.mark.parametrize(
    ("days", "exceptions", "tail", "statistic", "p_value"),
    [
        (1043, 57, 0.05, 0.46147, 0.49694),
        (1043, 17, 0.01, 3.5118, 0.060933),
        (250, 3, 0.01, 0.09494, 0.75799),
        (250, 3, 0.05, 10.812, 0.0010083),
        (250, 0, 0.01, 5.02517, 0.024982),
    ],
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


def test_first_failure_and_conditional_coverage_match_the_mathworks_examples():
    first = backtests.first_failure(58, 0.05)
    assert (first.statistic, first.p_value) == pytest.approx((1.7354, 0.18773), rel=5e-5)
    both = backtests.conditional_coverage(backtests.kupiec(57, 1043, 0.05), backtests.independence(932, 53, 53, 4))
    assert (both.statistic, both.p_value) == pytest.approx((0.72013, 0.69763), abs=1e-5)


def test_the_table_of_250_days_is_basels():
    lights = [window.traffic_lights(sample_of(k, 250), RULES)[0] for k in range(12)]
    assert [light.verdict for light in lights] == 5 * ["green"] + 5 * ["amber"] + 2 * ["red"]
    cumulative = [8.11, 28.58, 54.32, 75.81, 89.22, 95.88, 98.63, 99.60, 99.89, 99.97, 99.99]
    assert [100 * light.statistic for light in lights[:11]] == pytest.approx(cumulative, abs=0.005)
    assert [light.plus_factor for light in lights] == [0, 0, 0, 0, 0, 0.40, 0.50, 0.65, 0.75, 0.85, 1, 1]
    assert [light.multiplier for light in lights] == 5 * [1.5] + [1.70, 1.76, 1.83, 1.88, 1.92, 2, 2]


@pytest.mark.parametrize(
    ("tail", "limits"),
    [
        (0.01, [(3, 7), (5, 10), (9, 15), (12, 20), (15, 24), (33, 45)]),
        (0.025, [(6, 11), (11, 17), (18, 27), (26, 37), (33, 45), (76, 93)]),
        (0.005, [(2, 5), (3, 7), (5, 10), (7, 13), (9, 15), (19, 28)]),
    ],
)
def test_other_sample_sizes_follow_mar99(tail, limits):
    for days, (amber, red) in zip((125, 250, 500, 750, 1000, 2500), limits, strict=True):
        zones = [backtests.traffic_light(k, days, tail)[0] for k in range(red + 1)]
        assert (zones.index("amber"), zones.index("red")) == supervisory.zone_limits(days, tail) == (amber, red)


@given(st.integers(100, 5000))
def test_the_plus_factor_of_any_sample_rises_with_the_count_and_keeps_to_its_zone(days):
    amber, red = supervisory.zone_limits(days, 0.01)
    plus = [supervisory.capital_factors(k, days, RULES)[0] for k in range(red + 1)]
    assert plus == sorted(plus)
    assert (plus[amber - 1], plus[red]) == (0, 1)
    assert 0.4 <= plus[amber] <= plus[red - 1] <= 0.85


@pytest.mark.parametrize(("level", "most"), [(0.99, 12), (0.975, 30)])
def test_a_desk_fails_only_above_its_limit_and_passes_only_after_a_year(level, most):
    def verdict(exceptions, days, missing=0):
        return window.desk_limit(sample_of(exceptions, days, level, missing), RULES.desk_limits[level]).verdict

    assert [verdict(most, 250), verdict(most + 1, 250), verdict(most, 250, missing=1)] == ["pass", "reject", "reject"]
    assert [verdict(0, 249), verdict(most + 1, 100)] == ["not enough data", "reject"]


def test_attribution_matches_scipy_with_ties():
    rng = np.random.default_rng(0)
    first = rng.standard_normal(250).round(1)
    second = (first + rng.standard_normal(250) + 0.3).round(1)
    ranks, gap = window.attribution_tests(first, second, 200, RULES)
    assert ranks.statistic == pytest.approx(stats.spearmanr(first, second).statistic)
    assert gap.statistic == pytest.approx(stats.ks_2samp(first, second).statistic)


def test_the_attribution_zones_end_where_mar32_says():
    days = np.arange(250.0)
    zones = [window.attribution_tests(days, days + shift, 200, RULES)[1].verdict for shift in (22, 23, 30, 31)]
    assert zones == ["green", "amber", "amber", "red"]
    zones = [supervisory.spearman_zone(value, RULES) for value in (0.801, 0.8, 0.7, 0.699)]
    assert zones == ["green", "amber", "amber", "red"]
    assert window.attribution_tests(days, 0 * days, 200, RULES)[0].verdict == "not enough data"


def test_the_rule_sheets_record_gives_every_published_statistic():
    var, pnl = 2 + 0.1 * (np.arange(1, 251) % 5), np.zeros(250)
    pnl[np.array([10, 11, 47, 103, 104, 105, 180, 222]) - 1] = -2.5, -3.0, -2.6, -4.0, -2.7, -2.2, -3.5, -2.4
    found = battery(var, pnl, 0.975, es=1.2 * var, volatility=np.ones(250), scale=var / 1.959964)
    assert backtests.transition_counts(-pnl > var) == (236, 5, 5, 3)
    for test, statistic, p_value in (
        ("kupiec", 0.462356, 0.496525),
        ("christoffersen_independence", 11.514213, 0.000691),
        ("christoffersen_conditional_coverage", 11.976569, 0.002508),
        ("duration", 1.290515, 0.255953),
        ("dynamic_quantile", 42.915259, 1.212e-7),
        ("acerbi_szekely_1", -0.110982, np.nan),
        ("acerbi_szekely_2", -0.422057, np.nan),
        ("shortfall_deviation", 0.110982, np.nan),
        ("mcneil_frey", 1.342103, stats.norm.sf(1.342103)),
        ("fissler_ziegel_loss", 1.157429, np.nan),
    ):
        assert found[test].statistic == pytest.approx(statistic, abs=1e-6), test
        assert found[test].asymptotic_p_value == pytest.approx(p_value, rel=1e-3, nan_ok=True), test

    own = window.Sample(var, pnl, 0.975, BacktestSettings()).records
    assert records.duration(own)[1][0] == pytest.approx(0.70856, abs=1e-5)
    depths = 1 - stats.norm.cdf(1.959964 * pnl / var)[own.day] / 0.025
    u, c = (value[0] for value in shortfall.du_escanciano(own, depths, 0.025, 5))
    assert (u, c) == pytest.approx((1.55975, 23.0755), rel=5e-6)
    # The pipeline reads each probability off a stored grid of quantiles, which costs the third digit.
    for test, expected in (("du_escanciano", (1.55975, 0.11882)), ("du_escanciano_conditional", (23.0755, 0.000327))):
        assert (found[test].statistic, found[test].asymptotic_p_value) == pytest.approx(expected, rel=1e-2)


def test_exact_p_values_are_sums_of_binomial_and_geometric_chances():
    chances = stats.binom(250, 0.01)
    none, seven = by_test([1.0] * 250, [0.0] * 250), by_test([1.0] * 250, [-2.0] * 7 + [0.0] * 243)
    assert none["kupiec"].p_value == pytest.approx(chances.pmf(0) + chances.sf(6))
    assert none["kupiec"].verdict == "pass"  # The large-sample p-value, 0.025, would reject one true null in twelve.
    assert seven["kupiec"].p_value == seven["binomial"].p_value == pytest.approx(chances.sf(6))
    assert seven["kupiec_first_failure"].p_value == pytest.approx(0.01 / (1 - 0.99**250))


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


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("days", [0, 1, 2, 5, 11, 100, 250, 10_000])
def test_every_record_gets_an_answer_or_not_enough_data(days):
    rng = np.random.default_rng(days)
    for rate, holes in ((0, 0), (1, 0), (0.01, 0), (0.5, 0), (0.5, 1), (0.01, 0.1 * (days < 1000))):
        pnl = np.where(rng.random(days) < holes, np.nan, -2.0 * (rng.random(days) < rate))
        rows = normal_battery(np.ones(days), pnl, 0.99, BacktestSettings(simulations=199))
        for row in rows.values():
            assert row.verdict == "not enough data" or np.isfinite(row.statistic), row
            assert row.verdict in ("not enough data", "score") or 0 <= row.p_value <= 1, row
        if days >= 100 and rate == 1:
            assert {rows[test].verdict for test in ("kupiec", "dynamic_quantile", "acerbi_szekely_2")} == {"reject"}
