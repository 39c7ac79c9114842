"""The proof's comparisons notice the smallest difference, and overlook only times of day."""

import hashlib
import io
import math
import zipfile

import duckdb
import pytest
import xlsxwriter
from proof.cases import CASES
from proof.tables import compare_warehouses
from proof.texts import compare_texts, written_texts

from spreadrisk.schemas.settings.root import read_settings

ROWS = [("a", 0.1, "2024-03-04 18:00"), ("b", 0.0, "2024-03-04 18:00")]


def warehouse(path, rows, view="SELECT name FROM figures"):
    with duckdb.connect(path) as connection:
        connection.execute("CREATE TABLE figures (name VARCHAR, var DOUBLE, stored TIMESTAMP)")
        connection.executemany("INSERT INTO figures VALUES (?, ?, ?)", rows)
        connection.execute(f"CREATE VIEW names AS {view}")
    return path


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return warehouse(tmp_path_factory.mktemp("base") / "warehouse.duckdb", ROWS)


def test_the_order_of_rows_and_their_times_do_not_count(tmp_path, base):
    later = [(name, var, "2025-01-01 09:30") for name, var, _ in reversed(ROWS)]
    comparison = compare_warehouses(base, warehouse(tmp_path / "new.duckdb", later))
    assert (comparison.rows, comparison.differences) == ({"main.figures": 2}, [])


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([("a", math.nextafter(0.1, 1), ROWS[0][2]), ROWS[1]], "main.figures.var: 1 row(s) differ, by up to 1.39e-17"),
        ([ROWS[0], ("b", None, ROWS[1][2])], "main.figures.var: 1 row(s) differ, by up to inf"),
        (ROWS[:1], "main.figures: 1 row(s) only in the base"),
        ([*ROWS, ROWS[1]], "main.figures: 1 row(s) only in the new"),
    ],
)
def test_a_last_bit_a_null_a_lost_row_and_a_doubled_row_are_differences(tmp_path, base, rows, said):
    [difference] = compare_warehouses(base, warehouse(tmp_path / "new.duckdb", rows)).differences
    assert difference.startswith(said)


def test_a_view_that_shows_other_rows_is_a_difference(tmp_path, base):
    new = warehouse(tmp_path / "new.duckdb", ROWS, "SELECT name FROM figures WHERE var > 0")
    [difference] = compare_warehouses(base, new).differences
    assert difference.startswith("main.names: 1 row(s) only in the base")


def packed_report(folder, page):
    folder.mkdir()
    pack = io.BytesIO()
    with zipfile.ZipFile(pack, "w") as archive:
        archive.writestr("var.html", page)
        archive.writestr("SHA256SUMS", f"{hashlib.sha256(page.encode()).hexdigest()}  var.html\n")
    (folder / "pack.zip").write_bytes(pack.getvalue())
    return written_texts(folder)


def test_a_figure_inside_a_pack_counts_and_its_time_does_not(tmp_path):
    before = packed_report(tmp_path / "before", "VaR 1,200 at 2024-03-04 18:00:07")
    assert compare_texts(before, packed_report(tmp_path / "later", "VaR 1,200 at 2025-01-01 09:30:00")) == []
    [difference] = compare_texts(before, packed_report(tmp_path / "moved", "VaR 1,201 at 2024-03-04 18:00:07"))
    assert difference.startswith("pack.zip/var.html: differs from line 1")


def workbook(folder, *cells):
    folder.mkdir()
    with xlsxwriter.Workbook(folder / "var.xlsx") as book:
        book.add_worksheet().write_row(0, 0, cells)
    return written_texts(folder)


def test_a_word_in_a_workbook_counts_and_two_equal_times_do_not(tmp_path):
    before = workbook(tmp_path / "before", "2024-03-04 18:00", "2024-03-04 18:00", "green")
    assert compare_texts(before, workbook(tmp_path / "later", "2024-03-04 18:00", "2024-03-04 18:01", "green")) == []
    [difference] = compare_texts(before, workbook(tmp_path / "red", "2024-03-04 18:00", "2024-03-04 18:00", "red"))
    assert difference.startswith("var.xlsx/xl/worksheets/sheet1.xml: differs")


@pytest.mark.parametrize("name", ["mixed", "variant", "bad_rows", "models", "study"])
def test_the_settings_of_a_case_are_valid(tmp_path, name):
    path = tmp_path / "spreadrisk.toml"
    path.write_text(CASES[name]().steps[0]["spreadrisk.toml"])
    assert read_settings(path).ingest.settle_seconds == 0
