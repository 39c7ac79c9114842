"""What keeps a large book within memory must not move a number."""

from datetime import date, timedelta
from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from bond_books import underlyings
from workspaces import POSITIONS, book, make_workspace, query, run_days, small_workspace

from spreadrisk.risk.var.measures import PROBABILITIES
from spreadrisk.schemas.settings.bond import GRADES
from spreadrisk.schemas.settings.operation import ComputeSettings
from spreadrisk.schemas.settings.root import Settings
from spreadrisk.schemas.tables.daily import CONTRIBUTIONS
from spreadrisk.tasks.engine import workers
from spreadrisk.tasks.engine.batching import batched
from spreadrisk.tasks.engine.graph import SPECS
from spreadrisk.tasks.engine.output import Block, Output
from spreadrisk.tasks.engine.stage import Batch
from spreadrisk.tasks.engine.stage_inputs import StageInputs, bond_history, bond_universe
from spreadrisk.tasks.ingest.files import ingest_files
from spreadrisk.tasks.var import backtest, simulate, stored_fits
from spreadrisk.warehouse.connection import Warehouse
from spreadrisk.warehouse.queries import as_of as queries
from spreadrisk.warehouse.queries import backtest as backtest_queries
from spreadrisk.warehouse.queries import bond as bond_queries
from spreadrisk.warehouse.views import LATEST

DAYS = pd.bdate_range("2021-01-04", "2021-03-31")
GRID = DAYS.to_numpy().astype("datetime64[D]")


@pytest.fixture(scope="module")
def ragged(tmp_path_factory):
    """Two currencies, holes, a day without euros, a weekend, downgrades, a sovereign and a bond that matures."""
    rows = underlyings(DAYS[0], DAYS[-1], ("A",) * 12 + ("BBB",) * 12).sample(frac=0.9, random_state=0)
    number = rows["ISIN"].str[2:].astype(int)
    rows.loc[number % 2 == 1, "Level 0"] = "EUR"
    rows.loc[(number < 3) & (rows["Date"] > "2021-02-10"), "Markit iBoxx Rating"] = "BBB"
    rows.loc[number == 4, "Level 1"] = "Sovereigns"
    rows.loc[number == 5, "Final Maturity"] = "2021-03-01"
    rows.loc[(number == 6) & (rows["Date"] == "2021-02-02"), "OAS"] = -3.0
    rows = rows[~((number % 2 == 1) & (rows["Date"] == "2021-02-17") | (number == 7) & (rows["Date"] > "2021-01-20"))]
    rows = pd.concat([rows, rows[rows["Date"] == "2021-01-29"].assign(Date=pd.Timestamp("2021-01-31"), OAS=500.0)])
    workspace = make_workspace(tmp_path_factory.mktemp("ragged"), {"iboxx.csv": rows})
    ingest_files(workspace)
    return workspace, query(workspace, "SELECT * FROM bonds ORDER BY date, isin")


@pytest.mark.parametrize("rows_at_once", [100, 1_000_000])
def test_rating_indices_match_pandas_however_the_rows_are_read(ragged, rows_at_once, monkeypatch):
    monkeypatch.setattr(bond_queries, "_ROWS_AT_ONCE", rows_at_once)
    workspace, stored = ragged
    with Warehouse.of(workspace).reading() as connection:
        history = bond_history(connection, LATEST, ["XS6", "XS99"], GRID, Settings())
    rows = stored[stored["date"].isin(DAYS) & (stored["isin"] != "XS4") & (stored["spread_bp"] > 0)]
    assert len(history.rating_moves) == 4
    for (currency, grade), found in history.rating_moves.items():
        wide = rows[rows["currency"] == currency].pivot(index="date", columns="isin")
        moves = np.log(wide["spread_bp"].astype(float)).diff().where(wide["rating"].shift() == grade)
        expected = moves.mean(axis=1).where(moves.count(axis=1) >= 3).reindex(DAYS)
        assert found == pytest.approx(expected.to_numpy(), abs=1e-12, nan_ok=True)
    own = stored[stored["isin"] == "XS6"].set_index("date")["spread_bp"].reindex(DAYS)
    assert np.array_equal(history.spreads_bp["XS6"], own, equal_nan=True)
    assert np.isnan(history.spreads_bp["XS99"]).all()


