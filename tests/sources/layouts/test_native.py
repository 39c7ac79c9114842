from datetime import date

import pytest

QUOTES = "date,name,tenor,spread_bp\n"
POSITIONS = "portfolio,instrument,name,side,notional,currency,maturity\n"


def test_each_bad_row_is_quarantined_once_at_its_true_line(files):
    parsed = files.read(
        "Title\n\n" + QUOTES + '2024-01-13,"TWO\nLINES",5Y,10\n\n'
        "2024-02-30,A,soon,abc\n2024-01-15,B,5Y,-1\n2024-01-15,C,5Y,\n2024-01-15,D,5Y,12,5\n"
        "2024-01-15,E,5Y,1.2%\n2024-01-15,,5Y,10\n2024-01-15,F,5Y,inf\n2024-01-15,NA,5Y,20\n"
    )
    assert files.values(parsed.tables["quotes"], "name line") == [("TWO LINES", 4), ("NA", 14)]
    assert files.values(parsed.quarantine, "line field subject date reason") == [
        (7, "date", "A", None, "date '2024-02-30' is not a date"),
        (8, "spread_bp", "B", "2024-01-15", "spread_bp '-1' must be above 0"),
        (9, "spread_bp", "C", "2024-01-15", "spread_bp is missing"),
        (10, "row", "D", "2024-01-15", parsed.quarantine["reason"][3]),
        (11, "spread_bp", "E", "2024-01-15", "spread_bp '1.2%' is in percent, but its column is in bp"),
        (12, "name", None, "2024-01-15", "name is missing"),
        (13, "spread_bp", "F", "2024-01-15", "spread_bp 'inf' is not a number"),
    ]


def test_repeats_are_counted_and_conflicts_are_all_quarantined(files):
    rows = ["A,5Y,10", "A,60M,10.0", "B,5Y,10", "B,5Y,11", "B,5Y,10"]
    parsed = files.read(QUOTES + "".join(f"2024-01-15,{row}\n" for row in rows))
    assert files.values(parsed.tables["quotes"], "name line") == [("A", 2)]
    assert parsed.duplicates == {"quotes": 1}
    assert parsed.quarantine["line"].tolist() == [4, 5, 6]


def test_too_many_bad_rows_refuse_the_file(files):
    def quotes(good, bad):
        return QUOTES + "".join(f"2024-01-15,N{n},5Y,{'x' if n < bad else 10}\n" for n in range(good + bad))

    assert len(files.read(quotes(1, 10)).quarantine) == 10
    assert len(files.read(quotes(80, 20)).quarantine) == 20
    assert "21 of 100 rows are bad (line 2" in files.refusal(quotes(79, 21))
    assert "1 of 1 rows" in files.refusal(quotes(0, 1))


def test_terms_of_a_curve(files):
    content = (
        "date,name,tenor,spread_bp,recovery,currency,seniority,clause\n"
        "2024-01-15,A,5Y,10,40%,eur,Senior,mm14\n2024-01-15,A,5Y,30,0.2,EUR,sub,\n2024-01-15,A,5Y,12,,,,\n"
    )
    assert files.rows(content, "currency seniority clause recovery") == [
        ("EUR", "SNRFOR", "MM14", 0.4),
        ("EUR", "SUBLT2", "", 0.2),
        ("", "", "", None),
    ]


@pytest.mark.parametrize(
    ("content", "columns", "expected"),
    [
        ("name,kind,rating\nTOTAL,Single Name,Baa3\n", "name date kind rating", ("TOTAL", None, "single_name", "BBB-")),
        ("date,name,event,recovery\n2024-01-15,A,Default,8.625\n", "event recovery", ("default", 0.08625)),
        ("date,tenor,rate_pct\n2024-01-15,3m,-0.5\n", "currency tenor rate_pct kind", ("", "3M", -0.5, "zero")),
        ("date,base,quote,rate\n2024-01-15,eur,usd,1.09\n", "base quote rate", ("EUR", "USD", 1.09)),
        ("date,pair,rate\n2024-01-15,EUR/USD,1.09\n", "base quote rate", ("EUR", "USD", 1.09)),
        ("date,USDJPY\n2024-01-15,147.5\n", "base quote rate", ("USD", "JPY", 147.5)),
        ('date,portfolio,actual\n2024-01-15,a / b,"(1,250.50)"\n', "portfolio pnl", ("a/b", -1250.5)),
        ("date,name,value,unit\n2024-02,X,0.05,decimal\n", "value unit known_on", (5.0, "percent", "2024-02-29")),
        ("date,name,value,unit\n2024-02-01,BAA,6,%\n", "kind rating frequency", ("corporate_yield", "BBB", "monthly")),
        ("year,rating,default_rate_pct\n2008,Baa,0.5\n", "date rating", ("2008-12-31", "BBB")),
    ],
)
def test_other_native_tables(files, content, columns, expected):
    assert files.rows(content, columns) == [expected]


