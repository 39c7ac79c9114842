"""The loaded history of a book's spreads, as moves to apply to today's. Stress tests and capital replay it."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ...models.window import Columns, Flags, Floats
from ...schemas.curves import Curve
from ...schemas.factors import BondSpread, CdsSpread, Spread
from ..instruments.base import Holding, PricedUnit
from ..market.bond_market import open_days
from ..market.marks import last_seen
from .book import Book, Portfolio
from .revaluation import Revaluation, ScenarioSet, revalue

Source = BondSpread | Curve
"""Whose calendar a spread's history has: that of a bond and its index, or of a CDS curve and its proxy."""


class HistoricalMoves:
    """Plain history: spreads move in proportion, and no move is scaled to today's volatility.

    It comes from the book's market, which is cut at its date, so a replay cannot look ahead.

    Attributes:
        days: (T,). The trading days from the first with any data. A period is a pair of rows of it.
    """

    def __init__(self, book: Book) -> None:
        self.book, self._market = book, book.market
        bonds, panel = book.market.bonds, book.market.panel
        calendar = bonds.days if bonds.factors else panel.days
        first_quote = len(calendar) - len(panel.days)
        self._first = min(first_quote, int(open_days(bonds.factors.values()).argmax())) if bonds.factors else 0
        self._before_quotes = first_quote - self._first
        self.days = calendar[self._first :]
        self._calendars: dict[Source, tuple[Flags, Flags]] = {}
        self._patterns: dict[bytes, tuple[Flags, Flags]] = {}
        self._revalued: dict[int, Revaluation] = {}

    @cached_property
    def spreads(self) -> dict[Spread, int]:
        """The book's spreads that have history, numbered in the market's order: those of CDS, then those of bonds."""
        held = {spread for unit in self.book.units for spread in unit.spreads}
        in_order: tuple[Spread, ...] = (*self._market.panel.factors, *self._market.bonds.factors)
        return {spread: row for row, spread in enumerate(spread for spread in in_order if spread in held)}

    def rows_of(self, unit: PricedUnit) -> Columns | None:
        """A unit's rows in a table of `moves`; None if one of its spreads has no history."""
        if not all(spread in self.spreads for spread in unit.spreads):
            return None
        return np.array([self.spreads[spread] for spread in unit.spreads], dtype=np.intp)

    def moves(self, starts: Columns, ends: Columns) -> Floats:
        """(spreads, periods). Changes in log spread. An unquoted spread follows its proxy or its index."""
        moves = self._levels.take(ends, axis=1)
        for row, levels in zip(moves, self._levels, strict=True):
            row -= levels.take(starts)
        return moves

    def quoted_moves(self, starts: Columns, ends: Columns) -> Floats:
        """As `moves`, but a spread that is quoted at both ends keeps its whole move, whatever holes lie between."""
        quoted = np.empty((len(self.spreads), len(starts)))
        for spread, row in self.spreads.items():
            logs = self._log_quotes(spread)
            quoted[row] = logs[ends] - logs[starts]
        return np.where(np.isfinite(quoted), quoted, self.moves(starts, ends))

    def revalue(self, moves: Floats) -> Revaluation:
        """The book under a table of `moves`."""

        def moves_of(holding: Holding) -> Floats | None:
            rows = self.rows_of(holding.live_unit)
            return None if rows is None else moves[rows]

        return revalue(self.book.portfolios, ScenarioSet(moves.shape[1], moves_of))

    def revalue_periods(self, days: int, starts: Columns) -> Revaluation:
        """The book in periods of one length, without a table of all their moves."""

        def moves_of(holding: Holding) -> Floats | None:
            rows = self.rows_of(holding.live_unit)
            if rows is None:
                return None
            levels = self._levels[rows]
            return np.asarray((levels[:, days:] - levels[:, :-days]).take(starts, axis=1))

        return revalue(self.book.portfolios, ScenarioSet(len(starts), moves_of))

    def every_period(self, days: int) -> Revaluation:
        """Scenario t runs from day t to day t + `days`. The result is kept, since each portfolio asks for it."""
        if days not in self._revalued:
            self._revalued[days] = self.revalue_periods(days, np.arange(max(len(self.days) - days, 0)))
        return self._revalued[days]

    def open_days(self, portfolio: Portfolio, *, every: bool = False) -> Flags | None:
        """(T,). The days with data for the portfolio's markets; None if one of its bonds has no history at all.

        Its CDS market is open if any of its curves has data, or with `every` if all have. So it is with its bonds.
        """
        if not all(spread.has_history for spread in portfolio.bond_spreads):
            return None
        markets = []
        if portfolio.needs_cds_quotes:
            markets.append(np.pad(portfolio.cds_days(self._market), (self._before_quotes, 0)))
        if every:
            markets += [self.calendar(curve)[0] for curve in portfolio.curves]
        bonds = [self.calendar(spread)[0] for spread in portfolio.bond_spreads]
        if bonds:
            markets += bonds if every else [np.logical_or.reduce(bonds)]
        return np.asarray(np.logical_and.reduce(markets)) if markets else None

    def calendar(self, source: Source) -> tuple[Flags, Flags]:
        """Each (T,). The days on which a source has data, and those on which its latest data is not stale."""
        if source not in self._calendars:
            market = self._market
            if isinstance(source, Curve):
                seen = np.pad(market.open_days([source]), (self._before_quotes, 0))
            else:
                seen = open_days([market.bonds.factors[source]])[self._first :]
            pattern = seen.tobytes()
            if pattern not in self._patterns:  # Most have the days of their index or their peers.
                latest = last_seen(seen[:, None])[:, 0]
                fresh = (latest >= 0) & (np.arange(len(seen)) - latest <= market.settings.market.stale_days)
                self._patterns[pattern] = seen, fresh
            self._calendars[source] = self._patterns[pattern]
        return self._calendars[source]

    def unquoted(self, portfolio: Portfolio, start: int, end: int) -> int:
        """How many of its live positions have no spread of their own that is quoted on both of two days."""
        spreads = (holding.live_unit.spreads for holding, _ in portfolio.live if holding.live_unit.spreads)
        return sum(not any(self._is_quoted(spread, [start, end]) for spread in of_unit) for of_unit in spreads)

    def own_days(self, spread: Spread) -> Flags | None:
        """(T,). The days on which a spread, or its curve's lead, is quoted. None unless it has quotes and a proxy."""
        market = self._market
        if isinstance(spread, CdsSpread):
            return np.pad(market.panel.quoted[:, market.lead[market.panel.columns[spread]]], (self._before_quotes, 0))
        paths = market.bonds.factors[spread]
        return paths.own.seen[self._first :] if paths.own and paths.index else None

    def proxy_levels(self, spreads: Iterable[Spread]) -> Floats:
        """(spreads, T). The log levels of the proxy or the index that each follows while it is unquoted."""
        market, levels = self._market, []
        for spread in spreads:
            if isinstance(spread, CdsSpread):
                proxy = market.proxy_levels[:, market.lead[market.panel.columns[spread]]]
                levels.append(np.pad(proxy, (self._before_quotes, 0), mode="edge"))
            else:
                on_index = market.bonds.paths_of(BondSpread(index=spread.index))
                levels.append(market.bonds.replayed_levels(on_index)[self._first :])
        return np.array(levels)

    @cached_property
    def _levels(self) -> Floats:
        """(spreads, T). Log levels whose changes replay history. CDS spreads are flat before the first quote."""
        market, levels = self._market, np.zeros((len(self.spreads), len(self.days)))
        columns = market.panel.columns_of(spread for spread in self.spreads if isinstance(spread, CdsSpread))
        if columns.size:
            levels[: columns.size, self._before_quotes :] = market.replayed_levels(columns).T
        for spread, row in self.spreads.items():
            if isinstance(spread, BondSpread):
                levels[row] = market.bonds.replayed_levels(market.bonds.factors[spread])[self._first :]
        return levels

    def _log_quotes(self, spread: Spread) -> Floats:
        """(T,). NaN where unquoted. A bond without quotes has its index's."""
        market = self._market
        if isinstance(spread, BondSpread):
            return market.bonds.factors[spread].known[0].logs[self._first :]
        return np.concatenate(
            [np.full(self._before_quotes, np.nan), market.log_quotes[:, market.panel.columns[spread]]]
        )

    def _is_quoted(self, spread: Spread, days: list[int]) -> bool:
        panel = self._market.panel
        if isinstance(spread, CdsSpread):
            return bool(panel.quoted[np.subtract(days, self._before_quotes), panel.columns[spread]].all())
        own = self._market.bonds.factors[spread].own
        return own is not None and bool(own.seen[self._first :][days].all())


def source_of(unit: PricedUnit) -> Source:
    """Of a unit that has spreads."""
    spread = unit.spreads[0]
    return spread if isinstance(spread, BondSpread) else spread.curve
