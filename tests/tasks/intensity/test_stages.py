"""The intensity stages and their report, on synthetic curves and chains too short for any real use."""

import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from intensities import CLOCKED, curve_quotes
from workspaces import POSITIONS, book, configure, drop, make_workspace, query, run_days, small_workspace, value

from spreadrisk.models.intensity.block_sampler import BlockChain
from spreadrisk.models.registry import configured_models
from spreadrisk.schemas.errors import InputError, NothingToReportError
from spreadrisk.schemas.settings.risk import ModelSettings
from spreadrisk.tasks.engine.progress import watcher
from spreadrisk.tasks.ingest.files import ingest_files
from spreadrisk.tasks.intensity import chain_store
from spreadrisk.tasks.operations.verify import verify_run
from spreadrisk.tasks.reporting.publish import publish
from spreadrisk.warehouse.connection import Warehouse
from spreadrisk.warehouse.decisions import QuoteFilter, decide

END, FIRST, LAST = date(2021, 7, 31), date(2021, 8, 2), date(2021, 8, 4)
STAGES = ["intensity_history", "backtest"]
SHORT = {
    "names": ["ALFA", "BRAVO"],
    "window_days": 70,
    "min_days": 50,
    "holdout_days": 20,
    "chains": 2,
    "warm_up": 20,
    "draws": 20,
    "max_r_hat": 100,
    "min_effective_size": 1,
    "particles": 200,
}
MULTI = {"multi_name": True, "multi_name_dates": 10, "multi_name_particles": 100}
MULTI |= {"multi_name_warm_up": 10, "multi_name_draws": 30}
MODELS = {"run": ["hs", "cir_time_change", "cir"], "official": "hs"}
QUOTES = curve_quotes(["ALFA", "BRAVO", "COBRA"], "2021-03-01", "2021-08-10")


def workspace_at(root, quotes=QUOTES, models=MODELS, **intensity):
    files = {
        "quotes.csv": quotes,
        "positions.csv": POSITIONS
        + book("one", ["ALFA"])
        + book("two", SHORT["names"])
        + book("wide", ["ALFA", "COBRA"]),
        "rates.csv": "date,tenor,rate_pct\n"
        + "".join(f"{day:%F},5Y,3\n" for day in pd.bdate_range("2021-03-01", LAST)[::5]),
    }
    return make_workspace(root, files, intensity=SHORT | intensity, systemic={"paths": 500}, models=models)


def report_text(workspace):
    return publish(workspace, "systemic", None)[0].read_text()


@pytest.fixture(scope="module")
def estimated(tmp_path_factory):
    workspace = workspace_at(tmp_path_factory.mktemp("intensity"), **MULTI)
    return workspace, run_days(workspace, FIRST, LAST, STAGES)


def test_without_names_the_stages_only_say_so(tmp_path):
    workspace = small_workspace(tmp_path)
    summary = run_days(workspace, "2021-09-30", only=["intensity", "intensity_history"])
    assert (summary.status, summary.remarks) == ("completed", ())
    assert (
        query(workspace, "SELECT kind, severity FROM notices").to_numpy().tolist()
        == [["no_intensity_names", "info"]] * 3
    )
    with pytest.raises(NothingToReportError, match=r"\[intensity\]"):
        report_text(workspace)


def test_everything_is_stored_and_verifies(estimated):
    workspace, summary = estimated
    assert summary.status == "completed"
    sigma = "SELECT value FROM calibrations WHERE model = 'cir_time_change' AND name = 'ALFA' AND parameter = 'sigma'"
    assert value(workspace, sigma) == pytest.approx(CLOCKED.sigma, rel=0.25)
    assert value(workspace, "SELECT max(date) FROM intensity_states") == pd.Timestamp("2021-07-02")
    assert value(workspace, "SELECT count(*) FROM intensity_statistics WHERE statistic = 'diebold_mariano'") == 2
    premiums = query(workspace, "SELECT * FROM systemic_risk WHERE measure = 'distress_premium'")
    assert premiums.groupby("model")["date"].nunique().to_dict() == {
        "cir": 7,
        "cir_multi_name": 7,
        "cir_time_change": 7,
    }
    checked = verify_run(workspace, summary.run_id)
    assert checked.rows > 500
    assert not checked.differences


