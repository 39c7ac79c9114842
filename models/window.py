"""The data that a daily model is handed: already cut at the as-of date."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..schemas.factors import Factor

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Columns = NDArray[np.intp]

LONE_MOVE = 0.2  # In log spread. A name that is nearer than this to another is never left out of the market's move.


@dataclass(frozen=True, eq=False)
class Window:
    """One-day moves of N risk factors over the T trading days that end at `as_of`.

    A move is a log change or an absolute one, as its factor's `move_kind` says. Spreads move by log changes.
    """

    as_of: date
    factors: tuple[Factor, ...]
    labels: tuple[str, ...]
    """Each factor's name in `calibrations`."""
    returns: Floats
    """(T, N). NaN unless the factor was quoted on both the day and the trading day before."""
    sufficient: Flags
    """(N,). Whether a factor has enough history for a fit of its own. The others borrow from their `peers`."""
    stale: Flags
    """(N,). Whether a factor has had no return lately, so that its own volatility is out of date."""
    peers: tuple[Columns, ...]
    """For each factor, the sufficient factors that stand in for it."""
    lead: Columns
    """(N,). The best-quoted factor of each factor's curve."""
    panel: Flags
    """(N,). The factors of the equal-weighted panel: one for each sufficient single-name curve."""
    index: int | None
    """The credit index, if one is loaded and sufficient."""
    scenario_days: Flags
    """(T,). The days on which enough names have a return to make a historical scenario."""
    log_spreads: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """(T + 1, N). The logs of the quotes in basis points that `returns` are the changes of; NaN where unquoted."""
    sectors: tuple[str, ...] = ()
    """Each factor's sector; empty where it is not known."""


def observed_mean(values: Floats) -> Floats:
    """The mean of each row's observed values; NaN for a row with none."""
    seen = np.isfinite(values)
    count = seen.sum(axis=1)
    means: Floats = np.where(seen, values, 0.0).sum(axis=1) / np.where(count > 0, count, np.nan)
    return means


def market_mean(log_changes: Floats) -> Floats:
    """(T,). The mean of each row of (T, N) changes in log spread, without a name that moved on its own.

    That is the highest or the lowest of three or more, if it is further from its neighbour than `LONE_MOVE` and than
    all the others are from each other. A move that two names share always counts.
    """
    changes = np.array(log_changes, dtype=np.float64, order="K")
    lone = _lone_columns(np.ascontiguousarray(changes))
    rows = np.flatnonzero(lone >= 0)
    changes[rows, lone[rows]] = np.nan
    return observed_mean(changes)


@njit(cache=True, nogil=True)
def _lone_columns(changes: Floats) -> Columns:
    """(T,). -1 for a row without one."""
    lone = np.full(len(changes), -1)
    for t in range(len(changes)):
        count, at_high, at_low, high, next_high, low, next_low = 0, -1, -1, -np.inf, -np.inf, np.inf, np.inf
        for i in range(changes.shape[1]):
            change = changes[t, i]
            if np.isfinite(change):
                count += 1
                next_high, next_low = max(next_high, min(high, change)), min(next_low, max(low, change))
                if change > high:
                    high, at_high = change, i
                if change < low:
                    low, at_low = change, i
        if count >= 3 and high - next_high > max(LONE_MOVE, next_high - low):
            lone[t] = at_high
        elif count >= 3 and next_low - low > max(LONE_MOVE, high - next_low):
            lone[t] = at_low
    return lone
