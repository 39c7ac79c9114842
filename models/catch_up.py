"""What the next quote of an unquoted factor brings: its moves since the last one, less those that its proxy booked."""

import numpy as np

from .levels import bonds, days_unquoted
from .paths import Singles
from .window import Floats, Window


def catch_up(
    window: Window, shocks: Floats, market: Floats, echo: Floats, decay: float, rng: np.random.Generator
) -> Singles:
    """(N, scenarios), from one day's `shocks` and the `market`'s, whose second half mirrors the first.

    Each missed day is a draw of its own, so that it is unrelated to the day that is forecast. A stale factor is not
    awaited. The proxies are those of valuation: the curve's lead, the name's own proxy, the index, then the panel.
    A market shock that no quote has shown yet moves each factor again by `echo` a day later, and then by `decay`.
    """
    ages = days_unquoted(window)
    awaited, half = np.where(window.stale, 0, ages), len(market) // 2
    found, is_bond = np.zeros(shocks.shape, np.float32), bonds(window)
    for day in range(1, awaited.max() + 1):
        quoted, order = ages < day, rng.permutation(half)
        order, shown = np.concatenate([order, order + half]), quoted[window.panel].any()
        echoes = 0.0 if shown else (1 - decay**day) / (1 - decay)
        for row in np.flatnonzero(awaited >= day):
            own = window.peers[row][0] if len(window.peers[row]) == 1 else None
            proxies = window.lead[row], own, None if is_bond[row] else window.index
            whole = market if shown and not is_bond[row] else 0.0
            booked = next((shocks[each] for each in proxies if each is not None and quoted[each]), whole)
            found[row] += (shocks[row] + echoes * echo[row] * market - booked)[order]
    return found
