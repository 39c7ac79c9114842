"""One document in three formats, read back by a browser, by Poppler and by openpyxl."""

import functools
import hashlib
import html
import io
import json
import re
import threading
import zipfile
from datetime import date, datetime
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from documents import browser, pdf_text, text_of
from workspaces import POSITIONS, book, query, run_days, small_workspace, synthetic_quotes

from spreadrisk.reports.charts import svg
from spreadrisk.reports.document import Chart, Document, Field, Section, Table
from spreadrisk.reports.render.formats import RENDERERS
from spreadrisk.reports.render.workbook import HEADER_ROW
from spreadrisk.schemas.errors import InputError
from spreadrisk.tasks.reporting.kinds import KINDS
from spreadrisk.tasks.reporting.publish import publish

AWKWARD = ["=1+1", "<b>x</b>", "#panic()", "$x^$", "../x"]


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    quotes = synthetic_quotes(names=["ALFA", "BRAVO", "COBRA", "$x^$"])
    quotes.loc[(quotes["date"] >= "2021-09-29") & (quotes["name"] == "$x^$"), "spread_bp"] *= 2
    made = small_workspace(
        tmp_path_factory.mktemp("formats") / "it's here",
        quotes,
        POSITIONS + "".join(book(name, ["ALFA", "$x^$"]) for name in AWKWARD),
        workspace={"synthetic": True, "title": "#panic() & Co"},
        models={"run": ["hs"], "official": "hs"},
        forecast={"horizons_days": [1], "levels": [0.99]},
    )
    run_days(made, "2021-09-27", "2021-09-30")
    return made


@pytest.fixture(scope="module")
def files(workspace):
    before = set(workspace.root.parent.rglob("*"))
    written = publish(workspace, "backtest", None, list(RENDERERS))
    new = {path for path in set(workspace.root.parent.rglob("*")) - before if path.is_file()}
    assert new == {*written, workspace.reports / "index.html"}
    assert {path.parent for path in new} == {workspace.reports}
    return {path.suffix[1:]: path for path in written}


@pytest.fixture(scope="module")
def blocks(workspace):
    return [block for section in KINDS["backtest"](workspace, None).sections for block in section.blocks]


def page_tables(page):
    """The text of each table's cells."""
    bodies = re.findall(r"<tbody>(.*?)</tbody>", page, re.DOTALL)
    rows = [[re.findall(r"<td class.*?>(.*?)</td>", row) for row in body.split("</tr>")] for body in bodies]
    return [[[html.unescape(re.sub("<.*?>", "", cell)) for cell in row] for row in table if row] for table in rows]


def test_the_workbook_holds_real_numbers_and_dates_and_they_are_the_pages(files, blocks):
    tables = [block for block in blocks if isinstance(block, Table)]
    sheets, compared = openpyxl.load_workbook(files["xlsx"]).worksheets[1:], 0
    for table, sheet, shown in zip(tables, sheets, page_tables(files["html"].read_text()), strict=True):
        for row, texts, cells in zip(table.rows, shown, sheet.iter_rows(min_row=HEADER_ROW + 2), strict=False):
            for field, expected, text, cell in zip(table.fields, row, texts, cells, strict=True):
                assert text.endswith(field.text(cell.value)) or not text
                if field.numeric and not pd.isna(expected):
                    assert (cell.data_type, cell.value) == ("n", pytest.approx(expected, rel=1e-15))
                    compared += 1
                elif field.kind == "date":
                    assert isinstance(cell.value, datetime)
        assert sheet.max_row == HEADER_ROW + 1 + len(table.rows) == HEADER_ROW + 1 + len(shown)
    assert compared > 300


def test_the_pdf_holds_every_rows_numbers_in_order_with_contents_page_numbers_and_sign_off(files, blocks):
    text = pdf_text(files["pdf"], "-raw").replace("\N{WORD JOINER}", "")
    words = iter(text.split())
    for table in (block for block in blocks if isinstance(block, Table)):
        for row in table.rows:
            for field, number in zip(table.fields, row, strict=True):
                if (field.numeric or field.kind == "date") and not pd.isna(number):
                    assert field.text(number).split()[-1] in words, (table.caption, row)
    pages = text.split("\f")[:-1]
    assert all(f"Page {n} of {len(pages)}" in page and "SYNTHETIC DATA" in page for n, page in enumerate(pages, 1))
    assert re.search(rf"Contents.*Verdict[ .]*2\n.*Sign-off[ .]*{len(pages)}\n", pages[0], re.DOTALL)
    assert "Approved by" in pages[-1]
    assert set(re.findall(rb"/BaseFont\s*/\w+\+([A-Za-z]+)", files["pdf"].read_bytes())) <= {
        b"DejaVuSans",
        b"DejaVuSansMono",
    }


