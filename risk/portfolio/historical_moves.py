"""The loaded history of a book's spreads, as moves to apply to today's."""

from functools import cached_property

import numpy as np

from ...models.window import Columns, Flags, Floats
from ..instruments.cds import Exposure
from ..market.bond_market import open_days
from .book import Book, Portfolio


class PastMoves:
    """It comes from the book's market, which is cut at its date, so a replay cannot look ahead."""

    def __init__(self, book: Book) -> None:
        self.book, market = book, book.market
        self.days = market.bonds.days if market.bonds.links else market.panel.days
        self._earlier = len(self.days) - len(market.panel.days)
        self._cds_days = np.pad(market.panel.market_days, (self._earlier, 0))
        self._held = np.unique([factor for exposure in book.exposures for factor in exposure.factors]).astype(np.intp)

    def open_days(self, portfolio: Portfolio, *, every_bond: bool = False) -> Flags | None:
        """(T,). The days with data for the portfolio's markets; None if one of its bonds has no history at all."""
        links = list(dict.fromkeys(portfolio.links))
        if not all(link.paths for link in links):
            return None
        markets = [self._cds_days] if portfolio.needs_cds_quotes else []
        if links:
            markets += [open_days([link]) for link in links] if every_bond else [open_days(links)]
        return np.asarray(np.logical_and.reduce(markets)) if markets else None

    def rows_of(self, exposure: Exposure) -> Columns:
        """An exposure's rows in a table of `moves`."""
        return self._held.searchsorted(exposure.factors)

    def moves(self, starts: Columns, ends: Columns) -> Floats:
        """(held factors, periods). Changes in log spread between rows of `days`."""
        moves = self._levels.take(ends, axis=1)
        for own, levels in zip(moves, self._levels, strict=True):
            own -= levels.take(starts)
        return moves

    def quoted_moves(self, starts: Columns, ends: Columns) -> Floats:
        """As `moves`, but a spread that is quoted at both ends keeps its whole move, whatever holes lie between."""
        market, links = self.book.market, list(self.book.market.bonds.links)
        quoted = np.empty((self._held.size, len(starts)))
        for row, factor in enumerate(self._held):
            if factor < len(market.panel.factors):
                logs = np.r_[np.full(self._earlier, np.nan), market.log_quotes[:, factor]]
            else:
                logs = links[factor - len(market.panel.factors)].paths[0].logs
            quoted[row] = logs[ends] - logs[starts]
        return np.where(np.isfinite(quoted), quoted, self.moves(starts, ends))

    def changes(self, moves: Floats) -> Floats:
        """The book's table of changes in value, a column for each period."""
        return self.book.changes(lambda exposure: moves[self.rows_of(exposure)], moves.shape[1])

    def changes_over(self, days: int, starts: Columns) -> Floats:
        """`changes` for periods of one length, without a table of all their moves."""

        def moves_of(exposure: Exposure) -> Floats:
            levels = self._levels[self.rows_of(exposure)]
            return np.asarray((levels[:, days:] - levels[:, :-days]).take(starts, axis=1))

        return self.book.changes(moves_of, len(starts))

    def unquoted(self, portfolio: Portfolio, start: int, end: int) -> int:
        """How many of its live positions lack a spread of their own on one of two days."""
        rows = np.array([start, end])
        seen = self.book.market.panel.quoted[rows - self._earlier].all(axis=0) if portfolio.needs_cds_quotes else rows
        return sum(
            not (each.link.own and each.link.own.seen[rows].all())
            if each.link
            else not seen[each.exposure.factors].any()
            for each in portfolio.holdings
            if each.exposure
        )

    @cached_property
    def _levels(self) -> Floats:
        """(held factors, T)."""
        return self.book.market.held_levels(self._held, len(self.days))
