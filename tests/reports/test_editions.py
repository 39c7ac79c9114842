"""What was reported for a date, through re-runs, later dates and restatements."""

import zipfile
from datetime import date

import pytest
from documents import text_of
from workspaces import POSITIONS, book, drop, run_days, small_workspace, synthetic_quotes, value

from spreadrisk.reports.document import Document, Paragraph, Section
from spreadrisk.schemas.errors import NothingToReportError
from spreadrisk.schemas.results import STRESS_RESULTS
from spreadrisk.tasks.ingest import ingest_files
from spreadrisk.tasks.publish import publish
from spreadrisk.tasks.report_kinds import KINDS
from spreadrisk.warehouse import queries
from spreadrisk.warehouse.connection import Warehouse

DAY, NEXT = date(2021, 9, 29), date(2021, 9, 30)
CORRECTION = f"date,name,tenor,spread_bp\n{DAY},ALFA,5Y,400\n"


@pytest.fixture
def workspace(tmp_path):
    settings = {"models": {"run": ["hs"], "official": "hs"}, "forecast": {"horizons_days": [1], "levels": [0.99]}}
    return small_workspace(tmp_path / "it's here", synthetic_quotes(), **settings)


def var(workspace):
    return f"{value(workspace, 'SELECT var FROM forecasts WHERE as_of = ? AND portfolio = ?', DAY, 'book'):,.0f}"


def report(workspace, kind="backtest", **options):
    return text_of(publish(workspace, kind, DAY, **options)[0])


def test_a_rerun_on_the_night_is_what_was_reported_and_a_later_one_is_a_restatement(workspace):
    run_days(workspace, DAY)
    drop(workspace, "more.csv", POSITIONS + book("added"))
    rerun = run_days(workspace, DAY).run_id
    (path,) = publish(workspace, "backtest", DAY, run_id=rerun)
    original, first_var = path.read_bytes(), var(workspace)
    assert f"As reported by run {rerun}, a re-run that replaced run 1." in text_of(path)
    assert "added" in text_of(path)

    run_days(workspace, NEXT)
    assert publish(workspace, "backtest", DAY)[0].read_bytes() == original

    drop(workspace, "correction.csv", CORRECTION)
    ingest_files(workspace)
    assert "Nothing has been restated" in report(workspace)
    restatement = run_days(workspace, DAY).run_id
    (own,) = publish(workspace, "backtest", DAY, run_id=restatement)
    assert own.name == f"backtest-{DAY}-restated.html"
    then, now = report(workspace), report(workspace, restated=True)
    assert now == text_of(own)
    assert (first_var in then, var(workspace) in then, "correction.csv" in then) == (True, False, False)
    assert (first_var in now, var(workspace) in now, "correction.csv" in now) == (False, True, True)
    assert "They have since been restated" in then
    assert f"As restated by run {restatement}." in now
    assert "correction.csv" not in report(workspace, "data-quality")

    with zipfile.ZipFile(publish(workspace, "pack", DAY, ["html"])[0]) as archive:
        assert first_var in archive.read(f"pack-{DAY}/backtest-{DAY}.html").decode()
        assert b"correction.csv" not in archive.read(f"pack-{DAY}/manifest.json")


def test_restating_the_latest_date_closes_it(workspace):
    run_days(workspace, DAY)
    first_var = var(workspace)
    drop(workspace, "correction.csv", CORRECTION)
    run_days(workspace, DAY, restate=True)
    assert first_var != var(workspace)
    assert first_var in report(workspace)
    assert var(workspace) in text_of(publish(workspace, "backtest", None)[0])


def test_any_kind_shows_its_first_figures_though_its_stage_was_first_run_later(workspace, monkeypatch):
    def worst_loss(workspace, as_of):
        with Warehouse.of(workspace).reading() as connection:
            rows = queries.result_rows(connection, STRESS_RESULTS, as_of, as_of)
            ((worst,),) = connection.execute("SELECT max(loss) FROM stress_results").fetchall()
        if rows.empty:
            raise NothingToReportError("No stress is stored.")
        return Document("Loss", as_of, "", False, [Section("S", [Paragraph(f"<{rows['loss'].sum()} {worst}>")])])

    def figures(**options):
        return report(workspace, "loss", **options).split("<")[1].split(">")[0]

    monkeypatch.setitem(KINDS, "loss", worst_loss)
    run_days(workspace, DAY, NEXT, only=["backtest"])
    with pytest.raises(NothingToReportError, match="No stress is stored"):
        figures()
    run_days(workspace, DAY, only=["stress"])
    first = figures()
    drop(workspace, "correction.csv", CORRECTION)
    run_days(workspace, DAY, only=["stress"])
    assert figures() == first != figures(restated=True)
