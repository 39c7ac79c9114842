"""Marks for names that are not quoted: each moves with its proxy from its last quote, and catches up at its next."""

import numpy as np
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
    seen = np.isfinite(log_spreads)
    latest = last_seen(seen)
    anchor = np.where(latest < 0, seen.argmax(axis=0), latest)
    proxy = np.broadcast_to(proxy, log_spreads.shape)
    moved: Floats = np.take_along_axis(log_spreads, anchor, 0) + (proxy - np.take_along_axis(proxy, anchor, 0))
    return moved


def replay(log_spreads: Floats, proxy: Floats, market_days: Flags, stale_days: int) -> Floats:
    """(T, N). Log levels whose changes replay history.

    The catch-up of a name that was long unquoted did not happen in a day, so the proxy's move takes its place.
    """
    moves = np.diff(follow(log_spreads, proxy), axis=0)
    clock = market_days.cumsum()
    absence = clock[1:, None] - clock[last_seen(np.isfinite(log_spreads))[:-1].clip(0)]
    moves = np.where(absence > stale_days, np.diff(proxy, axis=0), moves)
    return np.vstack([np.zeros(log_spreads.shape[1]), moves.cumsum(axis=0)])
