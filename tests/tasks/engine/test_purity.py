"""A result is a function of stored inputs, settings, seed and date, and of nothing later or else."""

from datetime import date

import pandas as pd
import pytest
from workspaces import (
    NAMES,
    POSITIONS,
    all_results,
    assert_same_results,
    book,
    configure,
    drop,
    query,
    run_days,
    small_workspace,
    synthetic_quotes,
    value,
)

FIRST, LAST = date(2021, 8, 23), date(2021, 9, 8)


def holed_quotes():
    """With scattered holes, a day without data, a name that starts late, and one that stops."""
    quotes = synthetic_quotes(names=[*NAMES, "LATE"]).sample(frac=0.93, random_state=1).sort_index()
    late = (quotes["name"] == "LATE") & (quotes["date"] < "2021-08-02")
    stopped = (quotes["name"] == "DELTA") & (quotes["date"] > "2021-08-10")
    return quotes[~late & ~stopped & (quotes["date"] != "2021-08-30")]


def workspace_at(root, quotes=None, **sections):
    positions = POSITIONS + book(names=[*NAMES, "LATE"]) + book("hedge", ["ALFA"], "buy")
    return small_workspace(root, holed_quotes() if quotes is None else quotes, positions, **sections)


@pytest.fixture(scope="module")
def backfilled(tmp_path_factory):
    workspace = workspace_at(tmp_path_factory.mktemp("backfilled"))
    run_days(workspace, FIRST, LAST)
    return workspace


def test_altering_data_after_a_date_changes_nothing_up_to_it(backfilled, tmp_path):
    cut, quotes = date(2021, 9, 1), holed_quotes()
    quotes.loc[quotes["date"] > str(cut), "spread_bp"] *= 7
    newcomer = synthetic_quotes("2021-09-02", names=["AAA_NEW"], seed=5)
    altered = workspace_at(tmp_path, pd.concat([quotes, newcomer]))
    drop(altered, "entities.csv", "name,kind,date,sector\nALFA,index,2021-09-02,Energy\n")
    drop(altered, "events.csv", "date,name,event,recovery\n2021-09-02,BRAVO,default,0.2\n")
    drop(altered, "rates.csv", "date,tenor,rate_pct\n2021-09-02,5Y,9\n")
    drop(altered, "later.csv", "date," + POSITIONS + "2021-09-02," + book("hedge", ["COBRA"]))
    assert not run_days(altered, FIRST, LAST).problems
    assert_same_results(all_results(backfilled, cut), all_results(altered, cut))
    assert not all_results(backfilled)["forecasts"].equals(all_results(altered)["forecasts"])


def test_a_backfill_equals_its_days_run_one_by_one_as_their_files_arrive(backfilled, tmp_path):
    quotes = holed_quotes()
    nightly = workspace_at(tmp_path, quotes[quotes["date"] < str(FIRST)])
    for day in pd.bdate_range(FIRST, LAST).date:
        if len(arrived := quotes[quotes["date"] == str(day)]):
            drop(nightly, f"quotes_{day}.csv", arrived)
        run_days(nightly, day)
    assert_same_results(all_results(backfilled, LAST), all_results(nightly, LAST))


def test_two_workers_and_other_batches_give_the_same_numbers(backfilled, tmp_path):
    parallel = workspace_at(tmp_path, compute={"workers": 2, "batch_days": 3})
    run_days(parallel, FIRST, LAST)
    assert_same_results(all_results(backfilled), all_results(parallel))


def test_rerunning_adds_nothing(backfilled):
    count = "SELECT (SELECT count(*) FROM versions.forecasts) + (SELECT count(*) FROM versions.quotes)"
    before = value(backfilled, count)
    assert run_days(backfilled, FIRST, LAST).computed == {}
    assert value(backfilled, count) == before
    assert value(backfilled, "SELECT count(*) FROM loads") == 2


def test_changed_settings_recompute_only_the_stages_that_they_move(tmp_path):
    workspace = workspace_at(tmp_path)
    run_days(workspace, LAST)
    configure(tmp_path, stress={"parallel_bp": [25]}, compute={"batch_days": 7})
    assert run_days(workspace, LAST, restate=False).computed == {"stress": 1}
    assert query(workspace, "SELECT * FROM stress_results WHERE scenario = 'parallel_+100bp'").empty

    configure(tmp_path, stress={"parallel_bp": [25]}, forecast={"seed": 2})
    moved = {"simulate", "pnl", "intensity", "backtest", "spread_stress", "stress"}
    assert set(run_days(workspace, LAST).computed) == moved
    mag = "SELECT var FROM versions.forecasts WHERE model = 'mag' AND portfolio = 'book' AND level = 0.99"
    assert query(workspace, f"{mag} AND horizon_days = 1")["var"].nunique() == 2
