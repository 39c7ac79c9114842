"""Today's positions revalued in every past period, by plain history: no move is scaled to today's volatility."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numba import njit

from ...models.window import Columns, Flags, Floats
from ..instruments.cds import Exposure
from ..market.bond_market import Link, open_days
from ..market.marks import last_seen
from ..portfolio.book import Book
from .credits import Credit

LEAST_OBSERVED = 0.5  # A year counts if this share of its periods has data, as does a risk factor within a year.
_RISK_SHARES = (0.5, 0.95)  # Most of a book's risk, and nearly all of it.


class Replay:
    """Period `t` of a horizon runs from day `t` to day `t + horizon`. Spreads move in proportion."""

    def __init__(self, book: Book) -> None:
        self._book, self._market = book, book.market
        market = book.market
        self._links = list(market.bonds.links)
        calendar = market.bonds.days if self._links else market.panel.days
        first = len(calendar) - len(market.panel.days)
        self._start = min(first, int(open_days(self._links).argmax())) if self._links else 0
        self._earlier = first - self._start
        self.days = calendar[self._start :]
        """From the first day with any data. That of the CDS begins `_earlier` days on."""
        self._changes: dict[int, Floats] = {}
        self._sources: dict[Link | None, tuple[Flags, Flags]] = {}
        self._patterns: dict[bytes, tuple[Flags, Flags]] = {}

    def calendars(self, credits: Sequence[Credit]) -> list[Flags]:
        """Each (T,). The days on which any position has data; then those of them with history for each share of risk.

        A name's risk is its net sensitivity to a proportional move of its spreads.
        """
        risks: dict[tuple[Link | None, str], float] = {}
        for credit in credits:
            key, exposure = (credit.holding.link, credit.name), credit.exposure
            risks[key] = risks.get(key, 0.0) + credit.units * exposure.contract.cs01 * float(exposure.spreads_bp.mean())
        is_open, known = np.zeros(len(self.days), dtype=bool), np.zeros(len(self.days))
        for (link, _), risk in risks.items():
            seen, fresh = self._source(link)
            is_open |= seen
            known += abs(risk) * fresh
        total = sum(map(abs, risks.values()))
        return [is_open, *(is_open & (known >= share * total) for share in _RISK_SHARES)]

    def has_history(self, credit: Credit, horizon: int) -> Flags:
        """By period: whether the position, its proxy or its index has a recent quote at both ends."""
        fresh = self._source(credit.holding.link)[1]
        return fresh[:-horizon] & fresh[horizon:]

    def losses(self, credits: Sequence[Credit], horizon: int) -> Floats:
        """(positions, periods). A position is flat where it has no history."""
        if horizon not in self._changes:

            def moves_of(exposure: Exposure) -> Floats:
                levels = self._levels[self._held.searchsorted(exposure.factors)]
                return np.asarray(levels[:, horizon:] - levels[:, :-horizon])

            self._changes[horizon] = self._book.changes(moves_of, max(len(self.days) - horizon, 0))
        losses = np.zeros((len(credits), self._changes[horizon].shape[1]))
        for own, credit in zip(losses, credits, strict=True):
            np.multiply(self._changes[horizon][credit.row], -credit.units, own, where=self.has_history(credit, horizon))
        return losses

    def proxied_losses(self, credit: Credit, horizon: int, days: slice, is_open: Flags) -> Floats | None:
        """A position's losses if it followed its proxy throughout; None if it has history of its own in `days`."""
        market, link = self._market, credit.holding.link
        if link is None:
            seen = np.zeros(len(self.days), dtype=bool)
            seen[self._earlier :] = market.panel.quoted[:, market.lead[credit.exposure.factors[0]]]
        elif link.own and link.index:
            seen = link.own.seen[self._start :]
        else:
            return None
        if seen[days].sum() >= LEAST_OBSERVED * is_open[days].sum():
            return None
        if link is None:
            proxies = market.proxy_levels[:, market.lead[credit.exposure.factors]]
            levels = np.pad(proxies, ((self._earlier, 0), (0, 0)), mode="edge").T
        else:
            levels = market.bonds.replayed_levels(Link(None, link.index))[None, self._start :]
        changes = credit.exposure.contract.changes(levels[:, horizon:] - levels[:, :-horizon])
        return np.where(self.has_history(credit, horizon), -credit.units * changes, 0.0)

    def _source(self, link: Link | None) -> tuple[Flags, Flags]:
        """The days on which a bond's link, or else the CDS market, has data; and those on which it is not stale."""
        if link not in self._sources:
            market = self._market
            seen = open_days([link])[self._start :] if link else np.pad(market.panel.market_days, (self._earlier, 0))
            if (pattern := seen.tobytes()) not in self._patterns:  # Most bonds have their index's days.
                latest = last_seen(seen[:, None])[:, 0]
                fresh = (latest >= 0) & (np.arange(len(seen)) - latest <= market.settings.market.stale_days)
                self._patterns[pattern] = seen, fresh
            self._sources[link] = self._patterns[pattern]
        return self._sources[link]

    @cached_property
    def _held(self) -> Columns:
        return np.unique(np.concatenate([exposure.factors for exposure in self._book.exposures]))

    @cached_property
    def _levels(self) -> Floats:
        """(held factors, T)."""
        return self._market.held_levels(self._held, len(self.days))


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
        """Each year's VaR and ES, as `measures.tail_risk` defines them, and never below zero."""
        depth = min(int((self.size + 1) * (1 - level)) + 2, self.size)
        top = rolling_largest(np.where(self.observed & ~np.isnan(losses), losses, -np.inf), self.size, depth)
        top[~np.isfinite(top)] = 0.0
        counts, ranks = np.maximum(self.counts, 1)[:, None], np.arange(depth)
        place = np.maximum((counts + 1) * (1 - level) - 1, 0.0)
        var = (top * np.maximum(1 - np.abs(ranks - place), 0.0)).sum(axis=1)
        tail = counts * (1 - level)
        es = (top * (tail - ranks).clip(0, 1) / tail).sum(axis=1)
        return np.maximum(var, 0.0), np.maximum(np.maximum(es, var), 0.0)


