"""The pipeline on a synthetic market of 125 names and 20 portfolios: two workers against one, and a night's cost
with one year of results stored against one with ten. Times leave out the start of Python and Prefect."""

import tempfile
import time
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from spreadrisk.schemas.catalogue import RESULTS
from spreadrisk.schemas.risk_settings import NEW_WORKSPACE_MODELS
from spreadrisk.schemas.settings import Settings
from spreadrisk.schemas.workspace import Workspace
from spreadrisk.tasks.creation import create_workspace
from spreadrisk.tasks.finishing import finish_run, publish_snapshot
from spreadrisk.tasks.ingest import ingest_files
from spreadrisk.tasks.publish import publish_all
from spreadrisk.tasks.running import open_run, run_stage
from spreadrisk.tasks.stages import ALL
from spreadrisk.warehouse.connection import Warehouse

NAMES, PORTFOLIOS, POSITIONS, LAST = 125, 20, 25, date(2024, 6, 27)
BACKFILL_DAYS = 200


def synthetic_workspace(
    root: Path, years: int, names: int = NAMES, portfolios: int = PORTFOLIOS, workers: int = 1
) -> Workspace:
    sections = {"models": NEW_WORKSPACE_MODELS, "compute": {"workers": workers}, "ingest": {"settle_seconds": 0}}
    settings = Settings.model_validate(sections)
    workspace, rng = create_workspace(root, settings), np.random.default_rng(0)
    days, labels = pd.bdate_range(end=LAST, periods=261 * years), [f"N{number:04}" for number in range(names)]
    moves = 0.01 * (rng.standard_t(4, (len(days), 1)) + rng.standard_t(4, (len(days), names)))
    wide = pd.DataFrame(
        100 * np.exp(pd.DataFrame(moves).ewm(alpha=0.005, adjust=False).mean().to_numpy() * 20 + moves), days, labels
    )
    quotes = wide.round(3).rename_axis("date").reset_index().melt("date", var_name="name", value_name="spread_bp")
    quotes.assign(tenor="5Y").to_csv(workspace.inbox / "quotes.csv", index=False)
    held = [
        (f"book{number}", "cds", name, rng.choice(["buy", "sell"]), 1e7, "USD", "5Y")
        for number in range(portfolios)
        for name in rng.choice(labels, POSITIONS, replace=False)
    ]
    columns = ["portfolio", "instrument", "name", "side", "notional", "currency", "maturity"]
    pd.DataFrame(held, columns=columns).to_csv(workspace.inbox / "positions.csv", index=False)
    ingest_files(workspace)
    return workspace


def timed_run(workspace: Workspace, first: date, last: date) -> dict[str, float]:
    marks = {"start": time.perf_counter()}
    ingest_files(workspace)
    with open_run(workspace, "backfill", first, last, ALL) as run:
        for stage in run.days:
            run_stage(run, stage)
        run.workers.close()
        marks["stages"] = time.perf_counter()
        finish_run(run, [], publish_all(workspace, last, run.id))
        marks["reports"] = time.perf_counter()
    publish_snapshot(workspace)
    marks["snapshot"] = time.perf_counter()
    return dict(zip(list(marks)[1:], np.diff(list(marks.values())), strict=True))


def store_years_of_results(workspace: Workspace, years: int) -> None:
    """Computing ten years would take an hour, so one real week's rows are copied to every earlier week."""
    timed_run(workspace, date(2024, 6, 20), date(2024, 6, 26))
    with Warehouse.of(workspace).writing() as connection:
        for name in ("steps", *RESULTS):
            columns = RESULTS[name].columns if name in RESULTS else ()
            dates = ["step_date", *(column.name for column in columns if column.type == "DATE")]
            shifted = ", ".join(f"{column} - 7 * weeks::INTEGER AS {column}" for column in dates)
            connection.execute(
                f"""INSERT INTO store.{name} SELECT t.* REPLACE ({shifted})
                    FROM store.{name} t, range(1, {52 * years}) r(weeks)
                    WHERE stage <> 'validate' AND step_date >= '2024-06-20' ORDER BY weeks DESC, step_date"""
            )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        timed_run(synthetic_workspace(folder / "warm", 2, names=POSITIONS, portfolios=1), LAST, LAST)
        nights = {}
        for years in (1, 10):
            workspace = synthetic_workspace(folder / f"years{years}", years + 2)
            store_years_of_results(workspace, years)
            nights[years] = timed_run(workspace, LAST, LAST)
            parts = ", ".join(f"{part} {seconds:.1f} s" for part, seconds in nights[years].items())
            print(f"A night with {years} year(s) stored ({workspace.warehouse.stat().st_size / 1e6:,.0f} MB): {parts}")
        print(f"Ten years against one: {sum(nights[10].values()) / sum(nights[1].values()):.2f}")

        first, backfills = pd.bdate_range(end=LAST, periods=BACKFILL_DAYS)[0].date(), {}
        for workers in (1, 2):
            backfills[workers] = timed_run(synthetic_workspace(folder / f"w{workers}", 3, workers=workers), first, LAST)
            print(
                f"A backfill of {BACKFILL_DAYS} days on {workers} worker(s): {sum(backfills[workers].values()):.0f} s"
            )
        whole = sum(backfills[1].values()) / sum(backfills[2].values())
        print(
            f"Two workers against one: {whole:.2f}; stages alone {backfills[1]['stages'] / backfills[2]['stages']:.2f}"
        )


if __name__ == "__main__":
    main()
