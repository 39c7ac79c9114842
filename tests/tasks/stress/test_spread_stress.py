import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.linalg import toeplitz
from spread_series import FEW, log_walk, series_rows
from workspaces import POSITIONS, book, configure, drop, make_workspace, query, run_days, small_workspace, value

from spreadrisk.models.extremes import methods, track_record
from spreadrisk.reports.document import Callout, Table
from spreadrisk.reports.render.html import render_html
from spreadrisk.schemas.errors import InputError, NothingToReportError
from spreadrisk.schemas.workspace import Workspace
from spreadrisk.sources.demo.moodys_spread import CREDIT, DEMO_STRESS, write_demo_spread
from spreadrisk.tasks.ingest.files import ingest_files
from spreadrisk.tasks.operations.verify import verify_run
from spreadrisk.tasks.reporting.stress import stress_report

DAY, MONTH_END = date(2021, 9, 29), date(2021, 8, 31)
LIGHT = FEW | {"methods": ["identity", "log", "fitted", "sqrt_time"]}
ENTITIES = "name,kind,rating\nALFA,single_name,AA-\nBRAVO,single_name,Baa2\nCOBRA,single_name,B\n"
RATED = pd.concat(
    [
        series_rows("TOP", log_walk(150, 60, seed=1), rating="AA"),
        series_rows("MID", log_walk(150, 2.0, seed=2), unit="percent", rating="BBB"),
    ]
)


def headline(workspace, where="official"):
    return query(workspace, f"SELECT * FROM spread_stresses WHERE level = 0.995 AND {where}").set_index("name")


def messages(workspace, kind):
    return " ".join(query(workspace, "SELECT message FROM notices WHERE kind = ?", kind)["message"])


def reported(workspace, as_of=None):
    """The sections' blocks by title, and the document."""
    document = stress_report(Workspace.open(workspace.root), as_of)
    return {section.title: section.blocks for section in document.sections}, document


def points(blocks):
    return " ".join(point for block in blocks if isinstance(block, Callout) for point in block.points)


@pytest.fixture(scope="module")
def rated(tmp_path_factory):
    desks = {"aa": "ALFA", "bbb": "BRAVO", "b": "COBRA", "unrated": "DELTA"}
    positions = POSITIONS + "".join(book(f"firm/{desk}", [name]) for desk, name in desks.items())
    positions += "firm/matured,cds,ALFA,sell,10000000,USD,2021-06-20\n"
    own = FEW | {"excess_returns": {"CORPORATES": "GILTS"}}
    workspace = small_workspace(tmp_path_factory.mktemp("rated"), positions=positions, spread_stress=own)
    gilts = log_walk(150, 100, 0.02, seed=3)
    others = [
        series_rows("SHORT", log_walk(60)),
        series_rows("GILTS", gilts, unit="index", kind="other"),
        series_rows("CORPORATES", gilts * log_walk(150, 1, 0.005, seed=4), unit="index", kind="total_return"),
    ]
    drop(workspace, "series.csv", pd.concat([RATED, *others]))
    drop(workspace, "entities.csv", ENTITIES)
    assert run_days(workspace, DAY, only=["stress"]).status == "completed"
    return workspace


def test_every_method_and_level_is_stored_from_what_was_known_at_the_month_end(rated):
    rows = query(rated, "SELECT * FROM spread_stresses ORDER BY name, method, level")
    assert len(rows) == 2 * 9 * 8
    assert set(rows["as_of"].dt.date) == set(rows["data_date"].dt.date) == {MONTH_END}
    assert rows["start_bp"].iloc[0] == pytest.approx(100 * log_walk(150, 2.0, seed=2)[-2], abs=0.01)
    assert rows.groupby(["name", "method"])["stress_bp"].is_monotonic_increasing.all()
    assert (rows["lower_bp"] < rows["upper_bp"]).all()
    assert list(rows["multiple"] * rows["start_bp"]) == pytest.approx(list(rows["start_bp"] + rows["stress_bp"]))
    loss_pct = (100 - 100 * np.exp(-rows["stress_bp"] / 1000)).where(rows["multiple"] >= 0)  # None below zero spread.
    assert list(rows["loss_pct"]) == pytest.approx(list(loss_pct), nan_ok=True)
    assert "SHORT has no one-year stress: its history is too short" in messages(rated, "series_skipped")


