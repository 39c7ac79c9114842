"""Stage `backtest`: test the stored forecasts against the stored P&L, up to each date."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import product

import numpy as np

from ...models.window import Columns, Floats
from ...pricing.calendars import Days
from ...risk.backtesting import suite as tests
from ...risk.backtesting.suite import Backtest, Sample
from ...risk.var.measures import PROBABILITIES
from ...schemas.positions import portfolio_ancestors
from ...schemas.rules.backtest import DESK_MODEL, RULE_DAYS, RULE_LEVEL, BacktestRules, backtest_rules
from ...schemas.settings.root import Settings
from ...schemas.tables.daily import BACKTESTS, FORECASTS, PNL
from ...warehouse.connection import Connection
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import backtest as backtest_queries
from ..engine import graph
from ..engine.output import Output
from ..engine.stage import Stage
from ..engine.stage_inputs import StageInputs

BASES = ("hypothetical", "actual")

Series = tuple[str, str, float]
"""Portfolio, model and level."""


@dataclass(frozen=True)
class Record:
    """One horizon's forecasts and P&L by forecast date, on consecutive trading days."""

    horizon: int
    days: Days
    var: dict[Series, Floats] = field(default_factory=dict)
    es: dict[Series, Floats] = field(default_factory=dict)
    since: dict[Series, date] = field(default_factory=dict)
    """The date of the first forecast ever made. Periods before it are not missing."""
    pnl: dict[tuple[str, str], Floats] = field(default_factory=dict)
    """By portfolio and basis, or "theoretical"."""
    distributions: dict[str, Floats] = field(default_factory=dict)
    """The official model's, by portfolio: for each day the standard deviation, and then the quantiles."""


@dataclass(frozen=True)
class Job:
    records: list[Record]
    held_since: dict[str, date]


def read(inputs: StageInputs, days: list[date]) -> Job:
    with inputs.warehouse.reading() as connection:
        records = [_record(connection, inputs, horizon, days) for horizon in inputs.settings.forecast.horizons_days]
        sets = queries.position_sets(connection, inputs.last_load_id, days[-1])
    held = {name: row["date"] or date.min for row in reversed(sets) for name in portfolio_ancestors(row["portfolio"])}
    return Job(records, held)


def compute(job: Job, settings: Settings, days: list[date]) -> Output:
    output = Output()
    for day, record in product(days, job.records):
        portfolios, rules = sorted(name for name, since in job.held_since.items() if since <= day), backtest_rules(day)
        rows = (
            (day, *series[:2], record.horizon, series[2], basis, *row)
            for series in product(portfolios, settings.models.run, settings.forecast.levels)
            if record.since.get(series, date.max) <= day
            for basis in BASES
            if basis == "hypothetical" or (series[0], basis) in record.pnl
            for row in _tests(record, series, basis, day, settings, rules)
        )
        output.add(BACKTESTS, day, rows)
    return output


