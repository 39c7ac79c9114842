"""Each loop that is written by hand, against the same in plain NumPy or pandas."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from spreadrisk.models.daily import factor_filter
from spreadrisk.models.daily.paths import gathered
from spreadrisk.risk.capital.replay import rolling_largest
from spreadrisk.risk.market.marks import replay
from spreadrisk.risk.portfolio.book import Portfolio
from spreadrisk.risk.portfolio.revaluation import Revaluation

SEEDS = st.integers(0, 10_000)


def holed(rng, days=60, count=4):
    """Walks with single holes, a long absence and a late start."""
    logs = rng.normal(size=(days, count)).cumsum(axis=0)
    logs[rng.random(logs.shape) < 0.2] = np.nan
    logs[20:45, 0] = logs[:10, 1] = np.nan
    return logs


def latest_rows(logs):
    return pd.DataFrame(np.where(np.isnan(logs), np.nan, np.arange(len(logs))[:, None])).ffill()


@given(st.lists(st.sampled_from([-np.inf, 0.0, 1.0]) | st.floats(-9, 9), min_size=8, max_size=60), st.integers(1, 8))
def test_rolling_largest(values, depth):
    expected = np.sort(sliding_window_view(values, 8), axis=1)[:, ::-1][:, :depth]
    assert np.array_equal(rolling_largest(np.array(values), 8, depth), expected)


@given(SEEDS, st.integers(1, 12))
def test_replay(seed, stale_days):
    rng = np.random.default_rng(seed)
    logs, proxy, market_days = holed(rng), rng.normal(size=(60, 4)).cumsum(axis=0), rng.random(60) < 0.9
    marks = pd.DataFrame(logs - proxy).ffill().bfill().to_numpy() + proxy
    clock = market_days.cumsum()
    absent = clock[1:, None] - clock[latest_rows(logs).fillna(0).to_numpy(int)[:-1]] > stale_days
    expected = np.where(absent, np.diff(proxy, axis=0), np.diff(marks, axis=0))
    assert np.diff(replay(logs, proxy, market_days, stale_days), axis=0) == pytest.approx(expected, abs=1e-12)


@given(SEEDS)
def test_moves_across_gaps(seed):
    rng = np.random.default_rng(seed)
    logs, level = holed(rng), rng.normal(size=60).cumsum()
    span = np.arange(1, 60)[:, None] - latest_rows(logs).to_numpy()[:-1]
    root = np.where(span <= factor_filter.LONGEST_GAP_DAYS, np.sqrt(span), np.nan)
    market = np.tile(level[:, None], 4)
    for found, ends in zip(factor_filter._across(logs, level), (logs, market), strict=True):
        starts = pd.DataFrame(np.where(np.isnan(logs), np.nan, ends)).ffill().to_numpy()[:-1]
        assert found == pytest.approx((ends[1:] - starts) / root, nan_ok=True)


@given(SEEDS)
def test_a_portfolios_losses(seed):
    rng = np.random.default_rng(seed)
    changes, units, rows = rng.normal(size=(6, 50)), rng.normal(size=4), np.array([3, -1, 0, 3])
    portfolio, scenarios, weights = Portfolio("p", "USD", (), units, rows), rng.integers(50, size=9), rng.random(9)
    revalued = Revaluation(changes, {portfolio: rows})
    assert revalued.losses(portfolio) == pytest.approx(-units @ changes[rows])
    expected = -units * (changes[np.ix_(rows, scenarios)] @ weights)
    assert revalued.weighted_losses(portfolio, scenarios, weights) == pytest.approx(expected)
    assert np.array_equal(gathered(changes.astype(np.float32), scenarios), changes.astype(np.float32)[:, scenarios])