class BookYears(Years):
    """The years in which any position has history, with tails that periods of flat positions cannot thin out."""

    def __init__(self, calendars: Sequence[Flags], horizon: int, year_days: int) -> None:
        super().__init__(calendars[0], horizon, year_days)
        distinct = {days.tobytes(): Years(days, horizon, year_days) for days in calendars}
        self.samples = list(distinct.values())
        """One for each of `Replay.calendars` that differs; only one if all the positions have the same history."""
        self.main = distinct[calendars[1].tobytes()]
        """The sample in which most of the risk has history."""

    def tails(self, losses: Floats, level: float) -> tuple[Floats, Floats]:
        """The largest of the samples in which the year is usable."""
        var, es = np.max([np.array(each.tails(losses, level)) * each.usable for each in self.samples], axis=0)
        return var, es


@njit(cache=True, nogil=True)
def rolling_largest(values: Floats, size: int, depth: int) -> Floats:
    """(windows, depth), descending: the largest of each `size` consecutive values.

    A window is searched afresh only when one of the largest has left it.
    """
    found, top = np.empty((max(values.size - size + 1, 0), depth)), np.full(depth, -np.inf)
    for start in range(len(found)):
        afresh = start == 0 or (values[start - 1] >= top[-1] and values[start - 1] > -np.inf)
        if afresh:
            top[:] = -np.inf
        for value in values[start if afresh else start + size - 1 : start + size]:
            if value > top[-1]:
                place = depth - 1
                while place and top[place - 1] < value:
                    top[place], place = top[place - 1], place - 1
                top[place] = value
        found[start] = top
    return found
