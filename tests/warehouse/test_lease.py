"""A run shares a connection between its reads and writes, yet lets other processes in and loses no committed row."""

import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import duckdb
import pytest
from workspaces import make_workspace, run_days, small_workspace, value

from spreadrisk.schemas.workspace import Cutoff
from spreadrisk.tasks.registry import STAGES
from spreadrisk.warehouse import housekeeping, lease
from spreadrisk.warehouse.connection import Warehouse
from spreadrisk.warehouse.rows import insert, scalar

COUNT = "SELECT count(*) FROM store.aliases"
OTHER_PROCESS = """
import pathlib, sys
from spreadrisk.warehouse.connection import Warehouse
with getattr(Warehouse(pathlib.Path(sys.argv[1]), wait_seconds=30), sys.argv[2])() as connection:
    connection.execute(sys.argv[3])
"""


@pytest.fixture
def workspace(tmp_path):
    return make_workspace(tmp_path)


@pytest.fixture
def warehouse(workspace):
    return Warehouse.of(workspace)


@pytest.fixture
def endless_lease(monkeypatch):
    """So that the outcome does not depend on how busy the machine is."""
    monkeypatch.setattr(lease, "IDLE_SECONDS", 600)
    monkeypatch.setattr(lease, "TERM_SECONDS", 600)


def other_process(path, access, sql):
    return subprocess.Popen([sys.executable, "-c", OTHER_PROCESS, path, access, sql])


def add_alias(warehouse, alias):
    with warehouse.writing() as connection:
        insert(connection, "aliases", load_id=1, alias=alias, name="ACME")


def count_aliases(warehouse):
    with warehouse.reading() as connection:
        return scalar(connection, COUNT)


@pytest.mark.usefixtures("endless_lease")
def test_a_run_opens_the_file_once_to_read_and_once_to_write(tmp_path, monkeypatch):
    workspace, opened, connect = small_workspace(tmp_path), [], duckdb.connect

    def counted(*arguments, **options):
        opened.append(options["read_only"])
        return connect(*arguments, **options)

    monkeypatch.setattr(duckdb, "connect", counted)
    run_days(workspace, "2021-09-30")
    assert opened == [True, False]
    assert not Warehouse.of(workspace).log.exists()


def test_another_process_gets_in_while_a_stage_computes(tmp_path, monkeypatch):
    monkeypatch.setattr(lease, "TERM_SECONDS", 600)
    workspace, stage, exit_codes = small_workspace(tmp_path), STAGES["stress"], []

    def slow_compute(*arguments):
        exit_codes.append(other_process(workspace.warehouse, "writing", "FROM runs").wait())
        return stage.compute(*arguments)

    monkeypatch.setitem(STAGES, "stress", replace(stage, compute=slow_compute))
    assert run_days(workspace, "2021-09-30", only=["stress"]).status == "completed"
    assert exit_codes == [0]


def test_another_process_gets_in_between_writes_that_never_pause(warehouse, monkeypatch):
    monkeypatch.setattr(lease, "IDLE_SECONDS", 600)
    with warehouse.leased():
        add_alias(warehouse, "first")
        written = 1
        with other_process(warehouse.path, "writing", "INSERT INTO store.aliases VALUES (2, 'a', 'b')") as other:
            while other.poll() is None:
                add_alias(warehouse, f"number {written}")
                written += 1
                time.sleep(0.01)
        assert (other.returncode, count_aliases(warehouse)) == (0, written + 1)


def test_a_kill_keeps_what_was_committed_and_nothing_else(workspace):
    script = """
import os, pathlib, signal, sys
from spreadrisk.warehouse import connection, lease
lease.IDLE_SECONDS = lease.TERM_SECONDS = 600
warehouse = connection.Warehouse(pathlib.Path(sys.argv[1]))
with warehouse.leased():
    with warehouse.writing() as cursor:
        cursor.execute("INSERT INTO store.aliases VALUES (1, 'committed', 'ACME')")
    with warehouse.writing() as cursor:
        cursor.execute("INSERT INTO store.aliases VALUES (1, 'cut short', 'ACME')")
        os.kill(os.getpid(), signal.SIGKILL)
"""
    assert subprocess.run([sys.executable, "-c", script, workspace.warehouse]).returncode == -signal.SIGKILL
    assert Warehouse.of(workspace).log.exists()
    assert value(workspace, "SELECT string_agg(alias) FROM store.aliases") == "committed"


@pytest.mark.usefixtures("endless_lease")
def test_a_failed_write_stores_nothing_and_a_read_cannot_write(warehouse):
    with warehouse.leased():
        add_alias(warehouse, "kept")
        with pytest.raises(duckdb.Error, match="cut short"), warehouse.writing() as connection:
            connection.execute("INSERT INTO store.aliases VALUES (1, 'lost', 'ACME'); SELECT error('cut short')")
        add_alias(warehouse, "kept too")
        with pytest.raises(duckdb.Error, match="read-only"), warehouse.reading() as connection:
            connection.execute("DELETE FROM store.aliases")
        assert count_aliases(warehouse) == 2


@pytest.mark.usefixtures("endless_lease")
def test_users_sql_and_a_copy_see_the_latest_write(workspace, warehouse, tmp_path):
    with warehouse.leased():
        add_alias(warehouse, "first")
        assert value(workspace, COUNT) == 1
        add_alias(warehouse, "second")
        housekeeping.copy_file(warehouse, tmp_path / "copy.duckdb")
    assert count_aliases(Warehouse(tmp_path / "copy.duckdb")) == 2


def test_threads_take_turns_with_each_other_and_with_the_timer(warehouse, monkeypatch):
    monkeypatch.setattr(lease, "IDLE_SECONDS", 0)
    with warehouse.leased(), ThreadPoolExecutor(3) as threads:
        list(threads.map(lambda alias: (add_alias(warehouse, alias), count_aliases(warehouse)), "abcdefghi"))
    assert count_aliases(warehouse) == 9


@pytest.mark.usefixtures("endless_lease")
def test_the_past_and_the_present_never_share_a_connection(warehouse):
    add_alias(warehouse, "A")
    past = replace(warehouse, cutoff=Cutoff(0, 0))
    with warehouse.leased():
        assert [count_aliases(each) for each in (warehouse, past, warehouse)] == [1, 0, 1]
        with warehouse.reading():
            assert count_aliases(past) == 0
