"""Synthetic records of forecasts and P&L, and every backtest of one."""

import numpy as np
from scipy import stats

from spreadrisk.risk.backtesting import suite as window
from spreadrisk.risk.var.measures import PROBABILITIES
from spreadrisk.schemas.settings.risk import BacktestSettings

DEFAULTS = BacktestSettings()
_NORMAL = stats.norm.ppf(PROBABILITIES)


def sample_of(exceptions, days, level=0.99, missing=0):
    pnl = np.zeros(days)
    pnl[:exceptions], pnl[days - missing :] = -2, np.nan
    return window.Sample(np.ones(days), pnl, level, DEFAULTS)


def battery(var, pnl, level, es, volatility, scale, settings=DEFAULTS):
    """The forecast distributions are normal, with standard deviation `scale`."""
    sample = window.Sample(var, pnl, level, settings)
    rows = [*window.traffic_lights(sample), *window.coverage_tests(sample), *window.timing_tests(sample)]
    rows += [*window.shortfall_tests(sample, es, volatility, np.outer(scale, _NORMAL)), window.joint_score(sample, es)]
    return {row.test: row for row in rows}


def normal_battery(var, pnl, level, settings=DEFAULTS):
    quantile = np.interp(level, PROBABILITIES, _NORMAL)
    scale = var / quantile
    es = scale * np.exp(-(quantile**2) / 2) / np.sqrt(2 * np.pi) / (1 - level)
    return battery(var, pnl, level, es, scale, scale, settings)


def rejection_rates(world, trials, days, level, seed=0):
    """Each test's share of rejections, among the records on which it gives a verdict.

    The forecast is normal, with a changing volatility. The P&L is that ("right"), or 1.4 times that ("understated"),
    or Student t with 3 degrees of freedom and the same VaR ("heavy"), or too calm but for two wild months, which
    leaves about the right number of exceptions ("clustered").
    """
    rng, verdicts = np.random.default_rng(seed), {}
    quantile = stats.norm.ppf(level)
    for _ in range(trials):
        volatility = np.exp(0.05 * rng.standard_normal(days).cumsum())
        shocks = rng.standard_normal(days) * (1.4 if world == "understated" else 1)
        if world == "heavy":
            shocks = rng.standard_t(3, days) * quantile / stats.t.ppf(level, 3)
        if world == "clustered":
            shocks *= 0.7
            shocks[rng.integers(days - 42) + np.arange(42)] *= 3 / 0.7
        for test, row in normal_battery(quantile * volatility, volatility * shocks, level).items():
            if row.verdict in ("pass", "reject"):
                verdicts.setdefault(test, []).append(row.verdict == "reject")
    return {test: float(np.mean(found)) for test, found in verdicts.items()}
