"""The cases: each is the files and commands that make a workspace."""

from collections.abc import Callable
from pathlib import Path

from .market import market_files
from .workspaces import Case, Command, Files

INPUTS = Path(__file__).parent / "inputs"
PARTIAL = 3
"""The exit code of a command that is done except for a named file or portfolio."""

_DAILY_TABLES = ("valuations", "forecasts", "contributions", "pnl", "backtests", "stress_results", "notices")
_BOOK_TABLES = (*_DAILY_TABLES, "loss_quantiles", "capital", "capital_workings")


class MissingDataError(Exception):
    """The case needs data that is not part of the project."""


def demo() -> Case:
    return Case(
        [Command("demo ."), Command("status")], Command("backfill --from 2023-07-03 --to 2024-06-28"), _BOOK_TABLES
    )


def mixed() -> Case:
    backfill = Command("backfill --from 2021-09-23 --to 2021-09-30", PARTIAL)
    steps = [_mixed_book("mixed.toml"), backfill, Command("explain --from 2021-09-23 --to 2021-09-30", PARTIAL)]
    return Case(steps, backfill, (*_BOOK_TABLES, "reverse_stresses", "var_changes", "pnl_drivers"))


def _mixed_book(settings: str) -> Files:
    book = {f"inbox/{name}.csv": _input(f"{name}.csv") for name in ("positions", "dated_positions", "actual_pnl")}
    return market_files() | book | {"spreadrisk.toml": _input(settings) + _input("stress_scenarios.toml")}


def _input(name: str) -> str:
    return (INPUTS / name).read_text(encoding="utf-8")


CASES: dict[str, Callable[[], Case]] = {"mixed": mixed, "demo": demo}
