"""Stress on synthetic books in which bonds and CDS meet: one issuer under several names, and bonds without a rating."""

from datetime import date

import pytest
from bond_books import underlyings
from workspaces import make_workspace, query, run_days, synthetic_quotes

DAY = date(2021, 9, 30)
NAMED = """portfolio,instrument,name,side,notional,currency,maturity,isin
basis,bond,Issuer 4% 2029,long,10000000,USD,,XS0
basis,cds,ISSUER0,buy,10000000,USD,5Y,
cds,cds,ISSUER0,sell,10000000,USD,5Y,
two,bond,Issuer 4% 2029,long,1000000,USD,,XS0
two,bond,Issuer 5% 2029,long,1000000,USD,,XS1
two,bond,Other,long,1500000,USD,,XS2
"""
STATED = """portfolio,instrument,name,side,notional,currency,maturity,market_value,duration,spread_bp
unrated,bond,ACME,long,1000000,USD,2Y,500000,1.8,900
"""
DEFAULTS = [{"name": name, "default": True, "recovery": 0.3} for name in ("ISSUER0", "ACME")]
FED = """Scenario Name,Date,3-month Treasury rate,5-year Treasury yield,10-year Treasury yield,BBB corporate yield
Actual,2014 Q3,1,1,2,3.5
Adverse,2014 Q4,1,1,2,4
Adverse,2015 Q1,1,1,2,6
Adverse,2015 Q2,1,1,2,5
"""


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    files = {
        "quotes.csv": synthetic_quotes(names=["ISSUER0"]),
        "iboxx.csv": underlyings("2021-06-01"),
        "named.csv": NAMED,
        "stated.csv": STATED,
        "fed.csv": FED,
    }
    own = [{"id": "default", "title": "Default", "shocks": DEFAULTS}]
    made = make_workspace(tmp_path_factory.mktemp("issuers"), files, bonds={"unrated_as": "B"}, stress_scenarios=own)
    assert not run_days(made, DAY, only=["stress"]).problems
    return made


@pytest.fixture(scope="module")
def found(workspace):
    return query(workspace, "FROM stress_results").set_index(["portfolio", "scenario"])


def test_a_default_reaches_a_bond_under_any_name_of_its_issuer(found):
    # The bond falls from 102 to 30, and protection bought at par pays 70.
    assert found["loss"]["basis", "own_default"] == pytest.approx(1e7 * (0.72 - 0.7))


def test_a_scenarios_recovery_is_a_share_of_face(found):
    assert found["loss"]["unrated", "own_default"] == pytest.approx(500_000 - 300_000)


def test_the_largest_default_nets_an_issuer_over_all_its_names(found):
    largest = found.xs("largest_name_default", level="scenario")
    assert largest["loss"]["two"] == pytest.approx(2 * 0.6 * 1_020_000)
    assert largest["loss"]["basis"] == pytest.approx(0.6 * 10_200_000 - 0.6 * 10_000_000)
    assert largest["description"]["two"].endswith("ISSUER0")


def test_a_bond_without_a_rating_is_stressed_as_the_bond_settings_rate_it(workspace, found):
    assert found["loss"]["unrated", "boe_2025_1_year"] == pytest.approx(500_000 * (1 - 1.12**-1.8))  # CDX HY.
    said = query(workspace, "FROM notices WHERE kind = 'stress_rating_assumed'").set_index("portfolio")["message"]
    assert said["unrated"].endswith("1 position(s) without a rating as B.")
    assert said["cds"].endswith("1 position(s) without a rating as BBB.")


def test_the_worst_period_says_how_far_back_it_looked_or_that_it_could_not(workspace, found):
    assert "since 2021-01-04:" in found["description"]["cds", "worst_10_days"]
    assert "since 2021-06-01:" in found["description"]["basis", "worst_10_days"]
    assert query(workspace, "SELECT portfolio FROM notices WHERE kind = 'worst_period_skipped'").values == ["unrated"]


def test_a_federal_reserve_path_that_starts_in_a_fourth_quarter_names_its_peak(found):
    assert "at its peak in 2015 Q1: every spread +250 bp" in found["description"]["cds", "fed_2014_adverse"]