def test_returns_are_stressed_alone_and_in_excess_of_their_benchmark(rated):
    sql = "SELECT name, loss_pct FROM return_stresses WHERE method = 'garch' AND level = 0.95"
    found = query(rated, sql).set_index("name")["loss_pct"]
    gilts, excess = np.diff(np.log([log_walk(150, 100, 0.02, seed=3), log_walk(150, 1, 0.005, seed=4)]))[:, :-1]
    for name, returns in (("CORPORATES", gilts + excess), ("CORPORATES over GILTS", excess)):
        normal = -100 * np.expm1(12 * returns.mean() - 1.645 * np.sqrt(12) * returns.std())
        assert found[name] == pytest.approx(normal, rel=0.2)


def test_each_position_loses_what_the_plain_shift_of_its_ratings_stress_loses(rated, tmp_path):
    stresses = headline(rated)
    shutil.copytree(rated.root, tmp_path, dirs_exist_ok=True)
    shifts = {"parallel_bp": list(stresses["stress_bp"]), "proportional_pct": list(100 * stresses["multiple"] - 100)}
    own = FEW | {"excess_returns": {"CORPORATES": "GILTS"}}
    workspace = configure(tmp_path, stress=shifts, spread_stress=own)
    assert run_days(workspace, DAY, only=["stress"]).computed == {"stress": 1}
    loss = query(workspace, "SELECT * FROM stress_results").set_index(["portfolio", "scenario"])["loss"]
    for desk, name in {"firm/aa": "TOP", "firm/bbb": "MID", "firm/b": "MID", "firm/unrated": "MID"}.items():
        shift_bp, change_pct = stresses["stress_bp"][name], 100 * stresses["multiple"][name] - 100
        assert loss[desk, "one_year_widening"] == pytest.approx(loss[desk, f"parallel_{shift_bp:+g}bp"])
        assert loss[desk, "one_year_widening_multiple"] == pytest.approx(loss[desk, f"proportional_{change_pct:+g}pct"])
        assert loss[desk, "one_year_tightening"] < 0
    widening = loss.xs("one_year_widening", level="scenario")
    assert widening["firm/matured"] == 0
    assert widening["firm"] == pytest.approx(widening.drop("firm").sum())
    assert "firm/b: no series covers B," in messages(workspace, "stress_series_substituted")
    assert "firm/unrated" in messages(workspace, "stress_rating_assumed")


def test_verify_finds_the_stage_identical_when_nothing_is_remembered(rated):
    methods.stress_series.cache_clear()
    track_record._year_of_stresses.cache_clear()
    result = verify_run(rated, 1)
    assert (result.steps, result.differences) == (2, [])


def test_the_report_has_both_parts(rated):
    sections, document = reported(rated)
    assert document.as_of == DAY
    assert list(sections)[:2] == ["Summary", "Portfolio scenarios"]
    assert list(sections)[-3:] == ["Index returns", "Notices", "Lineage"]
    assert f"MID {headline(rated)['stress_bp']['MID']:+,.0f} bp" in sections["Summary"][0].headline
    html = render_html(document).decode()
    assert "Every spread widens by 100 bp" in html
    assert "1-in-200 widening, in bp" in html
    assert not [word for word in ("sqrt_time", "one_year_", "switching_garch", ">nan<") if word in html]


