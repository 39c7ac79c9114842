"""Stage `capital`: the charges that rest on the stored figures of earlier days, and on the backtest."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ...models.window import Floats
from ...pricing.calendars import Days
from ...risk.capital.averaged import Averages, Backtest
from ...risk.capital.figures import Figure, Findings, Line, lacking
from ...schemas.rules.backtest import backtest_rules
from ...schemas.rules.capital import capital_rules
from ...schemas.settings.capital import WEEK_DAYS
from ...schemas.settings.root import Settings
from ...warehouse.queries import capital as capital_queries
from ..engine import graph
from ..engine.output import Output
from ..engine.stage import Stage
from ..engine.stage_inputs import StageInputs
from .measures import store

_VAR = "basel25_var"


@dataclass(frozen=True)
class Job:
    days: Days
    series: dict[tuple[str, str], dict[str, Floats]]
    """By portfolio and currency, then by measure; NaN on a day without a figure."""
    models: dict[str, str]
    backtests: dict[tuple[date, str], Backtest]


def read(inputs: StageInputs, days: list[date]) -> Job:
    capital, official = inputs.settings.capital, inputs.settings.models.official
    first = inputs.calendar.back(days[0], max(capital.peak_to_trough_days, WEEK_DAYS * capital.irc_mean_weeks))
    grid = inputs.calendar.between(first, days[-1])
    with inputs.warehouse.reading() as connection:
        stored = capital_queries.daily_series(connection, inputs.run_id, official, first, days[-1])
        counts = capital_queries.exception_counts(connection, inputs.run_id, official, days[0], days[-1])
    series: dict[tuple[str, str], dict[str, Floats]] = {}
    for row in stored:
        dates, values = np.array(row["days"]).astype("datetime64[D]"), np.full(len(grid), np.nan)
        kept = np.isin(dates, grid)
        values[grid.searchsorted(dates[kept])] = np.array(row["amounts"])[kept]
        series.setdefault((row["portfolio"], row["currency"]), {})[row["measure"]] = values
    backtests = {
        (row["as_of"], row["portfolio"]): Backtest.of(
            row["exceptions"], row["observations"], backtest_rules(row["as_of"])
        )
        for row in counts
    }
    return Job(grid, series, {row["measure"]: row["model"] for row in stored}, backtests)


def compute(job: Job, settings: Settings, days: list[date]) -> Output:
    output = Output()
    for day in days:
        end, rules = int(job.days.searchsorted(np.datetime64(day), "right")), capital_rules(day)
        for (portfolio, currency), stored in job.series.items():
            series = {measure: values[:end] for measure, values in stored.items()}
            models = {name: job.models[name] for name, values in series.items() if np.isfinite(values[-1])}
            if not models:
                continue
            store(output, day, portfolio, currency, _official_var(series, models))
            averages = Averages(series, models, job.backtests.get((day, portfolio)), rules, settings.capital)
            store(output, day, portfolio, currency, averages.findings())
    return output


def _official_var(series: dict[str, Floats], models: dict[str, str]) -> Findings:
    if _VAR in models:
        var = float(series[_VAR][-1])
        yield Figure(_VAR, var, models[_VAR], [Line("Ten-day 99% VaR of the official model", var)])
    else:
        yield from lacking("the official model's ten-day 99% forecast", _VAR)


STAGE = Stage(graph.CAPITAL, read, compute)
