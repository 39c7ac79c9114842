"""Today's positions revalued in every past period, by plain history: no move is scaled to today's volatility."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...models.window import Columns, Flags, Floats
from ..bond_market import Link, open_days
from ..book import Book
from ..marks import last_seen
from .credits import Credit

LEAST_OBSERVED = 0.5  # A year counts if this share of its periods has data, as does a risk factor within a year.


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

    def open_days(self, credits: Sequence[Credit]) -> Flags:
        """(T,). The days on which each market of the positions has data, and no bond's history has a long hole."""
        links = list(dict.fromkeys(credit.holding.link for credit in credits if credit.holding.link))
        found = np.ones(len(self.days), dtype=bool)
        if not all(credit.is_bond for credit in credits):
            found &= np.pad(self._market.panel.market_days, (self._earlier, 0))
        if links:
            seen = np.column_stack([open_days([link])[self._start :] for link in links])
            latest = last_seen(seen).min(axis=1)
            fresh = np.arange(len(latest)) - latest <= self._market.settings.market.stale_days
            found &= seen.any(axis=1) & (latest >= 0) & fresh
        return found

    def losses(self, credits: Sequence[Credit], horizon: int) -> Floats:
        """(positions, periods)."""
        if horizon not in self._changes:
            moves = self._levels[:, horizon:] - self._levels[:, :-horizon]
            self._changes[horizon] = self._book.changes(
                lambda exposure: moves[self._held.searchsorted(exposure.factors)], moves.shape[1]
            )
        units = np.array([credit.units for credit in credits])
        return np.asarray(-units[:, None] * self._changes[horizon][[credit.row for credit in credits]])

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
        return -credit.units * credit.exposure.contract.changes(levels[:, horizon:] - levels[:, :-horizon])

    @cached_property
    def _held(self) -> Columns:
        return np.unique(np.concatenate([exposure.factors for exposure in self._book.exposures]))

    @cached_property
    def _levels(self) -> Floats:
        """(held factors, T)."""
        market, count = self._market, len(self._market.panel.factors)
        cds = self._held[self._held < count]
        columns = [np.pad(market.replayed_levels(cds), ((self._earlier, 0), (0, 0)))] if cds.size else []
        columns += [market.bonds.replayed_levels(self._links[n - count])[self._start :] for n in self._held[cds.size :]]
        return np.ascontiguousarray(np.column_stack(columns).T)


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
        windows = sliding_window_view(np.where(self.observed, -losses, np.inf), self.size)
        top = -np.sort(np.partition(windows, depth - 1, axis=1)[:, :depth], axis=1)
        top[~np.isfinite(top)] = 0.0
        counts, ranks = np.maximum(self.counts, 1)[:, None], np.arange(depth)
        place = np.maximum((counts + 1) * (1 - level) - 1, 0.0)
        var = (top * np.maximum(1 - np.abs(ranks - place), 0.0)).sum(axis=1)
        tail = counts * (1 - level)
        es = (top * (tail - ranks).clip(0, 1) / tail).sum(axis=1)
        return np.maximum(var, 0.0), np.maximum(np.maximum(es, var), 0.0)
