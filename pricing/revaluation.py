"""CDS revaluation under many spread scenarios, per unit notional and from the protection buyer's side."""

from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from .cds import Cds
from .discount import DiscountCurve
from .kernels import MAX_HAZARD, Floats, Moves, piece_legs
from .splines import advance_pillar, hazard_table, one_pillar_changes, spread_position
from .timeline import Ladder, Piece, Timeline


class _Tables:
    """A day's spline tables, each made when a contract first needs it."""

    def __init__(self) -> None:
        self._by_hazard: dict[Piece, Floats] = {}
        self._by_spread: dict[tuple[Piece, Piece], tuple[Floats, float]] = {}

    def by_hazard(self, piece: Piece) -> Floats:
        if piece not in self._by_hazard:
            self._by_hazard[piece] = hazard_table(piece.segments, piece.rebate, piece.years)
        return self._by_hazard[piece]

    def by_spread(self, quoted: Piece, priced: Piece) -> tuple[Floats, float]:
        """The nodes of a one-pillar table, NaN until used, and the position of the hazard cap among them."""
        if (quoted, priced) not in self._by_spread:
            protection, annuity, _, _ = piece_legs(quoted.segments, quoted.rebate, MAX_HAZARD)
            top = spread_position(protection / annuity)
            self._by_spread[quoted, priced] = np.full((int(top) + 2, 4), np.nan), top
        return self._by_spread[quoted, priced]


class Contract(Cds):
    """A `Cds` that can also be revalued fast. Make it with `CdsPricer.contract`."""

    def __init__(
        self, ladder: Ladder, spreads_bp: ArrayLike, recovery: float, coupon_bp: float | None, tables: _Tables
    ) -> None:
        super().__init__(ladder, spreads_bp, recovery, coupon_bp)
        self._tables = tables

    def changes(self, log_moves: Moves) -> Floats:
        """`exact_changes` from spline tables: within 0.1% of it, and exactly zero where nothing moves.

        `log_moves` has shape (pillars, scenarios). Infinite moves stop at the spread bounds; NaN raises ValueError.
        """
        moves = self._used_moves(log_moves)
        if moves.size == 0:
            return np.zeros(0)
        if moves.dtype != np.float32:
            moves = moves.astype(np.float64, copy=False)
        if len(moves) == 1:
            return self._one_pillar_changes(np.ascontiguousarray(moves[0]))
        return self._curve_changes(moves)

    def _one_pillar_changes(self, moves: Moves) -> Floats:
        quoted, priced = self._ladder.pieces
        nodes, top = self._tables.by_spread(quoted, priced)
        return one_pillar_changes(
            nodes,
            top,
            quoted.segments,
            quoted.rebate,
            priced.segments,
            priced.rebate,
            self._spreads[0],
            self._loss,
            self._coupon,
            moves,
            float(moves.min()),
            float(moves.max()),
        )

    def _curve_changes(self, moves: Moves) -> Floats:
        tables = [self._tables.by_hazard(piece) for piece in self._ladder.pieces]
        state = np.zeros((3, moves.shape[1] + 1))
        state[2] = 1.0
        for pillar, (quoted, carried) in enumerate(zip(tables[::2], tables[1::2], strict=True)):
            row = np.ascontiguousarray(moves[pillar])
            advance_pillar(state, quoted, carried, self._spreads[pillar], self._hazards[pillar], self._loss, row)
        values: Floats = self._loss * state[0] - self._coupon * state[1]
        return values[:-1] - float(values[-1])


class CdsPricer:
    """Prices the contracts of one valuation date and currency, which share its schedules and tables."""

    def __init__(self, valuation_date: date, discount: DiscountCurve) -> None:
        self.valuation_date = valuation_date
        self.discount = discount
        self._timeline = Timeline(valuation_date, discount)
        self._tables = _Tables()

    def contract(
        self,
        pillars: tuple[date, ...],
        spreads_bp: ArrayLike,
        recovery: float,
        maturity: date,
        coupon_bp: float | None,
    ) -> Contract:
        """A contract on the curve with par spreads `spreads_bp` at `pillars`; with no coupon it is struck at par."""
        return Contract(self._timeline.ladder(pillars, maturity), spreads_bp, recovery, coupon_bp, self._tables)
