"""The study, from the inbox to the report, without Prefect."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from workspaces import NAMES, POSITIONS, book, configure, drop, query, run_days, small_workspace, synthetic_quotes

from spreadrisk.reports.validation.verdict import recommendation
from spreadrisk.risk.study.portfolios import random_portfolios
from spreadrisk.schemas.errors import InputError, NothingToReportError
from spreadrisk.tasks.engine.running import end_run, open_run
from spreadrisk.tasks.engine.study_steps import periods_of
from spreadrisk.tasks.ingest.files import ingest_files
from spreadrisk.tasks.operations.verify import verify_run
from spreadrisk.tasks.reporting.publish import publish
from spreadrisk.tasks.reporting.validation import _gather
from spreadrisk.tasks.study.run import run_study

FIRST, SPLIT, LAST = date(2021, 7, 15), date(2021, 9, 1), date(2021, 9, 30)
MODELS = ["factor_fhs", "fhs", "mag", "hs", "ewma", "random_walk", "ajd"]
STUDY = {"portfolios_per_type": 2, "resamples": 50, "histories": 2, "levels": [0.9], "event_dates": [date(2021, 8, 10)]}
FEW = STUDY | {"models": ["ajd"]}


def quotes():
    rows = pd.concat([synthetic_quotes(), synthetic_quotes("2021-07-01", names=["LATE"], seed=4)])
    return rows[rows["date"] != "2021-08-18"]


def study(workspace, first=FIRST, last=LAST, splits=()):
    ingest_files(workspace)
    with open_run(workspace, "study", first, last, ["study"]) as run:
        run_study(run, periods_of(first, last, splits))
        end_run(run, "completed")
    return run.id


@pytest.fixture
def no_fitted_laws(monkeypatch):
    """Fitting stable laws to the factors is most of a small study's time, and only `studied` is looked at for them."""
    monkeypatch.setattr("spreadrisk.models.stylised.properties.information_criteria", lambda factor: {})


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    workspace = small_workspace(tmp_path_factory.mktemp("studied"), quotes(), study=STUDY)
    study(workspace, splits=[SPLIT])
    return workspace


def test_every_model_is_scored_on_the_same_days_and_the_parts_add_up(studied):
    rows = query(studied, "SELECT * FROM study_results WHERE portfolio_type = 'all' ORDER BY days DESC, model")
    assert rows["days"].tolist() == [55] * 7 + [33] * 7 + [22] * 7
    for measure in ("exception_rate", "quantile_loss", "fz0_loss"):
        whole, *parts = (rows[measure] * rows["days"]).to_numpy().reshape(3, 7)
        assert whole == pytest.approx(sum(parts))
    assert len(query(studied, "SELECT * FROM study_results")) == 3 * 7 * 10


@pytest.mark.usefixtures("no_fitted_laws")
def test_the_study_scores_the_forecasts_that_the_nightly_run_makes(tmp_path):
    weights = random_portfolios(4, (0.8, 0.32, 0.08), 1, np.random.default_rng(1)).weights[6]
    held = "".join(book("mixed", [name], "buy" if w > 0 else "sell") for name, w in zip(NAMES, weights, strict=True))
    sections = {"models": {"run": MODELS}, "forecast": {"levels": [0.9], "horizons_days": [1]}}
    own = STUDY | {"portfolios_per_type": 1, "refit_monthly": []}
    workspace = small_workspace(tmp_path, positions=POSITIONS + held, study=own, **sections)
    run_days(workspace, "2021-09-27", "2021-09-30", only=["simulate", "pnl"])
    study(workspace, date(2021, 9, 28))
    nightly = """SELECT model, avg(((-hypothetical > var)::INT - 0.1) * (-hypothetical - var)) / 4e7 AS loss
                 FROM forecasts JOIN pnl USING (as_of, portfolio) GROUP BY model ORDER BY model"""
    stored = "SELECT quantile_loss FROM study_results WHERE portfolio_type = 'long_short_large' ORDER BY model"
    expected = query(workspace, nightly)
    assert expected["model"].tolist() == sorted(MODELS)
    assert query(workspace, stored)["quantile_loss"].tolist() == pytest.approx(expected["loss"].tolist(), rel=1e-4)