def test_the_universe_holds_the_live_rated_corporates(ragged):
    workspace, stored = ragged
    with Warehouse.of(workspace).reading() as connection:
        panel = bond_universe(connection, LATEST, GRID)
    live = (stored["isin"] != "XS4") & (stored["spread_bp"] > 0) & (stored["maturity"] > stored["date"])
    wide = stored.assign(spread_bp=stored["spread_bp"].where(live)).pivot(index="date", columns="isin").reindex(DAYS)
    seen = np.isfinite(panel.spreads_bp)
    assert np.array_equal(panel.spreads_bp, wide["spread_bp"].astype(float), equal_nan=True)
    assert np.array_equal(np.array(GRADES)[panel.grade[seen]], wide["rating"].to_numpy()[seen])
    assert np.array_equal(panel.bucket[seen], (seen * (wide["rating"].columns != "XS5"))[seen])


def test_a_bond_long_unquoted_keeps_its_last_terms(ragged):
    workspace, stored = ragged
    first, last = date(2021, 3, 15), date(2021, 3, 17)
    with Warehouse.of(workspace).reading() as connection:
        found = bond_queries.bond_terms(connection, LATEST, ["XS0", "XS7"], first, last)
    own = stored[stored["isin"].isin(["XS0", "XS7"]) & (stored["date"].dt.date <= last)]
    before = own["date"].dt.date <= first
    expected = pd.concat([own[before].drop_duplicates("isin", keep="last"), own[~before]])
    assert [(row["date"], row["isin"]) for row in found] == list(
        zip(expected["date"].dt.date, expected["isin"], strict=True)
    )
    assert found[0]["isin"] == "XS7"


def test_groups_of_portfolios_and_arrays_in_pieces_give_the_same_forecasts(tmp_path, monkeypatch):
    held = "portfolio,isin,notional\nfirm/a,XS0,100\nfirm/a,XS1,200\nfirm/b,XS1,300\nfirm/b,XS5,400\nother,XS6,500\n"
    whole, parts = (make_workspace(tmp_path / name, {"iboxx.csv": underlyings(), "held.csv": held}) for name in "ab")
    run_days(whole, "2021-09-30", only=["simulate"])
    monkeypatch.setattr(simulate, "_CELLS_AT_ONCE", 1)
    monkeypatch.setattr(stored_fits, "LONGEST_WHOLE", 1)
    monkeypatch.setattr(stored_fits, "_PIECE", 4)
    run_days(parts, "2021-09-30", only=["simulate"])
    assert query(parts, "SELECT DISTINCT portfolio FROM forecasts WHERE var > 0").size == 4
    arrays = [query(each, "SELECT * FROM calibration_arrays ORDER BY array_name") for each in (whole, parts)]
    assert list(arrays[1]["array_name"][:2]) == ["correlation[00000000]", "correlation[00000004]"]
    assert np.array_equal(np.concatenate(arrays[1]["elements"]), arrays[0]["elements"].item())
    for view in ("forecasts", "contributions"):
        pd.testing.assert_frame_equal(
            *(query(each, f"FROM {view} ORDER BY ALL") for each in (whole, parts)), check_exact=True
        )


def test_leaving_out_the_years_before_all_data_moves_no_figure(tmp_path, monkeypatch):
    held = "portfolio,isin,notional\nfirm/a,XS0,100\nfirm/b,XS1,300\nfirm/b,XS5,400\n"
    files = {"iboxx.csv": underlyings("2019-01-02"), "held.csv": held}
    cut, whole = (make_workspace(tmp_path / name, files) for name in "ab")
    stages = ["simulate", "pnl", "stress", "capital_measures"]
    run_days(cut, "2021-09-30", only=stages)
    monkeypatch.setattr(bond_queries, "first_spread_date", lambda *_: date(1990, 1, 1))
    run_days(whole, "2021-09-30", only=stages)
    for view in ("forecasts", "pnl", "stress_results", "capital", "capital_workings", "notices"):
        found = [query(each, f"FROM {view} ORDER BY ALL") for each in (cut, whole)]
        assert len(found[0])
        pd.testing.assert_frame_equal(*found, check_exact=True)
    with Warehouse.of(cut).reading() as connection:
        assert queries.most_positions(connection, LATEST) == 6  # Each in its desk, and in the firm.


