"""The count of exceptions under the null hypothesis when periods overlap.

One bad day then falls in several periods, so the count is more dispersed than a binomial. It is simulated.
"""

from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from ...models.window import Columns, Floats
from ...schemas.rules.backtest import RULE_DAYS, is_exception

RECORDS = 100_000
"""Enough for ten records beyond the red zone's 99.99%."""
_KEPT_TAIL = 0.025  # One simulation serves every level from 97.5% up.
_STREAM = 2


def overlapping_cumulative(days: int, horizon_days: int, tail: float, seed: int) -> Floats:
    """P(X <= k) for k = 0 to `days`, among periods that start on consecutive days. Days are independent and normal."""
    return np.asarray(_tallies(horizon_days, tail, seed)[days, : days + 1].cumsum() / RECORDS)


@lru_cache(maxsize=32)
def _tallies(horizon_days: int, tail: float, seed: int) -> Columns:
    """How many records have each count of exceptions (columns) after each number of days (rows)."""
    var, counts = _var(horizon_days, tail), np.zeros(RECORDS, dtype=np.intp)
    tallies = np.zeros((RULE_DAYS + 1, RULE_DAYS + 1), dtype=np.intp)
    tallies[0, 0] = RECORDS
    for day, (records, losses) in enumerate(_bad_periods(horizon_days, seed, max(tail, _KEPT_TAIL))):
        hit = records[is_exception(losses, var)]
        moving = np.bincount(counts[hit], minlength=RULE_DAYS + 1)
        tallies[day + 1] = tallies[day] - moving + np.roll(moving, 1)
        counts[hit] += 1
    return tallies


@lru_cache(maxsize=1)
def _bad_periods(horizon_days: int, seed: int, tail: float) -> list[tuple[Columns, NDArray[np.float32]]]:
    """For each day of a year, the records whose period falls in the tail, and their losses."""
    rng, var = np.random.default_rng([seed, _STREAM]), _var(horizon_days, tail)
    period = rng.standard_normal((horizon_days, RECORDS), dtype=np.float32)
    loss, by_day = period.sum(axis=0), []
    for day in range(RULE_DAYS):
        records = np.flatnonzero(loss > var)
        by_day.append((records, loss[records]))
        oldest = period[day % horizon_days]
        loss -= oldest
        rng.standard_normal(dtype=np.float32, out=oldest)
        loss += oldest
    return by_day


def _var(horizon_days: int, tail: float) -> float:
    return NormalDist(sigma=horizon_days**0.5).inv_cdf(1 - tail)
