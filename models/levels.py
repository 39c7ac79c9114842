"""What a window's spreads say beyond its one-day returns, and which of its factors are not single names."""

import numpy as np

from .window import Columns, Flags, Floats, Window


def lacks_levels(window: Window) -> str | None:
    return None if window.log_spreads.size else "the levels of the spreads, and not only their returns"


def indices(window: Window) -> Flags:
    """(N,). The factors of the CDS indices that are fitted beside a panel of single names."""
    return (window.sufficient & ~window.panel)[window.lead] & ~bonds(window)


def bonds(window: Window) -> Flags:
    return np.array([factor.curve.seniority == "BOND" for factor in window.factors])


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
