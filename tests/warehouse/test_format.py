import os
import subprocess
import sys
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from workspaces import drop, make_workspace, query, run_days, small_workspace, value

from spreadrisk.schemas.errors import InputError, TransientError
from spreadrisk.schemas.tables.catalogue import RESULTS
from spreadrisk.schemas.tables.contracts import validated
from spreadrisk.schemas.tables.daily import FORECASTS
from spreadrisk.schemas.tables.inputs import INPUTS, QUARANTINE
from spreadrisk.schemas.tables.lineage import LINEAGE
from spreadrisk.tasks.engine.finishing import publish_snapshot
from spreadrisk.tasks.ingest.files import ingest_files
from spreadrisk.tasks.reporting.publish import publish
from spreadrisk.warehouse import housekeeping, migrate
from spreadrisk.warehouse.connection import Warehouse
from spreadrisk.warehouse.views import create_views

PROMISED = {
    "quotes": "date name currency seniority clause tenor spread_bp load_id",
    "series": "date name value unit load_id",
    "quarantine": "load_id file line field reason",
    "runs": "run_id flow as_of status",
    "calibrations": "as_of model name parameter value status run_id",
    "forecasts": "as_of portfolio model horizon_days level official var es currency run_id",
    "pnl": "as_of portfolio horizon_days date hypothetical actual proxied_share currency run_id",
    "backtests": "as_of portfolio model horizon_days level basis test observations exceptions statistic "
    "p_value verdict",
    "stress_results": "as_of portfolio scenario loss currency run_id",
    "loss_quantiles": "as_of portfolio model component level loss loss_pct currency run_id",
    "spread_stresses": "as_of name method level start_bp stress_bp run_id",
    "capital": "as_of portfolio measure value currency run_id",
    "study_results": "date_from date_to model portfolio_type level exception_rate kupiec_reject_rate "
    "ljung_box_reject_rate quantile_loss run_id",
}


def holder(path, read_only=True):
    """Another process with the file open, as a notebook would have it."""
    script = f"import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only={read_only}); print(flush=True); input()"
    process = subprocess.Popen([sys.executable, "-c", script, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    process.stdout.readline()
    return process


def test_the_live_tables_are_the_declared_ones(tmp_path):
    sql = "SELECT table_name, column_name, data_type, is_nullable FROM duckdb_columns() WHERE schema_name = 'store'"
    live = set(query(make_workspace(tmp_path), sql).itertuples(index=False, name=None))
    tables = [*INPUTS.values(), QUARANTINE, *RESULTS.values(), *LINEAGE.values()]
    declared = {(table.name, each.name, each.type, each.nullable) for table in tables for each in table.columns}
    assert declared <= live
    assert {column for _, column, _, _ in live - declared} == {"load_id", "line", "run_id", "stage", "step_date"}


def test_the_views_keep_their_promised_columns(tmp_path):
    workspace = make_workspace(tmp_path)
    for view, columns in PROMISED.items():
        assert set(columns.split()) <= set(query(workspace, f"SELECT * FROM {view}").columns), view


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [
        ("INSERT INTO store.migrations VALUES (999, 'spreadrisk', '9.0', now())", "newer than this release"),
        ("DROP SCHEMA store CASCADE; CREATE TABLE mine (x INTEGER)", "not a spreadrisk warehouse"),
        (None, "not a DuckDB file"),
    ],
)
def test_a_newer_or_foreign_file_is_refused_untouched(tmp_path, statement, complaint):
    path = make_workspace(tmp_path).warehouse
    if statement:
        with duckdb.connect(path) as connection:
            connection.execute(statement)
    else:
        path.write_text("my notes\n" * 2000)
    before = path.read_bytes()
    with pytest.raises(InputError, match=complaint), Warehouse(path).writing():
        pass
    assert path.read_bytes() == before


def test_an_older_file_is_migrated_whole_or_not_at_all(tmp_path, monkeypatch):
    workspace = small_workspace(tmp_path)
    run_days(workspace, "2021-09-30", only=["stress"])
    before, step, known = (
        query(workspace, "FROM stress_results ORDER BY ALL"),
        tmp_path / "next.sql",
        migrate.migrations(),
    )
    monkeypatch.setattr(migrate, "migrations", lambda: [*known, step])
    step.write_text("ALTER TABLE store.stress_results ADD COLUMN note VARCHAR; SELECT error('cut short');")
    with pytest.raises(duckdb.Error, match="cut short"), Warehouse.of(workspace).reading():
        pass
    step.write_text("ALTER TABLE store.stress_results ADD COLUMN note VARCHAR;")
    assert value(workspace, "SELECT max(version) FROM store.migrations") == len(known) + 1
    pd.testing.assert_frame_equal(query(workspace, "FROM stress_results ORDER BY ALL"), before)


def test_a_stage_cannot_store_what_breaks_its_contract():
    row = {"as_of": pd.Timestamp("2021-01-04"), "portfolio": "p", "model": "m", "horizon_days": 1, "level": 0.99}
    row |= {
        "official": True,
        "var": 1,
        "es": 2,
        "var_std_error": 0,
        "es_std_error": 0,
        "scenarios": 9,
        "currency": "USD",
    }
    assert len(validated(FORECASTS, pd.DataFrame([row]))) == 1
    for rows in ([row | {"var": float("nan")}], [row | {"es": float("inf")}], [row | {"level": 99}], [row, row]):
        with pytest.raises(Exception, match=r"var|es|level"):
            validated(FORECASTS, pd.DataFrame(rows))


def test_a_held_file_names_its_holder_and_a_held_snapshot_blocks_nothing(tmp_path):
    workspace = small_workspace(tmp_path, storage={"lock_wait_seconds": 0.2})
    with holder(workspace.warehouse) as notebook:
        with pytest.raises(TransientError, match=f"PID {notebook.pid}"):
            run_days(workspace, "2021-09-30")
        notebook.kill()
    publish_snapshot(workspace)
    with holder(workspace.snapshot) as notebook:
        run_days(workspace, "2021-09-30")
        publish_snapshot(workspace)
        notebook.kill()
    assert not workspace.snapshot.stat().st_mode & 0o222
    with duckdb.connect(workspace.snapshot, read_only=True) as connection:
        assert connection.sql("SELECT status FROM runs").fetchall() == [("completed",)]


def test_a_backup_after_a_crash_holds_what_was_only_in_the_log(tmp_path):
    workspace = make_workspace(tmp_path)
    script = (
        "import duckdb, os, sys; c = duckdb.connect(sys.argv[1]); "
        "c.execute(\"INSERT INTO store.aliases VALUES (1, 'a', 'b')\"); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", script, os.fspath(workspace.warehouse)], check=True)
    assert Warehouse.of(workspace).log.exists()
    housekeeping.copy_file(Warehouse.of(workspace), tmp_path / "backup.duckdb")
    with duckdb.connect(tmp_path / "backup.duckdb") as connection:
        assert connection.sql("SELECT alias FROM store.aliases").fetchall() == [("a",)]


