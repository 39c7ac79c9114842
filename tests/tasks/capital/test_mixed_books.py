"""Capital of synthetic books whose positions differ in history, in what is known of their issuer, or only in desk."""

import pandas as pd
import pytest
from bond_books import underlyings
from capital_books import TRANSITIONS
from workspaces import drop, query, run_days, small_workspace, synthetic_quotes

HISTORIES = """portfolio,position_id,instrument,name,isin,side,notional,currency,tenor
old/main,swap,cds,BRAVO,,sell,10000000,USD,5Y
old/small,recent,bond,,XS0,long,1000,USD,
even/main,swap,cds,BRAVO,,sell,10000000,USD,5Y
even/bond,recent,bond,,XS0,long,6000000,USD,
new/main,recent,bond,,XS0,long,10000000,USD,
new/small,swap,cds,BRAVO,,sell,100,USD,5Y
young/main,newest,bond,,XS1,long,10000000,USD,
young/small,swap,cds,BRAVO,,sell,100,USD,5Y
"""
ISSUERS = """portfolio,position_id,instrument,name,isin,side,notional,currency,tenor,rating
own,a,cds,ALFA,,sell,10000000,USD,5Y,CCC
entity,a,cds,ALFA,,sell,10000000,USD,5Y,
bonds,a,cds,BARE,,sell,10000000,USD,5Y,
bonds,b,bond,BARE,XS0,long,1,USD,,
pair,a,bond,ALFA,XS0,long,10000000,USD,,
pair,b,cds,ALFA,,buy,10000000,USD,5Y,
firm/one,H,cds,ALFA,,buy,10000000,USD,5Y,
firm/two,H,cds,ALFA,,buy,10000000,USD,5Y,
firm/three,H,cds,ALFA,,buy,10000000,USD,5Y,
control,X,cds,ALFA,,buy,10000000,USD,5Y,
by_ticker,a,bond,,XS0,long,10000000,USD,,
by_ticker,b,cds,ISSUER0,,buy,6000000,USD,5Y,
by_name,a,bond,Issuer Holdings,XS0,long,10000000,USD,,
by_name,b,cds,ISSUER0,,buy,6000000,USD,5Y,
"""


def measured(workspace, bonds):
    drop(workspace, "iboxx_usd_eod_underlyings.csv", bonds)
    assert not run_days(workspace, "2021-09-30", only=["capital_measures"]).problems
    figures = query(workspace, "SELECT * FROM capital").set_index(["portfolio", "measure"])["value"]
    notices = query(workspace, "SELECT * FROM notices").set_index(["portfolio", "name"])["message"]
    return figures.to_dict(), notices.to_dict(), workspace


@pytest.fixture(scope="module")
def histories(tmp_path_factory):
    """CDS with a crisis in 2016, a bond quoted from 2018, and one quoted for two months."""
    quotes = synthetic_quotes("2015-01-01")
    quotes.loc[quotes["date"].between("2016-03-01", "2016-03-29"), "spread_bp"] *= 2
    newest = underlyings("2021-08-02", ratings=("BB",)).assign(ISIN="XS1", Ticker="NEWEST")
    workspace = small_workspace(tmp_path_factory.mktemp("histories"), quotes, HISTORIES)
    return measured(workspace, pd.concat([underlyings("2018-06-01", ratings=("BBB",)), newest]))


@pytest.fixture(scope="module")
def issuers(tmp_path_factory):
    own = {"factor_shares": [0.2, 0.05, 0.1], "default_paths": 20_000, "qualifying_hedges": ["H", "firm/one:H"]}
    quotes = synthetic_quotes("2021-09-01", names=["ALFA", "BARE", "ISSUER0"])
    workspace = small_workspace(tmp_path_factory.mktemp("issuers"), quotes, ISSUERS, capital=own)
    drop(workspace, "entities.csv", "name,kind,rating\nALFA,single_name,A\n")
    drop(workspace, "transitions_1y.csv", TRANSITIONS)
    return measured(workspace, underlyings("2021-09-01", ratings=("BB",)))