def test_later_data_and_other_batches_change_nothing_and_verify_agrees(studied, tmp_path):
    altered = quotes()
    altered.loc[altered["date"] >= str(SPLIT), "spread_bp"] *= 5
    workspace = small_workspace(tmp_path, altered, study=FEW, compute={"batch_days": 8})
    run_id = study(workspace, last=date(2021, 8, 31))
    sql = """SELECT * EXCLUDE (run_id) FROM study_results WHERE date_to = '2021-08-31' AND model IN ('fhs', 'ajd')
             ORDER BY model, portfolio_type"""
    pd.testing.assert_frame_equal(query(workspace, sql), query(studied, sql), rtol=1e-12)

    configure(tmp_path, study=FEW | {"portfolios_per_type": 3})
    drop(workspace, "correction.csv", "date,name,tenor,spread_bp\n2021-08-10,ALFA,5Y,500\n")
    ingest_files(workspace)
    checked = verify_run(workspace, run_id)
    assert (checked.steps, checked.differences) == (1, [])
    assert checked.rows > 300
    assert len(_gather(type(workspace).open(tmp_path), None)[0].cautions) == 2


def test_the_report_shows_the_verdict_the_tables_and_what_was_left_out(studied):
    text = publish(studied, "validation", None)[0].read_text()
    for words in ("Table 17", "Table 21", "Table 11", "Affine jump-diffusion", "2021-08-10", "Recommendation"):
        assert words in text
    assert "1 day(s) are left out, because nothing was quoted" in text
    assert "are in no portfolio: LATE" in text
    with pytest.raises(NothingToReportError, match="No stored study ends on 2021-08-31"):
        publish(studied, "validation", date(2021, 8, 31))


@pytest.mark.parametrize(
    ("in_set", "rate", "days", "words"),
    [
        (["fhs", "mag"], 0.1, 43, "Keep the official model"),
        (["mag"], 0.1, 43, "Change the official model to Multivariate AR-GARCH"),
        (["fhs", "mag"], 0.9, 43, "No model passes every check"),
        (["fhs"], 0.1, 24, "too short"),
    ],
)
def test_the_recommendation_follows_its_rule(studied, in_set, rate, days, words):
    data, _ = _gather(studied, None)
    comparisons = data.whole.comparisons.assign(mcs_p_value=data.whole.comparisons["model"].isin(in_set) * 0.5)
    results = data.whole.results.assign(exception_rate=rate, days=days)
    changed = replace(data, whole=replace(data.whole, comparisons=comparisons, results=results))
    assert words in recommendation(changed).headline


def test_the_recommendation_says_what_is_lacking(studied):
    data, _ = _gather(studied, None)
    short = replace(data.whole, results=data.whole.results.assign(days=26))
    assert "Study at least 30." in str(recommendation(replace(data, whole=short)))
    by_one_loss = data.whole.comparisons.assign(mcs_p_value=(data.whole.comparisons["score"] != "fz0_loss") * 0.5)
    verdict = recommendation(replace(data, whole=replace(data.whole, comparisons=by_one_loss)))
    assert "It is outside the model confidence set by FZ0 loss." in str(verdict)


@pytest.mark.usefixtures("no_fitted_laws")
def test_the_properties_cover_a_period_longer_than_the_look_back(tmp_path):
    """Quotes pause from May 2018 to July 2021, which keeps the scored days few. On one day only ALFA is quoted."""
    rows = synthetic_quotes("2018-01-01", "2021-09-30")
    rows = rows[~rows["date"].between("2018-05-01", "2021-06-30")]
    rows = rows[(rows["date"] != "2018-04-20") | (rows["name"] == "ALFA")]
    workspace = small_workspace(tmp_path, rows, study=STUDY | {"models": ["hs"]}, market={"history_years": 2})
    study(workspace, date(2018, 4, 2))
    days = "SELECT value FROM stylised_properties WHERE source = 'period' AND statistic = 'days'"
    assert query(workspace, days)["value"].item() == len(pd.bdate_range("2018-04-02", LAST))
    told = query(workspace, "SELECT message FROM notices WHERE kind = 'study_proxied'")
    assert "On 1 scored day(s) most names were unquoted" in told["message"].item()


def test_a_study_that_cannot_be_made_says_why(tmp_path):
    workspace = small_workspace(tmp_path, study=FEW)
    with pytest.raises(NothingToReportError, match="No study is stored yet"):
        publish(workspace, "validation", None)
    with pytest.raises(InputError, match="60 trading days of history"):
        study(workspace, date(2021, 1, 4), date(2021, 2, 1))
    with pytest.raises(InputError, match="nothing was quoted"):
        study(workspace, date(2021, 10, 1), date(2021, 10, 5))
    with pytest.raises(InputError, match="--split 2022-01-01 is outside"):
        study(workspace, splits=[date(2022, 1, 1)])
    with pytest.raises(InputError, match=r"study\.models: 'mga' is not a model\. Did you mean mag"):
        study(configure(tmp_path, study={"models": ["mga"]}))
