"""The stage `scenarios`, its report and the export of its paths. Data is synthetic unless a test takes `real_data`."""

import json
import shutil
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pyarrow import parquet
from scenario_markets import synthetic_files
from typer.testing import CliRunner
from workspaces import configure, drop, make_workspace, query, run_days, value

from spreadrisk.cli.main import app
from spreadrisk.reports.document import Callout, Chart, Paragraph, Table
from spreadrisk.risk.scenarios import run as scenario_run
from spreadrisk.schemas.errors import InputError, NothingToReportError
from spreadrisk.tasks.operations.verify import verify_run
from spreadrisk.tasks.reporting.publish import publish
from spreadrisk.tasks.reporting.scenarios import scenarios_report
from spreadrisk.tasks.scenarios.export_paths import COLUMNS, export_paths
from spreadrisk.warehouse import housekeeping
from spreadrisk.warehouse.connection import Warehouse

DAY, ONLY = "2020-12-31", ["scenarios"]
SMALL = {"paths": 500, "years": 5, "nu_grid": [6, 11], "stability_step_months": 60}
FILES = synthetic_files()
SPREADS = {"spreads.csv": FILES["spreads.csv"]}


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    workspace = make_workspace(tmp_path_factory.mktemp("full"), FILES, scenarios=SMALL | {"explosion_multiple": 1.01})
    assert run_days(workspace, "2021-01-15", only=ONLY).status == "completed"
    return workspace


def parameters(workspace):
    rows = query(workspace, "SELECT name, parameter, value FROM calibrations WHERE model = 'ar_egarch'")
    return rows.set_index(["name", "parameter"])["value"]


def words(document):
    found = []
    for block in (block for section in document.sections[:-1] for block in section.blocks):
        if isinstance(block, Table):
            found += [
                block.note,
                *(f.text(cell) for row in block.rows for f, cell in zip(block.fields, row, strict=True)),
            ]
        elif isinstance(block, Callout):
            found += [block.headline, *block.points]
        else:
            found.append(block.text if isinstance(block, Paragraph) else block.caption)
    return " | ".join(found)


def test_the_scenarios_start_from_the_last_month_end(full):
    starts = query(full, "SELECT DISTINCT as_of, name, value FROM scenario_quantiles WHERE horizon_months = 0")
    assert set(starts["as_of"]) == {pd.Timestamp(DAY)}
    last = FILES["spreads.csv"].groupby("rating")["value"].last().to_dict()
    last |= FILES["rates.csv"].groupby("tenor")["rate_pct"].last().add_prefix("RATE_").to_dict()
    last |= dict.fromkeys(("IG_INDEX", "HY_INDEX", "EQUITY"), 100)
    assert dict(zip(starts["name"], starts["value"], strict=True)) == pytest.approx(last)


def test_history_from_the_model_itself_passes_the_bootstrap(full):
    checks = query(full, "SELECT * FROM scenario_checks")
    assert len(checks) > 100
    assert checks["inside"].mean() > 0.92
    assert 0.4 < checks["place"].mean() < 0.6


def test_verify_finds_the_stage_identical(full):
    result = verify_run(full, 1)
    assert (result.steps, result.differences) == (1, [])


def test_later_data_and_other_days_of_the_month_change_nothing(full, tmp_path):
    rows = FILES["spreads.csv"]
    others = rows.assign(date=rows["date"] - pd.Timedelta(days=3), value=rows["value"] * 2)
    later = rows.groupby("name").tail(1).assign(date=pd.Timestamp("2021-01-31"), value=5000)
    files = FILES | {"spreads.csv": pd.concat([rows, others, later]).assign(frequency="daily")}
    workspace = make_workspace(tmp_path, files, scenarios=SMALL)
    run_days(workspace, DAY, only=ONLY)
    sql = "SELECT * EXCLUDE (run_id) FROM scenario_quantiles ORDER BY ALL"
    pd.testing.assert_frame_equal(query(workspace, sql), query(full, sql), check_exact=True)


