"""The stage on a synthetic workspace with a default, a tenor that the models leave out, and actual P&L."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from bond_books import underlyings
from workspaces import POSITIONS, book, make_workspace, query, run_days, synthetic_quotes, value

from spreadrisk.reports.backtest.tests import statistical_blocks
from spreadrisk.risk.backtesting.classical import kupiec
from spreadrisk.schemas.errors import InputError
from spreadrisk.tasks.operations.verify import verify_run
from spreadrisk.tasks.reporting.backtest import backtest_data, backtest_report
from spreadrisk.warehouse.connection import Warehouse
from spreadrisk.warehouse.queries.backtest import add_comment

FIRST, JUMP, DEFAULT, LAST = "2021-05-03", "2021-09-22", "2021-09-15", "2021-09-30"
TODAY = f"as_of = '{LAST}' AND horizon_days = 1 AND level = 0.99"


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    quotes = synthetic_quotes()
    quotes.loc[(quotes["date"] >= JUMP) & (quotes["name"] == "ALFA"), "spread_bp"] *= 2
    short = synthetic_quotes("2021-09-20", names=["BRAVO"], seed=4).assign(tenor="1Y")
    actual = pd.DataFrame({"date": pd.bdate_range(FIRST, LAST), "portfolio": "pair", "pnl": 0.0})
    actual.loc[[20, 40, 60, 70, 80, 85, 90], "pnl"] = -1e6
    positions = book("pair", ["ALFA", "BRAVO"]) + book("doomed", ["DELTA"]) + "front,cds,BRAVO,sell,10000000,USD,1Y\n"
    files = {
        "quotes.csv": pd.concat([quotes, short]),
        "positions.csv": POSITIONS + positions,
        "actual.csv": actual,
        "events.csv": f"date,name,event,recovery\n{DEFAULT},DELTA,default,0.25\n",
    }
    settings = {
        "models": {"run": ["hs", "ewma"], "official": "hs"},
        "forecast": {"levels": [0.975, 0.99], "horizons_days": [1, 2]},
        "backtest": {"attribution_min_days": 100, "simulations": 199},
    }
    made = make_workspace(tmp_path_factory.mktemp("backtest"), files, **settings)
    run_days(made, FIRST, "2021-09-29", only=["simulate", "pnl"])
    run_days(made, LAST, only=["backtest"])
    return made


def table(workspace, caption):
    blocks = (block for section in backtest_report(workspace, None).sections for block in section.blocks)
    found = next(block for block in blocks if getattr(block, "caption", "").startswith(caption))
    return pd.DataFrame(found.rows, columns=[field.header for field in found.fields]).set_index("Portfolio")


def test_the_stored_statistics_are_those_of_the_stored_forecasts(workspace):
    days = query(
        workspace,
        """SELECT -hypothetical AS loss, var, es FROM forecasts JOIN pnl USING (as_of, portfolio, horizon_days)
           WHERE official AND portfolio = 'pair' AND horizon_days = 1 AND level = 0.99""",
    )
    hit = days["loss"] > days["var"]
    sql = f"FROM backtests WHERE {TODAY} AND portfolio = 'pair' AND model = 'hs' AND basis = 'hypothetical'"
    stored = query(workspace, sql).set_index("test")["statistic"]
    assert stored["kupiec"] == pytest.approx(kupiec(hit.sum(), len(days), 0.01).statistic)
    assert stored["shortfall_deviation"] == pytest.approx((days["loss"] / days["es"] - 1)[hit].mean())
    assert stored["acerbi_szekely_2"] == pytest.approx(1 - (days["loss"] / days["es"])[hit].sum() / (0.01 * len(days)))
    assert stored["desk_limit"] == hit.sum()
    sql = """SELECT count(*), count_if(-hypothetical > var)
             FROM forecasts JOIN pnl USING (as_of, portfolio, horizon_days)
             WHERE official AND portfolio = 'pair' AND horizon_days = 2 AND level = 0.99"""
    overlapping = """SELECT observations, exceptions FROM backtests WHERE test = 'traffic_light_overlapping'
                     AND portfolio = 'pair' AND level = 0.99 AND basis = 'hypothetical'"""
    assert query(workspace, overlapping).iloc[0].tolist() == query(workspace, sql).iloc[0].tolist()


def test_the_run_is_reproduced_and_no_verdict_lacks_its_statistic(workspace):
    assert verify_run(workspace, int(value(workspace, "SELECT max(run_id) FROM backtests"))).differences == []
    assert (
        value(workspace, "SELECT count(*) FROM backtests WHERE verdict <> 'not enough data' AND statistic IS NULL") == 0
    )


def test_the_larger_count_sets_the_multiplier_and_not_the_union(workspace):
    row = table(workspace, "Traffic light").loc["pair"]
    assert 0 < row["Count on hypothetical P&L"] < row["Count on actual P&L"] == row["Red from"] == 7
    assert (row["Zone"], row["Basel 2.5 plus factor"], row["FRTB multiplier"]) == ("red", 1, 2)


def test_a_models_score_is_compared_only_on_records_of_one_length(workspace):
    with Warehouse.of(workspace).reading() as connection:
        data, _ = backtest_data(connection, workspace, None)
    tests = data.backtests.copy()
    scored = data.headline_rows(tests, any_model=True).query("test == 'fissler_ziegel_loss' and basis != 'actual'")
    rows = scored.reset_index().set_index(["model", "portfolio"])["index"]
    tests.loc[rows["hs"], "statistic"], tests.loc[rows["ewma"], "statistic"] = 10.0, 10.5
    tests.loc[rows["ewma", "pair"], ["observations", "statistic"]] = 101, 2.0  # It started later, in a calmer spell.
    compared = next(each for each in statistical_blocks(replace(data, backtests=tests)) if "compared" in each.caption)
    assert [row[-1] for row in compared.rows] == [0.5, 0]


def test_theoretical_pnl_differs_only_by_what_the_models_leave_out(workspace):
    sql = """SELECT portfolio, p.date, hypothetical, t.pnl FROM pnl p JOIN theoretical_pnl t USING (as_of, portfolio)
             WHERE horizon_days = 1"""
    days = query(workspace, sql)
    apart = days[~np.isclose(days["pnl"], days["hypothetical"], rtol=1e-3, atol=1)]
    assert apart.loc[apart["portfolio"] == "doomed", "date"].tolist() == [pd.Timestamp(DEFAULT)]
    front = apart.loc[apart["portfolio"] == "front", "date"]
    assert (front.min(), len(front)) == (pd.Timestamp("2021-09-21"), 8)  # From the first move of its own short tenor.
    assert table(workspace, "P&L attribution").loc["pair", "Zone"] == "green"


@pytest.mark.parametrize("own_history", [True, False])
def test_a_bond_modelled_on_its_index_has_a_theoretical_pnl_unlike_its_own(tmp_path, own_history):
    files = {"iboxx.csv": underlyings(), "bonds.csv": "portfolio,isin,notional,side\nlong,XS0,1000000,long\n"}
    made = make_workspace(tmp_path, files, bonds={"own_history": own_history})
    run_days(made, "2021-09-27", LAST, only=["pnl"])
    days = query(made, "FROM pnl JOIN theoretical_pnl t USING (as_of, portfolio) WHERE horizon_days = 1")
    assert np.isclose(days["pnl"], days["hypothetical"]).tolist() == [own_history] * 4
    assert days["pnl"].abs().min() > 0


def test_an_exception_is_explained_by_its_names_and_by_every_comment(workspace):
    with Warehouse.of(workspace).writing() as connection:
        add_comment(connection, "pair", date.fromisoformat(JUMP), "A profit warning.")
        add_comment(connection, "pair", date.fromisoformat(JUMP), "Reviewed.")
    rows = table(workspace, "What caused each").set_index("Date", append=True)
    names, share, comment = rows.loc["pair", pd.Timestamp(JUMP)]
    assert names.startswith("ALFA (")
    assert share >= 1 - 1e-9
    assert comment.index("A profit warning.") < comment.index("Later: Reviewed.")
    assert rows.loc["doomed", pd.Timestamp(DEFAULT)].tolist() == ["DELTA (7,500,000, default)", 1, "None yet"]
    assert "only actual P&L exceeded the VaR" in rows.loc["pair", pd.Timestamp("2021-05-31")].iloc[0]


@pytest.mark.parametrize(
    ("portfolio", "day", "text", "complaint"),
    [
        ("pairs", JUMP, "x", "Did you mean pair"),
        ("pair", "2022-01-03", "x", "No backtest of pair covers"),
        ("doomed", "2021-09-28", "x", "had no exception"),
        ("pair", JUMP, " ", "empty"),
    ],
)
def test_a_comment_on_no_exception_is_refused(workspace, portfolio, day, text, complaint):
    with pytest.raises(InputError, match=complaint), Warehouse.of(workspace).writing() as connection:
        add_comment(connection, portfolio, date.fromisoformat(day), text)
