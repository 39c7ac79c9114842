"""A desk's sixty nights, played as it would play them, against one backfill of the same history with dates."""

import pandas as pd
import pytest
from workspaces import all_results, drop, make_workspace, query, run_days, synthetic_quotes

from spreadrisk.tasks.operations.verify import verify_run

NAMES = ["ALFA", "BRAVO", "COBRA", "DELTA", "ECHO", "DOOMED"]
NIGHTS = [day.date() for day in pd.bdate_range(end="2021-09-30", periods=60)]
TYPO, CORRECTED, MOVED, DEFAULT = 20, 24, 33, 45
STAGES = ["backtest"]
SETTINGS = {
    "models": {"run": ["factor_fhs"], "official": "factor_fhs"},
    "forecast": {"horizons_days": [1, 5], "levels": [0.99], "paths": 200},
    "backtest": {"simulations": 99},
}
EVENT = f"date,name,event,recovery\n{NIGHTS[DEFAULT]},DOOMED,default,0.3\n"


def holdings(night):
    """Trades open and close, the book is often the same as the night before, and the desk `prop` changes parent."""
    prop = "firm/prop" if night < MOVED else "fund/prop"
    trades = [("firm/flow", "ALFA", "sell", 10), (prop, "BRAVO", "buy", 5 + night // 7), (prop, "ALFA", "sell", 2)]
    trades += [("firm/flow", "COBRA", "sell", 8)] * (night % 10 < 6) + [("firm/flow", "DELTA", "buy", 4)] * (night > 12)
    trades += [("firm/flow", "DOOMED", "sell", 3)] * (5 < night <= DEFAULT + 2)
    trades += [("firm/prop", "ALFA", "sell", 0)] * (night == MOVED)
    rows = pd.DataFrame(trades, columns=["portfolio", "name", "side", "notional"])
    return rows.assign(notional=rows["notional"] * 1e6, instrument="cds", currency="USD", maturity="5Y")


@pytest.fixture(scope="module")
def quotes():
    rows = synthetic_quotes(first="2021-03-01", names=NAMES)
    return rows[(rows["name"] != "DOOMED") | (rows["date"].dt.date <= NIGHTS[DEFAULT])]


@pytest.fixture(scope="module")
def played(tmp_path_factory, quotes):
    """The workspace, each night's summary, and the forecasts as they stood before the restatement."""
    workspace, summaries = make_workspace(tmp_path_factory.mktemp("nights"), **SETTINGS), []
    slipped = (quotes["name"] == "ALFA") & (quotes["date"].dt.date == NIGHTS[TYPO])
    as_sent = quotes.assign(spread_bp=quotes["spread_bp"].mask(slipped, 100 * quotes["spread_bp"]))
    for night, day in enumerate(NIGHTS):
        drop(workspace, "quotes.csv", as_sent[as_sent["date"].dt.date <= day])  # The vendor never mends its history.
        drop(workspace, "positions.csv", holdings(night))
        if night == CORRECTED:
            drop(workspace, "correction.csv", quotes[slipped])
        if night == DEFAULT:
            drop(workspace, "events.csv", EVENT)
        summaries.append(run_days(workspace, day, only=STAGES))
    reported = query(workspace, "FROM forecasts ORDER BY ALL")
    run_days(workspace, NIGHTS[0], NIGHTS[-1], only=STAGES)
    return workspace, summaries, reported


def test_once_restated_the_nights_equal_one_backfill_with_dates(tmp_path, played, quotes):
    dated = pd.concat(holdings(night).assign(date=day) for night, day in enumerate(NIGHTS))
    files = {"quotes.csv": quotes, "positions.csv": dated, "events.csv": EVENT}
    backfilled = make_workspace(tmp_path, files, **SETTINGS)
    run_days(backfilled, NIGHTS[0], NIGHTS[-1], only=STAGES)
    expected, found = all_results(backfilled), all_results(played[0])
    assert "default" in set(expected["pnl_drivers"]["cause"])
    for name, rows in found.items():
        if name in ("pnl", "pnl_drivers", "theoretical_pnl"):  # The first undated book also holds before its night.
            rows = rows[rows["as_of"].dt.date >= NIGHTS[0]].reset_index(drop=True)
        pd.testing.assert_frame_equal(rows, expected[name], check_exact=True, obj=name)


def test_each_night_says_what_happened_and_no_more(played):
    told = {night: " ".join([*summary.doubted_quotes, *summary.warnings]) for night, summary in enumerate(played[1])}
    assert {summary.status for summary in played[1]} == {"completed"}
    assert [night for night, text in told.items() if "held out" in text] == list(range(TYPO, CORRECTED))
    assert not [text for text in told.values() if "are those of" in text or "is missing" in text]
    assert "firm/prop went from 11,000,000 to 0" in told[MOVED]


def test_what_was_first_reported_stays_readable(played):
    workspace, _, reported = played
    pd.testing.assert_frame_equal(query(workspace, "FROM first_reported.forecasts ORDER BY ALL"), reported)
    restated = query(workspace, "FROM forecasts ORDER BY ALL")
    changed = set(restated.loc[restated["var"] != reported["var"], "as_of"].dt.date)
    assert changed == set(NIGHTS[TYPO:CORRECTED])


EVENTFUL = [0, TYPO, TYPO + 1, CORRECTED, MOVED, DEFAULT, len(NIGHTS) - 1]


@pytest.mark.parametrize("nights", [EVENTFUL, pytest.param(range(len(NIGHTS)), marks=pytest.mark.exhaustive)])
def test_verify_reproduces_each_night_as_it_was_reported(played, nights):
    workspace, summaries, _ = played
    for night in nights:
        verified = verify_run(workspace, summaries[night].run_id)
        assert verified.rows
        assert verified.differences == []
