import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bond_books import underlyings
from workspaces import all_results, configure, drop, make_workspace, query, run_days, synthetic_quotes, value

from spreadrisk.schemas.errors import NothingToReportError
from spreadrisk.sources.demo.market import write_demo_inbox
from spreadrisk.tasks.operations.init import create_workspace
from spreadrisk.tasks.operations.verify import verify_run
from spreadrisk.tasks.reporting.publish import publish

DAY, ONLY = "2021-09-30", ["integrated"]
QUICK = {"paths": 20_000, "sensitivity_degrees": [], "sensitivity_correlations": []}
RATES = {"default_rate_pct": {"A": 1.0, "BBB": 2.0}}
HEADER = "portfolio,isin,notional,instrument,name,side,currency,maturity,rating,spread_bp,duration\n"


def bond_workspace(root, positions, files=None, bonds=None, **integrated):
    files = {"iboxx.csv": underlyings(), "positions.csv": HEADER + positions} | (files or {})
    return make_workspace(root, files, integrated=QUICK | integrated, bonds=bonds or {})


def held(portfolio, *isins):
    return "".join(f"{portfolio},{isin},1000000,,,,,,,,\n" for isin in isins)


def loss(workspace, portfolio, component, level=0.995):
    sql = "SELECT loss FROM loss_quantiles WHERE portfolio = ? AND component = ? AND level = ?"
    return value(workspace, sql, portfolio, component, level)


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    root = tmp_path_factory.mktemp("paper")
    example = Path(__file__).parents[3] / "examples" / "zhao-2011"
    shutil.copytree(example / "inbox", root / "inbox")
    shutil.copy(example / "spreadrisk.toml", root)
    workspace = create_workspace(root)
    assert not run_days(workspace, "2008-05-13", only=None).problems
    return workspace


@pytest.mark.parametrize(
    ("component", "published"),
    [
        ("spread", [5.39, 7.27, 9.17, 11.75, 13.77]),
        ("default", [0.0, 0.0, 1.99, 9.59, 13.36]),
        ("total", [5.51, 7.57, 9.88, 14.03, 18.36]),
    ],
)
def test_the_example_gives_tables_6_7_and_8(paper, component, published):
    sql = "SELECT loss_pct FROM loss_quantiles WHERE component = ? AND level BETWEEN 0.9 AND 0.995 ORDER BY level"
    assert query(paper, sql, component)["loss_pct"].tolist() == pytest.approx(published, abs=0.35)


def test_the_example_gives_the_boundaries_of_figure_6_and_the_multipliers_of_table_9(paper):
    found = query(paper, "SELECT boundary_bp FROM loss_contributions ORDER BY position_id")["boundary_bp"]
    assert found[[0, 1, 2, 18, 19]].tolist() == pytest.approx([374.82, 657.09, 171.13, 475.63, 268.66], abs=0.15)
    assert np.isnan(found[7])
    sql = (
        "SELECT interaction FROM loss_tails WHERE component = 'total' AND level BETWEEN 0.975 AND 0.995 ORDER BY level"
    )
    assert query(paper, sql)["interaction"].tolist() == pytest.approx([3.97, 0.46, 0.37], abs=0.05)


def test_scenarios_and_contributions_add_up(paper):
    sql = """SELECT sum(s.loss) AS parts, any_value(q.loss) AS whole FROM loss_scenarios s
             JOIN loss_quantiles q USING (component, level) GROUP BY component, level"""
    found = query(paper, sql)
    assert len(found) == 21
    assert found["parts"].tolist() == pytest.approx(found["whole"].tolist(), abs=5)
    es = value(paper, "SELECT es FROM loss_tails WHERE component = 'total' AND level = 0.995")
    assert value(paper, "SELECT sum(es) FROM loss_contributions") == pytest.approx(es, rel=1e-12)


def test_the_tail_responds_to_dependence_as_in_figures_12_and_13(paper):
    sql = "SELECT loss FROM loss_sensitivities WHERE level = 0.995 AND parameter = ? ORDER BY value"
    by_degrees = [*query(paper, sql, "degrees_of_freedom")["loss"], value(paper, sql, "gaussian")]
    assert by_degrees == sorted(by_degrees, reverse=True)
    assert query(paper, sql, "flat_correlation")["loss"].is_monotonic_increasing


def test_the_report_shows_the_stored_figures(paper):
    text = publish(paper, "capital", None)[0].read_text()
    assert f"{loss(paper, 'zhao', 'total'):,.0f} GBP" in text
    assert "Issuer 16" in text
    assert "Interest rates and exchange rates are held fixed" in text


