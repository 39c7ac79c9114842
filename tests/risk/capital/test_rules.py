"""The capital formulas against the rules' own tables and worked examples, and against plain twins."""

import itertools
import math
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spreadrisk.models.stats.sample_losses import tail_risk
from spreadrisk.risk.capital.averaged import Averages, Backtest
from spreadrisk.risk.capital.delta import SCENARIOS, Weighted, across_correlation, delta, within_correlation
from spreadrisk.risk.capital.figures import Figure
from spreadrisk.risk.capital.historical import liquidity_adjusted, liquidity_horizon
from spreadrisk.risk.capital.jump_to_default import Claim, default_charge, jump_to_default, net_jumps
from spreadrisk.risk.capital.replay import Years
from spreadrisk.risk.capital.solvency import bond_stress
from spreadrisk.schemas.rules import capital as tables
from spreadrisk.schemas.rules import dated
from spreadrisk.schemas.rules.backtest import backtest_rules
from spreadrisk.schemas.settings.capital import CapitalSettings

RULES = tables.capital_rules(date(2026, 12, 1))
DELTA, DEFAULT, SOLVENCY, INTERNAL = (RULES[name] for name in ("delta", "default_risk", "solvency", "internal_models"))


def test_a_date_takes_the_latest_table_published_by_then(monkeypatch):
    versions = [{"published": date(2015, 1, 1), "n": 1}, {"published": date(2020, 1, 1), "n": 2}]
    monkeypatch.setattr(dated, "_versions", lambda file_name: {"rule": versions})
    days = date(2008, 1, 1), date(2019, 12, 31), date(2020, 1, 1)
    assert [tables.capital_rules(day)["rule"]["n"] for day in days] == [1, 1, 2]


def averaged(exceptions=0, settings=None, **series):
    series = {name: np.array(values, dtype=float) for name, values in series.items()}
    backtest = None if exceptions is None else Backtest.of(exceptions, 250, backtest_rules(date.max))
    averages = Averages(series, dict.fromkeys(series, "m"), backtest, RULES, CapitalSettings(**settings or {}))
    found = list(averages.findings())
    return {each.measure: each.value for each in found if isinstance(each, Figure)} | {
        each.name: each.message for each in found if not isinstance(each, Figure)
    }


@pytest.mark.parametrize(
    ("exceptions", "plus", "frtb"),
    [
        (0, 0, 1.5),
        (4, 0, 1.5),
        (5, 0.4, 1.7),
        (6, 0.5, 1.76),
        (7, 0.65, 1.83),
        (8, 0.75, 1.88),
        (9, 0.85, 1.92),
        (10, 1, 2),
        (250, 1, 2),
    ],
)
def test_multipliers_follow_crr_366_and_mar32(exceptions, plus, frtb):
    days = [1e9, *[10] * 60]
    found = averaged(exceptions, basel25_var=days, basel25_stressed_var=[30] * 60, frtb_ima_imcc=days)
    assert found["basel25_capital"] == pytest.approx((3 + plus) * 40)
    assert found["frtb_ima_capital"] == pytest.approx(frtb * 10)


def test_other_samples_keep_their_own_zone():
    rules = backtest_rules(date.max)
    assert [Backtest.of(*each, rules).plus_factor for each in ((8, 500), (15, 500), (1, 60))] == [0, 1, 0]


def test_each_term_is_the_larger_of_its_latest_figure_and_its_mean():
    spike, fall = [*[1] * 59, 61], [*[61] * 59, 1]
    found = averaged(basel25_var=spike, basel25_stressed_var=fall, basel25_irc=fall, frtb_ima_drc=spike, margin=fall)
    assert (found["basel25_capital"], found["basel25_irc_capital"], found["frtb_ima_drc_capital"]) == (241, 60, 61)
    assert found["margin_peak_to_trough"] == 61


def test_a_charge_says_what_it_lacks():
    assert "60 days of figures, and has 59" in averaged(frtb_ima_imcc=[np.nan, *[1] * 59])["frtb_ima_capital"]
    assert "backtest" in averaged(None, frtb_ima_imcc=[1] * 60)["frtb_ima_capital"]
    assert "above zero" in averaged(margin=[0] * 60)["margin_peak_to_trough"]
    early = averaged(settings={"min_mean_days": 2, "frtb_add_on": 0.5}, frtb_ima_imcc=[1, 3])
    assert early["frtb_ima_capital"] == 4
    assert "of 2 days" in early["frtb_ima_imcc"]


def test_the_reduced_set_must_explain_three_quarters():
    assert "74%" in averaged(frtb_ima_es=[100], frtb_ima_reduced_es=[74])["reduced_share"]
    assert "reduced_share" not in averaged(frtb_ima_es=[100], frtb_ima_reduced_es=[75])


