"""Made-up books on real quotes."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from documents import text_of
from workspaces import POSITIONS, make_workspace, query, run_days, value

from spreadrisk.tasks.reporting.publish import publish

DESK = Path(__file__).parents[2] / "cases" / "desk-2020"
OFFICIAL_ONLY = {
    "models": {"run": ["factor_fhs"], "official": "factor_fhs", "window_days": 500, "min_days": 250},
    "forecast": {"horizons_days": [1], "levels": [0.99]},
}


@pytest.fixture(scope="module")
def desk_2020(tmp_path_factory, real_data):
    same_spread = "".join(f"{name},cds,{name},sell,100000000,USD,5Y\n" for name in ("DOMINION", "SRE"))
    settings = OFFICIAL_ONLY | {"calendar": {"market": "us"}}
    workspace = make_workspace(tmp_path_factory.mktemp("desk"), {"more.csv": POSITIONS + same_spread}, **settings)
    market = real_data / "cdx-2014-2021" / "bloomberg_cdx_ig.csv", real_data / "rates" / "treasury_par_1990_2024.csv"
    for path in (*market, *DESK.glob("*.csv")):
        shutil.copy(path, workspace.inbox)
    return workspace, run_days(workspace, "2020-03-09", "2020-03-31", only=["simulate", "pnl"])


def test_a_blotter_holds_each_trade_from_its_trade_date_until_the_day_before_it_ends(desk_2020):
    workspace, summary = desk_2020
    assert summary.status == "completed"
    trades = pd.read_csv(DESK / "positions.csv").fillna({"termination_date": "9999"})
    held = query(workspace, "SELECT as_of::VARCHAR AS day, position_id FROM valuations WHERE portfolio LIKE 'bank/%'")
    for day, rows in held.groupby("day"):
        expected = trades.query("trade_date <= @day < termination_date")["position_id"]
        assert sorted(rows["position_id"]) == sorted(expected), day


def test_frozen_names_are_named_and_carry_the_risk_of_their_peers(desk_2020):
    workspace, summary = desk_2020
    assert any("frozen" in warning and "DOMINION, MET" in warning for warning in summary.warnings)
    assert set(query(workspace, "FROM valuations WHERE name = 'DOMINION'")["status"]) == {"carried"}
    sql = """SELECT median(var / cs01 / spread_bp) FROM forecasts JOIN valuations USING (as_of, portfolio)
             WHERE portfolio = ?"""
    assert 0.5 < value(workspace, sql, "DOMINION") / value(workspace, sql, "SRE") < 2  # As moves of the spread.
    assert "rests on proxies: DOMINION 100%" in text_of(publish(workspace, "backtest", None)[0])


def test_a_name_quoted_alone_does_not_stand_in_for_the_markets_history(tmp_path, real_data):
    """J. C. Penney is quoted from 2001 and jumps in March 2005. IBM and the index begin in 2006."""
    quotes = pd.read_csv(real_data / "first-run" / "cds_quotes.csv")
    files = {
        "quotes.csv": quotes[quotes["name"].isin(["IBM", "CDX_IG"])],
        "positions.csv": POSITIONS + "book,cds,IBM,sell,20000000,USD,5Y\n",
    }
    figures = []
    for extra in ([], [real_data / "cds" / "markit_JCP.csv"]):
        workspace = make_workspace(tmp_path / str(len(extra)), files, market={"index": "CDX_IG"})
        for path in extra:
            shutil.copy(path, workspace.inbox)
        run_days(workspace, "2011-09-30", only=["stress", "capital_measures"])
        worst = value(workspace, "SELECT loss FROM stress_results WHERE scenario = 'worst_10_days'")
        figures.append((worst, value(workspace, "SELECT value FROM capital WHERE measure = 'basel25_stressed_var'")))
    assert figures[1] == pytest.approx(figures[0], rel=1e-9)
