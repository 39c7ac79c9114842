import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from workspaces import query, run_days, small_workspace, synthetic_quotes

from spreadrisk import api

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    made = small_workspace(
        tmp_path_factory.mktemp("api") / "spreadrisk-demo", models={"run": ["fhs", "mag"], "official": "fhs"}
    )
    run_days(made, "2021-09-30", only=["backtest"])
    return made


@pytest.fixture
def wide():
    return synthetic_quotes().pivot(index="date", columns="name", values="spread_bp")


@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_the_examples_run(workspace, monkeypatch, page):
    monkeypatch.chdir(workspace.root.parent)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        exec(example, names)
    frames = [each for each in names.values() if isinstance(each, pd.DataFrame)]
    assert frames
    assert all(len(frame) for frame in frames)


def test_a_fit_of_ones_own_frame_is_the_pipelines(workspace, wide):
    own = api.fit(wide[::-1], "mag", window_days=120).sort_values(["name", "parameter"])
    stored = query(workspace, "SELECT value FROM calibrations WHERE model = 'mag' ORDER BY name, parameter")
    assert own["value"].tolist() == pytest.approx(stored["value"].tolist())


def test_a_backtest_of_ones_own_series_matches_the_mathworks_example():
    tests = api.backtest([-2.0] * 57 + [0.0] * 986, 1.0, level=0.95).set_index("test")
    assert tests.loc["kupiec", ["statistic", "asymptotic_p_value"]].tolist() == pytest.approx(
        [0.46147, 0.49694], abs=1e-5
    )


def test_a_frame_may_have_iso_text_for_dates_or_be_one_series(wide):
    expected = api.fit(wide[["ALFA"]], "fhs", window_days=120)
    own = wide["ALFA"].set_axis(wide.index.strftime("%Y-%m-%d"))
    pd.testing.assert_frame_equal(api.fit(own, "fhs", window_days=120), expected)


def test_a_warm_up_without_var_is_no_exception_but_a_later_gap_is():
    var = np.r_[np.full(100, np.nan), np.ones(249), np.nan]
    light = api.backtest(np.zeros(350), var).set_index("test").loc["traffic_light"]
    assert light[["observations", "exceptions", "verdict"]].tolist() == [250, 1, "green"]


def test_misuse_is_refused_with_a_remedy(workspace, wide):
    calls = {
        "DatetimeIndex": lambda: api.fit(wide.reset_index()),
        "not a positive spread": lambda: api.fit(-wide),
        "too short": lambda: api.fit(wide),
        "Did you mean mag": lambda: api.fit(wide, "mga"),
        "positive amount": lambda: api.backtest(np.zeros(9), -np.ones(9)),
        "fraction": lambda: api.backtest(np.zeros(9), np.ones(9), 99),
        "Align them": lambda: api.backtest(wide["ALFA"], wide["ALFA"][::-1]),
        "oldest to newest": lambda: api.backtest(wide["ALFA"][::-1], 1.0),
        "must hold numbers": lambda: api.backtest(["gain"], [1.0]),
        "each date once": lambda: api.fit(wide.set_axis(wide.index.strftime("%d/%m/%Y"))),
        "SHOW TABLES": lambda: api.open_workspace(workspace.root).view('forecasts"; --'),
    }
    for complaint, call in calls.items():
        with pytest.raises(api.InputError, match=complaint):
            call()