def test_protection_hedges_the_default_of_its_issuer_only(tmp_path):
    def hedged(name):
        return held(name, "XS4") + f"{name},,1020000,cds,{name},buy,USD,5Y,BBB,,\n"

    quotes = {"quotes.csv": synthetic_quotes(names=["ISSUER2", "OTHER"])}
    positions = held("bare", "XS4", "XS5") + hedged("ISSUER2") + hedged("OTHER")
    workspace = bond_workspace(tmp_path, positions, quotes, **RATES)
    assert not run_days(workspace, DAY, only=ONLY).problems
    assert loss(workspace, "bare", "default", 0.99) == pytest.approx(2 * 0.6 * 1_020_000)
    assert loss(workspace, "ISSUER2", "default") == pytest.approx(0, abs=1)
    assert loss(workspace, "OTHER", "default") == pytest.approx(0.6 * 1_020_000, rel=1e-5)
    assert loss(workspace, "ISSUER2", "spread") < loss(workspace, "OTHER", "spread")

    configure(tmp_path, integrated=QUICK | RATES | {"issuers_default_together": False})
    run_days(workspace, DAY, only=ONLY)
    assert loss(workspace, "bare", "default", 0.99) == pytest.approx(0.6 * 1_020_000)


def test_a_swap_takes_the_rating_of_its_issuers_bond_unless_that_is_covered(tmp_path):
    positions = "portfolio,instrument,name,side,notional,currency,maturity,rating,spread_bp,duration,covered\n"
    for portfolio, covered in (("senior", "false"), ("covered", "true")):
        positions += f"{portfolio},bond,BANK,long,1,USD,2026-09-30,A,60,4,{covered}\n"
        positions += f"{portfolio},cds,BANK,sell,1000000,USD,5Y,,,,\n"
    files = {
        "positions.csv": positions,
        "quotes.csv": synthetic_quotes(names=["BANK"]),
        "entities.csv": "name,kind,rating\nBANK,single_name,BBB\n",
    }
    workspace = bond_workspace(tmp_path, "", files, **RATES)
    assert not run_days(workspace, DAY, only=ONLY).problems
    means = query(workspace, "SELECT portfolio, mean FROM loss_distributions WHERE component = 'default'")
    expected = {"senior": 0.01 * 0.6 * 1_000_000, "covered": 0.02 * 0.6 * 1_000_000}
    assert dict(means.to_numpy()) == pytest.approx(expected, rel=0.1)


def test_an_index_is_a_basket_whose_names_can_default(tmp_path):
    files = {"quotes.csv": synthetic_quotes(names=["IDX"]), "entities.csv": "name,kind,rating\nIDX,index,BBB\n"}
    positions = "book,XS0,1,,,,,,,,\nbook,,1000000,cds,IDX,sell,USD,5Y,,,\n"
    workspace = bond_workspace(tmp_path, positions, files, **RATES)
    run_days(workspace, DAY, only=ONLY)
    mean = value(workspace, "SELECT mean FROM loss_distributions WHERE component = 'default'")
    assert mean == pytest.approx(0.02 * 0.6 * 1_000_000, rel=0.1)
    assert value(workspace, "SELECT count(*) FROM loss_contributions") == 2


def test_faulty_bonds_are_named_and_the_other_portfolios_go_on(tmp_path):
    positions = (
        held("good", "XS0")
        + "good,OLD,5,,,,USD,2020-01-01,A,100,4\n"
        + "unrated,NORATING,5,,,,USD,2030-01-01,,100,4\n"
        + "negative,MINUS,5,,,,USD,2030-01-01,A,-3,4\n"
        + held("missing", "XS1", "NOWHERE")
        + "junk,JUNK,5,,,,USD,2030-01-01,CCC,900,4\n"
    )
    workspace = bond_workspace(tmp_path, positions, **RATES)
    problems = run_days(workspace, DAY, only=ONLY).problems
    for words in (("JUNK", "default rate"), ("NOWHERE", "no spread"), ("MINUS", "-3 bp"), ("NORATING", "no rating")):
        assert any(all(word in problem for word in words) for problem in problems)
    assert value(workspace, "SELECT name FROM notices WHERE kind = 'bond_matured'").startswith("OLD")
    assert query(workspace, "SELECT DISTINCT portfolio FROM loss_quantiles")["portfolio"].tolist() == ["good"]
    assert "NORATING" in publish(workspace, "capital", None)[0].read_text()

    rates = {"default_rate_pct": {"A": 1, "BBB": 2, "CCC": 20}}
    configure(tmp_path, integrated=QUICK | rates, bonds={"unrated_as": "BBB", "floor_bp": 1})
    assert len(run_days(workspace, DAY, only=ONLY).problems) == 1
    assert value(workspace, "SELECT name FROM notices WHERE kind = 'bucket_proxied'") == "CCC 5-10Y"


