"""Marks for names that are not quoted: each moves with its proxy from its last quote, and catches up at its next."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..models.window import Flags, Floats, observed_mean


def last_seen(seen: Flags) -> NDArray[np.intp]:
    """For each cell of a (T, N) table, the latest row up to it in which its column was seen; -1 before the first."""
    return np.maximum.accumulate(np.where(seen, np.arange(len(seen))[:, None], -1), axis=0)


def panel_level(log_spreads: Floats, market_days: Flags, fallback: Floats | None = None) -> Floats:
    """(T,). The equal-weighted path of some log spreads, from their moves between successive days with market data.

    On a day when none of them has such a move, the path moves with `fallback`, if given.
    """
    moves = np.full(len(log_spreads), np.nan)
    rows = np.flatnonzero(market_days)
    moves[rows[1:]] = observed_mean(np.diff(log_spreads[rows], axis=0))
    otherwise = 0.0 if fallback is None else np.diff(fallback, prepend=fallback[:1])
    return np.where(np.isnan(moves), otherwise, moves).cumsum()


def follow(log_spreads: Floats, proxy: Floats) -> Floats:
    """(T, N). Each log spread where it is quoted, and elsewhere its last quote plus the proxy's move since.

    `proxy` is a log level, (T, 1) or (T, N). Before its first quote a factor is carried back along the proxy in the
    same way, which gives history a move for every name.
    """
    return _follow(_table(log_spreads), _table(np.broadcast_to(proxy, log_spreads.shape)))


def replay(log_spreads: Floats, proxy: Floats, market_days: Flags, stale_days: int) -> Floats:
    """(T, N). Log levels whose changes replay history.

    The catch-up of a name that was long unquoted did not happen in a day, so the proxy's move takes its place.
    """
    clock, levels = market_days.cumsum(), np.empty(log_spreads.shape[::-1])
    for own, spreads, followed in zip(levels, _table(log_spreads.T), _table(proxy.T), strict=True):
        _replay(spreads, followed, clock, stale_days, own)
    return levels.T


def _table(values: Floats) -> Floats:
    """One layout, so that one compiled version of each kernel serves every caller."""
    return np.require(values, np.float64, ("C", "W"))


@njit(cache=True, nogil=True)
def _follow(log_spreads: Floats, proxy: Floats) -> Floats:
    days, count = log_spreads.shape
    anchors, followed = np.zeros(count, np.intp), np.empty((days, count))
    for i in range(count):
        while anchors[i] < days - 1 and not np.isfinite(log_spreads[anchors[i], i]):
            anchors[i] += 1
    for t in range(days):
        for i in range(count):
            if np.isfinite(log_spreads[t, i]):
                anchors[i] = t
            followed[t, i] = log_spreads[anchors[i], i] + (proxy[t, i] - proxy[anchors[i], i])
    return followed


@njit(cache=True, nogil=True)
def _replay(log_spreads: Floats, proxy: Floats, clock: NDArray[np.int64], stale_days: int, levels: Floats) -> None:
    """One series, as `follow` marks it. `clock` counts the days with market data."""
    if not levels.size:
        return
    anchor = latest = 0
    while anchor < levels.size - 1 and not np.isfinite(log_spreads[anchor]):
        anchor += 1
    before, level = log_spreads[anchor] + (proxy[0] - proxy[anchor]), 0.0
    levels[0] = level
    for t in range(1, levels.size):
        absent = clock[t] - clock[latest] > stale_days
        if np.isfinite(log_spreads[t]):
            anchor = latest = t
        followed = log_spreads[anchor] + (proxy[t] - proxy[anchor])
        level += proxy[t] - proxy[t - 1] if absent else followed - before
        levels[t], before = level, followed
