"""Marks for names that are not quoted: each moves with its proxy from its last quote, and catches up at its next."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ...models.window import Flags, Floats, market_mean
from .screening import MIN_PEERS


def last_seen(seen: Flags) -> NDArray[np.intp]:
    """For each cell of a (T, N) table, the latest row up to it in which its column was seen; -1 before the first."""
    return np.maximum.accumulate(np.where(seen, np.arange(len(seen))[:, None], -1), axis=0)


def panel_level(log_spreads: Floats, market_days: Flags, fallback: Floats | None = None) -> Floats:
    """(T,). The equal-weighted path of some log spreads, from their moves between successive days with market data.

    On a day when fewer than `MIN_PEERS` have such a move, the path moves with `fallback`, if given.
    """
    moves = np.full(len(log_spreads), np.nan)
    rows = np.flatnonzero(market_days)
    changes = np.diff(log_spreads[rows], axis=0)
    moves[rows[1:]] = np.where(np.isfinite(changes).sum(axis=1) >= MIN_PEERS, market_mean(changes), np.nan)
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
    return _replay(_table(log_spreads.T), _table(proxy.T), market_days, stale_days).T


def _table(values: Floats) -> Floats:
    """One layout, so that one compiled version of each kernel serves every caller."""
    table = np.ascontiguousarray(values, np.float64)
    return table if table.flags.writeable else table.copy()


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
def _replay(log_spreads: Floats, proxies: Floats, market_days: Flags, stale_days: int) -> Floats:
    """A row for each series, which is marked as `follow` marks it."""
    count, days = log_spreads.shape
    levels = np.zeros((count, days))
    for i in range(count if days else 0):
        quotes, proxy, anchor = log_spreads[i], proxies[i], 0
        while anchor < days - 1 and not np.isfinite(quotes[anchor]):
            anchor += 1
        quote, base, level, unquoted = quotes[anchor], proxy[anchor], 0.0, 0
        before = quote + (proxy[0] - base)
        for t in range(1, days):
            unquoted += market_days[t]
            absent = unquoted > stale_days
            if np.isfinite(quotes[t]):
                quote, base, unquoted = quotes[t], proxy[t], 0
            followed = quote + (proxy[t] - base)
            level += proxy[t] - proxy[t - 1] if absent else followed - before
            levels[i, t], before = level, followed
    return levels
