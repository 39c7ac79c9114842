"""Stage `backtest`: test the stored forecasts against the stored P&L, up to each date."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import product

import numpy as np

from ..models.window import Columns, Floats
from ..pricing.calendars import Days
from ..risk.backtest_window import backtest_window
from ..risk.book import lineage
from ..schemas.results import BACKTESTS
from ..schemas.settings import Settings
from ..warehouse import queries
from .output import Output
from .stage_inputs import StageInputs

BASES = ("hypothetical", "actual")


@dataclass(frozen=True)
class Record:
    """One horizon's forecasts and P&L by forecast date, on consecutive trading days."""

    days: Days
    var: dict[tuple[str, str, float], Floats]
    """By portfolio, model and level."""
    pnl: dict[tuple[str, str], Floats]
    """By portfolio and basis."""
    since: dict[tuple[str, str, float], date]
    """The date of the first forecast ever made. Periods before it are not missing."""


@dataclass(frozen=True)
class Job:
    records: dict[int, Record]
    held_since: dict[str, date]


def read(inputs: StageInputs, days: list[date]) -> Job:
    settings, records = inputs.settings, {}
    with inputs.warehouse.reading() as connection:
        for horizon in settings.forecast.horizons_days:
            first = inputs.calendar.back(days[0], horizon * settings.backtest.window_periods)
            grid = inputs.calendar.between(first, days[-1])
            forecasts, pnl = queries.outcomes(connection, inputs.run_id, horizon, first, days[-1])
            var = {}
            since = {}
            for row in forecasts:
                key = row["portfolio"], row["model"], row["level"]
                var[key], since[key] = _on_grid(grid, row["days"], row["var"]), row["since"]
            outcomes = {
                (row["portfolio"], basis): _on_grid(grid, row["days"], row[basis]) for row in pnl for basis in BASES
            }
            records[horizon] = Record(grid, var, outcomes, since)
        sets = queries.position_sets(connection, inputs.last_load_id, days[-1])
    held = {name: row["date"] or date.min for row in reversed(sets) for name in lineage(row["portfolio"])}
    return Job(records, held)


def compute(job: Job, settings: Settings, days: list[date]) -> Output:
    output = Output()
    for day, (horizon, record) in product(days, job.records.items()):
        today = int(record.days.searchsorted(np.datetime64(day)))
        periods = np.arange(today - horizon * settings.backtest.window_periods, today, horizon)
        portfolios = sorted(name for name, since in job.held_since.items() if since <= day)
        output.add(BACKTESTS, day, _tests(record, periods, portfolios, settings, day, horizon))
    return output


def _tests(
    record: Record, periods: Columns, portfolios: list[str], settings: Settings, day: date, horizon: int
) -> Iterator[tuple[object, ...]]:
    nothing = np.full(len(record.days), np.nan)
    for key in product(portfolios, settings.models.run, settings.forecast.levels):
        if record.since.get(key, date.max) > day:
            continue
        portfolio, model, level = key
        due = periods[record.days[periods] >= np.datetime64(record.since[key])]
        for basis in BASES:
            pnl = record.pnl.get((portfolio, basis), nothing)[due]
            if basis == "hypothetical" or np.isfinite(pnl).any():
                for test in backtest_window(record.var[key][due], pnl, level, settings.backtest):
                    yield (day, portfolio, model, horizon, level, basis, *test)


def _on_grid(grid: Days, days: Days, values: Floats) -> Floats:
    arranged = np.full(len(grid), np.nan)
    kept = np.isin(days, grid)
    arranged[grid.searchsorted(days[kept])] = values[kept]
    return arranged
