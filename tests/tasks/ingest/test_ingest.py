"""Loading, correcting, excluding and restating."""

from datetime import date

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from workspaces import (
    POSITIONS,
    all_results,
    assert_same_results,
    book,
    configure,
    drop,
    make_workspace,
    query,
    run_days,
    small_workspace,
    synthetic_quotes,
    value,
)

from spreadrisk.schemas.errors import InputError
from spreadrisk.tasks.engine.latest_date import latest_data_date
from spreadrisk.tasks.engine.planning import outdated_span
from spreadrisk.tasks.ingest.files import ingest_files
from spreadrisk.tasks.operations.verify import verify_run
from spreadrisk.warehouse import ledger
from spreadrisk.warehouse.connection import Warehouse
from spreadrisk.warehouse.decisions import QuoteFilter, decide
from spreadrisk.warehouse.queries import summaries

HEADER = "date,name,tenor,spread_bp\n"
TWO_DAYS = HEADER + "2021-01-04,A,5Y,100\n2021-01-05,A,5Y,101\n"


def spreads(workspace):
    return query(workspace, "SELECT spread_bp FROM quotes ORDER BY date, name")["spread_bp"].tolist()


def load(workspace, name, content):
    drop(workspace, name, content)
    return {outcome.file: outcome for outcome in ingest_files(workspace)}[f"inbox/{name}"]


def test_every_row_read_is_stored_quarantined_or_a_duplicate(tmp_path):
    workspace = make_workspace(tmp_path)
    load(workspace, "first.csv", TWO_DAYS)
    rows = [
        "2021-01-05,A,5Y,101",
        "2021-01-06,A,5Y,102",
        "2021-01-06,A,5Y,102",
        "2021-01-07,A,5Y,-3",
        "2021-01-04,A,5Y,99",
    ]
    load(workspace, "second.csv", HEADER + "\n".join(rows) + "\n")
    counts = query(workspace, "SELECT rows_read, rows_stored, rows_quarantined, duplicates, rows_corrected FROM loads")
    assert counts.iloc[-1].tolist() == [5, 2, 1, 2, 1]
    assert query(workspace, "SELECT file, line, field FROM quarantine").iloc[0].tolist() == [
        "inbox/second.csv",
        5,
        "spread_bp",
    ]
    assert spreads(workspace) == [99, 101, 102]
    assert value(workspace, "SELECT count(*) FROM versions.quotes") == 4


def test_a_shorter_file_erases_nothing_and_an_old_copy_undoes_no_correction(tmp_path):
    workspace = make_workspace(tmp_path)
    load(workspace, "quotes.csv", TWO_DAYS)
    load(workspace, "quotes.csv", HEADER + "2021-01-05,A,5Y,105\n")
    assert load(workspace, "copy.csv", TWO_DAYS).status == "unchanged"
    assert spreads(workspace) == [100, 105]
    assert load(workspace, "quotes.csv", TWO_DAYS).status == "loaded"  # Sent again under its own name, it is meant.
    assert spreads(workspace) == [100, 101]


def test_a_refused_file_stores_nothing_and_stops_no_other(tmp_path):
    workspace = make_workspace(tmp_path, {"a.csv": "what,is\nthis,thing\n", "b.csv": TWO_DAYS})
    for _ in range(2):
        assert {each.file for each in ingest_files(workspace) if each.status == "refused"} == {"inbox/a.csv"}
    assert sorted(query(workspace, "SELECT status FROM loads")["status"]) == ["loaded", "refused"]
    assert spreads(workspace) == [100, 101]


def test_a_changed_mapping_replaces_what_the_wrong_one_stored(tmp_path):
    ambiguous = HEADER + "01/02/2021,A,5Y,100\n03/02/2021,A,5Y,101\n"
    workspace = make_workspace(tmp_path, {"a.csv": ambiguous}, files=[{"pattern": "a.csv", "date_order": "mdy"}])
    ingest_files(workspace)
    load(workspace, "b.csv", HEADER + "2021-03-02,A,5Y,101\n")  # For now a duplicate of a misread row.
    ingest_files(configure(tmp_path, files=[{"pattern": "a.csv", "date_order": "dmy"}]))
    dates = query(workspace, "SELECT date::VARCHAR AS day FROM quotes ORDER BY date")["day"]
    assert dates.tolist() == ["2021-02-01", "2021-02-03", "2021-03-02"]


def test_options_given_on_the_command_line_outlast_the_next_look_at_the_inbox(tmp_path):
    workspace = make_workspace(tmp_path, {"a.csv": HEADER + "01/02/2021,A,5Y,100\n"})
    assert ingest_files(workspace)[0].status == "refused"
    assert ingest_files(workspace, [workspace.inbox / "a.csv"], {"date_order": "dmy"})[0].status == "loaded"
    assert ingest_files(workspace)[0].status == "unchanged"