def test_the_summary_gives_the_years_fitted_and_keeps_a_correction_among_many_notices(tmp_path):
    own = FEW | {"methods": ["log"], "official": "log", "window_years": 10}
    typos = [{"id": "typos", "title": "Typos", "shocks": [{"name": f"N{n}", "shift_bp": 1} for n in range(14)]}]
    workspace = small_workspace(tmp_path, spread_stress=own, stress_scenarios=typos)
    drop(workspace, "series.csv", RATED)
    run_days(workspace, DAY, only=["stress"])
    drop(workspace, "correction.csv", f"date,name,tenor,spread_bp\n{DAY},ALFA,5Y,400\n")
    ingest_files(workspace)
    summary = reported(workspace)[0]["Summary"]
    assert "rest on inputs that have since been corrected" in points(summary)
    assert "There are 2 more" in points(summary)
    table = next(block for block in summary if isinstance(block, Table))
    column = [field.header for field in table.fields].index("Years fitted")
    assert [row[column] for row in table.rows] == [9.75, 9.75]  # September 2011 to June 2021, of 12 years loaded.


def test_without_series_the_stage_says_so_and_the_report_has_the_portfolios_alone(tmp_path):
    workspace = small_workspace(tmp_path)
    with pytest.raises(NothingToReportError):
        reported(workspace)
    summary = run_days(workspace, DAY, only=["stress"])
    assert (summary.status, summary.remarks) == ("completed", ())
    assert "needs a spread series" in messages(workspace, "spread_stress_skipped")
    assert list(reported(workspace)[0]) == ["Summary", "Portfolio scenarios", "Notices", "Lineage"]


def test_each_judgement_is_stored_and_reported_beside_the_unadjusted_figure(rated, tmp_path):
    judgement = {
        "direction_autocorrelation": 0.4,
        "equilibrium_bp": {"MID": 20, "ABSENT": 100},
        "smooth_ratings": ["MID", "TOP"],
        "judgement_reason": "Risk committee, March",
    }
    workspace = make_workspace(tmp_path, {"series.csv": RATED}, spread_stress=LIGHT | judgement)
    run_days(workspace, MONTH_END, only=["spread_stress"])
    rows, before = headline(workspace).sort_index(), headline(rated).sort_index()
    assert list(rows["unadjusted_bp"]) == list(before["stress_bp"])
    assert (rows["overridden_bp"] > 1.1 * rows["unadjusted_bp"]).all()
    assert list(rows["reverted_bp"] < rows["overridden_bp"]) == [True, False]
    assert rows["stress_bp"].sum() == pytest.approx(rows["reverted_bp"].sum())
    assert rows["stress_bp"]["MID"] <= rows["stress_bp"]["TOP"]
    assert "ABSENT" in messages(workspace, "judgement_skipped")
    sections, _ = reported(workspace)
    assert "Portfolio scenarios" not in sections
    assert "Risk committee" in sections["Judgement"][1].text
    table = next(block for block in sections["Judgement"] if isinstance(block, Table))
    figures = tuple(rows.loc["MID", ["unadjusted_bp", "overridden_bp", "reverted_bp", "stress_bp"]])
    assert ("MID", "Fitted power", "99.5%", *figures) in table.rows


def test_a_negative_spread_with_a_gap_falls_back_to_the_identity_and_has_no_multiple(tmp_path):
    values = log_walk(170) - log_walk(170)[-2] - 5
    workspace = small_workspace(tmp_path, spread_stress=LIGHT)
    drop(workspace, "series.csv", series_rows("THIN", values, rating="IG").drop([40, 41]))
    remarks = run_days(workspace, DAY, only=["stress"]).remarks
    assert "Logarithm, Fitted power are ruled out: the spread was -" in remarks[0]
    assert headline(workspace)["method"]["THIN"] == "identity"
    scenarios = query(workspace, "SELECT scenario FROM stress_results WHERE scenario LIKE 'one_year%'")["scenario"]
    assert sorted(scenarios) == ["one_year_tightening", "one_year_widening"]
    assert "2 month(s) have no value" in messages(workspace, "series_gaps")
    assert "Identity stands in" in points(reported(workspace)[0]["Summary"])
    assert verify_run(workspace, 1).differences == []