def test_blocks_are_the_rows_that_they_stand_for():
    day, desks = date(2021, 9, 30), [[("a", "1", "ALFA"), ("a", "2", "BRAVO")], [], [("b", "1", "ALFA")]]
    blocks, rows, rng = Output(), Output(), np.random.default_rng(0)
    for level, (number, held) in product((0.95, 0.99), enumerate(desks)):
        key, figures = (day, f"desk{number}", "hs", 10, level), rng.normal(size=(2, len(held)))
        blocks.add_block(CONTRIBUTIONS, day, Block(key, held, figures, "EUR"))
        rows.add(
            CONTRIBUTIONS, day, ((*key, *own, *amounts, "EUR") for own, *amounts in zip(held, *figures, strict=True))
        )
    ours, plain = (each.frames("simulate")["contributions"] for each in (blocks, rows))
    assert len(plain) == 6
    pd.testing.assert_frame_equal(ours.astype(plain.dtypes), plain)


def test_distributions_stored_at_other_probabilities_are_read_at_todays(tmp_path, monkeypatch):
    workspace = small_workspace(tmp_path, positions=POSITIONS + book(names=["ALFA", "BRAVO"]))
    run_days(workspace, "2021-09-28", "2021-09-30", only=["simulate"])
    with Warehouse.of(workspace).writing() as connection:
        straight = "probabilities = [0.0, 1.0], losses = [0.0, 50.0]"
        connection.execute(f"UPDATE store.distributions SET {straight} WHERE as_of = '2021-09-29'")
    monkeypatch.setattr(backtest_queries, "_ROWS_AT_ONCE", 2)
    days = [date(2021, 9, 30)]
    inputs = StageInputs(Warehouse.of(workspace), workspace.settings, LATEST, LATEST, days[0], days[0])
    ((name, found),) = backtest.read(inputs, days).records[0].distributions.items()
    official = f"model = '{workspace.settings.models.official}' AND horizon_days = 1"
    stored = query(workspace, f"SELECT std, losses FROM distributions WHERE {official} ORDER BY as_of")
    assert np.array_equal(found[-3:, 0], stored["std"]), name
    assert found[-3:, 1:] == pytest.approx(np.array([stored["losses"][0], 50 * PROBABILITIES, stored["losses"][2]]))
    assert np.isnan(found[:-3]).all()


@pytest.mark.parametrize(
    ("stage", "days", "positions", "series", "cores", "lengths"),
    [
        ("simulate", 10, 100, 100, 2, [10]),
        ("simulate", 10, 1500, 100, 2, [5, 5]),
        ("simulate", 60, 100, 100, 1, [20, 20, 20]),
        ("simulate", 60, 100, 100, 2, [15, 15, 15, 15]),
        ("simulate", 3, 100_000, 100, 2, [1, 1, 1]),
        ("calibrate", 6, 100, 3000, 1, [2, 2, 2]),
        ("pnl", 6, 100, 3000, 1, [6]),
    ],
)
def test_batches_are_even_and_shrink_as_the_book_grows(stage, days, positions, series, cores, lengths):
    dates = [date(2021, 1, 1) + timedelta(step) for step in range(days)]
    inputs = SimpleNamespace(most_positions=positions, most_series=series)
    batches = batched(SPECS[stage], dates, inputs, ComputeSettings(workers=cores))
    assert [len(batch) for batch in batches] == lengths
    assert [day for batch in batches for day in batch] == dates


@pytest.mark.parametrize(
    ("asked", "megabytes", "on_workers"),
    [(0, [2, 2, 2], 0), (3, [2, 2, 2], 3), (0, [0.5, 0.5, 0.5], 3), (0, [0.5, 1.5, 0.5], 1)],
)
def test_large_batches_go_to_workers_only_if_they_are_asked_for(monkeypatch, asked, megabytes, on_workers):
    monkeypatch.setattr(workers, "MOST_BYTES_ON_WORKERS", 1_000_000)
    monkeypatch.setattr(workers, "local_workers", lambda _: 3)
    monkeypatch.setattr(workers, "compute_batch", lambda _: "here")
    monkeypatch.setattr(workers.Workers, "_on_processes", lambda _, batches, __: ((b.days, "there") for b in batches))
    jobs = ((np.zeros(int(size * 62_500)), np.zeros(int(size * 125_000))[::2]) for size in megabytes)
    batches = (Batch("pnl", None, job, None, [day]) for day, job in enumerate(jobs))
    found = workers.Workers(ComputeSettings(workers=asked)).map(batches, 3)
    assert list(found) == [([day], "there" if day < on_workers else "here") for day in range(3)]