def test_an_alias_joins_what_is_loaded_already_and_can_be_taken_back(tmp_path):
    workspace = make_workspace(tmp_path, {"a.csv": TWO_DAYS, "b.csv": HEADER + "2021-01-06,O'ALPHA INC,5Y,102\n"})
    ingest_files(workspace)
    ingest_files(configure(tmp_path, aliases={"O'ALPHA INC": "A"}))
    assert query(workspace, "SELECT name FROM quotes")["name"].tolist() == ["A"] * 3
    ingest_files(configure(tmp_path))
    assert value(workspace, "SELECT count(DISTINCT name) FROM quotes") == 2


def test_a_new_set_of_holdings_replaces_the_old_whole(tmp_path):
    workspace = make_workspace(tmp_path)
    load(workspace, "a.csv", POSITIONS + book("x", ["A", "B"]) + book("y", ["C"]))
    outcome = load(workspace, "b.csv", POSITIONS + book("x", ["B"]))
    assert "replace those from inbox/a.csv" in outcome.message
    assert query(workspace, "SELECT portfolio || name AS held FROM positions ORDER BY 1")["held"].tolist() == [
        "xB",
        "yC",
    ]


def test_excluding_releasing_and_withdrawing(tmp_path):
    workspace = make_workspace(tmp_path)
    load(workspace, "a.csv", TWO_DAYS)
    chosen = QuoteFilter("A", date(2021, 1, 5), date(2021, 1, 5))

    def act(action, *arguments):
        with Warehouse.of(workspace).writing() as connection:
            action(connection, *arguments)
        return spreads(workspace)

    assert act(decide, chosen, "exclude", "fat finger") == [100]
    assert act(decide, chosen, "release", "true after all") == [100, 101]
    assert act(decide, chosen, "exclude", "no, wrong") == [100]
    load(workspace, "b.csv", HEADER + "2021-01-05,A,5Y,111\n")
    assert spreads(workspace) == [100, 111]
    assert act(ledger.withdraw, int(value(workspace, "SELECT max(load_id) FROM loads")), "wrong desk") == [100]
    assert ingest_files(workspace)[1].status == "unchanged"
    assert len(query(workspace, "SELECT reason FROM decisions")) == 3
    with pytest.raises(InputError, match="No stored quote of B"):
        act(decide, QuoteFilter("B", date.min, date.max), "exclude", "why")


def test_a_derived_spread_follows_its_yields(tmp_path):
    def series(name, *values):
        return f"DATE,{name}\n" + "".join(f"2010-{month:02}-01,{each}\n" for month, each in enumerate(values, 10))

    workspace = make_workspace(tmp_path, {"BAA.csv": series("BAA", 6, 6.1, 6.2), "GS20.csv": series("GS20", 4, 4, 4)})
    ingest_files(workspace)
    derived = "SELECT value FROM series WHERE name = 'MOODYS_BAA_SPREAD' ORDER BY date"
    assert query(workspace, derived)["value"].tolist() == pytest.approx([200, 210, 220])
    load(workspace, "GS20.csv", series("GS20", 4, 4, 5))
    assert query(workspace, derived)["value"].tolist() == pytest.approx([200, 210, 120])
    assert {outcome.status for outcome in ingest_files(workspace)} == {"unchanged"}


def test_a_correction_waits_for_restatement_and_the_first_figures_stay(tmp_path):
    first, wrong, last = date(2021, 9, 20), date(2021, 9, 23), date(2021, 9, 27)
    workspace = small_workspace(tmp_path / "corrected")
    original = run_days(workspace, first, last)
    reported = all_results(workspace)
    quotes = synthetic_quotes()
    quotes.loc[(quotes["date"] == str(wrong)) & (quotes["name"] == "ALFA"), "spread_bp"] *= 1.2
    drop(workspace, "quotes.csv", quotes)

    assert set(run_days(workspace, first, last, restate=False).computed) == {"validate"}
    assert outdated_span(workspace) == (wrong, last)
    assert run_days(workspace, first, last, restate=True).computed["simulate"] == 3
    assert outdated_span(workspace) is None

    fresh = small_workspace(tmp_path / "fresh", quotes)
    run_days(fresh, first, last)
    assert_same_results(all_results(fresh), all_results(workspace))
    as_reported = query(workspace, "SELECT * EXCLUDE (run_id) FROM first_reported.forecasts ORDER BY ALL")
    pd.testing.assert_frame_equal(as_reported, reported["forecasts"])

    checked = verify_run(configure(workspace.root, forecast={"seed": 9}), original.run_id)
    assert checked.rows > 1000
    assert checked.differences == []


def test_verify_reports_a_figure_that_was_tampered_with(tmp_path):
    workspace = small_workspace(tmp_path)
    run_days(workspace, "2021-09-30")
    again = run_days(workspace, "2021-09-30")
    with Warehouse.of(workspace).writing() as connection:
        connection.execute("UPDATE store.stress_results SET loss = loss + 1 WHERE scenario = 'worst_10_days'")
        connection.execute("DELETE FROM store.valuations WHERE name = 'ALFA'")
    differences = verify_run(workspace, again.run_id).differences
    assert [text.split()[0] for text in differences] == ["valuations", "stress_results"]


