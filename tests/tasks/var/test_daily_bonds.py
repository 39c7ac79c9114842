import shutil

import numpy as np
import pandas as pd
import pytest
from bond_books import underlyings
from workspaces import (
    POSITIONS,
    all_results,
    assert_same_results,
    book,
    make_workspace,
    query,
    run_days,
    synthetic_quotes,
    value,
)

from spreadrisk.tasks.reporting.publish import publish

FIRST, LAST = "2021-09-27", "2021-09-30"
BY_ISIN = """portfolio,isin,notional,side
long,XS0,1000000,long
short,XS0,1000000,short
pair,XS1,500000,long
pair,XS6,500000,long
"""
BY_RATING = "portfolio,instrument,name,side,notional,currency,maturity,market_value,duration,spread_bp,rating\n"


def change(market_value, duration, change_bp):
    """Equation (5) of Zhao (2011)."""
    return market_value * ((1 + change_bp / 1e4) ** -duration - 1)


def spreads_of(isin):
    return underlyings().query("ISIN == @isin").set_index("Date")["OAS"]


def pnl(workspace, portfolio, day):
    return query(workspace, "FROM pnl WHERE portfolio = ? AND date = ? AND horizon_days = 1", portfolio, day).iloc[0]


@pytest.fixture(scope="module")
def bonds_only(tmp_path_factory):
    workspace = make_workspace(tmp_path_factory.mktemp("bonds"), {"iboxx.csv": underlyings(), "bonds.csv": BY_ISIN})
    assert not run_days(workspace, FIRST, LAST).problems
    return workspace


def test_historical_var_of_a_bond_given_by_isin_is_the_quantile_of_its_own_moves(bonds_only):
    spreads = spreads_of("XS0")
    losses = -change(1_020_000, 6, spreads.iloc[-1] * spreads.pct_change().iloc[-120:])
    sql = "SELECT var FROM forecasts WHERE as_of = ? AND portfolio = 'long' AND model = 'hs' AND horizon_days = 1"
    found = value(bonds_only, f"{sql} AND level = 0.975", LAST)
    assert found == pytest.approx(np.quantile(losses, 0.975, method="weibull"))
    assert value(bonds_only, "SELECT count(DISTINCT model) FROM backtests WHERE portfolio = 'pair'") == 4


def test_only_held_bonds_and_their_indices_are_fitted(bonds_only):
    names = query(bonds_only, "SELECT DISTINCT name FROM calibrations WHERE model = 'fhs'")["name"]
    assert set(names) == {"XS0", "XS1", "XS6", "USD A corporates", "USD BBB corporates"}


def test_pnl_and_stress_follow_the_formula(bonds_only):
    spreads = spreads_of("XS0")
    expected = change(1_020_000, 6, spreads.diff().iloc[-1])
    assert pnl(bonds_only, "long", LAST)["hypothetical"] == pytest.approx(expected)
    assert pnl(bonds_only, "short", LAST)["hypothetical"] == pytest.approx(-expected)
    stress = query(bonds_only, "FROM stress_results WHERE as_of = ? AND portfolio = 'long'", LAST).set_index("scenario")
    worst_bp = spreads.iloc[-1] * spreads.pct_change(10).max()
    assert stress.loc[["parallel_+100bp", "worst_10_days", "largest_name_default"], "loss"].tolist() == pytest.approx(
        [-change(1_020_000, 6, 100), -change(1_020_000, 6, worst_bp), 0.6 * 1_020_000]
    )


def test_the_report_says_that_rates_are_fixed(bonds_only):
    assert "interest rates are held fixed" in publish(bonds_only, "backtest", None)[0].read_text()


def test_later_data_and_the_batch_change_nothing(bonds_only, tmp_path):
    universe, cut = underlyings(), pd.Timestamp("2021-09-28")
    universe.loc[universe["Date"] > cut, ["OAS", "Markit iBoxx Rating"]] = [999.0, "B"]
    altered = make_workspace(tmp_path, {"iboxx.csv": universe, "bonds.csv": BY_ISIN})
    run_days(altered, FIRST)
    run_days(altered, "2021-09-28", "2021-09-29")
    assert_same_results(all_results(bonds_only, cut.date()), all_results(altered, cut.date()))


def test_a_gap_follows_the_index_and_a_default_settles_on_face(tmp_path):
    universe = underlyings()
    universe = universe[
        ((universe["ISIN"] != "XS0") | (universe["Date"] != "2021-09-28")) & (universe["Date"] != "2021-09-23")
    ]
    events = "date,name,event,recovery\n2021-09-29,ISSUER0,default,0.25\n"
    workspace = make_workspace(tmp_path, {"iboxx.csv": universe, "bonds.csv": BY_ISIN, "events.csv": events})
    assert not run_days(workspace, "2021-09-23", LAST, only=["pnl"]).problems
    move = np.mean([np.log(spreads_of(isin)).diff()["2021-09-28"] for isin in ("XS1", "XS2", "XS3")])
    carried = pnl(workspace, "long", "2021-09-28")
    assert carried["hypothetical"] == pytest.approx(change(1_020_000, 6, spreads_of("XS0")[FIRST] * np.expm1(move)))
    assert carried["proxied_share"] == 1
    assert np.isnan(pnl(workspace, "long", "2021-09-23")["hypothetical"])
    assert pnl(workspace, "long", "2021-09-24")["market_days"] == 2
    assert pnl(workspace, "short", "2021-09-29")["hypothetical"] == pytest.approx(
        1_020_000 + carried["hypothetical"] - 250_000
    )
    assert pnl(workspace, "pair", LAST)["hypothetical"] == pytest.approx(
        change(510_000, 6, spreads_of("XS6").diff().iloc[-1])
    )


