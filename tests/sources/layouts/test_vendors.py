"""Each vendor's layout, from a made-up file."""

from datetime import date

import pytest

DAY, NEXT = date(2024, 1, 15), date(2024, 1, 16)
CURVE = "name currency seniority clause tenor spread_bp"
SERIES = "name value unit kind rating"
MARKIT = "Date,Ticker,Tier,Ccy,DocClause,Spread6m,Spread5y,Recovery,Sector,AvRating\n"


@pytest.mark.parametrize("values", ["0.35%,1.10%,40%", "0.0035,0.011,0.4"])
def test_markit_in_either_form(files, values):
    assert files.rows(f"{MARKIT}15-Jan-24,ACME,SNRFOR,USD,XR14,{values},Energy,A\n", f"{CURVE} recovery") == [
        ("ACME", "USD", "SNRFOR", "XR14", "6M", 35, 0.4),
        ("ACME", "USD", "SNRFOR", "XR14", "5Y", 110, 0.4),
    ]


@pytest.mark.parametrize("values", ["35,110,0.4", "0.35,1.10,0.4", "0.03,0.11,40"])
def test_markit_that_was_converted_needs_its_unit(files, values):
    assert "Set unit" in files.refusal(f"{MARKIT}15-Jan-24,ACME,SNRFOR,USD,XR14,{values},Energy,A\n")


def test_markit_describes_a_name_when_its_senior_rating_changes(files):
    rows = [(18, "SNRFOR", "BBB"), (17, "SNRFOR", ""), (16, "SNRFOR", "A"), (15, "SUBLT2", "BB"), (15, "SNRFOR", "A")]
    parsed = files.read(MARKIT + "".join(f"{d}-Jan-24,ACME,{t},USD,XR,,1%,40%,Energy,{r}\n" for d, t, r in rows))
    assert sorted(files.values(parsed.tables["entities"], "date rating")) == [
        ("2024-01-15", "A"),
        ("2024-01-18", "BBB"),
    ]


def test_each_bad_cell_of_a_wide_row_has_its_own_entry(files):
    parsed = files.read(f"{MARKIT}someday,A,,,,1%,2%,,,\n15-Jan-24,A,,,,x,2%,,,\n")
    assert files.values(parsed.quarantine, "line field") == [(2, "Spread6m"), (2, "Spread5y"), (3, "Spread6m")]


def test_bloomberg_reads_last_prices_of_spreads_only(files):
    rows = [
        ["Start Date", DAY],
        [None, "ACME CDS EUR SUB 5Y D14 Corp", None, "CDX HY CDSI GEN 5Y PRC Corp", "CDX IG CDSI GEN 5Y Corp"],
        ["Dates", "PX_BID", "PX_LAST", "PX_LAST", "PX_LAST"],
        [DAY, 98, 100, 104.5, "#N/A N/A"],
        [NEXT, 99, 101, 104.6, 55],
    ]
    assert files.rows({"Sheet": rows}, CURVE) == [
        ("ACME", "EUR", "SUBLT2", "", "5Y", 100),
        ("ACME", "EUR", "SUBLT2", "", "5Y", 101),
        ("CDX_IG", "", "", "", "5Y", 55),
    ]


def test_series_side_by_side_keep_their_own_dates(files):
    rows = [
        ["CACM1U5 Curncy", None, None, "CBLT1E5 Curncy"],
        ["Date", "PX_LAST", None, "Date", "PX_LAST"],
        [DAY, 100, None, NEXT, 200],
        [NEXT, 101],
    ]
    assert files.rows({"Sheet": rows}, "date name currency spread_bp") == [
        ("2024-01-15", "ACM", "USD", 100),
        ("2024-01-16", "ACM", "USD", 101),
        ("2024-01-16", "BLT", "EUR", 200),
    ]


def test_datastream_joins_a_renamed_tenor_to_its_curve(files):
    names = ["ACME CORP SNR XR 1Y $", "ACME SNR XR14 5Y USD", "ACME CORP SNR XR 7Y $", "BOLT AG SUB MM 5Y E"]
    rows = [
        ["Name", *(f"{name} - CDS PREM. MID" for name in names)],
        ["Code", "ACM1$AX(SM)", "ACM5$AX(SM)", "ACM7$AX(SM)", "BLT5ESM(SM)"],
        [DAY, 10, 50, "NA", 90],
    ]
    assert files.rows({"Sheet": rows}, CURVE) == [
        ("ACME CORP", "USD", "SNRFOR", "XR", "1Y", 10),
        ("ACME CORP", "USD", "SNRFOR", "XR", "5Y", 50),
        ("BOLT AG", "EUR", "SUBLT2", "MM", "5Y", 90),
    ]


