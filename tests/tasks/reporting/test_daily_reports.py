import re
from datetime import date

import pytest
from documents import text_of
from workspaces import POSITIONS, book, configure, drop, query, run_days, small_workspace, synthetic_quotes, value

from spreadrisk.schemas.errors import InputError
from spreadrisk.tasks.ingest.files import ingest_files
from spreadrisk.tasks.reporting.publish import publish
from spreadrisk.warehouse.connection import Warehouse
from spreadrisk.warehouse.decisions import QuoteFilter, decide


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    quotes = synthetic_quotes(names=["ALFA", "BRAVO", "COBRA", "$x^$"])
    quotes.loc[(quotes["date"] >= "2021-09-22") & (quotes["name"] == "ALFA"), "spread_bp"] *= 2
    positions = POSITIONS + book("<b>x</b>", ["ALFA", "$x^$"]) + book("lost", ["NOBODY"])
    made = small_workspace(
        tmp_path_factory.mktemp("reports"),
        quotes[quotes["date"] != "2021-09-27"],
        positions,
        workspace={"synthetic": True},
    )
    run_days(made, "2021-09-20", "2021-09-30")
    return made


def test_the_backtest_report_leads_with_the_verdict_and_shows_the_stored_figures(workspace):
    (path,) = publish(workspace, "backtest", None)
    page, text = path.read_text(), text_of(path)
    assert re.findall(r"<h2>(.*?)</h2>", page)[:3] == ["Verdict", "P&amp;L against VaR", "Supervisory tests"]
    sql = "SELECT var FROM forecasts WHERE official AND as_of = '2021-09-30' AND horizon_days = 1 AND level = 0.99"
    assert f"{value(workspace, sql):,.0f}" in text
    assert re.search(r"Real exceptions Portfolio Date .*? <b>x</b> 2021-09-22", text)
    assert "2021-09-27 No P&L" in text
    for words in (
        "SYNTHETIC DATA",
        "lost cannot be valued",
        "a flat 3% is used",
        value(workspace, "SELECT max(sha256) FROM loads"),
    ):
        assert words in text
    assert "<b>" not in page
    assert not re.search(r"<script|(src|href)=\"(?!data:|#)|\bnan\b", re.sub(r"base64,[^\"]*", "", page))


def test_a_date_without_results_says_how_to_get_them_and_a_weekend_means_friday(workspace):
    with pytest.raises(InputError, match="spreadrisk run --as-of 2021-08-02"):
        publish(workspace, "backtest", date(2021, 8, 2))
    assert publish(workspace, "backtest", date(2021, 9, 26))[0].name == "backtest-2021-09-24.html"


def test_the_data_quality_report_lists_findings_decisions_and_bad_rows(workspace):
    drop(workspace, "more.csv", "date,name,tenor,spread_bp\n2021-10-01,ALFA,5Y,100\n2021-10-01,BRAVO,5Y,<i>\n")
    ingest_files(workspace)
    with Warehouse.of(workspace).writing() as connection:
        decide(connection, QuoteFilter("ALFA", date(2021, 9, 22), date(2021, 9, 22)), "release", "profit warning")
    (path,) = publish(workspace, "data-quality", None)
    text = text_of(path)
    assert re.search(r"Jumps that peers do not share .*? 2021-09-22 ALFA .*? Released: profit warning", text)
    assert "2021-09-27 No quote at all" in text
    assert "inbox/more.csv 3 spread_bp" in text
    assert "<i>" not in path.read_text()


def test_mixed_settings_are_told_and_a_replaced_report_is_kept(tmp_path):
    workspace = small_workspace(tmp_path)
    run_days(workspace, "2021-09-29", "2021-09-30")
    first = publish(workspace, "backtest", None)[0].read_bytes()
    assert publish(workspace, "backtest", None)[0].read_bytes() == first
    workspace = configure(tmp_path, market={"recovery": 0.25})
    run_days(workspace, "2021-09-30")
    assert "made under 2 different sets of settings" in text_of(publish(workspace, "backtest", None)[0])
    assert [path.read_bytes() for path in (workspace.reports / "superseded").iterdir()] == [first]
    assert query(workspace, "SELECT DISTINCT sha256 FROM reports").shape[0] == 2
