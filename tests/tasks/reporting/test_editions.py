"""What was reported for a date, through re-runs, later dates and restatements."""

import zipfile
from datetime import date

import pytest
from documents import text_of
from workspaces import POSITIONS, book, configure, drop, run_days, small_workspace, synthetic_quotes, value

from spreadrisk.reports.document import Document, Paragraph, Section
from spreadrisk.schemas.errors import NothingToReportError
from spreadrisk.schemas.tables.daily import STRESS_RESULTS
from spreadrisk.tasks.ingest.files import ingest_files
from spreadrisk.tasks.reporting import editions
from spreadrisk.tasks.reporting import pack as report_pack
from spreadrisk.tasks.reporting.kinds import KINDS
from spreadrisk.tasks.reporting.publish import publish
from spreadrisk.tasks.var.explain import explain
from spreadrisk.warehouse.connection import Warehouse
from spreadrisk.warehouse.queries import as_of as queries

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
        assert b"They have since been restated" in archive.read(f"pack-{DAY}/index.html")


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


def test_explanations_are_all_reported_and_restate_nothing(workspace):
    def last_var(document):
        return f"{document.sections[1].blocks[0].rows[0][-1]:,.0f}"

    def blank(_, day):
        return Document("Any other kind", day, "", False, [])

    run_days(workspace, "2021-09-27", NEXT, only=["simulate"])
    for first in (27, 28, 27):
        explain(workspace, date(2021, 9, first), DAY)
    for choose in (editions.as_reported, editions.latest):
        other = choose(blank, workspace, DAY).document
        assert (other.edition, other.revisions) == ("As reported by run 1.", None)

    first_var, build = var(workspace), KINDS["var-change"]
    drop(workspace, "correction.csv", CORRECTION)
    run_days(workspace, DAY, only=["simulate"])
    assert not editions.latest(build, workspace, DAY).restated
    explain(workspace, date(2021, 9, 28), DAY)
    then, now = editions.as_reported(build, workspace, DAY).document, editions.latest(build, workspace, DAY)
    assert [section.title for section in then.sections[1:3]] == ["Since 2021-09-28", "Since 2021-09-27"]
    assert last_var(then) == first_var != var(workspace) == last_var(now.document)
    assert now.restated


def test_the_annex_gives_the_settings_that_made_the_figures_and_not_the_last_runs(workspace, monkeypatch):
    run_days(workspace, DAY, only=["simulate"])
    own = [{"id": "banks", "title": "Banks", "shocks": [{"sector": "Financials", "shift_bp": 321}]}]
    changed = configure(workspace.root, forecast={"paths": 777}, stress_scenarios=own)
    run_days(changed, DAY, only=["stress"])
    monkeypatch.setattr(report_pack, "KINDS", {})
    with zipfile.ZipFile(publish(changed, "pack", DAY, ["html"])[0]) as archive:
        annex = archive.read(f"pack-{DAY}/methodology-{DAY}.html").decode()
    assert "A simulation has 400 paths" in annex
    assert "Filtered historical simulation" not in annex
    assert "321" in annex[annex.index("own stress scenarios") :][:1500]