def _tests(
    record: Record, series: Series, basis: str, day: date, settings: Settings, rules: BacktestRules
) -> Iterator[Backtest]:
    """Every model gets the zones and the tests of coverage; the official one gets all the others too."""
    (portfolio, model, level), horizon = series, record.horizon
    nothing = np.full(len(record.days), np.nan)
    var, es, pnl = record.var[series], record.es[series], record.pnl.get((portfolio, basis), nothing)
    start, today = record.days.searchsorted(np.array([record.since[series], day], dtype=record.days.dtype)).tolist()

    def latest(count: int, step: int) -> Columns:
        periods = np.arange(today - horizon, start - 1, -step)
        return periods[:count][::-1]

    def sample_of(forecasts: Floats, periods: Columns) -> Sample:
        return Sample(forecasts[periods], pnl[periods], level, settings.backtest, settings.forecast.seed)

    due, year = latest(settings.backtest.window_periods, horizon), latest(RULE_DAYS, 1)
    if basis == "actual" and not np.isfinite(pnl[due]).any():
        return
    sample = sample_of(var, due)
    yield from tests.traffic_lights(sample, rules if (horizon, level) == (1, RULE_LEVEL) else None)
    yield from tests.coverage_tests(sample)
    yield tests.joint_score(sample, es[due])
    if model == DESK_MODEL and horizon == 1 and level in rules.desk_limits:
        yield tests.desk_limit(sample_of(var, year), rules.desk_limits[level])
    if model != settings.models.official:
        return
    yield from tests.timing_tests(sample)
    stored = record.distributions.get(portfolio, np.column_stack([nothing, nothing]))
    at_risk = sample_of(np.where((es > 0) & (stored[:, 0] > 0), var, np.nan), due)
    yield from tests.shortfall_tests(at_risk, es[due], stored[due, 0], stored[due, 1:])
    if horizon > 1:
        yield tests.overlapping_light(sample_of(var, year), horizon)
    elif basis == "hypothetical" and level == min(settings.forecast.levels, key=lambda at: abs(at - RULE_LEVEL)):
        theoretical = record.pnl.get((portfolio, "theoretical"), nothing)
        yield from tests.attribution_tests(pnl[year], theoretical[year], settings.backtest.attribution_min_days, rules)


def _record(connection: Connection, inputs: StageInputs, horizon: int, days: list[date]) -> Record:
    settings, upto, last = inputs.settings, inputs.run_id, days[-1]
    first = inputs.calendar.back(days[0], max(horizon * settings.backtest.window_periods, horizon + RULE_DAYS))
    grid = inputs.calendar.between(first, last)
    record = Record(horizon, grid)
    series = backtest_queries.series
    for row in series(connection, upto, FORECASTS, horizon, grid, ["portfolio", "model", "level"], ["var", "es"]):
        key = row["portfolio"], row["model"], row["level"]
        record.var[key], record.es[key], record.since[key] = row["var"], row["es"], row["since"]
    for row, basis in product(series(connection, upto, PNL, horizon, grid, ["portfolio"], BASES), BASES):
        if np.isfinite(row[basis]).any():
            record.pnl[row["portfolio"], basis] = row[basis]
    if horizon == 1:
        theoretical = backtest_queries.theoretical_pnl(connection, upto, first, last)
        for portfolio, rows in _rows_by_portfolio(theoretical["portfolio"].tolist()).items():
            record.pnl[portfolio, "theoretical"] = _on_grid(grid, theoretical["as_of"][rows], theoretical["pnl"][rows])
    for batch in backtest_queries.distributions(connection, upto, settings.models.official, horizon, first, last):
        stored = np.column_stack([batch["std"], _resampled(batch["probabilities"], batch["losses"])])
        for portfolio, rows in _rows_by_portfolio(batch["portfolio"].tolist()).items():
            so_far = record.distributions.get(portfolio)
            record.distributions[portfolio] = _on_grid(grid, batch["as_of"][rows], stored[rows], so_far)
    return record


def _resampled(probabilities: Floats, losses: Floats) -> Floats:
    """At `PROBABILITIES`, which another release may have chosen otherwise."""
    if probabilities.shape[1] == PROBABILITIES.size and (probabilities == PROBABILITIES).all():
        return losses
    return np.array([np.interp(PROBABILITIES, *row) for row in zip(probabilities, losses, strict=True)])


def _rows_by_portfolio(portfolios: list[str]) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for row, portfolio in enumerate(portfolios):
        rows[portfolio].append(row)
    return rows


def _on_grid(grid: Days, days: Days, values: Floats, so_far: Floats | None = None) -> Floats:
    arranged = np.full((len(grid), *values.shape[1:]), np.nan) if so_far is None else so_far
    days = days.astype(grid.dtype)
    kept = np.isin(days.view(np.int64), grid.view(np.int64), kind="table")
    arranged[grid.searchsorted(days[kept])] = values[kept]
    return arranged


STAGE = Stage(graph.BACKTEST, read, compute)