def test_a_plain_wide_table_needs_its_unit(files):
    content = "Date,Maturity,ACME,3M\n2024-01-15,2029-06-20,1.5,0.25\n"
    assert "Set unit" in files.refusal(content)
    assert files.rows(content, "date name spread_bp", unit="percent", tenor="5Y") == [
        ("2024-01-15", "ACME", 150),
        ("2024-01-15", "3M", 25),
    ]
    assert files.rows(content, "name value", unit="percent", columns={"mine": "ACME"}) == [("mine", 1.5)]


def test_a_first_row_with_a_bad_date_is_not_taken_for_the_header(files):
    parsed = files.read("Date,ACME\nsoon,10\n2024-01-15,11\n", unit="bp", tenor="5Y")
    assert files.values(parsed.tables["quotes"], "name spread_bp") == [("ACME", 11)]
    assert parsed.quarantine["line"].tolist() == [2]


def test_a_column_for_each_tenor(files):
    content = "Date,1Y,5Y\n2024-01-15,1.5,2.5\n"
    assert "names no entity" in files.refusal(content)
    assert files.rows(content, "name tenor spread_bp", name="A", unit="percent") == [("A", "1Y", 150), ("A", "5Y", 250)]
    assert files.rows(content, "currency rate_pct", table="rates", unit="percent", currency="eur")[0] == ("EUR", 1.5)


def test_web_exports(files):
    content = '"Date","Price","Open","High"\n"01/15/2024","1,030.5","1,000.0","1,040.0"\n'
    assert "Set name and unit" in files.refusal(content)
    assert files.rows(content, SERIES, "S&P 500 Historical Data.csv") == [("SP500", 1030.5, "index", "equity", None)]
    assert files.rows(content, CURVE, "Atlantis CDS 5 Years USD Historical Data.csv") == [
        ("ATLANTIS", "USD", "", "", "5Y", 1030.5)
    ]


def test_fred(files):
    parsed = files.read(
        "observation_date,DGS3MO,DEXUSEU,DEXJPUS,UNRATE\n2024-01-15,.,,,\n2024-01-16,5.4,1.09,147,3.7\n"
    )
    assert files.values(parsed.tables["series"], SERIES) == [("DGS3MO", 5.4, "percent", "government_yield", None)]
    assert files.values(parsed.tables["rates"], "currency tenor rate_pct kind") == [("USD", "3M", 5.4, "par")]
    assert files.values(parsed.tables["fx_rates"], "base quote rate") == [("EUR", "USD", 1.09), ("USD", "JPY", 147)]
    assert any("UNRATE" in note for note in parsed.notes)


def test_a_cell_that_feeds_two_tables_is_quarantined_for_each(files):
    entries = files.read("DATE,DGS10\n2024-01-15,x\n2024-01-16,4.1\n").quarantine
    assert entries["target"].tolist() == ["series", "rates"]
    assert not entries.duplicated(["file", "line", "field"]).any()


def test_a_monthly_value_is_known_when_its_month_ends(files):
    assert files.rows("DATE,BAA\n2024-02-01,5.8\n", "frequency known_on") == [("monthly", "2024-02-29")]
    assert files.rows("DATE,DBAA\n2024-02-01,5.8\n", "frequency known_on") == [("daily", "2024-02-01")]


def test_what_only_resembles_a_fred_series_does_not_take_its_name(files):
    averages = "DATE,DGS10\n2024-01-01,4.0\n2024-02-01,4.2\n2024-03-01,4.2\n"
    assert files.rows(averages, "name known_on")[0] == ("DGS10_MONTHLY", "2024-01-31")
    assert list(files.read(averages).tables) == ["series"]
    by_rating = "Date,AAA,BBB\n2024-01-15,0.4,1.3\n"
    assert files.rows(by_rating, "name", "oas.csv", unit="percent") == [("oas_AAA",), ("BBB",)]
    assert "do not look like the usual percent" in files.refusal("DATE,BAMLC0A0CM\n2024-01-15,105\n")


def test_h15_monthly_averages_are_not_a_curve(files):
    content = '"Unit:","Percent:_Per_Year"\n"Time Period","RIFLGFCY20_N.M"\n2024-01,4.39\n'
    assert files.rows(content, "name known_on") == [("GS20", "2024-01-31")]