def test_late_quotes_are_noted_and_a_plain_backfill_takes_them_in(tmp_path):
    quotes = synthetic_quotes()
    workspace = small_workspace(tmp_path, quotes[quotes["date"] != "2021-09-29"])
    run_days(workspace, "2021-09-28", "2021-09-30")
    drop(workspace, "late.csv", quotes[quotes["date"] == "2021-09-29"])
    assert run_days(workspace, "2021-09-28", "2021-09-30", restate=False).computed["pnl"] == 2
    with Warehouse.of(workspace).reading() as connection:
        assert [row["file"] for row in summaries.late_loads(connection)] == ["inbox/late.csv"]


def test_retention_prunes_bulk_and_old_dates_can_still_be_verified_and_recomputed(tmp_path):
    workspace = small_workspace(tmp_path, storage={"retention_days": 2})
    run = run_days(workspace, "2021-09-23", "2021-09-29")
    assert value(workspace, "SELECT min(as_of) FROM contributions") == pd.Timestamp("2021-09-27")
    assert value(workspace, "SELECT min(as_of) FROM forecasts") == pd.Timestamp("2021-09-23")
    checked = verify_run(workspace, run.run_id)
    assert checked.differences == []
    assert any("pruned" in remark for remark in checked.remarks)
    configure(tmp_path, forecast={"seed": 3})
    assert run_days(workspace, "2021-09-23").computed["simulate"] == 1


@settings(max_examples=12)
@given(
    st.lists(
        st.dictionaries(st.tuples(st.integers(4, 5), st.sampled_from("AB")), st.integers(1, 2), min_size=1),
        min_size=2,
        max_size=4,
    ),
    st.booleans(),
)
def test_the_view_holds_the_last_value_sent_for_each_key_that_is_not_old_history(tmp_path_factory, files, aliased):
    workspace = make_workspace(tmp_path_factory.mktemp("versions"))
    as_sent, expected, ever_sent = {}, {}, set()
    for number, rows in enumerate(files):
        lines = [f"2021-01-0{day},{name},5Y,{spread}\n" for (day, name), spread in rows.items()]
        load(workspace, f"{number}.csv", HEADER + "".join(lines) + "\n" * number)
        is_history = any(as_sent.get(key) == spread for key, spread in rows.items())
        for (day, name), spread in sorted(rows.items(), reverse=True):  # Within a file, the first name wins.
            if as_sent.get((day, name)) != spread and not (is_history and (day, name, spread) in ever_sent):
                as_sent[day, name] = expected[day, "A" if aliased else name] = spread
                ever_sent.add((day, name, spread))
    ingest_files(configure(workspace.root, aliases={"B": "A"} if aliased else {}))
    assert spreads(workspace) == [expected[key] for key in sorted(expected)]


def test_a_new_series_does_not_outdate_a_book_of_cds(tmp_path):
    workspace = small_workspace(tmp_path)
    run_days(workspace, "2021-09-30", only=["backtest"])
    load(workspace, "BAA.csv", "DATE,BAA\n2010-01-01,6\n2010-02-01,6.1\n2010-03-01,6.2\n")
    assert outdated_span(workspace) is None


def test_withdrawing_a_correction_leaves_a_later_file_that_agreed_with_it(tmp_path):
    workspace = make_workspace(tmp_path)
    load(workspace, "a.csv", HEADER + "2021-01-04,A,5Y,100\n")
    load(workspace, "b.csv", HEADER + "2021-01-04,A,5Y,200\n")
    load(workspace, "c.csv", HEADER + "2021-01-04,A,5Y,200\n2021-01-05,A,5Y,201\n")
    load(workspace, "d.csv", HEADER + "2021-01-05,A,5Y,202\n")
    with Warehouse.of(workspace).writing() as connection:
        ledger.withdraw(connection, 2, "sent in error")
    ingest_files(workspace)
    assert spreads(workspace) == [200, 202]


def test_a_changed_mapping_names_the_earlier_versions_that_it_cannot_read_again(tmp_path):
    workspace = make_workspace(tmp_path, files=[{"date_order": "mdy"}])
    load(workspace, "a.csv", HEADER + "01/02/2021,A,5Y,100\n")
    load(workspace, "a.csv", HEADER + "03/02/2021,A,5Y,101\n")
    assert "(load 1)" in ingest_files(configure(tmp_path, files=[{"date_order": "dmy"}]))[0].message


def test_an_alias_of_a_successor_outdates_results_and_an_excluded_quote_sets_no_date(tmp_path):
    workspace = small_workspace(tmp_path)
    drop(workspace, "events.csv", "date,name,event,successor\n2021-09-30,ALFA,succession,Delta Inc\n")
    run_days(workspace, "2021-09-30", only=["pnl"])
    workspace = configure(tmp_path, aliases={"Delta Inc": "DELTA"})
    load(workspace, "stray.csv", HEADER + "2022-09-30,ALFA,5Y,100\n")
    assert outdated_span(workspace) == (date(2021, 9, 30), date(2021, 9, 30))
    with Warehouse.of(workspace).writing() as connection:
        decide(connection, QuoteFilter("ALFA", date(2022, 9, 30), date(2022, 9, 30)), "exclude", "wrong year")
    assert latest_data_date(workspace) == date(2021, 9, 30)