def test_users_sql_can_change_nothing_and_reach_no_file(tmp_path):
    workspace = make_workspace(tmp_path)
    copy = f"COPY (SELECT 1) TO '{tmp_path}/out.csv'"
    for sql in ("DELETE FROM store.loads", "SELECT 1; SELECT 2", copy, f"EXPLAIN ANALYZE {copy}", "SELEC 1"):
        with pytest.raises(InputError):
            query(workspace, sql)
    with pytest.raises(InputError):
        query(workspace, f"FROM read_text('{tmp_path}/spreadrisk.toml')")
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize("dump", sorted(Path(__file__).with_name("formats").glob("*.sql")), ids=lambda path: path.stem)
def test_a_warehouse_of_every_format_opens_whole_and_runs_on(tmp_path, dump):
    """Each dump is the tables of a small synthetic workspace, as a release wrote them. It never changes."""
    workspace = make_workspace(tmp_path, models={"min_days": 20})
    workspace.warehouse.unlink()
    with duckdb.connect(workspace.warehouse) as connection:
        connection.execute(dump.read_text())
        tables = [name for (name,) in connection.sql("SELECT table_name FROM duckdb_tables()").fetchall()]
        stored = {name: connection.sql(f"FROM store.{name} ORDER BY ALL").df() for name in tables}
        if connection.sql("SELECT max(version) FROM store.migrations").fetchall() == [(migrate.latest_version(),)]:
            create_views(connection)  # An older file gets its views from its migration.

    for name in tables:
        if name != "migrations":
            columns = ", ".join(f'"{column}"' for column in stored[name].columns)
            now = query(workspace, f"SELECT {columns} FROM store.{name} ORDER BY ALL")
            pd.testing.assert_frame_equal(now, stored[name], obj=name)
    assert len(query(workspace, "FROM forecasts")) == len(stored["forecasts"]) > 0
    assert value(workspace, "SELECT spread_bp FROM quotes WHERE name = 'ALFA' AND date = '2021-09-01'") == 61.5
    assert run_days(workspace, "2021-09-30", only=None).status == "completed"
    assert publish(workspace, "backtest", date(2021, 9, 29))[0].exists()


def test_rates_of_format_1_are_told_apart_by_source_and_later_files_continue_them(tmp_path):
    workspace = make_workspace(tmp_path)
    workspace.warehouse.unlink()
    with duckdb.connect(workspace.warehouse) as connection:
        connection.execute(Path(__file__).with_name("formats").joinpath("0001.sql").read_text())
        for load, layout, kinds in [(91, "rates", "deposit swap"), (92, "FRED", "par par"), (93, "rates", "zero zero")]:
            copy = f"SELECT * REPLACE ({load} AS load_id, '{layout}' AS layout) FROM store.loads WHERE load_id = 1"
            connection.execute(f"INSERT INTO store.loads {copy}")
            for tenor, kind in zip(("1Y", "5Y"), kinds.split(), strict=True):
                connection.execute(
                    f"INSERT INTO store.rates VALUES ({load}, 2, '2021-09-30', 'USD', '{tenor}', 1, '{kind}')"
                )
    drop(workspace, "rates.csv", "date,currency,tenor,rate_pct\n2021-09-30,USD,5Y,2\n")
    ingest_files(workspace)
    curves = query(workspace, "SELECT curve, list(rate_pct ORDER BY tenor)::VARCHAR FROM rate_curves GROUP BY curve")
    assert dict(curves.to_numpy()) == {"swap": "[1.0, 1.0]", "us_treasury": "[1.0, 1.0]", "zero": "[1.0, 2.0]"}
    assert query(workspace, "SELECT tenor, rate_pct FROM rates ORDER BY tenor").to_numpy().tolist() == [
        ["1Y", 1],
        ["5Y", 2],
    ]
