"""Books and quotes as desks really send them. Each figure is that of the right holdings, loaded alone."""

import os
import shutil
import tomllib
from datetime import date
from pathlib import Path

import pytest
from documents import text_of
from workspaces import drop, make_workspace, query, run_days, value

from spreadrisk.schemas.errors import InputError
from spreadrisk.schemas.settings.ingest import FileMapping, IngestSettings
from spreadrisk.sources.reading import read_file
from spreadrisk.tasks.engine.latest_date import latest_data_date
from spreadrisk.tasks.ingest.files import ingest_files
from spreadrisk.tasks.ingest.matching import input_warnings
from spreadrisk.tasks.operations.alerts import risk_alerts
from spreadrisk.tasks.operations.verify import verify_run
from spreadrisk.tasks.reporting.publish import publish
from spreadrisk.warehouse import ledger
from spreadrisk.warehouse.connection import Warehouse
from spreadrisk.warehouse.decisions import QuoteFilter, decide

CASES = Path(__file__).parents[2] / "cases" / "books"
MONDAY, TUESDAY, WEDNESDAY = (date(2024, 3, day) for day in (4, 5, 6))
HEADER = "portfolio,instrument,name,side,notional,currency,maturity\n"


class Desk:
    def __init__(self, root, **sections):
        settings = tomllib.loads((CASES / "spreadrisk.toml").read_text())
        settings["models"] |= {"window_days": 500, "min_days": 250}
        self.workspace = make_workspace(root, **settings | sections)
        self.send("quotes.csv")

    def send(self, pattern, name=None):
        (path,) = CASES.glob(pattern)
        drop(self.workspace, name or path.name, path.read_text())

    def night(self, *patterns):
        for pattern in patterns:
            self.send(pattern)
        ingest_files(self.workspace)
        return run_days(self.workspace, latest_data_date(self.workspace), only=["backtest"])

    def restate(self):
        return run_days(self.workspace, MONDAY, latest_data_date(self.workspace), only=["backtest"])

    def var(self, day, portfolio="book"):
        return round(
            value(self.workspace, "SELECT var FROM forecasts WHERE as_of = ? AND portfolio = ?", day, portfolio)
        )

    def pnl(self, as_of):
        return round(value(self.workspace, "SELECT hypothetical FROM pnl WHERE as_of = ?", as_of))

    def withdraw(self, file):
        load_id = value(self.workspace, "SELECT min(load_id) FROM loads WHERE file = ?", f"inbox/{file}")
        with Warehouse.of(self.workspace).writing() as connection:
            ledger.withdraw(connection, int(load_id), "wrong")

    def report(self, kind="backtest"):
        return text_of(publish(self.workspace, kind, None)[0])


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def said(summary):
    return "\n".join(summary.lines())


def test_an_overwritten_file_hides_no_exception_even_after_a_restatement(desk):
    desk.send("01*/monday.csv", "positions.csv")
    desk.night()
    desk.send("01*/tuesday.csv", "positions.csv")
    night = desk.night("01*/quotes_0305.csv")
    assert [alert.kind for alert in risk_alerts(desk.workspace, night.run_id, TUESDAY)] == ["var_exception"]
    assert "gross notional of book went from 110,000,000 to 10,000,000" in said(night)
    assert desk.restate().computed == {}
    assert (desk.var(MONDAY), desk.pnl(MONDAY)) == (214_130, -436_174)


def test_a_corrected_book_reaches_a_forecast_and_its_pnl_together(desk):
    desk.send("01*/monday.csv", "positions.csv")
    desk.night()
    drop(desk.workspace, "fix.csv", f"date,{HEADER}2024-03-04,book,cds,ACME,sell,10000000,USD,5Y\n")
    night = desk.night("01*/quotes_0305.csv")
    assert (desk.var(MONDAY), desk.pnl(MONDAY)) == (214_130, -436_174)
    assert "judged on those that it was made for" in said(night)
    run_days(desk.workspace, MONDAY, only=["backtest"])
    assert (desk.var(MONDAY), desk.pnl(MONDAY)) == (27_915, -3_377)
    assert verify_run(desk.workspace, night.run_id).differences == []