def test_calibration_takes_corporates_under_the_rating_of_the_day(tmp_path):
    universe = underlyings(ratings=("A", "A", "A", "AAA"))
    universe.loc[universe["ISIN"] == "XS3", "Level 1"] = "Sovereigns"
    fallen = (universe["ISIN"] == "XS2") & (universe["Date"] >= "2021-06-01")
    universe.loc[fallen, "Markit iBoxx Rating"] = "BB"
    correlation = {"A": {"A": 0.1, "BB": 0.5}, "BB": {"BB": 0.1}}
    workspace = bond_workspace(tmp_path, held("book", "XS0"), {"iboxx.csv": universe}, correlation=correlation, **RATES)
    run_days(workspace, DAY, only=ONLY)
    found = query(workspace, "SELECT * FROM calibrations").set_index(["name", "parameter"])
    expected = 100 * np.log(universe.loc[fallen, "OAS"]).diff().std() * np.sqrt(260)
    assert found.loc[("BB 5-10Y", "volatility_pct"), "value"] == pytest.approx(expected)
    assert found.loc[("AAA 5-10Y", "volatility_pct"), "status"] == "proxied"
    assert found.loc[("A/BB", "correlation"), "status"] == "repaired"
    assert value(workspace, "SELECT count(*) FROM notices WHERE kind = 'matrix_repaired'") == 1


def test_results_do_not_depend_on_later_data_or_on_the_batch(tmp_path):
    rates, options = (
        "year,rating,default_rate_pct\n2020,A,1\n2020,BBB,2\n",
        {"degrees_of_freedom": 0, "window_days": 150},
    )
    book, universe = held("book", "XS0", "XS5"), underlyings()
    files = {"iboxx.csv": universe[universe["Date"] <= "2021-09-29"], "defaults.csv": rates}
    alone = bond_workspace(tmp_path / "alone", book, files, **options)
    run_days(alone, "2021-09-29", only=ONLY)
    batch = bond_workspace(tmp_path / "batch", book, {"defaults.csv": rates + "2021,A,30\n"}, **options)
    summary = run_days(batch, "2021-09-28", DAY, only=ONLY)
    for name, rows in all_results(alone).items():
        if name.startswith("loss_") or name == "calibrations":
            same_day = query(batch, f"SELECT * FROM {name} WHERE as_of = '2021-09-29' ORDER BY ALL")
            columns = [column for column in rows if column not in ("probabilities", "losses")]
            pd.testing.assert_frame_equal(rows[columns], same_day[columns], check_exact=True)
    verified = verify_run(batch, summary.run_id)
    assert verified.rows > 100
    assert not verified.differences


def test_lacking_inputs_are_told_and_are_no_failure(tmp_path):
    workspace = bond_workspace(tmp_path, held("book", "XS0"))
    summary = run_days(workspace, DAY, only=ONLY)
    assert not summary.problems
    assert "default rates" in summary.remarks[0]
    with pytest.raises(NothingToReportError):
        publish(workspace, "capital", None)
    drop(workspace, "defaults.csv", "year,rating,default_rate_pct\n2020,A,1\n2021,A,2\n")
    configure(tmp_path, integrated=QUICK | {"default_years": [2021]})
    assert "default rates of 2021" in run_days(workspace, DAY, only=ONLY).remarks[0]


def test_real_default_rates_and_transitions(tmp_path, real_data):
    positions = held("book", "XS0", "XS4") + "book,JUNK,1000,,,,USD,2030-01-01,CCC,900,4\n"
    workspace = bond_workspace(tmp_path, positions, default_years=[2008], migration=True)
    for path in ("moodys/default_rates.csv", "bond-indices/sp_transitions_1981_2016.csv"):
        shutil.copy(real_data / path, workspace.inbox)
    assert not run_days(workspace, DAY, only=ONLY).problems
    used = query(workspace, "SELECT rating, default_rate_pct FROM loss_contributions").set_index("rating").iloc[:, 0]
    assert used["A"] == pytest.approx(
        value(workspace, "FROM default_rates SELECT default_rate_pct WHERE rating = 'A' AND year(date) = 2008")
    )
    row = query(workspace, "FROM transitions WHERE horizon_years = 1 AND from_rating = 'CCC'").set_index("to_rating")
    assert used["CCC"] == pytest.approx(
        100 * row["probability_pct"]["D"] / (100 - row["probability_pct"]["NR"]), rel=1e-3
    )


def test_the_demo_has_a_bond_book_that_runs_at_month_ends(tmp_path):
    workspace = make_workspace(tmp_path, integrated=QUICK | {"dates": "month_end", "migration": True})
    write_demo_inbox(workspace.inbox)
    assert not run_days(workspace, "2024-06-27", "2024-06-28", only=ONLY).problems
    found = query(
        workspace, "SELECT DISTINCT as_of::VARCHAR, portfolio, instrument FROM loss_contributions ORDER BY ALL"
    )
    assert found.to_numpy().tolist() == [["2024-06-28", "demo-bonds", kind] for kind in ("bond", "cds")]
