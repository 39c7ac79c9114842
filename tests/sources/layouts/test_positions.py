"""Positions as an analyst keeps them: under the desk's own headings, in millions, and over several sheets."""

from datetime import date

import pytest

CDS = [
    ["Unit", "instrument", "name", "side", "notional", "currency", "maturity"],
    ["A", "cds", "X", "sell", 9, "USD", "5Y"],
]


def test_a_desks_workbook_needs_no_mapping(files):
    rows = [
        ["Credit book at 30 March 2012"],
        ["Desk", "Product", "Reference Entity", "Buy/Sell", "Nominal", "Ccy", "Maturity Date", "Mod Duration"],
        ["Flow", "CDS", "ACME", "Sell", 10_000_000, "USD", date(2017, 3, 20)],
        ["Treasury", "Bond", "BOLT", "Long", 7_000_000, "USD", date(2020, 2, 10), 6.5],
    ]
    assert files.rows({"Book": rows}, "portfolio instrument name side notional maturity duration", "book.xlsx") == [
        ("Flow", "cds", "ACME", "sell", 1e7, "2017-03-20", None),
        ("Treasury", "bond", "BOLT", "long", 7e6, "2020-02-10", 6.5),
    ]
    assert any("name is not read" in note for note in files.read(None, "book.xlsx").notes)


def test_strange_headings_are_named_together_and_maturities_do_not_pass_for_dates(files):
    text = "Unit,Credit,Notional,Maturity\nA,X,1000000,2017-03-20\nA,Y,2000000,2018-03-20\n"
    assert "no column portfolio, instrument, name, side, which positions need" in files.refusal(text, unit="bp")
    assert 'write portfolio = "Unit"' in files.refusal(text, columns={"Unit": "portfolio"})


def test_a_type_that_is_no_instrument_is_left_unread(files):
    assert files.rows("portfolio,isin,notional,Type\nA,XS1,5,Corporate\n", "instrument") == [("bond",)]


def test_a_short_bond_is_never_taken_as_long(files):
    assert files.rows("portfolio,isin,notional,Long/Short\nA,XS1,5,Short\n", "side") == [("short",)]
    assert "line 3 has no side, but Way says 'S'" in files.refusal(
        "portfolio,isin,notional,Way\nA,XS1,5,L\nA,XS2,5,S\n"
    )
    assert files.rows("portfolio,isin,notional,Bucket\nA,XS1,5,Short\nA,XS2,5,Medium\n", "side") == [("long",)] * 2


@pytest.mark.parametrize(
    ("heading", "factor"),
    [("Size (USD mm)", 1e6), ("Size €m", 1e6), ("Size ('000)", 1e3), ("size_k", 1e3), ("Size, bn", 1e9), ("Size", 1)],
)
def test_an_amount_takes_the_scale_of_its_heading(files, heading, factor):
    text = f"portfolio;isin;{heading}\nA;XS1;2.5\n"
    assert files.rows(text, "notional", columns={"notional": heading}) == [(2.5 * factor,)]


def test_a_scale_that_is_not_beside_its_column_is_refused_until_it_is(files):
    title, header, row = "P&L in USD thousands\n", "date,portfolio,pnl\n", "2024-01-02,A,-250\n"
    assert "speaks of thousands" in files.refusal(title + header + row)
    assert "speaks of millions" in files.refusal(header + row + "Note: amounts in millions,,\n")
    assert files.rows(title + header + ",,(thousands)\n" + row, "pnl") == [(-250_000,)]
    assert files.rows(title + header + ",,(units)\n" + row, "pnl") == [(-250,)]
    assert files.rows("Checked by MM: limit 5 million or 5,000,000\n" + header + row, "pnl") == [(-250,)]
    assert "not clear" in files.refusal(header + ",,(M)\n" + row)


def test_one_mapping_serves_a_sheet_of_cds_and_a_sheet_of_bonds(files):
    book = {"CDS": CDS, "Bonds": [["Unit", "isin", "notional", "Dur"], ["A", "XS1", 7, 5]]}
    rows = files.rows(
        book, "instrument notional duration", "book.xlsx", columns={"portfolio": "Unit", "duration": "Dur"}
    )
    assert rows == [("cds", 9, None), ("bond", 7, 5)]


def test_a_sheet_of_holdings_that_is_not_understood_refuses_the_workbook(files):
    book = {"CDS": CDS, "Bonds": [["Unit", "ISIN", "Size"], ["A", "XS1", 7]]}
    assert "book.xlsx[Bonds]" in files.refusal(book, "book.xlsx", columns={"portfolio": "Unit"})
    book["Bonds"] = [["Unit", "Limit"], ["A", 7]]
    assert files.rows(book, "name", "book.xlsx", columns={"portfolio": "Unit"}) == [("X",)]


def test_ratings_by_ticker_are_entities(files):
    assert files.rows("Ticker,Rating\nACME,Baa3\n", "name rating") == [("ACME", "BBB-")]


def test_what_holds_for_several_sheets_is_noted_once(files):
    book = {name: [[*CDS[0], "Trader"], [name, *CDS[1][1:], "me"]] for name in "AB"}
    assert files.read(book, "book.xlsx", columns={"portfolio": "Unit"}).notes == ("In A, B: columns not read: Trader.",)