def test_a_new_portfolio_in_a_file_of_its_own_holds_from_the_start_and_changes_no_other(desk):
    desk.night("01*/monday.csv")
    drop(desk.workspace, "new.csv", f"{HEADER}new,cds,ACME,sell,10000000,USD,5Y\n")
    assert not desk.night("quotes_0305.csv").warnings
    desk.restate()
    assert (desk.var(MONDAY), desk.var(MONDAY, "new")) == (214_130, 27_915)


def test_a_file_that_comes_after_the_night_corrects_it_only_when_told_to(desk):
    desk.send("01*/monday.csv", "positions.csv")
    desk.night()
    desk.send("01*/tuesday.csv", "positions.csv")
    assert "`spreadrisk ingest FILE --as-of 2024-03-04`" in said(desk.night())
    assert desk.var(MONDAY) == 214_130
    ingest_files(desk.workspace, [desk.workspace.inbox / "positions.csv"], {"as_of": "2024-03-04"})
    desk.night()
    assert desk.var(MONDAY) == 27_915


@pytest.mark.parametrize("withdrawn_first", [True, False])
def test_an_undated_file_takes_the_place_of_a_first_one_that_is_withdrawn(desk, withdrawn_first):
    desk.send("01*/monday.csv", "positions.csv")
    desk.night()
    desk.send("01*/tuesday.csv", "positions.csv")
    if not withdrawn_first:
        ingest_files(desk.workspace)
    desk.withdraw("positions.csv")
    desk.night()
    assert desk.var(MONDAY) == 27_915
    assert {outcome.status for outcome in ingest_files(desk.workspace)} == {"unchanged"}


def test_a_desk_that_failed_takes_its_corrected_file_for_that_night(desk):
    drop(desk.workspace, "positions.csv", f"{HEADER}book,cds,ACMEE,sell,10000000,USD,5Y\n")
    assert desk.night().status == "partial"
    desk.send("01*/tuesday.csv", "positions.csv")
    assert (desk.night().status, desk.var(MONDAY)) == ("completed", 27_915)


def test_the_next_nights_file_is_not_given_to_the_night_on_which_a_desk_failed(desk):
    drop(desk.workspace, "positions.csv", f"{HEADER}a,cds,BOLT,sell,1,USD,5Y\nbook,cds,ACMEE,sell,1,USD,5Y\n")
    desk.night()
    drop(desk.workspace, "positions.csv", f"{HEADER}a,cds,BOLT,sell,1,USD,5Y\nbook,cds,ACME,sell,1,USD,5Y\n")
    assert not desk.night("quotes_0305.csv").warnings
    assert desk.restate().status == "partial"
    assert query(desk.workspace, "FROM valuations WHERE portfolio = 'book'")["as_of"].dt.date.tolist() == [TUESDAY]


def test_a_renamed_desk_is_named_as_missing_and_its_parent_as_doubled(desk):
    drop(desk.workspace, "positions.csv", f"{HEADER}firm/old,cds,ACME,sell,1000,USD,5Y\n")
    desk.night()
    drop(desk.workspace, "positions.csv", f"{HEADER}firm/new,cds,ACME,sell,1000,USD,5Y\n")
    told = said(desk.night("quotes_0305.csv"))
    assert "firm/old is missing" in told
    assert "of firm went from 1,000 to 2,000" in told


def test_a_misdated_file_does_not_hold_back_later_books(desk):
    desk.send("01*/monday.csv", "positions.csv")
    desk.night()
    drop(desk.workspace, "swapped.csv", (CASES / "quotes_0305.csv").read_text().replace("-03-05", "-05-03"))
    drop(desk.workspace, "year.csv", f"date,{HEADER}2025-03-05,book,cds,ECHO,sell,1,USD,5Y\n")
    night = desk.night()
    assert night.last == MONDAY
    assert "inbox/year.csv are dated 2025-03-05" in said(night)
    run_days(desk.workspace, "2024-05-03", only=["simulate"])
    desk.withdraw("swapped.csv")
    desk.send("02*/first.csv", "positions.csv")
    desk.night("quotes_0305.csv")
    assert desk.var(TUESDAY) == 40_673


