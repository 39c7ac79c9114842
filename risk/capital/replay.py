"""Historical simulation for capital: today's positions in every past period, and each twelve months' VaR and ES.

Period `t` of a horizon runs from day `t` to day `t + horizon` of `HistoricalMoves.days`. Losses are positive, and in
the portfolio's currency.
"""

from collections.abc import Sequence

import numpy as np
from numba import njit

from ...models.stats.sample_losses import var_and_es
from ...models.window import Flags, Floats
from ..portfolio.historical_moves import HistoricalMoves, Source, source_of
from .credits import Credit

LEAST_OBSERVED = 0.5  # A year counts if this share of its periods has data, as does a risk factor within a year.
_RISK_SHARES = (0.5, 0.95)  # Most of a book's risk, and nearly all of it.


def risk_calendars(past: HistoricalMoves, credits: Sequence[Credit]) -> list[Flags]:
    """Three sets of days, each (T,): those with data for any position, for half of the risk, and for 95% of it.

    A name's risk is the size of its net sensitivity to a proportional move of its spreads: notional x CS01 x spread.
    """
    risks: dict[tuple[Source, str], float] = {}
    for credit in credits:
        key, unit = (source_of(credit.unit), credit.name), credit.unit
        risks[key] = risks.get(key, 0.0) + credit.notional * unit.cs01 * float(unit.spreads_bp.mean())
    is_open, known = np.zeros(len(past.days), dtype=bool), np.zeros(len(past.days))
    for (source, _), risk in risks.items():
        seen, fresh = past.calendar(source)
        is_open |= seen
        known += abs(risk) * fresh
    total = sum(map(abs, risks.values()))
    return [is_open, *(is_open & (known >= share * total) for share in _RISK_SHARES)]


def has_history(past: HistoricalMoves, credit: Credit, horizon: int) -> Flags:
    """By period: whether the position, its proxy or its index has a recent quote at both ends."""
    _, fresh = past.calendar(source_of(credit.unit))
    return fresh[:-horizon] & fresh[horizon:]


def past_losses(past: HistoricalMoves, credits: Sequence[Credit], horizon: int) -> Floats:
    """(credits, periods). A position is flat where it has no history."""
    changes = past.every_period(horizon).changes
    losses = np.zeros((len(credits), changes.shape[1]))
    for row, credit in zip(losses, credits, strict=True):
        np.multiply(changes[credit.unit_number], -credit.notional, row, where=has_history(past, credit, horizon))
    return losses


def proxied_losses(past: HistoricalMoves, credit: Credit, horizon: int, days: slice, is_open: Flags) -> Floats | None:
    """(periods,). A position's losses if it followed its proxy throughout; None if it has its own history in `days`."""
    quoted = past.own_days(credit.unit.spreads[0])
    if quoted is None or quoted[days].sum() >= LEAST_OBSERVED * is_open[days].sum():
        return None
    levels = past.proxy_levels(credit.unit.spreads)
    changes = credit.unit.spread_changes(levels[:, horizon:] - levels[:, :-horizon])
    return np.where(has_history(past, credit, horizon), -credit.notional * changes, 0.0)


class Years:
    """Every twelve months of history. Year `y` holds the periods that lie within days `y` to `y + year_days - 1`."""

    def __init__(self, is_open: Flags, horizon: int, year_days: int) -> None:
        self.is_open, self.horizon, self._year_days = is_open, horizon, year_days
        self.observed = is_open[:-horizon] & is_open[horizon:]
        """By period: whether it starts and ends on days with data."""
        self.size = year_days - horizon
        running = np.r_[0, self.observed.cumsum()]
        self.counts = running[self.size :] - running[: -self.size]
        started = np.arange(len(self.counts)) >= is_open.argmax()
        self.usable = started & (self.counts >= LEAST_OBSERVED * self.size)

    @property
    def span_years(self) -> float:
        """From the first day with data."""
        return float((len(self.is_open) - self.is_open.argmax()) / self._year_days)

    def days(self, year: int) -> slice:
        start = year % len(self.counts)
        return slice(start, start + self._year_days)

    def worst(self, figures: Floats) -> int:
        """The usable year with the largest figure; of equals, the latest."""
        figures = np.where(self.usable, figures, -np.inf)
        largest = figures.max()
        return int(np.flatnonzero(figures >= largest - 1e-12 * abs(largest))[-1])

    def tails(self, losses: Floats, level: float) -> tuple[Floats, Floats]:
        """Each (years,): the VaR and ES of a year's observed periods, floored at zero. `losses` is (periods,)."""
        depth = min(int((self.size + 1) * (1 - level)) + 2, self.size)
        top = rolling_largest(np.where(self.observed & ~np.isnan(losses), losses, -np.inf), self.size, depth)
        top[~np.isfinite(top)] = 0.0
        var, es = var_and_es(top[:, ::-1], np.maximum(self.counts, 1), level, "by_rank")
        return np.maximum(var, 0.0), np.maximum(es, 0.0)


class BookYears(Years):
    """The years in which any position has history.

    A position is flat on days without history, and such days would dilute the tail. So the tail is also taken without
    the days on which much of the risk has no history, and the larger figure counts.
    """

    def __init__(self, calendars: Sequence[Flags], horizon: int, year_days: int) -> None:
        super().__init__(calendars[0], horizon, year_days)
        distinct = {days.tobytes(): Years(days, horizon, year_days) for days in calendars}
        self.samples = list(distinct.values())
        """One for each of `risk_calendars` that differs; only one if all the positions have the same history."""
        self.main = distinct[calendars[1].tobytes()]
        """The sample in which most of the risk has history."""

    def tails(self, losses: Floats, level: float) -> tuple[Floats, Floats]:
        """The largest of the samples in which the year is usable."""
        var, es = np.max([np.array(years.tails(losses, level)) * years.usable for years in self.samples], axis=0)
        return var, es


@njit(cache=True, nogil=True)
def rolling_largest(values: Floats, size: int, depth: int) -> Floats:
    """(windows, depth), descending: the largest of each `size` consecutive values.

    A window is searched afresh only when one of the largest has left it.
    """
    largest, top = np.empty((max(values.size - size + 1, 0), depth)), np.full(depth, -np.inf)
    for start in range(len(largest)):
        afresh = start == 0 or (values[start - 1] >= top[-1] and values[start - 1] > -np.inf)
        if afresh:
            top[:] = -np.inf
        for value in values[start if afresh else start + size - 1 : start + size]:
            if value > top[-1]:
                place = depth - 1
                while place and top[place - 1] < value:
                    top[place], place = top[place - 1], place - 1
                top[place] = value
        largest[start] = top
    return largest