def test_exported_paths_are_those_behind_the_stored_figures(full, tmp_path):
    export = export_paths(full, tmp_path / "paths.parquet")
    paths = pd.read_parquet(tmp_path / "paths.parquet")
    assert len(paths) == 500 * 61
    assert paths["date"].max() == date(2025, 12, 31)
    for row in query(full, "SELECT * FROM scenario_quantiles WHERE horizon_months = 60").itertuples():
        ordered = np.sort(paths.loc[paths["month"] == 60, COLUMNS[row.name]])
        assert ordered[int(np.ceil(row.level * 500)) - 1] == pytest.approx(row.value, rel=1e-6)
    peaks, limits = paths.groupby("path").max(), parameters(full).xs("explosion_bp", level=1)
    over = {segment: peaks[COLUMNS[segment]] > limits[segment] for segment in ("IG", "HY")}
    sql = "SELECT value FROM scenario_diagnostics WHERE name = 'IG' AND item = 'exploded' AND measure = 'paths'"
    assert 0 < export.exploded["IG"] == over["IG"].sum() == value(full, sql)
    assert (peaks["exploded"] == over["IG"] | over["HY"]).all()
    assert json.loads(parquet.read_schema(tmp_path / "paths.parquet").metadata[b"spreadrisk"])["as_of"] == DAY


def test_the_command_writes_fifty_years_as_csv_and_several_groups_as_parquet(full, tmp_path):
    arguments = ["paths", str(tmp_path / "a.csv"), "--paths", "3", "--years", "50", "--step-months", "12"]
    assert CliRunner().invoke(app, [*arguments, "-w", str(full.root)]).exit_code == 0
    export_paths(full, tmp_path / "b.parquet", paths=600, years=50)
    text, many = pd.read_csv(tmp_path / "a.csv"), pd.read_parquet(tmp_path / "b.parquet")
    assert (len(text), len(many), many["path"].nunique()) == (3 * 51, 600 * 601, 600)
    np.testing.assert_allclose(text["hy_index"], many.query("path <= 3 and month % 12 == 0")["hy_index"], rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "options", "remedy"),
    [
        ("a.xlsx", {}, "End it in .parquet"),
        ("spreadrisk.toml", {}, "End it in .parquet"),
        ("inbox/spreads.csv", {}, "exists already"),
        ("inbox/new.csv", {}, "Name another folder"),
        ("a.csv", {"years": 51}, "from 1 to 50"),
        ("a.csv", {"paths": 0}, "--paths"),
        ("a.csv", {"step_months": 5}, "does not divide a year"),
        ("a.csv", {"as_of": date(2019, 5, 9)}, "run --as-of 2019-04-30"),
    ],
)
def test_a_bad_export_is_refused(full, name, options, remedy):
    with pytest.raises(InputError, match=remedy):
        export_paths(full, full.root / name, **options)
    assert not (full.root / "a.csv").exists()


def test_the_report_leads_with_the_stored_quantile(full):
    document = scenarios_report(full, None)
    sql = "SELECT value FROM scenario_quantiles WHERE name = 'HY' AND horizon_months = 12 AND level = 0.995"
    assert f"{value(full, sql):,.0f} bp" in document.sections[0].blocks[0].headline
    assert sum(isinstance(block, Chart) for section in document.sections for block in section.blocks) == 8
    text = words(document)
    assert "built from the par curve" in text
    assert not any(raw in text for raw in ("RATE_", "grouped_t", "_1m", "nan"))


