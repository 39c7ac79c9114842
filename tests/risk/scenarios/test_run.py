"""The studies and notices of one month-end. All data is synthetic."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scenario_markets import synthetic_levels

from spreadrisk.models.ar_egarch.calibration import chosen_specs
from spreadrisk.models.ar_egarch.history import MonthlyHistory
from spreadrisk.models.ar_egarch.spreads import demeaned_logs, fit_pair
from spreadrisk.risk.scenarios.run import run_scenarios
from spreadrisk.schemas.settings.scenario import ScenarioSettings

DAY, COUNT = date(2020, 12, 31), 160
MONTHS = [stamp.date() for stamp in pd.date_range(end=DAY, periods=COUNT, freq="ME")]
LEVELS = synthetic_levels(COUNT)
SETTINGS = ScenarioSettings(paths=1500, years=10, nu_grid=(4, 11), explosion_multiple=1.01, stability_step_months=30)


@pytest.fixture(scope="module")
def run():
    """With an HY index that earns 1% a month more than its spread and rates allow."""
    levels = {name: LEVELS[name] for name in ("IG", "HY", "RATE_3Y", "RATE_10Y")}
    levels["HY_INDEX"] = LEVELS["HY_INDEX"] * np.exp(0.01 * np.arange(COUNT))
    history = MonthlyHistory(MONTHS, levels, {"HY": np.full(COUNT, 4.2)}, {"HY": LEVELS["RATE_3Y"][1:] / 1200})
    return run_scenarios(history, SETTINGS, 1, DAY)


def test_each_rolling_window_is_a_fit_of_its_own_months(run):
    windows = run.studies["stability"]["HY"]
    assert list(windows) == ["2020-12-31", "2018-06-30", "2015-12-31"]
    alone = fit_pair(chosen_specs(SETTINGS), demeaned_logs({name: LEVELS[name][30:130] for name in ("IG", "HY")}))
    assert windows["2018-06-30"] == pytest.approx(alone["HY"].parameters, abs=2e-3)


def test_the_study_of_degrees_of_freedom_explodes_as_often_as_the_forecast(run):
    share = run.forecast.counts["IG", "exploded"] / SETTINGS.paths
    assert share > 0.05
    error = np.sqrt(2 * share * (1 - share) / SETTINGS.paths)
    assert run.studies["nu"]["IG"]["11"]["exploding_share"] == pytest.approx(share, abs=3 * error)


def test_explosions_and_parameters_out_of_range_are_told(run):
    assert run.repaired() == {("HY_INDEX", "gamma"), ("HY_INDEX", "omega")}
    warned = {(notice.kind, notice.name) for notice in run.notices() if notice.severity == "warning"}
    assert {("scenarios_explode", "IG"), ("scenario_parameter_repaired", "HY_INDEX")} <= warned


def test_spreads_that_do_not_revert_are_told():
    growing = np.exp(0.02 * 1.04 ** np.arange(COUNT))
    history = MonthlyHistory(MONTHS, {name: LEVELS[name] * growing for name in ("IG", "HY")})
    settings = ScenarioSettings(paths=100, years=1, nu_grid=(11,), ig_model="ar", hy_model="ar", stability_months=999)
    assert "scenarios_not_stationary" in {notice.kind for notice in run_scenarios(history, settings, 1, DAY).notices()}
