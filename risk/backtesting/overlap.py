"""How many exceptions a right model has when its periods overlap, so that one bad day spoils several."""

from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from ...models.window import Floats
from ...schemas.backtest_rules import RULE_DAYS

RECORDS = 100_000
"""Enough for ten records beyond the red zone's 99.99%."""
_KEPT_TAIL = 0.025  # One simulation serves every level from 97.5% up.
_STREAM = 2


@lru_cache(maxsize=1024)
def overlapping_cumulative(days: int, horizon_days: int, tail: float, seed: int) -> Floats:
    """P(X <= k) for k = 0 to `days`, among periods that start on consecutive days. Days are independent and normal."""
    starts, records, losses = _bad_periods(horizon_days, seed, max(tail, _KEPT_TAIL))
    beyond = losses[: starts[days]] > NormalDist(sigma=horizon_days**0.5).inv_cdf(1 - tail)
    counts = np.bincount(records[: starts[days]][beyond], minlength=RECORDS)
    return np.asarray(np.bincount(counts, minlength=days + 1).cumsum() / RECORDS)


@lru_cache(maxsize=8)
def _bad_periods(horizon_days: int, seed: int, tail: float) -> tuple[list[int], NDArray[np.int32], NDArray[np.float32]]:
    """The record and loss of each of a year's periods in the tail, in order of day, and where each day's begin."""
    rng, var = np.random.default_rng([seed, _STREAM]), NormalDist(sigma=horizon_days**0.5).inv_cdf(1 - tail)
    period = rng.standard_normal((horizon_days, RECORDS), dtype=np.float32)
    loss, records, losses = period.sum(axis=0), [], []
    for day in range(RULE_DAYS):
        records.append(np.flatnonzero(loss > var).astype(np.int32))
        losses.append(loss[records[-1]])
        oldest = period[day % horizon_days]
        loss -= oldest
        rng.standard_normal(dtype=np.float32, out=oldest)
        loss += oldest
    return np.cumsum([0, *map(len, records)]).tolist(), np.concatenate(records), np.concatenate(losses)
