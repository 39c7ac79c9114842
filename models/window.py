"""The data that a daily model is handed: already cut at the as-of date."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
from numpy.typing import NDArray

from ..schemas.factors import Factor

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Columns = NDArray[np.intp]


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