def test_default_probabilities_follow_the_quotes_and_add_up(estimated):
    today = query(estimated[0], "SELECT * FROM systemic_risk WHERE date = ? AND horizon_years = 1", LAST)
    quoted = QUOTES[(QUOTES["date"] == str(LAST)) & (QUOTES["tenor"] == "1Y")].set_index("name")["spread_bp"]
    for _, rows in today.groupby("model"):
        own = rows[rows["measure"] == "default"].set_index("name")["value"]
        assert own.to_numpy() == pytest.approx(-np.expm1(-quoted[own.index].to_numpy() / 6000), rel=0.2)
        counts = rows[rows["measure"].str.startswith("at_least")]
        assert counts["value"].sum() == pytest.approx(own.sum(), abs=4 * counts["std_error"].sum())


def test_var_has_the_size_that_the_model_implies_and_is_backtested(estimated):
    workspace = estimated[0]
    terms = "portfolio = 'one' AND model = 'cir' AND horizon_days = 1 AND as_of = ?"
    sigma = value(
        workspace, "SELECT mean FROM posteriors WHERE model = 'cir' AND name = 'ALFA' AND parameter = 'sigma'"
    )
    held = query(workspace, "SELECT * FROM valuations WHERE portfolio = 'one' AND as_of = ?", LAST).iloc[0]
    level = value(
        workspace,
        "SELECT value FROM systemic_risk WHERE name = 'ALFA' AND model = 'cir' AND horizon_years = 1 AND date = ?",
        LAST,
    )
    rough = abs(held["cs01"]) * held["spread_bp"] * sigma / np.sqrt(250 * level)  # Were spreads proportional to it.
    assert 0.6 * rough < value(workspace, f"SELECT std FROM distributions WHERE {terms}", LAST) < 1.3 * rough
    assert value(workspace, f"SELECT max(observations) FROM backtests WHERE {terms}", LAST) == 2


def test_a_portfolio_with_a_name_outside_the_model_has_no_forecast_from_it(estimated):
    workspace, summary = estimated
    made = query(workspace, "SELECT DISTINCT model FROM forecasts WHERE portfolio = 'wide'")
    assert made["model"].tolist() == ["hs"]
    assert any("wide has no cir_time_change forecast" in remark and "COBRA" in remark for remark in summary.remarks)


def test_the_report_leads_with_the_stored_premium(estimated):
    workspace = estimated[0]
    sql = "SELECT value FROM systemic_risk WHERE measure = 'distress_premium' AND model = 'cir_multi_name' AND date = ?"
    text = report_text(workspace)
    assert f"costs {1e4 * value(workspace, sql, LAST):,.1f} bp" in text
    assert not any(raw in text for raw in ("cir_time_change", "kappa_q", "at_least"))


def test_chains_that_have_not_converged_are_marked_and_not_used(tmp_path):
    workspace = workspace_at(tmp_path, names=["ALFA", "BRAVA"], min_effective_size=1000)
    summary = run_days(workspace, FIRST, only=STAGES)
    assert query(workspace, "SELECT DISTINCT status FROM calibrations WHERE model LIKE 'cir%'")["status"].tolist() == [
        "failed"
    ]
    assert value(workspace, "SELECT count(*) FROM systemic_risk") == 0
    assert query(workspace, "SELECT DISTINCT model FROM forecasts")["model"].tolist() == ["hs"]
    assert value(workspace, "SELECT count(*) FROM notices WHERE kind = 'forecast_skipped'") == 3 * 2
    assert any("Did you mean BRAVO?" in remark for remark in summary.remarks)
    text = report_text(workspace)
    assert "No usable estimate" in text
    assert "has not converged" in text


def test_a_stopped_run_resumes_to_the_same_numbers_and_ignores_later_data(estimated, tmp_path, monkeypatch):
    later = QUOTES.assign(spread_bp=QUOTES["spread_bp"].where(QUOTES["date"] <= str(FIRST), 999.0))
    workspace, seen, sweeps = workspace_at(tmp_path, later), [], []
    monkeypatch.setattr(chain_store, "STRETCH", 15)
    advance = BlockChain.advance
    monkeypatch.setattr(BlockChain, "advance", lambda chain, count: (sweeps.append(count), advance(chain, count)))

    def stop(what, done, total):
        seen.append((what, done, total))
        if done == 55:
            raise KeyboardInterrupt

    token = watcher.set(stop)
    with pytest.raises(KeyboardInterrupt):
        run_days(workspace, FIRST, only=["intensity"])
    watcher.reset(token)
    assert seen[-1] == ("cir_time_change for ALFA", 55, 80)
    run_days(workspace, FIRST, only=["intensity"])
    assert sum(sweeps) == 2 * 2 * 2 * 40
    assert not list((workspace.state / "chains").iterdir())
    for view in ("posteriors", "systemic_risk", "forecasts"):
        sql = (
            f"SELECT * EXCLUDE run_id FROM {view} WHERE model IN ('cir', 'cir_time_change') AND as_of = ? ORDER BY ALL"
        )
        day = END if view == "posteriors" else FIRST
        pd.testing.assert_frame_equal(query(workspace, sql, day), query(estimated[0], sql, day), check_exact=True)