def test_liquidity_adjusted_es_of_mar33():
    assert liquidity_adjusted(np.array([100, 100, 80, 50, 0]), INTERNAL) == pytest.approx(194.4222, abs=5e-5)
    assert liquidity_adjusted(np.eye(5), INTERNAL) ** 2 == pytest.approx([1, 1, 2, 2, 6])


def test_liquidity_horizons_of_mar33():
    classes = itertools.product((True, False), repeat=2)
    assert [liquidity_horizon(*each, math.inf, INTERNAL) for each in classes] == [20, 40, 40, 60]
    assert [liquidity_horizon(False, False, days, INTERNAL) for days in (3, 10, 11, 21, 41)] == [10, 10, 20, 40, 60]


@given(st.integers(0, 999), st.sampled_from([0.975, 0.99, 0.995]), st.sampled_from([40, 260]))
def test_every_years_tail_is_that_of_its_observed_periods(seed, level, year_days):
    rng = np.random.default_rng(seed)
    is_open, losses = rng.random(330) > 0.2, rng.standard_t(3, 320) + 3
    years = Years(is_open, 10, year_days)
    var, es = years.tails(losses, level)
    for year in np.flatnonzero(years.usable)[::17]:
        own = [losses[t] for t in range(year, year + year_days - 10) if is_open[t] and is_open[t + 10]]
        expected = tail_risk(np.sort(own), level)
        assert (var[year], es[year]) == pytest.approx((expected.var, expected.es))


def test_delta_of_the_worked_example():
    weight = [None, *(each / 100 for each in DELTA["weights_pct"])]
    given = [(3, "A", 5, "bond", -4e6), (3, "B", 3, "cds", 1e6), (12, "C", 5, "bond", -2e6)]
    found = delta([Weighted(*each[:4], each[4] * weight[each[0]]) for each in given], DELTA)
    charges = {scenario: each.charge for scenario, each in found.items()}
    assert charges == pytest.approx({"medium": 242_083.77, "high": 240_272.11, "low": 243_881.96}, abs=0.005)
    assert found["medium"].buckets[3][0] == pytest.approx(194_819.28, abs=0.005)


def test_delta_weights_and_correlations_of_mar21():
    weights = {kind: [DELTA["weights_pct"][n - 1] for n in pair] for kind, pair in DELTA["buckets"].items()}
    kinds = ("sovereign", "local_government", "financial", "industrial", "consumer", "technology", "health_utilities")
    assert [weights[kind] for kind in kinds] == [[0.5, 2], [1, 4], [5, 12], [3, 7], [3, 8.5], [2, 5.5], [1.5, 5]]
    assert (weights["covered"][0], weights["other"], weights["index"]) == (2.5, [12, 12], [1.5, 5])
    assert within_correlation(3, False, False, False, DELTA) == pytest.approx(0.2273, abs=5e-5)
    assert within_correlation(17, False, True, True, DELTA) == 0.8
    pairs = {(1, 2): 0.75, (1, 9): 0.5, (10, 1): 0.375, (12, 14): 0.25, (8, 11): 0.1, (3, 8): 0.2, (5, 16): 0}
    pairs |= {(17, 18): 0.75, (11, 17): 0.45, (1, 18): 0.45, (16, 17): 0, (6, 7): 0.05}
    assert {pair: across_correlation(*pair, DELTA) for pair in pairs} == pytest.approx(pairs)


def plain_delta(factors, moved):
    """MAR21.4, pair by pair."""
    k, s = {}, {}
    for bucket in {each.bucket for each in factors}:
        own = [each for each in factors if each.bucket == bucket]
        total = sum(
            moved(within_correlation(bucket, a.issuer == b.issuer, a[2] == b[2], a.curve == b.curve, DELTA))
            * a[4]
            * b[4]
            for a, b in itertools.product(own, own)
        )
        k[bucket] = sum(abs(each.amount) for each in own) if bucket == 16 else math.sqrt(max(total, 0))
        s[bucket] = sum(each.amount for each in own)

    def square(s):
        across = (moved(across_correlation(b, c, DELTA)) * s[b] * s[c] for b, c in itertools.permutations(s, 2))
        return sum(each**2 for each in k.values()) + sum(across)

    clipped = square(s) < 0
    return math.sqrt(max(square({b: max(min(s[b], k[b]), -k[b]) for b in s} if clipped else s), 0)), clipped


FACTOR = st.tuples(*map(st.sampled_from, ([1, 2, 3, 11, 16, 17], "ABC", [0.5, 5.0], ["bond", "cds"])))


