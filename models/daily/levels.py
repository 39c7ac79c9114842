"""What a window's spreads say beyond its one-day returns: stale quotes, and the moves that the next quote brings."""

import numpy as np

from ...schemas.factors import BondSpread
from ..window import Columns, Flags, Floats, Window
from .paths import Singles


def lacks_levels(window: Window) -> str | None:
    return None if window.log_spreads.size else "the levels of the spreads, and not only their returns"


def indices(window: Window) -> Flags:
    """(N,). The factors of the CDS indices that are fitted beside a panel of single names."""
    return (window.sufficient & ~window.panel)[window.lead] & ~bonds(window)


def bonds(window: Window) -> Flags:
    return np.array([isinstance(factor, BondSpread) for factor in window.factors])


def latest_rows(window: Window) -> Columns:
    """(T + 1, N). The row of each factor's latest quote up to each day; -1 before its first."""
    quoted = np.isfinite(window.log_spreads)
    return np.maximum.accumulate(np.where(quoted, np.arange(len(quoted))[:, None], -1), axis=0)


def days_unquoted(window: Window) -> Columns:
    """(N,). Since each factor's latest quote; one more than the window's days if it has none."""
    quoted = np.isfinite(window.log_spreads)
    return np.asarray(np.where(quoted.any(axis=0), quoted[::-1].argmax(axis=0), len(quoted)))


def carried_spreads_bp(window: Window) -> Floats:
    """(T + 1, N). Each day's latest quote, or before the first quote that one. NaN for a factor with none."""
    rows = latest_rows(window)
    rows = np.where(rows < 0, np.isfinite(window.log_spreads).argmax(axis=0), rows)
    return np.exp(np.take_along_axis(window.log_spreads, rows, 0))


def catch_up(
    window: Window, shocks: Floats, market: Floats, echo: Floats, decay: float, rng: np.random.Generator
) -> Singles:
    """(N, scenarios). The extra log move that a factor's next quote brings, for the days on which it went unquoted.

    For each missed day it is a simulated move less the move of the proxy that valuation has already booked. The proxies
    are, in order: the curve's lead, the name's own proxy, the index, then the panel. Each missed day is a separate
    draw, unrelated to the day that is forecast. A stale factor gets none.

    Args:
        window: Says how long each factor has gone unquoted.
        shocks: (N, scenarios). One day's simulated log moves, without their means.
        market: (scenarios,). The market's shocks. The second half of the scenarios mirrors the first.
        echo: (N,). How much of a market shock that no quote has shown yet reaches each factor a day later.
        decay: The factor by which that lagged response shrinks on each further day.
        rng: Orders the draws.
    """
    ages = days_unquoted(window)
    awaited, half = np.where(window.stale, 0, ages), len(market) // 2
    catch_ups, is_bond = np.zeros(shocks.shape, np.float32), bonds(window)
    for day in range(1, awaited.max() + 1):
        quoted, order = ages < day, rng.permutation(half)
        order, shown = np.concatenate([order, order + half]), quoted[window.panel].any()
        echoes = 0.0 if shown else (1 - decay**day) / (1 - decay)
        for row in np.flatnonzero(awaited >= day):
            sole_peer = window.peers[row][0] if len(window.peers[row]) == 1 else None
            proxies = window.lead[row], sole_peer, None if is_bond[row] else window.index
            whole = market if shown and not is_bond[row] else 0.0
            booked = next((shocks[proxy] for proxy in proxies if proxy is not None and quoted[proxy]), whole)
            catch_ups[row] += (shocks[row] + echoes * echo[row] * market - booked)[order]
    return catch_ups
