"""The capital stages and their report, from files to figures."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bond_books import underlyings
from capital_books import TRANSITIONS, entities
from workspaces import NAMES, POSITIONS, book, drop, make_workspace, query, run_days, small_workspace, synthetic_quotes

from spreadrisk.schemas.errors import NothingToReportError
from spreadrisk.schemas.rules.capital_measures import MEASURES
from spreadrisk.tasks.operations.init import create_workspace
from spreadrisk.tasks.operations.verify import verify_run
from spreadrisk.tasks.reporting.publish import publish

DAY, ALONE = "2021-09-30", ["capital_measures"]
BONDS = POSITIONS.strip() + ",position_id,market_value,duration,spread_bp,rating,covered\n"


def figures(workspace, portfolio, day=DAY):
    rows = query(workspace, "SELECT measure, value FROM capital WHERE portfolio = ? AND as_of = ?", portfolio, day)
    return dict(rows.itertuples(index=False))


def notices(workspace, portfolio):
    sql = "SELECT name, message FROM notices WHERE stage LIKE 'capital%' AND portfolio = ? ORDER BY as_of"
    return dict(query(workspace, sql, portfolio).itertuples(index=False))


def bond(portfolio, name, rating, duration=7, currency="EUR", spread_bp="", covered="false"):
    return f"{portfolio},bond,{name},long,1000,{currency},5Y,{name},900,{duration},{spread_bp},{rating},{covered}\n"


@pytest.fixture(scope="module")
def terms_alone(tmp_path_factory):
    """Bonds with no spread, each in a portfolio named after it."""
    held = {
        "plain": ("BBB-", 7, "EUR"),
        "unrated": ("", 12, "EUR"),
        "covered": ("AAA", 4, "EUR", "", "true"),
        "italy": ("BBB", 7, "EUR", -5),
        "italy_usd": ("BBB", 7, "USD"),
        "japan": ("A", 12, "JPY"),
        "norway": ("BBB", 7, "NOK"),
        "bavaria": ("AAA", 12, "EUR"),
        "eib": ("AAA", 12, "USD"),
    }
    known = "name,sector,country\nplain,Oil & Gas,\nitaly,Government,Italy\nitaly_usd,Government,IT\n"
    known += "japan,Sovereigns,Japan\nnorway,Government,Norway\nbavaria,Regions,Germany\n"
    files = {"positions.csv": BONDS + "".join(bond(n, n, *terms) for n, terms in held.items()), "entities.csv": known}
    workspace = make_workspace(
        tmp_path_factory.mktemp("terms"), files, capital={"sectors": {"eib": "development_bank"}}
    )
    assert not run_days(workspace, DAY, only=ALONE).problems
    return workspace


def test_rating_duration_and_value_are_enough_for_solvency(terms_alone):
    expected_pct = {"plain": 15.5, "unrated": 25.9, "covered": 2.8, "italy": 0, "italy_usd": 15.5, "japan": 9.4}
    expected_pct |= {"norway": 0, "bavaria": 9.4, "eib": 0}
    found = {name: figures(terms_alone, name)["solvency2_spread_bonds"] / 9 for name in expected_pct}
    assert found == pytest.approx(expected_pct)
    assert "own currency" in notices(terms_alone, "italy_usd")["foreign_currency"]


def test_one_bonds_standardised_charges_by_hand(terms_alone):
    for name, duration, weight in (
        ("plain", 7, 0.03),
        ("unrated", 12, 0.12),
        ("covered", 4, 0.025),
        ("japan", 12, 0.005),
    ):
        sensitivity = 900 * (1 - 1.0001**-duration) / 1e-4
        assert figures(terms_alone, name)["frtb_sa_delta"] == pytest.approx(weight * sensitivity, rel=1e-4)
    assert figures(terms_alone, "plain")["frtb_sa_drc"] == pytest.approx(0.06 * (750 - 100))
    assert figures(terms_alone, "covered")["frtb_sa_drc"] == pytest.approx(0.005 * (250 - 100))


def test_what_is_lacking_or_assumed_is_told(terms_alone):
    told = notices(terms_alone, "unrated")
    assert "history" in told["margin"]
    assert "rating" in told["frtb_ima_drc"]
    assert {"unrated", "sector"} <= set(told)
    assert "transition matrix" in notices(terms_alone, "plain")["basel25_irc"]
    text = publish(terms_alone, "capital", None)[0].read_text()
    assert "Not computed" in text
    assert all(path.stat().st_size for path in publish(terms_alone, "capital", None, ("pdf", "xlsx")))
    assert "step 3, duration 7.00" in text


def test_the_example_of_zhao_has_its_standard_charge_beside_the_internal_one(tmp_path):
    shutil.copytree(Path(__file__).parents[3] / "examples" / "zhao-2011", tmp_path, dirs_exist_ok=True)
    settings = tmp_path / "spreadrisk.toml"
    quick = "paths = 5000\nsensitivity_degrees = []\nsensitivity_correlations = []"
    settings.write_text(settings.read_text().replace("paths = 2_000_000", quick) + "[ingest]\nsettle_seconds = 0\n")
    held, workspace = pd.read_csv(tmp_path / "inbox" / "positions.csv"), create_workspace(tmp_path)
    assert not run_days(workspace, "2008-05-13", only=["capital", "integrated"]).problems
    slopes = {"AAA": [0.9, 0.5, 0.5, 0.5, 0.5], "AA": [1.1, 0.6, 0.5, 0.5, 0.5], "A": [1.4, 0.7, 0.5, 0.5, 0.5]}
    slopes["BBB"] = [2.5, 1.5, 1.0, 1.0, 0.5]
    expected = sum(
        row.market_value
        * np.dot(slopes[row.rating], np.clip(max(row.duration, 1) - np.arange(0, 25, 5), 0, [5] * 4 + [99]))
        for row in held.itertuples()
    )
    assert figures(workspace, "zhao", "2008-05-13")["solvency2_spread_bonds"] == pytest.approx(expected / 100)
    text = publish(workspace, "capital", None)[0].read_text()
    internal = query(workspace, "SELECT loss FROM loss_quantiles WHERE level = 0.995 AND component = 'total'")["loss"][
        0
    ]
    assert f"{expected / 100:,.0f}" in text
    assert f"{internal:,.0f}" in text.split("Internal model: one-year loss")[1][:200]


def test_the_historical_measures_of_a_bond_against_a_plain_search(tmp_path):
    rows = underlyings("2018-01-01", ratings=("BBB",))
    held = "portfolio,instrument,isin,side,notional\nbook,bond,XS0,long,1000000\n"
    workspace = make_workspace(tmp_path, {"iboxx_usd_eod_underlyings.csv": rows, "positions.csv": held})
    run_days(workspace, DAY, only=ALONE)
    spreads = rows["OAS"].to_numpy()

    def years(days):
        losses = 1.02e6 * (1 - (1 + spreads[-1] * (spreads[days:] / spreads[:-days] - 1) / 1e4) ** -6.0)
        return losses, [np.sort(losses[start : start + 260 - days]) for start in range(len(spreads) - 259)]

    def var(losses, level):
        return np.quantile(losses, level, method="weibull")

    shortfalls = [2 * (each[-6:].sum() + each[-7] / 4) / 6.25 for each in years(10)[1]]  # 40 days: twice ten days' ES.
    margins = [var(each, 0.995) for each in years(5)[1]]
    expected = {
        "basel25_stressed_var": max(var(each, 0.99) for each in years(10)[1]),
        "frtb_ima_es": shortfalls[-1],
        "frtb_ima_imcc": max(shortfalls),
        "margin": margins[-1],
        "margin_offset_capped": margins[-1],
        "margin_buffered": max(margins[-1], 1.25 * min(margins[-21:])),
        "margin_stress_weighted": 0.75 * margins[-1] + 0.25 * max(margins),
        "margin_floored": max(margins[-1], var(years(5)[0], 0.995)),
    }
    found = figures(workspace, "book")
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert max(shortfalls) > shortfalls[-1]
    assert {"stress_search", "margin_floor"} <= set(notices(workspace, "book"))


def rated_workspace(root):
    """Four names with a crisis in 2019, and a fifth, much wilder one that is quoted only after it."""
    quotes = synthetic_quotes("2018-01-01")
    quotes.loc[quotes["date"].between("2019-03-01", "2019-03-29"), "spread_bp"] *= 2
    late = synthetic_quotes("2020-08-03", names=["LATE"], seed=5)
    late["spread_bp"] = (late["spread_bp"] / 60) ** 2 * 400
    positions = POSITIONS + book("seller") + book("buyer", side="buy") + book("late", ["LATE"])
    positions += book("flat", ["ALFA"]) + book("flat", ["ALFA"], "buy")
    own = {"default_paths": 5000, "min_mean_days": 3}
    workspace = small_workspace(
        root, pd.concat([quotes, late]), positions, capital=own, models={"run": ["hs"], "official": "hs"}
    )
    drop(workspace, "entities.csv", entities([*NAMES, "LATE"]))
    drop(workspace, "transitions_1y.csv", TRANSITIONS)
    return workspace


@pytest.fixture(scope="module")
def rated(tmp_path_factory):
    workspace = rated_workspace(tmp_path_factory.mktemp("rated"))
    assert not run_days(workspace, "2021-07-08", DAY, only=["capital"]).problems
    return workspace


def test_every_measure_is_stored_with_its_model_and_reported(rated):
    found = figures(rated, "seller")
    assert set(found) == set(MEASURES)
    assert query(rated, "SELECT DISTINCT model FROM capital WHERE measure = 'basel25_var'")["model"].tolist() == ["hs"]
    text = publish(rated, "capital", None)[0].read_text()
    for name, measure in MEASURES.items():
        assert f"{found[name]:,.{2 if 'peak' in name else 0}f}" in text
        assert measure.title in text
        assert "_" not in name or name not in text


def test_basel_capital_from_the_stored_views(rated):
    def latest(source, column):
        return query(rated, f"SELECT {column} FROM {source} AND portfolio = 'seller' ORDER BY as_of")[column][-60:]

    var = latest("forecasts WHERE level = 0.99 AND horizon_days = 10", "var")
    stressed = latest("capital WHERE measure = 'basel25_stressed_var'", "value")
    assert (
        latest("backtests WHERE level = 0.99 AND horizon_days = 1 AND test = 'traffic_light'", "exceptions").max() < 2
    )
    assert figures(rated, "seller")["basel25_capital"] == pytest.approx(3 * (var.mean() + stressed.mean()))


def test_the_search_finds_the_crisis_and_the_reduced_set_is_scaled_up(rated):
    sql = "SELECT item FROM capital_workings WHERE as_of = ? AND portfolio = 'seller' AND measure = ? AND line = 1"
    first, last = query(rated, sql, DAY, "basel25_stressed_var")["item"][0].split(", ")[1].split(" (")[0].split(" to ")
    assert first < "2019-03-01" < last
    late = figures(rated, "late")
    assert "LATE" in notices(rated, "late")["reduced_set"]
    assert late["frtb_ima_es"] > 1.5 * late["frtb_ima_reduced_es"]
    assert late["frtb_ima_imcc"] == pytest.approx(
        late["frtb_ima_stressed_es"] * late["frtb_ima_es"] / late["frtb_ima_reduced_es"]
    )


def test_a_flat_book_needs_no_capital_and_a_buyer_none_for_default(rated):
    assert max(figures(rated, "flat").values()) == pytest.approx(0, abs=1e-6)
    buyer, seller = figures(rated, "buyer"), figures(rated, "seller")
    assert buyer["frtb_sa_drc"] == buyer["frtb_ima_drc"] == 0
    assert buyer["frtb_sa_delta"] == pytest.approx(seller["frtb_sa_delta"])
    assert buyer["basel25_irc"] > 0
    assert seller["frtb_sa_drc"] == pytest.approx(7.5e6 * (0.03 + 0.03 + 0.06 + 0.06))
    assert 6e6 < figures(rated, "late")["frtb_ima_drc"] < 10e6  # One default, at less than the mean recovery of 40%.


def test_solvency_revalues_swaps_as_the_stress_stage_does(tmp_path):
    rises_bp = {"AAA": 130, "AA": 150, "A": 260, "BBB": 450, "BB": 840, "B": 1620, "CCC": 1620, "NR": 500}
    names = [f"N_{rating}" for rating in rises_bp]
    positions = POSITIONS + "".join(book(name, [name]) for name in names) + book("buyer", names, "buy")
    stress = {"parallel_bp": list(rises_bp.values()), "proportional_pct": [-75]}
    workspace = small_workspace(tmp_path, synthetic_quotes("2021-09-01", names=names), positions, stress=stress)
    drop(
        workspace, "entities.csv", "name,kind,rating\n" + "".join(f"N_{each},single_name,{each}\n" for each in rises_bp)
    )
    run_days(workspace, DAY, only=[*ALONE, "stress"])
    losses = query(workspace, "SELECT * FROM stress_results").set_index(["portfolio", "scenario"])["loss"]
    cases = {f"N_{rating}": f"parallel_+{bp}bp" for rating, bp in rises_bp.items()} | {"buyer": "proportional_-75pct"}
    for name, scenario in cases.items():
        assert figures(workspace, name)["solvency2_spread_derivatives"] == pytest.approx(
            losses[name, scenario], rel=1e-3
        )


def test_hedges_curves_and_indices(tmp_path):
    quotes = pd.concat(synthetic_quotes("2021-09-01").assign(tenor=tenor) for tenor in ("1Y", "3Y", "5Y", "7Y", "10Y"))
    positions = "position_id," + POSITIONS + "H," + book("hedge", ["ALFA"], "buy") + "I," + book("index", ["BRAVO"])
    positions += "T," + book("seven", ["ALFA"]).replace("5Y", "7Y")
    own = {"qualifying_hedges": ["H"], "factor_shares": [0.2, 0, 0], "default_paths": 20_000}
    workspace = small_workspace(
        tmp_path, quotes, positions, capital=own, integrated={"default_rate_pct": {"A": 0, "BB": 1}}
    )
    drop(workspace, "entities.csv", "name,kind,sector,rating\nALFA,single_name,Banks,A\nBRAVO,index,,BB\n")
    run_days(workspace, DAY, only=[*ALONE, "simulate"])
    cs01 = query(workspace, "SELECT * FROM valuations").set_index("portfolio")["cs01"].abs() * 1e4
    assert figures(workspace, "hedge")["solvency2_spread"] == 0
    index = figures(workspace, "index")
    assert index["frtb_sa_delta"] == pytest.approx(0.05 * cs01["index"], rel=2e-3)
    split = np.sqrt(0.6**2 + 0.4**2 + 2 * 0.6 * 0.4 * 0.65 * 1.25)  # Seven years lie between the tenors of 5 and 10.
    assert figures(workspace, "seven")["frtb_sa_delta"] == pytest.approx(0.05 * cs01["seven"] * split, rel=2e-3)
    assert 0.145 * 6e6 < index["frtb_ima_drc"] < 0.2 * 10e6  # Vasicek's 99.9% default rate is 14.6%.
    rates = query(workspace, "SELECT factor FROM capital_workings WHERE item = 'Default rate, A'")["factor"]
    assert rates.tolist() == pytest.approx([0.0003] * 2)


def test_nights_without_later_data_give_the_backfills_figures(tmp_path):
    days = ["2021-08-30", "2021-08-31", "2021-09-01", "2021-09-02"]
    batch, nightly = rated_workspace(tmp_path / "batch"), rated_workspace(tmp_path / "nightly")
    summary, quotes = run_days(batch, days[0], days[-1], only=["capital"]), pd.read_csv(nightly.inbox / "quotes.csv")
    for day in days:
        drop(nightly, "quotes.csv", quotes[quotes["date"] <= day])
        run_days(nightly, day, only=["capital"])
    assert "basel25_capital" in figures(batch, "seller", days[-1])
    for view in ("capital", "capital_workings"):
        sql = f"SELECT * EXCLUDE (run_id) FROM {view} ORDER BY ALL"
        pd.testing.assert_frame_equal(query(batch, sql), query(nightly, sql), check_exact=True)
    assert not verify_run(batch, summary.run_id).differences


def test_nothing_held_is_nothing_to_report(tmp_path):
    workspace = make_workspace(tmp_path, {"quotes.csv": synthetic_quotes("2021-09-01")})
    assert not run_days(workspace, DAY, only=["capital"]).problems
    with pytest.raises(NothingToReportError):
        publish(workspace, "capital", None)


def test_the_real_panels_stressed_es_is_near_a_linear_estimate(tmp_path, real_data):
    files = {path.name: path.read_text() for path in (real_data / "first-run").glob("*.csv")}
    workspace = make_workspace(tmp_path, files)
    assert not run_days(workspace, "2012-04-27", only=ALONE).problems
    quotes = pd.read_csv(real_data / "first-run" / "cds_quotes.csv", parse_dates=["date"])
    held = pd.read_csv(real_data / "first-run" / "positions.csv").query("portfolio == 'protection-seller'")["name"]
    wide = quotes.pivot(index="date", columns="name", values="spread_bp")[held].asfreq("B").ffill()
    losses = ((wide / wide.shift(10) - 1) * wide.iloc[-1]).mean(axis=1) * 400e6 * 4.6e-4  # An annuity of 4.6 years.
    linear = losses.rolling(250).apply(lambda year: np.sort(year)[-6:].mean(), raw=True).max()
    found = figures(workspace, "protection-seller", "2012-04-27")
    assert found["frtb_ima_stressed_es"] == pytest.approx(6**0.5 * linear, rel=0.1)
    assert "stress_gaps" in notices(workspace, "protection-seller")
    assert found["frtb_sa_drc"] == pytest.approx(400e6 * 0.75 * 0.15)