def test_a_mark_that_jumps_with_a_new_tenor_is_named(desk):
    drop(desk.workspace, "positions.csv", f"{HEADER}book,cds,ACME,sell,10000000,USD,10Y\n")
    drop(desk.workspace, "long.csv", "date,name,tenor,spread_bp\n2024-03-05,ACME,10Y,150\n")
    assert "The mark of ACME goes from about 74 to 150 bp" in said(desk.night("quotes_0305.csv"))


def test_a_dated_set_never_doubles_an_undated_one(desk):
    desk.send("02*/first.csv", "positions.csv")
    desk.night()
    desk.send("02*/second.csv", "positions.csv")
    desk.night("quotes_0305.csv")
    assert desk.var(TUESDAY) == 40_673
    assert "The holdings of book are those of 2024-03-05" in said(desk.night("quotes_0306.csv"))
    assert "The holdings of book are those of 2024-03-05" in desk.report()


def test_undated_holdings_that_another_files_dated_ones_end_are_named(desk):
    desk.send("02*/first.csv")
    night = desk.night("02*/second.csv", "quotes_0305.csv")
    assert "undated holdings of book in inbox/first.csv no longer count" in said(night)
    assert "replace those in inbox/first.csv" in desk.report()


def test_the_same_bytes_on_a_later_day_are_that_days_book_but_an_archived_file_is_not(desk):
    desk.night("03*/positions_0304.csv")
    desk.night("quotes_0305.csv", "03*/positions_0305.csv")
    os.renames(desk.workspace.inbox / "positions_0305.csv", desk.workspace.inbox / "archive" / "positions_0305.csv")
    assert {outcome.status for outcome in ingest_files(desk.workspace)} == {"unchanged"}
    desk.night("quotes_0306.csv", "03*/positions_0306.csv")
    assert desk.var(WEDNESDAY) == 25_250


def test_a_desk_that_stops_appearing_is_named(desk):
    desk.send("04*/monday.csv", "positions.csv")
    desk.night()
    desk.send("04*/tuesday.csv", "positions.csv")
    night = desk.night("quotes_0305.csv")
    assert "firm/prop is missing from the holdings of 2024-03-05" in said(night)
    assert "desk_missing" in [alert.kind for alert in risk_alerts(desk.workspace, night.run_id, TUESDAY)]
    assert all("firm/prop is missing" in desk.report(kind) for kind in ("backtest", "data-quality"))
    drop(desk.workspace, "closed.csv", f"date,{HEADER}2024-03-05,firm/prop,cds,BOLT,sell,0,USD,5Y\n")
    assert "is missing" not in said(desk.night())
    assert desk.var(TUESDAY, "firm") == 40_673


def test_a_withdrawn_file_stays_withdrawn_under_any_name(desk):
    desk.send("05*/right.csv")
    ingest_files(desk.workspace)
    assert "holdings of book in inbox/wrong.csv replace those in inbox/right.csv" in said(desk.night("05*/wrong.csv"))
    desk.withdraw("wrong.csv")
    shutil.move(desk.workspace.inbox / "wrong.csv", desk.workspace.inbox / "renamed.csv")
    assert [outcome.file for outcome in ingest_files(desk.workspace) if outcome.withdrawn] == ["inbox/renamed.csv"]
    desk.night()
    assert desk.var(MONDAY) == 27_915


def read(path):
    return read_file(path, FileMapping(), IngestSettings(), path.name)


@pytest.mark.parametrize("name", ["cob.csv", "reportdate.csv"])
def test_a_date_under_a_usual_heading_is_understood(name):
    rows = read(CASES / "06-date-heading" / name).tables["positions"]
    assert rows["date"].dt.date.tolist() == [MONDAY, TUESDAY]


def test_days_that_cannot_be_told_apart_are_refused(tmp_path):
    with pytest.raises(InputError, match="line 3 has no date"):
        read(CASES / "06-date-heading" / "blankdate.csv")
    odd = tmp_path / "odd.csv"
    for heading in ("Extracted", "Effective date"):
        odd.write_text((CASES / "06-date-heading" / "cob.csv").read_text().replace("COB", heading))
        with pytest.raises(InputError, match=f'date = "{heading}"'):
            read(odd)