def test_the_demos_real_series_is_stressed_years_after_it_ends_and_says_so(tmp_path):
    own = DEMO_STRESS.model_dump(exclude_defaults=True) | LIGHT
    workspace = small_workspace(tmp_path, workspace={"synthetic": True}, spread_stress=own)
    write_demo_spread(workspace.inbox)
    run_days(workspace, DAY, only=["stress"])
    assert list(headline(workspace)["start_bp"]) == [111]  # December 2018: Baa 5.13%, Aaa 4.02%.
    said = points(reported(workspace)[0]["Summary"])
    assert "the data ends in December 2018, 32 months before 2021-08-31" in said
    assert CREDIT in said
    sql = "SELECT description FROM stress_results WHERE scenario = 'one_year_widening'"
    assert "data to December 2018" in value(workspace, sql)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"methods": ["log"]}, "must be listed in methods"),
        ({"levels": [0.9999]}, "at least 50000"),
        ({"direction_autocorrelation": 1}, "between -1 and 1"),
        ({"portfolio_series": {"Baa": "X"}}, "not a letter grade"),
    ],
)
def test_bad_settings_are_explained(tmp_path, settings, words):
    with pytest.raises(InputError, match=words):
        configure(tmp_path, spread_stress=settings)


def resampled_plainly(quarters_bp, power):
    """Sections 5.9 and 5.10, written apart from the product. Each has a Monte Carlo error of about 1%."""
    rng, sizes = np.random.default_rng(0), np.abs(np.diff(quarters_bp**power))
    scores = pd.Series(stats.norm.ppf(stats.rankdata(sizes) / (len(sizes) + 1)))
    normals = rng.multivariate_normal(np.zeros(4), toeplitz(scores.autocorr() ** np.arange(4)), 200_000)
    moves = np.sort(sizes)[(stats.norm.cdf(normals) * len(sizes)).astype(int)] * rng.choice([-1, 1], normals.shape)
    return (quarters_bp[-1] ** power + np.quantile(moves.sum(axis=1), 0.995)) ** (1 / power) - quarters_bp[-1]


def test_moodys_spreads_agree_with_the_paper_and_with_an_independent_calculation(real_data, tmp_path):
    own = {"methods": ["identity", "sqrt", "cbrt", "log", "garch"], "official": "log", "tail_share": 0, "resamples": 20}
    workspace = make_workspace(tmp_path, spread_stress=own | {"refit_paths": 2000})
    for file in ("moodys/AAA", "moodys/BAA", "rates/M1333AUSM156NNBR", "rates/LTGOVTBD", "rates/GS20"):
        shutil.copy(real_data / f"{file}.csv", workspace.inbox)
    run_days(workspace, "2010-12-31", only=["spread_stress"])
    sql = """SELECT value FROM series WHERE name = ? AND month(date) % 3 = 0
             AND date BETWEEN '1960-12-01' AND '2010-12-01' ORDER BY date"""
    for name, start_bp in (("MOODYS_AAA_SPREAD", 85), ("MOODYS_BAA_SPREAD", 193)):
        quarters_bp = query(workspace, sql, name)["value"].to_numpy()
        for method, power in {"identity": 1, "sqrt": 1 / 2, "cbrt": 1 / 3, "log": 1e-6}.items():
            row = headline(workspace, f"method = '{method}'").loc[name]
            assert row["start_bp"] == start_bp
            assert row["stress_bp"] == pytest.approx(resampled_plainly(quarters_bp, power), rel=0.04)
    sql = """SELECT move_bp, year(end_date) FROM spread_moves WHERE name = 'MOODYS_BAA_SPREAD' AND measure = 'spread'
             AND months = 12 AND direction = 'up' ORDER BY rank"""
    assert query(workspace, sql).to_numpy().tolist() == [[332, 1932], [317, 2008], [221, 1975]]
    sql = "SELECT value FROM calibrations WHERE parameter IN ('alpha', 'beta') ORDER BY name, parameter"
    assert list(query(workspace, sql)["value"]) == pytest.approx([0.223, 0.821, 0.232, 0.81], abs=0.03)  # Section 6.4.
    assert messages(workspace, "not_stationary").count("under GARCH (1.0") == 2
    assert value(workspace, "SELECT count(*) FROM spread_moves WHERE months = 1") == 2 * 2 * 2 * 10