def test_an_estimate_on_demand_is_kept_until_the_next(tmp_path):
    workspace = workspace_at(tmp_path, names=["ALFA"], month_ends=[date(2021, 6, 30)], holdout_days=0)
    assert any("--as-of 2021-06-30" in remark for remark in run_days(workspace, LAST, only=["intensity"]).remarks)
    run_days(workspace, "2021-06-30", only=["intensity_history"])
    run_days(workspace, LAST, only=["intensity"])
    assert value(workspace, "SELECT count(*) FROM systemic_risk WHERE as_of = ?", LAST) == 2 * 4
    assert "Chance of default by horizon" in report_text(workspace)


def test_a_default_takes_the_basket_out_rather_than_the_name(estimated, tmp_path):
    shutil.copytree(estimated[0].root, tmp_path, dirs_exist_ok=True)
    workspace = configure(tmp_path, intensity=SHORT | MULTI, systemic={"paths": 500}, models=MODELS)
    drop(workspace, "events.csv", "date,name,event,recovery\n2021-08-05,BRAVO,default,0.2\n")
    summary = run_days(workspace, "2021-08-05", only=["intensity"])
    assert query(workspace, "SELECT DISTINCT name FROM systemic_risk WHERE date = '2021-08-05'")["name"].tolist() == [
        "ALFA"
    ]
    assert any("BRAVO has defaulted" in remark for remark in summary.remarks)
    assert "No figure for the basket" in report_text(workspace)


def test_a_name_at_the_models_floor_gets_no_var_from_it(estimated, tmp_path):
    shutil.copytree(estimated[0].root, tmp_path, dirs_exist_ok=True)
    workspace = configure(tmp_path, intensity=SHORT | MULTI, systemic={"paths": 500}, models=MODELS)
    drop(
        workspace,
        "tight.csv",
        QUOTES[(QUOTES["name"] == "BRAVO") & (QUOTES["date"] == "2021-08-05")].assign(spread_bp=2.0),
    )
    ingest_files(workspace)
    with Warehouse.of(workspace).writing() as connection:  # Or so steep a fall would be held out.
        decide(connection, QuoteFilter("BRAVO", date(2021, 8, 5), date(2021, 8, 5)), "release", "true")
    run_days(workspace, "2021-08-05", only=["intensity"])
    made = query(workspace, "SELECT DISTINCT portfolio FROM forecasts WHERE as_of = '2021-08-05' AND model = 'cir'")
    assert made["portfolio"].tolist() == ["one"]
    assert "cannot go lower for BRAVO:" in report_text(workspace)
    models = query(workspace, "SELECT DISTINCT model FROM systemic_risk WHERE date = '2021-08-05'")["model"]
    assert set(models) == {"cir", "cir_time_change"}  # The many-name model cannot fit that curve at all.


def test_the_sample_reaches_past_the_markets_history_but_not_past_a_default(tmp_path):
    files = {
        "quotes.csv": curve_quotes(["ALFA", "BRAVO"], "2019-03-01", "2021-08-02"),
        "events.csv": "date,name,event,recovery\n2020-12-01,BRAVO,default,0.2\n",
    }
    workspace = make_workspace(tmp_path, files, intensity=SHORT | {"window_days": 580}, market={"history_years": 2})
    run_days(workspace, FIRST, only=["intensity_fit"])
    first = query(workspace, "SELECT name, min(date) AS day FROM intensity_states GROUP BY name").set_index("name")
    assert first["day"]["ALFA"] == pd.bdate_range(end="2021-07-02", periods=580)[0]
    assert first["day"]["BRAVO"] > pd.Timestamp("2020-12-01")
    speed = "SELECT value FROM intensity_statistics WHERE statistic = 'clock_speed' AND name = 'ALFA'"
    assert value(workspace, speed) == pytest.approx(1, abs=2 / np.sqrt(CLOCKED.alpha * 580 / 250))


def test_an_intensity_model_cannot_be_the_official_one():
    with pytest.raises(InputError, match="beside an official model"):
        configured_models(ModelSettings(run=("cir",), official="cir"))


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"month_ends": [date(2021, 7, 30)]}, "not the last calendar day"),
        ({"tenors_years": [5, 5]}, "at least two tenors"),
        ({"multi_name": True}, "needs 2 to 12 names"),
    ],
)
def test_bad_settings_are_explained(tmp_path, setting, message):
    with pytest.raises(InputError, match=message):
        configure(tmp_path, intensity=setting)
