"""Which risk-free curve, recovery and roll a contract takes."""

from datetime import date

import numpy as np
import pytest
from workspaces import drop, make_workspace, query, run_days, value

from spreadrisk.pricing.discount import build_curve
from spreadrisk.risk.market.risk_free import RiskFreeCurves
from spreadrisk.schemas.settings.risk import MarketSettings
from spreadrisk.tasks.ingest.files import ingest_files
from spreadrisk.warehouse import views
from spreadrisk.warehouse.connection import Warehouse
from spreadrisk.warehouse.queries.as_of import rate_rows

DAY = date(2024, 3, 4)
FRED = "DATE,DGS1MO,DGS1,DGS5,DGS10\n2024-03-01,5.5,5.0,4.2,4.2\n2024-03-04,5.5,.,.,.\n"
OWN = "date,currency,tenor,rate_pct\n" + "".join(f"2024-03-01,USD,{years}Y,3\n" for years in (1, 5, 7))


def five_year_pct(curve):
    years = (date(2029, 3, 4) - DAY).days / 365
    return -100 * float(curve.log_discount(years)) / years


def chosen(workspace, **settings):
    ingest_files(workspace)
    with Warehouse.of(workspace).reading() as connection:
        rows = rate_rows(connection, views.LATEST, DAY, DAY)
    return RiskFreeCurves(rows, MarketSettings(**settings)).candidates("USD", DAY)[0]


def test_a_curve_is_neither_one_stray_point_nor_a_mix_of_two_sources(tmp_path):
    workspace = make_workspace(tmp_path, {"own.csv": OWN})
    ingest_files(workspace)
    drop(workspace, "fred.csv", FRED)
    assert five_year_pct(chosen(workspace).build(DAY)) == pytest.approx(3.0)
    treasury = chosen(workspace, curves={"USD": "us_treasury"})
    assert (treasury.day, five_year_pct(treasury.build(DAY))) == (date(2024, 3, 1), pytest.approx(4.137, abs=5e-4))
    assert value(workspace, "SELECT sum(rows_corrected) FROM loads") == 0
    assert query(workspace, "FROM rates WHERE date = '2024-03-01'")["rate_pct"].tolist() == [3, 3, 3]
    assert value(workspace, "SELECT count(*) FROM rate_curves") == 8


def test_a_curve_that_has_stopped_gives_way_to_one_that_goes_on(tmp_path):
    workspace = make_workspace(tmp_path, {"own.csv": OWN.replace("03-01", "01-02"), "fred.csv": FRED})
    assert chosen(workspace).name == "us_treasury"


@pytest.mark.parametrize(("currency", "zero_pct"), [("USD", 3.975), ("EUR", 3.975), ("GBP", 3.922), ("JPY", 3.922)])
def test_overnight_swaps_give_quantlibs_zero_rates(currency, zero_pct):
    tenors = [f"{years}Y" for years in (1, 2, 3, 4, 5, 7, 10)]
    assert five_year_pct(build_curve(DAY, currency, tenors, [4.0] * 7, ["ois"] * 7)) == pytest.approx(
        zero_pct, abs=5e-4
    )


def test_overnight_swaps_give_bloombergs_discount_factors():
    """Its SOFR curve of 17 August 2023."""
    tenors, par_pct = ["1W", "3M", "6M", "12M", "18M", "2Y"], [5.30111, 5.38025, 5.44235, 5.38390, 5.09195, 4.85785]
    curve = build_curve(date(2023, 8, 17), "USD", tenors, par_pct, ["ois"] * 6)
    published = [0.998382, 0.985856, 0.972364, 0.947546, 0.926160, 0.907898]
    assert np.exp(curve.log_discounts[1:]) == pytest.approx(published, abs=1e-6)


@pytest.fixture(scope="module")
def valued(tmp_path_factory):
    spreads = {"SUB": 100, "BRAZIL": 100, "SONY": 100, "PLAIN": 100, "WIDE": 1000, "INDEX": 100}
    quotes = [f"{day},{name},5Y,{bp}\n" for name, bp in spreads.items() for day in ("2015-01-05", DAY)]
    trades = ["SUB,5Y,,SUB", "BRAZIL,5Y,,", "SONY,5Y,,", "PLAIN,5Y,,", "INDEX,5Y,,", "WIDE,2028-12-20,,"]
    files = {
        "quotes.csv": "date,name,tenor,spread_bp\n" + "".join(quotes),
        "entities.csv": "name,kind,country,region\nBRAZIL,,,Latin America\nSONY,,Japan,Asia\nINDEX,index,,\n",
        "positions.csv": "portfolio,instrument,side,notional,currency,name,maturity,coupon_bp,seniority\n"
        + "".join(f"book,cds,sell,10000000,USD,{trade}\n" for trade in trades),
    }
    workspace = make_workspace(tmp_path_factory.mktemp("conventions"), files)
    for day in ("2015-01-05", DAY):
        run_days(workspace, day, only=["simulate"])
    return workspace


def test_a_quote_without_a_recovery_takes_the_isda_standard_and_says_so(valued):
    rows = query(valued, "SELECT name, 1 + jump_to_default / notional FROM valuations WHERE as_of = ?", DAY)
    expected = {"SUB": 0.2, "BRAZIL": 0.25, "SONY": 0.35, "PLAIN": 0.4, "INDEX": 0.4, "WIDE": 0.4}
    assert dict(rows.to_numpy()) == pytest.approx(expected)
    noted = query(valued, "FROM notices WHERE kind = 'standard_recovery' AND as_of = ?", DAY)
    assert set(noted["name"]) == {"SUB", "BRAZIL", "SONY"}


def test_a_dated_cds_without_a_coupon_is_named(valued):
    assert set(query(valued, "FROM notices WHERE kind = 'coupon_missing'")["name"]) == {"WIDE"}


def test_an_index_rolled_half_yearly_before_single_names_did(valued):
    """In January 2015 the index was series 23, to December 2019, while single names had rolled to March 2020."""
    rows = query(valued, "SELECT name, maturity::VARCHAR FROM valuations WHERE as_of = '2015-01-05'")
    assert {"INDEX": "2019-12-20", "PLAIN": "2020-03-20"}.items() <= dict(rows.to_numpy()).items()
