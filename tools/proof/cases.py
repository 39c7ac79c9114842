"""The cases: each is the files and commands that make a workspace."""

import os
from collections.abc import Callable
from pathlib import Path

from .bad_files import bad_files
from .market import market_files
from .model_market import cds_files, monthly_files
from .versions import ROOT
from .workspaces import Case, Command, Files

INPUTS = Path(__file__).parent / "inputs"
PARTIAL = 3
"""The exit code of a command that is done except for a named file or portfolio."""

_DAILY_TABLES = ("valuations", "forecasts", "contributions", "pnl", "backtests", "stress_results", "notices")
_BOOK_TABLES = (*_DAILY_TABLES, "loss_quantiles", "capital", "capital_workings")
_MIXED_TABLES = (*_BOOK_TABLES, "reverse_stresses", "var_changes", "pnl_drivers")


class MissingDataError(Exception):
    """The case needs data that is not part of the project."""


def mixed() -> Case:
    """CDS and bonds in every state that valuation, stress and capital have a rule for, and an `explain`."""
    backfill = Command("backfill --from 2021-09-23 --to 2021-09-30", PARTIAL)
    steps = [_mixed_book("mixed.toml"), backfill, Command("explain --from 2021-09-23 --to 2021-09-30", PARTIAL)]
    return Case(steps, backfill, _MIXED_TABLES)


def variant() -> Case:
    """The same book under settings that are not the defaults."""
    backfill = Command("backfill --from 2021-09-27 --to 2021-09-30", PARTIAL)
    steps = [_mixed_book("variant.toml"), backfill, Command("explain --from 2021-09-28 --to 2021-09-30")]
    return Case(steps, backfill, _MIXED_TABLES)


def zhao() -> Case:
    example = ROOT / "examples" / "zhao-2011"
    files: Files = {name: (example / name).read_bytes() for name in ("spreadrisk.toml", "inbox/positions.csv")}
    backfill = Command("backfill --from 2008-05-13 --to 2008-05-13")
    return Case([files, Command("run --as-of 2008-05-13")], backfill, ("loss_quantiles", "loss_contributions"))


def bad_rows() -> Case:
    """Quarantine and refusals; then a user's decisions, a correction, and the restatement that follows."""
    files = cds_files() | bad_files() | {"spreadrisk.toml": _input("bad_rows.toml")}
    correction: Files = {"inbox/correction.csv": "date,name,tenor,spread_bp\n2021-09-29,COBRA,5Y,150\n"}
    backfill = Command("backfill --from 2021-09-28 --to 2021-09-30", PARTIAL)
    steps = [
        files,
        Command("inspect inbox/bad_quotes.csv"),
        Command("inspect inbox/bad_positions.csv --csv"),
        Command("ingest", PARTIAL),
        backfill,
        correction,
        Command("exclude DELTA 2021-09-29 --reason 'A wrong quote'"),
        Command("release ZULU 2021-09-30 --reason 'A true quote'"),
        Command("ingest", PARTIAL),
        Command("status"),
        Command("backfill --restate", PARTIAL),
        Command("report backtest --as-of 2021-09-29"),
    ]
    return Case(steps, backfill, ("quarantine", "findings", "decisions", "alerts", *_DAILY_TABLES))


def models() -> Case:
    """Every daily model, the intensity models, the monthly stages, and a pack of their reports."""
    backfill = Command("backfill --from 2021-09-13 --to 2021-09-29")
    steps = [
        cds_files() | monthly_files() | {"spreadrisk.toml": _input("models.toml")},
        backfill,
        Command("explain --from 2021-09-13 --to 2021-09-29"),
        Command("paths paths.csv --paths 20 --years 2"),
        Command("comment desk 2021-09-15 'A comment for the report'"),
        Command("report pack --quarter 2021Q3"),
    ]
    tables = ("posteriors", "intensity_states", "systemic_risk", "scenario_quantiles", "spread_stresses", "var_changes")
    return Case(steps, backfill, (*_DAILY_TABLES, *tables), compiles_afresh=True)


def study() -> Case:
    """A study is computed whenever it is asked for, so it has no backfill."""
    command = Command("study --from 2021-08-23 --to 2021-09-30 --split 2021-09-13")
    steps = [cds_files() | {"spreadrisk.toml": _input("study.toml")}, command]
    return Case(steps, None, ("study_results", "study_comparisons", "stylised_properties"))


def demo() -> Case:
    backfill = Command("backfill --from 2023-07-03 --to 2024-06-28")
    return Case([Command("demo ."), Command("status")], backfill, _BOOK_TABLES)


def real() -> Case:
    """The README's commands, on the last quarter of 2008."""
    folder = os.environ.get("SPREADRISK_REAL_DATA")
    paths = sorted(Path(folder, "first-run").glob("*.csv")) if folder else []
    if not paths:
        raise MissingDataError("It needs the folder first-run in SPREADRISK_REAL_DATA.")
    backfill = Command("backfill --from 2008-10-01 --to 2008-12-31")
    steps = [
        Command("init ."),
        {f"inbox/{path.name}": path.read_bytes() for path in paths},
        Command("ingest"),
        backfill,
        Command("run"),
        Command("report backtest --as-of 2008-12-31"),
        Command("report pack --quarter 2008Q4"),
    ]
    return Case(steps, backfill, (*_DAILY_TABLES, "capital", "findings"))


def _mixed_book(settings: str) -> Files:
    book = {f"inbox/{name}.csv": _input(f"{name}.csv") for name in ("positions", "dated_positions", "actual_pnl")}
    return market_files() | book | {"spreadrisk.toml": _input(settings) + _input("stress_scenarios.toml")}


def _input(name: str) -> str:
    return (INPUTS / name).read_text(encoding="utf-8")


CASES: dict[str, Callable[[], Case]] = {
    case.__name__: case for case in (mixed, variant, zhao, bad_rows, models, study, demo, real)
}
