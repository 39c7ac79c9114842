"""The spacing of a series, and the day on which each of its values could first be known."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .draft import Draft
from .fields import categorical
from .formats.grid import Days, Mask

_MONTHS = {"monthly": 1, "quarterly": 3, "annual": 12}
_SHORTEST_GAP_DAYS = {"annual": 360, "quarterly": 85, "monthly": 26, "weekly": 6}
_HANDFUL = 2
_LAST_OPENING_DAY = 4  # A period's first business day falls no later.


def spacing(days: Days) -> str | None:
    """None if the dates are too few to tell."""
    distinct = np.unique(days[~np.isnat(days)]).astype("datetime64[D]")
    if len(distinct) < 2:
        return None
    gap = np.quantile(np.diff(distinct).astype(int), 0.25)
    frequency = next((name for name, shortest in _SHORTEST_GAP_DAYS.items() if gap >= shortest), "daily")
    return frequency if len(distinct) > 2 or frequency == "daily" or opens_period(distinct).all() else None


def opens_period(days: Days) -> Mask:
    return np.asarray(
        days.astype("datetime64[D]") - days.astype("datetime64[M]") < np.timedelta64(_LAST_OPENING_DAY, "D")
    )


def period_ends(days: Days, frequency: str) -> Days:
    length = _MONTHS[frequency]
    months = days.astype("datetime64[M]")
    following = months + (length - months.astype(np.int64) % length).astype("timedelta64[M]")
    return np.asarray(following.astype("datetime64[s]") - np.timedelta64(1, "D"))


def known_on(days: Days, frequency: str) -> Days:
    """A value dated at the start of its period is known at the end of it."""
    return np.where(opens_period(days), period_ends(days, frequency), days) if frequency in _MONTHS else days


def add_timing(draft: Draft, usual: Mapping[str, str | None] | None = None) -> None:
    """Give a draft of series its frequency and known_on. `usual` has the frequencies that a source is known to use."""
    days = draft.values["date"].astype("datetime64[s]")
    known, codes, frequencies = days.copy(), np.zeros(len(draft), dtype=int), ["daily"]
    stated = draft.series("frequency")
    for name, rows in draft.series("name").groupby(draft.series("name"), observed=True).indices.items():
        given = next(iter(stated.iloc[rows].dropna()), None) or draft.sheet.mapping.frequency
        expected = (usual or {}).get(str(name))
        observed = spacing(days[rows])
        frequency = given or _likelier(observed, expected, len(rows))
        if (
            frequency is None
        ):  # Of the two mistakes, knowing a value too late is the one that cannot flatter a backtest.
            frequency = "monthly" if (pd.DatetimeIndex(days[rows]).day == 1).all() else "daily"
            if frequency == "monthly":
                draft.sheet.note(f"{name} is taken as monthly, being dated the 1st; if it is not, set frequency.")
        known[rows], codes[rows] = known_on(days[rows], frequency), len(frequencies)
        frequencies.append(frequency)
    given_days = draft.values.get("known_on")
    draft.values["known_on"] = known if given_days is None else np.where(np.isnat(given_days), known, given_days)
    draft.values["frequency"] = categorical(frequencies, codes)


def _likelier(observed: str | None, expected: str | None, count: int) -> str | None:
    """The dates outweigh the source's habit, unless they are a handful."""
    return observed or expected if count > _HANDFUL else expected or observed
