"""Which series the scenarios take, and what they say of those that they cannot. All data is synthetic."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from scenario_markets import synthetic_files

from spreadrisk.risk.scenarios.history import monthly_history
from spreadrisk.schemas.settings.scenario import ScenarioSettings

FILES = {name: rows.rename(columns={"date": "month"}) for name, rows in synthetic_files().items()}
RATES = FILES.pop("rates.csv").reset_index(drop=True)
SERIES = pd.concat(FILES.values(), ignore_index=True)
IG = SERIES["name"] == "SYN_IG"


def chosen(series=SERIES, rates=RATES, as_of=date(2020, 12, 31), **settings):
    history, notices = monthly_history(series, rates, as_of, ScenarioSettings(**settings))
    return history, {(each.kind, each.name): f"{each.severity}: {each.message}" for each in notices}


def extra(name, value, kind, unit, rating=""):
    return SERIES[IG].assign(name=name, value=value, kind=kind, unit=unit, rating=rating)


def test_percent_becomes_basis_points_and_the_longest_series_wins():
    short = SERIES[IG].assign(name="A_SHORT", value=SERIES["value"] * 2).drop(index=40)
    percent = SERIES[IG].assign(value=SERIES["value"] / 100, unit="percent")
    history, notices = chosen(pd.concat([short, percent, SERIES[~IG]], ignore_index=True))
    np.testing.assert_allclose(history.levels["IG"], SERIES.loc[IG, "value"])
    assert not any("A_SHORT" in message for message in notices.values())


def test_a_hole_cuts_both_spreads_and_is_told():
    history, notices = chosen(SERIES.drop(index=59))
    assert {len(values) for values in history.levels.values()} == {120}
    assert "warning" in notices["scenario_history_cut", "SYN_IG"]
    assert "2010-12-31" in notices["scenario_history_cut", "SYN_IG"]


@pytest.mark.parametrize(
    ("series", "settings", "words"),
    [
        (SERIES[~IG], {}, "info: .*no series of kind spread and rating IG"),
        (SERIES.drop(index=179), {}, "warning: .*run --as-of 2020-11-30"),
        (SERIES.drop(index=150), {}, "warning: .*has 29 consecutive month-ends"),
        (SERIES.assign(value=SERIES["value"].mask(SERIES.index == 170, -3)), {}, "no positive value at 2020-03-31"),
        (SERIES.assign(value=SERIES["value"].mask(IG, 100)), {}, "unchanged in most months"),
        (SERIES, {"ig_spread": "SYN_IGG"}, "warning: .*Did you mean SYN_IG?"),
        (SERIES, {"ig_spread": "SYN_EQUITY"}, "Name a series of kind spread"),
    ],
)
def test_unusable_spreads_stop_the_scenarios_with_the_reason(series, settings, words):
    history, notices = chosen(series, **settings)
    assert history is None
    assert pd.Series(notices["scenarios_skipped", ""]).str.contains(words).all()


def test_the_indices_need_both_rates():
    history, notices = chosen(rates=RATES[RATES["tenor"] == "10Y"])
    assert set(history.levels) == {"IG", "HY", "EQUITY"}
    assert "3Y rate is not loaded" in notices["scenario_part_skipped", "RATE_3Y"]
    assert notices["scenario_part_skipped", "HY_INDEX"].startswith("warning")


def test_a_short_series_that_cuts_the_copula_and_the_checks_is_told():
    assert not any(kind == "scenario_history_shared" for kind, _ in chosen()[1])
    _, notices = chosen(SERIES[(SERIES["name"] != "SYN_EQUITY") | (SERIES["month"] >= "2011-01-01")])
    told = notices["scenario_history_shared", "EQUITY"]
    assert told.startswith("warning: EQUITY has only 120 of the spreads' 180")
    assert "and the copula leave out everything before 2011-01-31" in told


def test_the_window_limits_every_series():
    history, _ = chosen(window_months=110)
    assert {len(values) for values in history.levels.values()} == {110}
    assert history.months[0] == date(2011, 11, 30)


def test_loaded_durations_come_first_and_the_setting_fills_the_rest():
    loaded = extra("SYN_DURATION", 7.25, "duration", "years", "IG").tail(30)
    history, notices = chosen(pd.concat([SERIES, loaded], ignore_index=True))
    assert history.duration_years["IG"].tolist() == [6.5] * 150 + [7.25] * 30
    assert "SYN_DURATION in 30 of 180 months" in notices["scenario_duration", "IG_INDEX"]
    assert "as none is loaded" in notices["scenario_duration", "HY_INDEX"]
    assert "built from the par curve" in notices["scenario_treasury", "HY_INDEX"]


def test_named_treasury_indices_replace_the_curve():
    months = np.arange(180)
    loaded = [
        extra("SHORT", 1.002**months, "total_return", "index"),
        extra("LONG", 1.004**months, "total_return", "index"),
        extra("SHORT_D", 5.0, "duration", "years"),
        extra("LONG_D", 8.0, "duration", "years"),
    ]
    series = pd.concat([SERIES, *loaded], ignore_index=True)
    history, notices = chosen(series, treasury_indices={"SHORT": "SHORT_D", "LONG": "LONG_D"})
    np.testing.assert_allclose(history.treasury_returns["IG"], np.log(1.003))
    assert "in 179 month(s) they do not enclose" in notices["scenario_treasury", "HY_INDEX"]


@pytest.mark.parametrize("settings", [{"ig_model": 9}, {"ig_nu": 2}, {"years": 51}, {"window_months": 80}])
def test_impossible_settings_are_refused(settings):
    with pytest.raises(ValidationError):
        ScenarioSettings(**settings)