def test_spreads_alone_under_other_settings(tmp_path):
    other = {"ig_model": "8+9", "hy_model": 1, "noise": "skewed_t", "hy_nu": 0, "copula": "gaussian", "levels": [0.9]}
    workspace = make_workspace(tmp_path, SPREADS, scenarios=SMALL | other | {"years": 1, "stability_months": 600})
    assert run_days(workspace, DAY, only=ONLY).status == "completed"
    best = "SELECT item FROM scenario_diagnostics WHERE name = 'HY' AND measure = 'best' AND value = 1"
    assert parameters(workspace)["HY", "nu"] == float(value(workspace, best))
    assert {"a3", "alpha3", "skew"} < set(parameters(workspace)["IG"].index)
    workspace = configure(tmp_path, scenarios=SMALL)
    export = export_paths(workspace, tmp_path / "paths.csv")
    paths = pd.read_csv(tmp_path / "paths.csv")
    assert list(paths) == ["path", "month", "date", "ig_spread_bp", "hy_spread_bp", "exploded"]
    stored = value(workspace, "SELECT max(value) FROM scenario_quantiles WHERE name = 'IG' AND horizon_months = 12")
    assert np.sort(paths.loc[paths["month"] == 12, "ig_spread_bp"])[449] == pytest.approx(stored, rel=1e-6)
    assert "settings other than the present" in export.warnings[0]
    with Warehouse.of(workspace).writing() as connection:
        housekeeping.prune(connection, 1, date(2021, 6, 30))  # The report then does without history's charts.
    page = publish(workspace, "scenarios", None)[0].read_text()
    assert "leave out the rates" in page
    assert "settings other than the present" in page


def test_absent_spreads_and_a_failed_fit_store_no_scenarios(tmp_path, monkeypatch):
    workspace = make_workspace(tmp_path, {"equity.csv": FILES["equity.csv"]}, scenarios=SMALL)
    assert run_days(workspace, DAY, only=ONLY).status == "completed"
    assert query(workspace, "SELECT kind, severity FROM notices").values.tolist() == [["scenarios_skipped", "info"]]
    with pytest.raises(NothingToReportError, match="no series of kind spread"):
        scenarios_report(workspace, None)

    fit_pair = scenario_run.fit_pair
    monkeypatch.setattr(
        scenario_run,
        "fit_pair",
        lambda *given: {s: replace(f, converged=s == "IG") for s, f in fit_pair(*given).items()},
    )
    drop(workspace, "spreads.csv", FILES["spreads.csv"])
    assert run_days(workspace, DAY, only=ONLY).status == "partial"
    assert query(workspace, "SELECT DISTINCT name, status FROM calibrations").values.tolist() == [["HY", "failed"]]
    with pytest.raises(NothingToReportError, match="no proper maximum"):
        export_paths(workspace, tmp_path / "paths.csv")


def test_real_indices_match_an_independent_fit(real_data, tmp_path):
    """The expected values are from a separate implementation, on month-end ICE OAS from December 1996."""
    workspace = make_workspace(tmp_path, scenarios=SMALL)
    indices = ("BAMLC0A0CM", "BAMLH0A0HYM2", "BAMLCC0A0CMTRIV", "BAMLHYH0A0HYM2TRIV")
    for file in (*(f"bond-indices/{name}" for name in indices), "rates/treasury_par_1990_2024", "equity/SPX"):
        shutil.copy(real_data / f"{file}.csv", workspace.inbox)
    assert run_days(workspace, "2016-12-31", only=ONLY).status == "completed"
    found = parameters(workspace)
    expected = {
        "IG": {"a1": 1.216, "a2": -0.240, "omega": -0.248, "alpha1": 0.953, "alpha2": 0.163, "log_likelihood": 268.04},
        "HY": {"a1": 0.891, "a2": 0.079, "omega": -2.626, "alpha": 0.413, "log_likelihood": 226.03, "residuals": 239},
    }
    for segment, values in expected.items():
        assert found[segment][list(values)].to_dict() == pytest.approx(values, abs=0.01)
    sql = "SELECT history FROM scenario_checks WHERE name = 'IG' AND other = 'HY' AND statistic = 'level_correlation'"
    assert value(workspace, sql) == pytest.approx(0.92, abs=0.01)
    sql = (
        "SELECT value FROM scenario_diagnostics WHERE study = 'tracking' AND item = 'plain' AND measure = 'correlation'"
    )
    assert (query(workspace, sql)["value"] > 0.95).tolist() == [True, True]