def test_awkward_names_stay_text_in_every_format_and_chart(workspace, files, blocks):
    cells = [cell for sheet in openpyxl.load_workbook(files["xlsx"]) for row in sheet.iter_rows() for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    assert "<b>" not in files["html"].read_text()
    page, pdf = text_of(files["html"]), pdf_text(files["pdf"], "-raw")
    for name in AWKWARD:
        assert name in {cell.value for cell in cells}
        assert f"{name}: P&L against" in page
        assert f"{name}: P&L against" in pdf
    quality = [block for section in KINDS["data-quality"](workspace, None).sections for block in section.blocks]
    assert b"<!-- $x^$ -->" in svg(next(block for block in quality if isinstance(block, Chart)).figure)
    for axes in (axes for block in blocks if isinstance(block, Chart) for axes in block.figure.axes):
        assert axes.get_xlabel()
        assert axes.get_ylabel()


def test_a_browser_shows_the_page_and_fetches_nothing_else(workspace, files, tmp_path):
    class Logged(SimpleHTTPRequestHandler):
        def log_message(self, *arguments):
            asked.append(self.path)

    asked, log = [], tmp_path / "net.json"
    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Logged, directory=workspace.reports)) as server:
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.02}, daemon=True).start()
        origin = f"http://127.0.0.1:{server.server_port}"
        try:
            shown = browser(
                tmp_path,
                "--enable-logging=stderr",
                f"--log-net-log={log}",
                "--dump-dom",
                f"{origin}/{files['html'].name}",
            )
        finally:
            server.shutdown()
    assert asked == [f"/{files['html'].name}"]
    assert f'"initiator":"{origin}"' not in log.read_text()
    assert "Content Security Policy" not in shown.stderr  # A fetch that the page's policy blocks is logged.
    assert page_tables(shown.stdout) == page_tables(files["html"].read_text())
    assert "<b>" not in shown.stdout


def test_no_table_leaves_the_page_however_wide(tmp_path):
    fields = [Field("Portfolio"), *(Field(f"Scenario {n}", "amount") for n in range(30)), Field("Note")]
    rows = [("W" * 200, *(-1e11 - n for n in range(30)), "word " * 300), ("<r>x</r>", *[float("inf")] * 30, "a\x00b")]
    document = Document("T", date(2021, 1, 4), "", False, [Section("S", [Table("Wide", fields, rows)])])
    (path := tmp_path / "wide.pdf").write_bytes(RENDERERS["pdf"](document))
    assert openpyxl.load_workbook(io.BytesIO(RENDERERS["xlsx"](document))).worksheets[1]["A6"].value == "<r>x</r>"
    words = [word for word in ElementTree.fromstring(pdf_text(path, "-bbox")).iter() if word.tag.endswith("word")]
    assert max(float(word.get("xMax")) for word in words) < 841.89 - 41
    assert {f"\N{MINUS SIGN}{1e11 + n:,.0f}" for n in range(30)} <= {word.text for word in words}
    assert sum(word.text == "word" for word in words) == 300


def test_the_same_results_give_the_same_files_in_any_order(workspace, files):
    before = {suffix: path.read_bytes() for suffix, path in files.items()}
    again = publish(workspace, "backtest", date(2021, 9, 30), ["xlsx", "pdf"])
    assert [path.read_bytes() for path in again] == [before["xlsx"], before["pdf"]]


def test_a_quarters_pack_holds_every_report_with_a_true_manifest(workspace):
    (path,) = publish(workspace, "pack", None, ["html"], quarter="2021q3")
    with zipfile.ZipFile(path) as archive:
        held = {name.removeprefix("pack-2021Q3/"): archive.read(name) for name in archive.namelist()}
    manifest = json.loads(held["manifest.json"])
    kinds = {report["kind"] for report in manifest["reports"]}
    assert {"quarter", "backtest", "data-quality", "methodology"} <= kinds
    assert kinds | set(manifest["left_out"]) == {*KINDS, "quarter", "methodology"}
    sums = {name: digest for digest, name in (line.split() for line in held.pop("SHA256SUMS").decode().splitlines())}
    assert sums == {name: hashlib.sha256(content).hexdigest() for name, content in held.items()}
    assert all(sums[each["file"]] == each["sha256"] for each in manifest["files"])
    inbox = {hashlib.sha256(file.read_bytes()).hexdigest() for file in workspace.inbox.iterdir()}
    assert {load["sha256"] for load in manifest["inputs"]} == inbox
    assert [run["settings"]["models"]["official"] for run in manifest["runs"]] == ["hs"]
    assert set(re.findall(r'href="\./(.*?)"', held["index.html"].decode())) == {*held, "SHA256SUMS"} - {"index.html"}

    summary = held["quarter-2021-09-30.html"].decode()
    assert "Forecasts are stored for 4 of its 66 trading days" in summary
    var = query(workspace, "SELECT var FROM forecasts WHERE portfolio = '=1+1'")["var"]
    row = next(row for row in page_tables(summary)[0] if row[0] == "=1+1")
    assert row[3:6] == [f"{figure:,.0f}" for figure in (var.min(), var.mean(), var.max())]


def test_the_index_leads_to_every_file(workspace, files):
    (workspace.reports / "my notes.txt").write_text("")
    publish(workspace, "data-quality", date(2021, 9, 28))
    links = re.findall(r'href="\./(.*?)"', (workspace.reports / "index.html").read_text())
    present = {path.relative_to(workspace.reports).as_posix() for path in workspace.reports.rglob("*.*")}
    assert sorted(link.replace("%20", " ") for link in links) == sorted(present - {"index.html"})


@pytest.mark.parametrize(
    ("kind", "options", "complaint"),
    [
        ("pack", {"quarter": "2021Q5"}, "Write it as 2008Q4"),
        ("pack", {"quarter": "2020Q1"}, "No results are stored for 2020Q1"),
        ("backtest", {"quarter": "2021Q3"}, "belongs to `report pack`"),
        ("backtest", {"formats": ["docx"]}, "not a format"),
        ("../x", {}, "not a kind of report"),
    ],
)
def test_bad_requests_say_what_to_do(workspace, kind, options, complaint):
    with pytest.raises(InputError, match=complaint):
        publish(workspace, kind, None, **options)