@given(st.dictionaries(FACTOR, st.integers(-100, 100), max_size=25))
def test_delta_agrees_with_the_sum_over_pairs(amounts):
    factors = [Weighted(*key, amount) for key, amount in amounts.items()]
    halves = [each._replace(amount=each.amount * share) for each in factors for share in (1.5, -0.5)]
    for scenario, found in delta(halves, DELTA).items():
        assert found.charge == pytest.approx(plain_delta(factors, SCENARIOS[scenario])[0], abs=1e-4)


def test_bucket_sums_are_clipped_only_under_a_negative_root():
    factors = [Weighted(bucket, str(n), 5.0, "cds", sign) for bucket, sign in ((1, 1), (2, -1)) for n in range(20)]
    expected, clipped = plain_delta(factors, SCENARIOS["medium"])
    assert clipped
    assert delta(factors, DELTA)["medium"].charge == pytest.approx(expected)
    assert expected == pytest.approx(math.sqrt((20 + 380 * 0.35) * (2 - 2 * 0.75)))


def claim(notional, seniority="SNRFOR", grade="BBB", obligor="A", bucket="Corporates", pnl=0.0, years=5.0):
    return Claim(obligor, bucket, seniority, grade, notional, pnl, years)


def test_default_charge_of_the_worked_example():
    claims = claim(10e6, pnl=-0.2e6), claim(-4e6, grade="BB", obligor="B", years=0.5)
    assert [jump_to_default(each, DEFAULT) for each in claims] == [7.3e6, -1.5e6]
    found = default_charge(claims, DEFAULT)
    assert found.value == pytest.approx(251_352.27, abs=0.005)
    assert next(line.factor for line in found.working if "ratio" in line.item) == pytest.approx(0.829545, abs=5e-7)


def test_default_weights_and_scaling_of_mar22():
    grades = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC", "unrated", "D")
    charges = [default_charge([claim(100, "SUBLT2", grade)], DEFAULT).value for grade in grades]
    assert charges == pytest.approx([0.5, 2, 3, 6, 15, 30, 50, 15, 100])
    claims = claim(100, "covered"), claim(100, years=0.01), claim(100, pnl=-80), claim(-100, pnl=80)
    assert [jump_to_default(each, DEFAULT) for each in claims] == [25, 18.75, 0, 0]


def test_a_short_nets_only_longs_that_rank_with_it_or_above_it():
    assert net_jumps([claim(100), claim(-50, "SUBLT2")], DEFAULT) == pytest.approx([25, 0])
    assert net_jumps([claim(100, "SUBLT2"), claim(-100)], DEFAULT) == [100, -75]


def test_buckets_do_not_offset_each_other():
    state = claim(100, obligor="S", bucket="Sovereigns")
    assert default_charge([state, claim(-100)], DEFAULT).value == pytest.approx(4.5)
    assert default_charge([state, claim(200)], DEFAULT, zero_weight_sovereigns=True).value == pytest.approx(9)


@pytest.mark.parametrize(
    ("table", "step", "duration", "stress_pct"),
    [
        ("bonds", 3, 7, 15.5),
        ("bonds", 2, 0.4, 1.4),
        ("bonds", 1, 12, 9.5),
        ("bonds", None, 12, 25.9),
        ("bonds", None, 15, 29.5),
        ("bonds", 1, 16, 11.5),
        ("bonds", 1, 22, 14.5),
        ("bonds", 4, 20, 46.5),
        ("bonds", 4, 21, 47.1),
        ("bonds", 6, 200, 100),
        ("covered", 0, 4, 2.8),
        ("covered", 0, 30, 16),
        ("covered", 1, 7, 5.5),
        ("covered", 2, 7, 8.4),
        ("sovereigns", 1, 30, 0),
        ("sovereigns", 2, 12, 9.4),
        ("sovereigns", 2, 16, 11.4),
        ("sovereigns", 2, 22, 14.4),
        ("sovereigns", 5, 21, 47),
        ("sovereigns", None, 4, 12),
    ],
)
def test_bond_stresses_of_articles_176_and_180(table, step, duration, stress_pct):
    assert 100 * bond_stress(duration, step, SOLVENCY, table) == pytest.approx(stress_pct)


def test_each_band_starts_where_the_last_ends_but_for_the_laws_own_steps():
    jumps = {
        (table, step, edge)
        for table in ("bonds", "covered", "sovereigns")
        for step, edge in itertools.product((*range(7), None), (5, 10, 15, 20))
        if abs(bond_stress(edge + 1e-9, step, SOLVENCY, table) - bond_stress(edge, step, SOLVENCY, table)) > 1e-8
    }
    assert jumps == {("bonds", 4, 20), ("covered", 4, 20), ("sovereigns", 2, 10)}