@pytest.mark.parametrize("parent", ["old", "new"])
def test_a_small_position_of_other_history_leaves_the_figures_alone(histories, parent):
    figures, notices, _ = histories
    for measure in ("basel25_stressed_var", "frtb_ima_imcc", "margin", "margin_stress_weighted", "margin_floored"):
        assert figures[parent, measure] == pytest.approx(figures[f"{parent}/main", measure], rel=1e-3)
    assert "recent" in notices[parent, "held_flat"]
    assert (f"{parent}/main", "held_flat") not in notices


def test_a_position_without_history_in_the_crisis_is_scaled_back_in(histories):
    figures, notices, _ = histories
    ratio = figures["even", "frtb_ima_es"] / figures["even/main", "frtb_ima_es"]
    assert ratio > 1.05
    assert figures["even", "frtb_ima_imcc"] == pytest.approx(ratio * figures["even/main", "frtb_ima_imcc"])
    assert "recent" in notices["even", "outside_reduced_set"]


def test_a_small_position_does_not_supply_the_year_that_the_main_one_lacks(histories):
    for measure in ("basel25_stressed_var", "frtb_ima_imcc", "margin"):
        assert "twelve months" in histories[1]["young", measure]


def test_a_swap_takes_its_own_rating_then_the_entitys_then_the_bonds(issuers):
    for portfolio, weight in {"own": 0.5, "entity": 0.03, "bonds": 0.15}.items():
        assert issuers[0][portfolio, "frtb_sa_drc"] == pytest.approx(7.5e6 * weight, rel=1e-6)


def test_a_bond_and_its_hedge_share_a_bucket_and_default_together(issuers):
    figures, notices, workspace = issuers
    assert figures["pair", "frtb_ima_drc"] <= 0.2e6  # At most the bond's premium over par.
    assert "ALFA" in notices["pair", "worst_rating"]
    items = query(workspace, "SELECT item FROM capital_workings WHERE portfolio = 'pair' AND item LIKE 'Bucket%'")
    assert set(items["item"].str.extract(r"\((.*)\)")[0]) == {"health and utilities"}


def test_a_hedge_is_exempt_only_in_the_desk_that_is_named(issuers):
    figures, notices, _ = issuers
    charge = figures["control", "solvency2_spread"]
    assert charge > 0
    found = [figures[name, "solvency2_spread"] for name in ("firm/one", "firm/two", "firm")]
    assert found == pytest.approx([0, charge, 2 * charge])
    assert "portfolio:id" in notices["firm/two", "ambiguous_hedges"]
    assert ("firm/one", "ambiguous_hedges") not in notices


def test_a_bond_under_another_name_is_still_hedged_by_its_tickers_cds(issuers, tmp_path):
    figures = issuers[0]
    measures = [measure for portfolio, measure in figures if portfolio == "by_ticker"]
    assert {"frtb_sa_drc", "basel25_irc"} <= set(measures)
    assert [figures["by_name", each] for each in measures] == pytest.approx(
        [figures["by_ticker", each] for each in measures]
    )
    stated = {"volatility_pct": {"BB": [40] * 5}, "correlation": {"BB": {"BB": 0.2}}, "default_rate_pct": {"BB": 2}}
    workspace = small_workspace(tmp_path, synthetic_quotes("2021-09-01", names=["ISSUER0"]), ISSUERS, integrated=stated)
    drop(workspace, "iboxx_usd_eod_underlyings.csv", underlyings("2021-09-01", ratings=("BB",)))
    run_days(workspace, "2021-09-30", only=["integrated"])
    losses = query(workspace, "SELECT * FROM loss_quantiles WHERE component = 'default' AND level = 0.995")
    losses = losses.groupby("portfolio")["loss"].max()
    assert losses["by_name"] == pytest.approx(losses["by_ticker"], rel=0.02)