def test_default_rates(files):
    content = "Year,Aaa,Baa,Caa-C,All\n2008,0,0.5,14.5,2\nMean,0,0.5,14.5,2\n"
    assert files.rows(content, "date rating default_rate_pct")[1:] == [
        ("2008-12-31", "BBB", 0.5),
        ("2008-12-31", "CCC", 14.5),
    ]
    assert "Set unit" in files.refusal(content.replace("14.5", "0.145"))


def test_transition_matrix(files):
    content = "From/To,A,Baa,WR,Default\nA,0.9,0.05,0.04,0.01\nBaa,0.1,0.8,0.07,0.03\n"
    columns = "horizon_years from_rating to_rating probability_pct"
    assert "horizon" in files.refusal(content)
    assert files.rows(content, columns, tenor="6M")[0] == (0.5, "A", "A", 90)
    assert files.rows("Average one-year migration\n" + content, columns)[-3:] == [
        (1, "BBB", "NR", 7),
        (1, "A", "D", 1),
        (1, "BBB", "D", 3),
    ]
    assert files.read(content.replace("0.8", "0.6"), tenor="1Y").quarantine["line"].tolist() == [3] * 4


def test_iboxx_underlyings(files):
    content = (
        "Date,ISIN,Final Maturity,Level 1,Level 2,Level 3,Markit iBoxx Rating,Seniority Level 1,Seniority Level 2,"
        "Duration,Annual Modified Duration,OAS,Z-Spread\n"
        "02/01/2024,XS01,21/05/2030,Corporates,Financials,Banks,A,SUB,T1,5.9,5.6,212.5,220\n"
        "02/01/2024,XS02,,Collateralized,Covered,*,AAA,SEN,*,3.2,3.1,30,31\n"
    )
    file = "iboxx_eur_eod_underlyings_20240102.csv"
    assert files.rows(
        content, "date currency maturity corporate covered sector seniority duration spread_bp", file
    ) == [
        ("2024-01-02", "EUR", "2030-05-21", True, False, "Banks", "PREFT1", 5.6, 212.5),
        ("2024-01-02", "EUR", None, False, True, "Collateralized", "SNRFOR", 3.1, 30),
    ]
    assert files.rows(content, "spread_bp", file, columns={"spread_bp": "Z-Spread"}) == [(220,), (31,)]


def test_iboxx_indices(files):
    content = "Date,Name,CPi,TRi,OAS,Markit iBoxx Rating\n2024-02-01,iBoxx € Corporates A,92,221.5,140,A\n"
    assert files.rows(content, f"{SERIES} known_on") == [
        ("IBOXX_EUR_CORPORATES_A_TRI", 221.5, "index", "total_return", "A", "2024-02-01"),
        ("IBOXX_EUR_CORPORATES_A_SPREAD", 140, "bp", "spread", "A", "2024-02-01"),
    ]


def test_iboxx_matrix_with_its_description(files):
    spreads = "Date,XS01/IDX,GB02/IDX,XS03/IDX\n13/05/2008,120,,95\n14/05/2008,121,2,\n"
    description = "ISIN,Maturity Date,Type,Rating\nGB02/IDX,07/03/2012,Govt,AAA\nXS01/IDX,24/04/2018,Corp,Baa\n"
    assert "Description.csv" in files.refusal(spreads, "SpreadData.csv")
    assert "SpreadData.csv" in files.refusal(description, "Description.csv")
    assert files.rows(spreads, "date isin maturity corporate rating spread_bp", "SpreadData.csv") == [
        ("2008-05-13", "XS01", "2018-04-24", True, "BBB", 120),
        ("2008-05-14", "XS01", "2018-04-24", True, "BBB", 121),
        ("2008-05-14", "GB02", "2012-03-07", False, "AAA", 2),
        ("2008-05-13", "XS03", None, None, None, 95),
    ]


def test_a_scenario_is_known_whole_from_its_first_quarter(files):
    content = "Scenario Name,Date,BBB corporate yield\n" + "".join(
        f"{name},{quarter},6\n"
        for name, quarter in [
            ("Actual", "2029 Q4"),
            ("Supervisory Adverse", "2030 Q1"),
            ("Supervisory Adverse", "2031 Q2"),
        ]
    )
    assert files.rows(content, "name date kind known_on") == [
        ("FED_ACTUAL_BBB_YIELD", "2029-10-01", "corporate_yield", "2029-12-31"),
        ("FED_2030_ADVERSE_BBB_YIELD", "2030-01-01", "other", "2030-03-31"),
        ("FED_2030_ADVERSE_BBB_YIELD", "2031-04-01", "other", "2030-03-31"),
    ]
