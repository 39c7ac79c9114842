"""What a day of the backtests costs, on synthetic forecasts.

Run as a script, it prints how often each test rejects right and wrong models instead.
"""

import sys
from datetime import date
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from measure import Row, best_seconds, timed
from scipy import stats
from threadpoolctl import threadpool_limits

from spreadrisk.risk.backtesting.null_hypothesis import NullDistribution
from spreadrisk.risk.var.measures import PROBABILITIES
from spreadrisk.schemas.settings.root import Settings
from spreadrisk.tasks.var import backtest

SETTINGS = Settings()


def stage_cost(days=100):
    """Four portfolios under the default settings, five years in, with 3% of days missing."""
    rng, grid = np.random.default_rng(0), pd.bdate_range("2000-01-03", periods=3800).to_numpy("datetime64[D]")
    portfolios, first, holes = list("abcd"), grid[2400].item(), rng.random(len(grid)) < 0.03
    records = [backtest.Record(horizon, grid) for horizon in SETTINGS.forecast.horizons_days]
    for record, portfolio in product(records, portfolios):
        scale = np.exp(0.02 * rng.standard_normal(len(grid)).cumsum())
        pnl = np.where(holes, np.nan, scale * rng.standard_normal(len(grid)))
        record.pnl[portfolio, "hypothetical"] = record.pnl[portfolio, "theoretical"] = pnl
        record.distributions[portfolio] = np.outer(scale, [1, *stats.norm.ppf(PROBABILITIES)])
        for model, level in product(SETTINGS.models.run, SETTINGS.forecast.levels):
            key, quantile = (portfolio, model, level), stats.norm.ppf(level)
            record.var[key], record.es[key] = scale * quantile, scale * stats.norm.pdf(quantile) / (1 - level)
            record.since[key] = first
    job, dates = backtest.Job(records, dict.fromkeys(portfolios, date.min)), grid[-days - 1 :].tolist()

    def compute(batch):
        backtest.compute(job, SETTINGS, batch).frames("backtest")

    yield Row("Backtests of four synthetic portfolios, a process's first day", timed(compute, dates[:1])[0])
    yield Row("The same, each further day", timed(compute, dates[1:])[0] / days)  # A repeat would find its tables made.


def dynamic_quantile_cost():
    null, var = NullDistribution(250, 0.025, SETTINGS.backtest, 1), np.random.default_rng(0).lognormal(size=250)

    def by_least_squares():
        for h in null.records.hits.T - 0.025:
            z = np.column_stack([np.ones(246), *(h[4 - lag : -lag] for lag in range(1, 5)), var[4:]])
            np.linalg.lstsq(z, h[4:])

    ours, theirs = best_seconds(lambda: null.dynamic_quantile.statistic(var), by_least_squares)
    return Row("A simulated p-value of the dynamic quantile test", ours, peer="`numpy.linalg.lstsq`", theirs=theirs)


def rows():
    yield from stage_cost()
    yield dynamic_quantile_cost()


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parent.parent / "tests" / "support"))
    from forecast_records import rejection_rates

    cases = [("right", 0.99), *((world, 0.975) for world in ("right", "understated", "heavy", "clustered"))]
    with threadpool_limits(1):
        rates = {f"{world} {level}": rejection_rates(world, 2000, 250, level) for world, level in cases}
    print((100 * pd.DataFrame(rates)).round(1).to_string())