def test_alike_positions_are_separate_trades(files):
    row = "book,cds,ACME,Sell,1000000,usd,"
    parsed = files.read(POSITIONS + f"{row}60M\n{row}5Y\n{row}20-Jun-55\n")
    assert files.values(parsed.tables["positions"], "position_id tenor maturity") == [
        ("ACME sell 5Y", "5Y", None),
        ("ACME sell 5Y #2", "5Y", None),
        ("ACME sell 2055-06-20", None, "2055-06-20"),
    ]


def test_alike_positions_on_two_sheets_are_both_kept(files):
    rows = [POSITIONS.strip().split(","), ["book", "cds", "ACME", "buy", 5e6, "USD", date(2029, 6, 20)]]
    assert files.rows({"One": rows, "Two": rows}, "notional") == [(5e6,), (5e6,)]


def test_a_bond_with_an_isin_needs_only_portfolio_and_notional(files):
    content = 'portfolio,isin,notional\nbook,xs0000000001,"$2,000,000"\n'
    assert files.rows(content, "instrument side isin notional") == [("bond", "long", "XS0000000001", 2e6)]


@pytest.mark.parametrize(
    ("row", "field"),
    [
        ("cds,A,long,1,USD,5Y", "side"),
        ("bond,A,buy,1,USD,5Y", "side"),
        ("cds,,buy,1,USD,5Y", "name"),
        ("cds,A,buy,1,,5Y", "currency"),
        ("cds,A,buy,1,USD,", "maturity"),
        ("cds,A,buy,1,USD,5", "maturity"),
        ("cds,A,buy,-1,USD,5Y", "notional"),
        ("swap,A,buy,1,USD,5Y", "instrument"),
        ("cds,A,buy,1,000,USD,5Y", "row"),
    ],
)
def test_a_bad_position_names_its_portfolio_and_date(files, row, field):
    parsed = files.read(f"date,{POSITIONS}2024-01-15,book,{row}\n2024-01-15,book,cds,B,buy,1,USD,5Y\n")
    assert files.values(parsed.quarantine, "field subject date") == [(field, "book", "2024-01-15")]


@pytest.mark.parametrize("start", ["2024-01-15,", "2024-01-15,#N/A", "someday,book", "#N/A,book", "book"])
def test_a_position_of_unknown_portfolio_or_date_refuses_the_file(files, start):
    content = f"date,{POSITIONS}{start},cds,A,buy,1,USD,5Y\n2024-01-15,book,cds,B,buy,1,USD,5Y\n"
    assert "on line 2 cannot be read" in files.refusal(content)


def test_a_sheet_of_positions_with_a_misspelt_heading_is_not_passed_over(files):
    row = ["book", "cds", "ACME", "buy", 5e6, "USD", "5Y"]
    headings = POSITIONS.strip()
    book = {"One": [headings.split(","), row], "Two": [headings.replace("notional", "notionl").split(","), row]}
    assert "[Two]: line 1 has no column notional" in files.refusal(book)


def test_a_coupon_of_unknown_unit_is_not_taken_for_par(files):
    content = POSITIONS.replace("\n", ",coupon\n") + "book,cds,A,buy,1,USD,5Y,1\n"
    assert "Add (bp) or (%)" in files.refusal(content)
    assert files.rows(content.replace("coupon", "coupon (%)"), "coupon_bp") == [(100,)]


def test_maturities_show_the_order_of_the_position_date(files):
    content = f"date,{POSITIONS}03/04/2024,book,cds,A,buy,1,USD,20/06/2029\n"
    assert files.rows(content, "date maturity") == [("2024-04-03", "2029-06-20")]
