"""A series with one value a month."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from ..window import Floats

YEAR = 12
_CLOSING_DAYS = 7  # A daily or weekly series gives a month its value only if it was observed this near the end.


class RuledOutError(Exception):
    """A method cannot be used on a series. The message is the reason, as a clause."""


@dataclass(frozen=True, eq=False)
class Monthly:
    """Consecutive months, NaN in a gap. Equal by content, so that a result can be remembered by its data."""

    first: int
    """The first month, counted from January 1970."""
    values: Floats

    def __hash__(self) -> int:
        return hash((self.first, self.values.tobytes()))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Monthly) and self.first == other.first and self.values.tobytes() == other.values.tobytes()
        )

    def __len__(self) -> int:
        return len(self.values)

    def month_end(self, row: int = -1) -> date:
        following = np.datetime64(self.first + row % len(self) + 1, "M")
        day: date = (following.astype("datetime64[D]") - np.timedelta64(1, "D")).item()
        return day

    def head(self, months: int) -> "Monthly":
        return Monthly(self.first, self.values[:months])

    def window(self, years: int) -> "Monthly":
        """The months whose changes make up the last `years`; all of them for 0."""
        skipped = max(len(self) - YEAR * years - 1, 0) if years else 0
        return Monthly(self.first + skipped, self.values[skipped:])

    def period_ends(self, months: int) -> "pd.Series[float]":
        """The values at the ends of calendar periods of so many months, by month."""
        rows = self.closing_rows(months)
        return pd.Series(self.values[rows], self.first + rows)

    def closing_rows(self, months: int) -> np.ndarray:
        return np.arange((-self.first - 1) % months, len(self), months)

    def changes(self) -> Floats:
        """The monthly changes that were observed. None spans a gap."""
        changes = np.diff(self.values)
        return changes[np.isfinite(changes)]


def monthly(rows: pd.DataFrame) -> Monthly | None:
    """Each month's last value from rows with `date`, `value` and `frequency`; None if no month is complete."""
    rows = rows.sort_values("date")
    days = rows["date"].to_numpy().astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    left = ((months + np.timedelta64(1, "M")).astype("datetime64[D]") - days).astype(int)
    usable = (left <= _CLOSING_DAYS) | ~rows["frequency"].isin(["daily", "weekly"]).to_numpy()
    last = pd.Series(rows["value"].to_numpy(float)[usable]).groupby(months[usable].astype(int)).last()
    if last.empty:
        return None
    return Monthly(int(last.index[0]), last.reindex(range(last.index[0], last.index[-1] + 1)).to_numpy(float))


def difference(left: Monthly, right: Monthly) -> Monthly | None:
    """`left` less `right`, from the first month that both have to the last."""
    both = left.period_ends(1) - right.period_ends(1)
    shared = both.dropna().index
    if shared.empty:
        return None
    return Monthly(int(shared[0]), np.asarray(both.loc[shared[0] : shared[-1]], dtype=np.float64))


def require_history(series: Monthly, min_years: int) -> None:
    changes = series.changes()
    if len(changes) < YEAR * min_years:
        raise RuledOutError(
            f"its history is too short: {len(changes)} monthly changes, where {YEAR * min_years} are needed "
            "(load a longer history, or lower spread_stress.min_years)"
        )
    if np.mean(np.isclose(changes, np.median(changes), rtol=0, atol=1e-6)) > 0.5:
        raise RuledOutError("it stands still, or moves by one fixed amount, in most months (check the source)")