def test_events_pnl_and_limits_that_match_nothing_are_named_with_the_nearest(tmp_path):
    desk = Desk(tmp_path, alerts={"var_limits": {"Typo": 1e6}})
    for name in ("positions", "events", "actual"):
        desk.send(f"07*/{name}.csv")
    desk.send("quotes_0305.csv")
    summary = run_days(desk.workspace, "2024-03-01", TUESDAY, only=["backtest"])
    for text in (said(summary), desk.report()):
        assert "The default of Flux on 2024-03-04 matches no held or quoted name. Did you mean FLUX?" in text
        assert "P&L of One (2024-03-05) matches no portfolio, and is not used. Did you mean one?" in text
        assert "Typo (alerts.var_limits) matches no portfolio, and is not checked. Did you mean typo?" in text
    assert [warning.split("Did you mean ")[1][:3] for warning in input_warnings(desk.workspace)] == ["FLU", "one"]


def test_a_quote_in_another_unit_is_held_out_and_said_first_until_it_is_released(desk):
    night = desk.night("08*/positions.csv", "08*/quotes_0305.csv")
    assert night.lines()[0].startswith("Warning: ACME 5Y is quoted at 7,381 bp on 2024-03-05")
    assert next(risk_alerts(desk.workspace, night.run_id, TUESDAY)).kind == "quote_held_out"
    assert "7,381 bp" in desk.report()
    assert "Share of the risk that rests on proxies: book 100%" in desk.report()
    assert desk.var(TUESDAY) == pytest.approx(29_238, rel=0.02)  # With that quote left out of the file.
    with Warehouse.of(desk.workspace).writing() as connection:
        decide(connection, QuoteFilter("ACME", TUESDAY, TUESDAY), "release", "true")
    assert desk.night().lines()[0].startswith("Run ")
    assert value(desk.workspace, "SELECT spread_bp FROM valuations") == pytest.approx(7381)
    assert verify_run(desk.workspace, night.run_id).differences == []


def test_a_vendors_old_history_does_not_bring_a_typo_back(desk):
    history = (CASES / "quotes.csv").read_text() + "2024-03-05,ACME,5Y,7381\n"
    for name, content in [
        ("quotes.csv", history),
        ("fix.csv", "date,name,tenor,spread_bp\n2024-03-05,ACME,5Y,73.81\n"),
        ("quotes.csv", history + "2024-03-06,ACME,5Y,75.11\n"),
    ]:
        drop(desk.workspace, name, content)
        outcomes = ingest_files(desk.workspace)
    assert query(desk.workspace, "FROM quotes WHERE date > ? ORDER BY date", MONDAY)["spread_bp"].tolist() == [
        73.81,
        75.11,
    ]
    assert any("repeat values that load 2 corrected" in outcome.message for outcome in outcomes)


def test_a_price_given_as_a_market_value_is_refused_by_its_column():
    with pytest.raises(InputError, match=r"line 2: market_value '97.5' looks like a price"):
        read(CASES / "10-price-as-value" / "bonds.csv")


@pytest.mark.parametrize("strays", [["wrong_year"], ["future"], ["wrong_year", "future"]])
def test_a_stray_date_is_not_the_nights_date(desk, strays):
    night = desk.night("08*/positions.csv", *(f"11*/{name}.csv" for name in strays))
    assert (night.last, desk.var(MONDAY)) == (MONDAY, 27_915)
    assert "The market's last day is 2024-03-04" in said(night)
    assert desk.night("quotes_0305.csv").last == TUESDAY


def test_the_same_holdings_in_several_files_or_under_an_alias_give_the_same_figures(tmp_path):
    desk = Desk(tmp_path, aliases={"Acme Corp": "ACME"})
    for name, row in [("a", "firm/a,cds,Acme Corp"), ("b", "firm/b,cds,BOLT")]:
        drop(desk.workspace, f"{name}.csv", f"{HEADER}{row},sell,10000000,USD,5Y\n")
    desk.night("quotes_0305.csv")
    assert desk.var(TUESDAY, "firm") == 40_673
