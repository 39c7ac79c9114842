"""The same three quotes, saved in every way, are the same three quotes; a file cut short is none."""

import gzip
import io
import zipfile
from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest
import xlwt

HEADER = "date,name,tenor,spread_bp\n"
CLEAN = HEADER + "2024-01-12,Société,5Y,101.5\n2024-01-15,Société,5Y,1250.25\n2024-02-01,BOLT,1Y,7\n"
COLUMNS = "date name tenor spread_bp"
EXPECTED = [
    ("2024-01-12", "Société", "5Y", 101.5),
    ("2024-01-15", "Société", "5Y", 1250.25),
    ("2024-02-01", "BOLT", "1Y", 7.0),
]
TYPED = [COLUMNS.split(), *([date.fromisoformat(day), *rest] for day, *rest in EXPECTED)]


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return buffer.getvalue()


def dated(*days):
    return CLEAN.replace("2024-01-12", days[0]).replace("2024-01-15", days[1]).replace("2024-02-01", days[2])


def parquet():
    return pd.DataFrame(TYPED[1:], columns=TYPED[0]).to_parquet()


SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "separate accents": CLEAN.replace("é", "e\u0301"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.replace("1250.25", "1250.250").replace("101.5", "101.50").replace(",7\n", ",7.00"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
    "thousands commas": CLEAN.replace("1250.25", '"1,250.25"'),
    "thousands spaces": CLEAN.replace("1250.25", "1\u00a0250.25"),
    "percent signs": CLEAN.replace("101.5", "1.015%").replace("1250.25", "12.5025%").replace(",7\n", ",0.07%\n"),
    "padding": CLEAN.replace(",", " , ").replace("BOLT", '"BOLT"'),
    "headings as words": CLEAN.replace(HEADER, " DATE ,Name,Tenor,Spread (bp)\n"),
    "title and footer": "Quotes, daily\nRun:,2024-02-02\n\n" + CLEAN + "\nTotal,,,1358.75\nSource: our desk\n",
    "blank rows": CLEAN.replace("\n2024-02", "\n\n  \n,,,\n2024-02") + ",,,\n\n",
    "units row": CLEAN.replace(HEADER, HEADER + ",,,bp\n"),
    "joined files": CLEAN.replace("\n2024-02", "\n" + HEADER + "2024-02"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "tenor spellings": CLEAN.replace("5Y,101", "60M,101").replace("5Y", "5 yr").replace("1Y", "12m"),
    "day first": dated("12/01/2024", "15/01/2024", "01/02/2024"),
    "month first": dated("1/12/24", "1/15/24", "2/1/24"),
    "month names": dated("12-Jan-24", '"January 15, 2024"', "1 févr. 2024"),
    "compact dates": dated("20240112", "20240115", "20240201"),
    "times": dated("2024-01-12 00:00:00", "2024-01-15T23:30:00-05:00", "2024/02/01"),
    "serial numbers": dated("45303", "45306", "45323"),
    "gz": gzip.compress(CLEAN.encode()),
    "zip": zipped(quotes_csv=CLEAN, terms_pdf="%PDF"),
    "Parquet": parquet(),
    "xlsx": {"Notes": [["Made up"]], "Quotes": [[], *TYPED]},
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_rows(files, way):
    assert files.rows(SAVED[way], COLUMNS) == EXPECTED


def test_xls(files):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Quotes")
    for row, cells in enumerate(TYPED):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, xlwt.easyxf(num_format_str="yyyy-mm-dd" if column == 0 else "General"))
    book.save(buffer)
    assert files.rows(buffer.getvalue(), COLUMNS) == EXPECTED


def test_what_is_not_read_is_noted(files):
    notes = " ".join(files.read(SAVED["title and footer"]).notes)
    assert "lines 1, 2 not read" in notes
    assert "lines 9, 10 not read" in notes
    assert "file.csv[Notes]" in files.read(SAVED["xlsx"]).notes[0]
    assert "terms.pdf" in files.read(SAVED["zip"]).notes[0]
    assert "columns not read: trader" in files.read(CLEAN.replace("\n", ",trader\n")).notes[0]


def test_cells_shown_as_percentages_are_read_as_shown(files):
    path = files.write({"Curve": [["date", "tenor", "rate_pct"], [datetime(2024, 1, 15), "5Y", 0.0425]]}, "r.xlsx")
    book = openpyxl.load_workbook(path)
    book["Curve"]["C2"].number_format = "0.00%"
    book.save(path)
    assert files.rows(None, "rate_pct", "r.xlsx") == [(4.25,)]


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1/4"])
def test_a_failed_or_uncalculated_formula_is_not_a_blank(files, cell):
    parsed = files.read({"Quotes": [[*TYPED[0], "recovery"], [*TYPED[1], 0.4], [*TYPED[2], cell]]})
    assert files.values(parsed.quarantine, "file line field") == [("file.csv[Quotes]", 3, "recovery")]


@pytest.mark.parametrize(
    ("content", "message", "mapping", "column", "value"),
    [
        (HEADER + "03/04/2024,A,5Y,10\n", "line 2: 03/04/2024", {"date_order": "dmy"}, "date", "2024-04-03"),
        (HEADER + "03/04/2024,A,5Y,10\n", "date_order", {"date_order": "mdy"}, "date", "2024-03-04"),
        (HEADER + "24/01/15,A,5Y,10\n24/01/16,A,5Y,10\n", '"ymd"', {"date_order": "ymd"}, "date", "2024-01-15"),
        (HEADER + '2024-01-15,A,5Y,"1,250"\n', "decimal_mark", {"decimal_mark": "."}, "spread_bp", 1250),
        ("date;name;tenor;spread_bp\n2024-01-15;A;5Y;1.250\n", "line 2", {"decimal_mark": ","}, "spread_bp", 1250),
        (
            HEADER + '2024-01-15,A,5Y,12.125\n2024-01-16,A,5Y,"12,5"\n',
            "decimal_mark",
            {"decimal_mark": ","},
            "spread_bp",
            12125,
        ),
        ("date,name,tenor,spread\n2024-01-15,A,5Y,1.25\n", "Set unit", {"unit": "percent"}, "spread_bp", 125),
        (HEADER + "2024-01-15,A,5Y,0.0125\n", "Set unit", {"unit": "decimal"}, "spread_bp", 125),
        ("date,name,spread_bp\n2024-01-15,A,90\n", "Set tenor", {"tenor": "5y"}, "tenor", "5Y"),
        ((HEADER + "2024-01-15,Банк,5Y,90\n").encode("cp1251"), "encoding", {"encoding": "cp1251"}, "name", "Банк"),
        (
            "date,firm,tenor,mid\n2024-01-15,A,5Y,90\n",
            "not recognised",
            {"columns": {"name": "firm", "spread_bp": "mid"}},
            "spread_bp",
            90,
        ),
    ],
)
def test_what_cannot_be_known_is_refused_until_a_setting_says(files, content, message, mapping, column, value):
    assert message in files.refusal(content)
    assert files.rows(content, column, **mapping)[0] == (value,)


@pytest.mark.parametrize(
    ("days", "message"),
    [
        (("13/01/2024", "01/14/2024", "01/02/2024"), "some dates are day-first and some month-first"),
        (("2024-11-01", "2024-12-01", "13/01/2024"), "swapped day and month"),
        (("1/31/43", "1/31/44", "1/31/45"), "century"),
    ],
)
def test_damaged_dates_are_refused(files, days, message):
    assert message in files.refusal(dated(*days))


PADDED = HEADER + "2024-01-12,A,5Y,101.50\n2024-01-15,A,5Y,102.25\n2024-01-16,A,5Y,103.75\n"


@pytest.mark.parametrize("lost", range(2, 22))
def test_text_cut_anywhere_in_its_last_line_is_refused(files, lost):
    assert "cut short" in files.refusal(PADDED[:-lost])


@pytest.mark.parametrize("way", ["gz", "zip", "Parquet", "xlsx"])
def test_a_container_cut_short_is_refused(files, way):
    assert "cut short" in files.refusal(files.write(SAVED[way]).read_bytes()[:-12])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no values"),
        ("<!DOCTYPE html><p>Log in</p>", "web page"),
        (bytes(range(256)), "not a table"),
        (CLEAN + "\0" * 100, "zero bytes"),
        (CLEAN.replace("BOLT", '"BOLT'), "line 4 opens a quotation mark"),
        (CLEAN.replace("Société", '"Société'), "line 2 opens a quotation mark"),
        (CLEAN + "name,date,spread_bp,tenor\nA,2024-01-12,5,5Y\n", "line 5 starts a second table"),
        ("date,name,tenor,spread_bp,spread_bp\n2024-01-12,A,5Y,10,20\n", "two columns"),
        ("date,name,tenor,px\n2024-01-12,A,5Y,10\n", "As quotes, it lacks spread_bp"),
    ],
)
def test_refusals_name_the_cause(files, content, message):
    assert message in files.refusal(content)


def test_limits(files):
    large = (CLEAN * 20_000).encode()
    assert "max_file_mb" in files.refusal(large, limits={"max_file_mb": 1})
    assert "max_unpacked_mb" in files.refusal(gzip.compress(large), limits={"max_unpacked_mb": 1})
    assert "max_unpacked_mb" in files.refusal(zipped(a_csv=large), limits={"max_unpacked_mb": 1})
    for way in ("byte-order mark", "xlsx", "Parquet"):
        assert "max_columns" in files.refusal(SAVED[way], limits={"max_columns": 3})


def test_one_stray_cell_cannot_exhaust_memory(files):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "date", 1
    book.save(files.folder / "far.xlsx")
    assert "stray cells" in files.refusal(None, "far.xlsx")


def test_a_file_that_is_not_there(files):
    assert "cannot be opened" in files.refusal(None)