def test_bonds_leave_the_cds_names_alone_and_add_up_with_them(tmp_path):
    quotes = synthetic_quotes("2021-02-01").sample(frac=0.97, random_state=0)
    quotes = quotes[quotes["date"] != "2021-09-28"]
    files = {"quotes.csv": quotes, "cds.csv": POSITIONS + book("firm/cds")}
    bonds = {"iboxx.csv": underlyings(), "bonds.csv": "portfolio,isin,notional\nfirm/bonds,XS2,9000000\n"}
    alone, mixed = make_workspace(tmp_path / "alone", files), make_workspace(tmp_path / "mixed", files | bonds)
    for workspace in (alone, mixed):
        assert not run_days(workspace, "2021-09-28", "2021-09-29").problems
    for rows in (
        "calibrations WHERE model = 'fhs' AND name NOT IN ('XS2', 'USD A corporates')",
        "forecasts WHERE portfolio = 'firm/cds' AND horizon_days = 1 AND model != 'mag'",
        "pnl WHERE portfolio = 'firm/cds'",
        "stress_results WHERE portfolio = 'firm/cds'",
    ):
        before, after = (query(each, f"SELECT * EXCLUDE run_id FROM {rows} ORDER BY ALL") for each in (alone, mixed))
        assert len(before)
        pd.testing.assert_frame_equal(before, after)
    firm, *desks = (pnl(mixed, name, "2021-09-29")["hypothetical"] for name in ("firm", "firm/cds", "firm/bonds"))
    assert firm == pytest.approx(sum(desks))


def test_a_bond_that_nothing_drives_fails_its_portfolio_by_name(tmp_path):
    positions = BY_RATING + "junk,bond,ACME,long,100,USD,5Y,100,4,700,B\nsound,bond,BETA,long,100,USD,5Y,100,4,90,A\n"
    workspace = make_workspace(tmp_path, {"iboxx.csv": underlyings(), "bonds.csv": positions})
    (problem,) = run_days(workspace, LAST).problems
    assert "ACME long 5Y" in problem
    assert set(query(workspace, "FROM forecasts")["portfolio"]) == {"sound"}
    assert np.isnan(pnl(workspace, "junk", LAST)["hypothetical"])


def test_real_rating_indices_drive_bonds_without_history(tmp_path, real_data):
    positions = BY_RATING + "bbb,bond,ACME,long,100,USD,10Y,95,7,400,BBB-\nhy,bond,BETA,long,100,USD,5Y,90,4,800,B\n"
    workspace = make_workspace(tmp_path, {"bonds.csv": positions})
    for name in ("BAMLC0A0CM", "BAMLC0A4CBBB", "BAMLH0A0HYM2"):
        shutil.copy(real_data / "bond-indices" / f"{name}.csv", workspace.inbox)
    assert not run_days(workspace, "2008-09-12", "2008-09-15").problems
    for portfolio, name, terms in (("bbb", "BAMLC0A4CBBB", (95, 7, 400)), ("hy", "BAMLH0A0HYM2", (90, 4, 800))):
        sql = "SELECT value FROM series WHERE name = ? AND date IN ('2008-09-12', '2008-09-15') ORDER BY date"
        before, after = query(workspace, sql, name)["value"]
        expected = change(*terms[:2], terms[2] * (after / before - 1))
        assert pnl(workspace, portfolio, "2008-09-15")["hypothetical"] == pytest.approx(expected)


def test_a_bond_spread_in_another_unit_gives_the_figures_of_a_file_without_it(tmp_path):
    """XS0 is held. XS2 is not, but is in its rating's index and in the calibration of the one-year loss."""
    rows = underlyings()
    slipped = (rows["Date"] == LAST) & rows["ISIN"].isin(["XS0", "XS2"])
    results = []
    for name, spreads in [("slipped", 100 * rows["OAS"]), ("blank", np.nan)]:
        files = {"iboxx.csv": rows.assign(OAS=rows["OAS"].mask(slipped, spreads)), "bonds.csv": BY_ISIN}
        settings = {"paths": 2000, "sensitivity_degrees": [], "sensitivity_correlations": []}
        workspace = make_workspace(
            tmp_path / name, files, integrated=settings | {"default_rate_pct": {"A": 0.1, "BBB": 0.3}}
        )
        summary = run_days(workspace, LAST, only=["simulate", "pnl", "integrated"])
        assert [doubt.split()[0] for doubt in summary.doubted_quotes] == ["XS0"] * (name == "slipped")
        results.append({table: rows for table, rows in all_results(workspace).items() if table != "notices"})
    assert len(results[0]["loss_quantiles"])
    assert_same_results(*results)
