"""The backtests on synthetic forecasts: how often each test rejects, and what a day of the stage costs."""

import sys
import time
from datetime import date
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from threadpoolctl import threadpool_limits

from spreadrisk.risk.backtesting.right_model import RightModel
from spreadrisk.risk.measures import PROBABILITIES
from spreadrisk.schemas.settings import Settings
from spreadrisk.tasks import backtest

sys.path.insert(0, str(Path(__file__).parent.parent / "tests" / "support"))
from forecast_records import rejection_rates

SETTINGS = Settings()


def stage_cost(days: int = 100) -> None:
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
    for words, batch in (("A new process's first day", dates[:1]), ("Each further day", dates[1:])):
        start = time.process_time()
        backtest.compute(job, SETTINGS, batch).frames("backtest")
        print(f"{words}: {1000 * (time.process_time() - start) / len(batch):.0f} ms of CPU")


def dynamic_quantile_cost() -> None:
    right, var = RightModel(250, 0.025, SETTINGS.backtest, 1), np.random.default_rng(0).lognormal(size=250)
    regression, start = right.dynamic_quantile, time.process_time()
    for _ in range(100):
        regression.statistic(var)
    own, start = (time.process_time() - start) / 100, time.process_time()
    for h in right.records.hits.T - 0.025:
        z = np.column_stack([np.ones(246), *(h[4 - lag : -lag] for lag in range(1, 5)), var[4:]])
        np.linalg.lstsq(z, h[4:])
    print(f"A simulated dynamic quantile p-value: {(time.process_time() - start) / own:.0f} times as fast as lstsq")


if __name__ == "__main__":
    with threadpool_limits(1):
        stage_cost()
        dynamic_quantile_cost()
        cases = [
            ("right", 250, 0.99),
            *((world, 250, 0.975) for world in ("right", "understated", "heavy", "clustered")),
        ]
        rates = {f"{world} {level}": rejection_rates(world, 2000, days, level) for world, days, level in cases}
        print((100 * pd.DataFrame(rates)).round(1).to_string())
