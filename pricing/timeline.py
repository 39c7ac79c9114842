"""A day's coupon schedule and discount curve, cut into the pieces over which a hazard rate is constant.

Under one hazard rate, the legs between two dates are the survival probability at the first date times a function of
that rate alone. A bootstrap therefore visits each piece once, and every name can share the pieces.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .discount import DAYS_A_YEAR, DiscountCurve
from .schedule import CASH_SETTLEMENT_DAYS, add_weekdays, coupon_dates

ACCRUAL_DAYS_A_YEAR = 360.0
# The standard model counts half a day more of premium on default.
_HALF_DAY = 0.5


@dataclass(frozen=True, eq=False)
class Piece:
    """Part of a contract's life, as rows over which the forward rate and the coupon period do not change.

    The columns of `segments` are: length in years; discount factor at the start; forward rate times length; premium
    per unit coupon owed on a default at the start; and premium earned by surviving to the end, valued at the end.
    `rebate` is the value of the accrued premium that the seller pays back; only a first piece has one.
    """

    segments: NDArray[np.float64]
    rebate: float
    years: float


@dataclass(frozen=True, eq=False)
class Ladder:
    """All that prices one maturity from one set of pillars, without the pillars that cannot affect it.

    Pillar k has two pieces, both starting at the pillar before. Piece 2k ends the quoted contract, and fixes the
    hazard rate. Piece 2k + 1 carries the priced contract on to the pillar, or at the last pillar to its maturity.
    `segments`, `bounds`, `rebates` and `years` are the same pieces packed for the kernels.
    """

    pieces: tuple[Piece, ...]
    segments: NDArray[np.float64]
    bounds: NDArray[np.int64]
    rebates: NDArray[np.float64]
    years: NDArray[np.float64]
    pillars_given: int
    pillars_used: int
    accrued_years: float
    settlement_discount: float


class Timeline:
    """Builds and remembers the pieces and ladders of one valuation date and discount curve.

    Inside, a date is the number of days after the valuation date and stands for the end of that day.
    """

    def __init__(self, valuation_date: date, discount: DiscountCurve) -> None:
        self.valuation_date = valuation_date
        self.discount = discount
        settlement = self._day(add_weekdays(valuation_date, CASH_SETTLEMENT_DAYS))
        self._settlement_discount = float(discount.discount(settlement / DAYS_A_YEAR))
        self._kinks = np.round(discount.times[1:-1] * DAYS_A_YEAR, 9)
        self._coupon_days = np.zeros(1, dtype=np.int64)
        self._pieces: dict[tuple[int, int, bool], Piece] = {}
        self._ladders: dict[tuple[tuple[date, ...], date], Ladder] = {}

    def ladder(self, pillars: tuple[date, ...], maturity: date) -> Ladder:
        """The ladder for a contract that ends on `maturity`, given quotes for contracts that end on `pillars`."""
        key = (pillars, maturity)
        if key not in self._ladders:
            self._ladders[key] = self._build_ladder(pillars, maturity)
        return self._ladders[key]

    def _day(self, when: date) -> int:
        return when.toordinal() - self.valuation_date.toordinal()

    def _build_ladder(self, pillars: tuple[date, ...], maturity: date) -> Ladder:
        days, last_day = [0, *map(self._day, pillars)], self._day(maturity)
        if not pillars or any(start >= end for start, end in pairwise(days)):
            raise ValueError(
                f"A credit curve needs pillars that are distinct, ascending and after {self.valuation_date}."
            )
        if last_day <= 0:
            raise ValueError(f"A CDS that matures on {maturity} has no value left on {self.valuation_date}.")
        pieces = []
        for start, end in pairwise(days):
            pieces.append(self._piece(start, end, final=True))
            if end >= last_day or end == days[-1]:
                pieces.append(self._piece(start, last_day, final=True))
                break
            pieces.append(self._piece(start, end, final=False))
        return Ladder(
            pieces=tuple(pieces),
            segments=np.concatenate([piece.segments for piece in pieces]),
            bounds=np.cumsum([0] + [len(piece.segments) for piece in pieces], dtype=np.int64),
            rebates=np.array([piece.rebate for piece in pieces]),
            years=np.array([piece.years for piece in pieces]),
            pillars_given=len(pillars),
            pillars_used=len(pieces) // 2,
            accrued_years=_accrued_years(self._period_starts(last_day, final=True)),
            settlement_discount=self._settlement_discount,
        )

    def _period_starts(self, end: int, final: bool) -> NDArray[np.int64]:
        """First days of the coupon periods up to `end`, from the period that holds the step-in date (day 1)."""
        if self._coupon_days[-1] < end:
            dates = coupon_dates(self.valuation_date, self.valuation_date + timedelta(end))
            self._coupon_days = np.array([self._day(when) for when in dates], dtype=np.int64)
        # A coupon date on the maturity starts no period: the last period includes that day instead.
        starts = self._coupon_days[self._coupon_days < end + (not final)]
        return starts[1:] if len(starts) > 1 and starts[1] == 1 else starts

    def _piece(self, start: int, end: int, final: bool) -> Piece:
        key = (start, end, final)
        if key not in self._pieces:
            self._pieces[key] = self._build_piece(start, end, final)
        return self._pieces[key]

    def _build_piece(self, start: int, end: int, final: bool) -> Piece:
        period_starts = self._period_starts(end, final)
        # A coupon is earned by surviving its period's last day, and paid on the next period's first.
        earned, paid, accrual_days = period_starts[1:] - 1, period_starts[1:], np.diff(period_starts)
        if final:
            payday = self._day(add_weekdays(self.valuation_date + timedelta(end - 1), 1))
            earned, paid = np.append(earned, end), np.append(paid, payday)
            accrual_days = np.append(accrual_days, end + 1 - period_starts[-1])
        # A coupon earned on the boundary goes to the later piece, as a row of no length: the earlier piece is then
        # the same for every maturity.
        mine = earned >= start
        earned, paid, accrual_days = earned[mine], paid[mine], accrual_days[mine]
        kinks = self._kinks[(self._kinks > start) & (self._kinks < end)]
        ends = np.unique(np.concatenate([earned, kinks, [end]]))
        knots = np.concatenate([[start], ends])
        log_discounts = self.discount.log_discount(np.concatenate([knots, paid]) / DAYS_A_YEAR)
        at_knots, at_paydays = log_discounts[: len(knots)], log_discounts[len(knots) :]
        accruing_since = period_starts[np.searchsorted(period_starts - 1, knots[:-1], side="right") - 1] - 1
        rows = np.searchsorted(ends, earned)

        segments = np.zeros((len(ends), 5))
        segments[:, 0] = (ends - knots[:-1]) / DAYS_A_YEAR
        segments[:, 1] = np.exp(at_knots[:-1])
        segments[:, 2] = at_knots[:-1] - at_knots[1:]
        segments[:, 3] = (knots[:-1] - accruing_since + _HALF_DAY) / ACCRUAL_DAYS_A_YEAR
        segments[rows, 4] = accrual_days / ACCRUAL_DAYS_A_YEAR * np.exp(at_paydays - at_knots[rows + 1])
        rebate = _accrued_years(period_starts) * self._settlement_discount if start == 0 else 0.0
        return Piece(segments, rebate, (end - start) / DAYS_A_YEAR)


def _accrued_years(period_starts: NDArray[np.int64]) -> float:
    """ACT/360 years from the start of the current period to the step-in date."""
    return float(1 - period_starts[0]) / ACCRUAL_DAYS_A_YEAR
