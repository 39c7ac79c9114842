"""Exact CDS values under the ISDA standard model, per unit notional and from the protection buyer's side.

    value      = (1 - recovery) * protection - coupon * risky annuity
    par spread = (1 - recovery) * protection / risky annuity

`protection` is the present value of 1 paid on default before maturity. The risky annuity is that of a coupon of 1 a
year until default or maturity, with accrual on default, less the premium accrued so far. The hazard rate is constant
between pillars. The value rises as spreads widen.
"""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from .discount import DAYS_A_YEAR, DiscountCurve
from .kernels import MAX_SPREAD, MIN_SPREAD, REPAIR_TOLERANCE, Floats, Moves, bootstrap_legs, scenario_values
from .timeline import Ladder, Timeline

BP = 1e-4


@dataclass(frozen=True, eq=False)
class HazardCurve:
    """Hazard rates, each in force up to its pillar and the last one beyond it.

    `times` are the pillars in ACT/365F years. `fitted_spreads_bp` are the curve's own par spreads, which are the
    quotes except where `repaired` is true.
    """

    times: Floats
    hazard_rates: Floats
    fitted_spreads_bp: Floats
    repaired: tuple[bool, ...]

    def survival(self, times: ArrayLike) -> Floats:
        """Probability of no default up to each time, in ACT/365F years: exp(-the integral of the hazard rate)."""
        starts = np.concatenate([[0.0], self.times[:-1]])
        lengths = np.append(np.diff(starts), np.inf)
        exposure = np.clip(np.asarray(times, dtype=np.float64)[..., None] - starts, 0.0, lengths)
        return np.asarray(np.exp(-exposure @ self.hazard_rates))


class Cds:
    """One contract on one credit curve. Make it with `price_cds`.

    Attributes:
        value: Clean value at the valuation date.
        coupon_bp: The running coupon, which is the par spread if none was given.
        par_spread_bp: The coupon that would make the clean value zero.
        risky_annuity: Clean value of a coupon of 1 a year.
        cs01: Change of `value` when every pillar's spread rises by 1 bp.
        repaired: Whether the curve misses a quote that this contract depends on.
    """

    def __init__(self, ladder: Ladder, spreads_bp: ArrayLike, recovery: float, coupon_bp: float | None) -> None:
        quotes_bp = np.asarray(spreads_bp, dtype=np.float64)
        if quotes_bp.shape != (ladder.pillars_given,):
            raise ValueError(f"A credit curve needs one spread for each of its {ladder.pillars_given} pillars.")
        if not all(0.0 <= quote < math.inf for quote in quotes_bp.tolist()):
            raise ValueError(f"Spreads must be finite and not negative, but are {quotes_bp.tolist()} bp.")
        if not 0.0 <= recovery < 1.0:
            raise ValueError(f"The recovery of a credit curve must be at least 0 and below 1, not {recovery}.")
        if coupon_bp is not None and not 0.0 <= coupon_bp < math.inf:
            raise ValueError(f"A coupon must be finite and not negative, but is {coupon_bp} bp.")
        quotes = quotes_bp[: ladder.pillars_used] * BP
        self._ladder = ladder
        self._spreads = np.minimum(np.maximum(quotes, MIN_SPREAD), MAX_SPREAD)
        self._loss = 1.0 - float(recovery)

        protection, annuity, self._hazards, misses = self._bootstrap(self._spreads)
        self._fitted = self._spreads * (1.0 + misses)
        self._repairs = tuple((np.abs(self._fitted - quotes) > REPAIR_TOLERANCE * quotes).tolist())
        self.repaired: bool = any(self._repairs)
        self.risky_annuity: float = annuity
        self.par_spread_bp: float = self._loss * protection / annuity / BP
        self.coupon_bp: float = self.par_spread_bp if coupon_bp is None else float(coupon_bp)
        self._coupon = self.coupon_bp * BP
        # Changes are measured from the kernels' own sum, which at par is zero only to rounding.
        self._unshocked = self._loss * protection - self._coupon * annuity
        self.value: float = 0.0 if coupon_bp is None else self._unshocked
        protection, annuity, _, _ = self._bootstrap(self._spreads + BP)
        self.cs01: float = self._loss * protection - self._coupon * annuity - self._unshocked

    @property
    def clean_upfront(self) -> float:
        """What the buyer pays on the cash settlement date, before the accrued premium is paid back."""
        return self.value / self._ladder.settlement_discount

    @property
    def accrued(self) -> float:
        """Premium accrued from the last coupon date to the step-in date."""
        return self._coupon * self._ladder.accrued_years

    @property
    def cash_amount(self) -> float:
        """What the buyer pays on the cash settlement date, net."""
        return self.clean_upfront - self.accrued

    @property
    def hazard_curve(self) -> HazardCurve:
        """The credit curve, up to the first pillar on or after the maturity."""
        days = np.rint(self._ladder.years[::2] * DAYS_A_YEAR).cumsum()
        return HazardCurve(days / DAYS_A_YEAR, self._hazards.copy(), self._fitted / BP, self._repairs)

    def jump_to_default(self, recovery: float) -> float:
        """Change of clean value if the name defaults now and settles at `recovery`."""
        if not 0.0 <= recovery <= 1.0:
            raise ValueError(f"A recovery must be from 0 to 1, not {recovery}.")
        return 1.0 - recovery - self.value

    def exact_changes(self, log_moves: Moves) -> Floats:
        """Change of `value` in each scenario s, bootstrapped afresh from spreads[k] * exp(log_moves[k, s])."""
        moves = np.ascontiguousarray(self._used_moves(log_moves), dtype=np.float64)
        ladder = self._ladder
        values = scenario_values(
            ladder.segments, ladder.bounds, ladder.rebates, ladder.years, self._spreads, self._loss, self._coupon, moves
        )
        return values - self._unshocked

    def _used_moves(self, log_moves: Moves) -> Moves:
        if log_moves.ndim != 2 or len(log_moves) != self._ladder.pillars_given:
            pillars = self._ladder.pillars_given
            raise ValueError(f"Spread moves must have shape ({pillars}, scenarios), not {log_moves.shape}.")
        moves = log_moves[: self._ladder.pillars_used]
        if moves.size and math.isnan(moves.min()):
            raise ValueError("A spread move is not a number.")
        return moves

    def _bootstrap(self, spreads: Floats) -> tuple[float, float, Floats, Floats]:
        ladder, hazards, misses = self._ladder, np.empty(len(spreads)), np.empty(len(spreads))
        protection, annuity = bootstrap_legs(
            ladder.segments, ladder.bounds, ladder.rebates, ladder.years, spreads, self._loss, hazards, misses
        )
        return protection, annuity, hazards, misses


def price_cds(
    valuation_date: date,
    discount: DiscountCurve,
    pillars: tuple[date, ...],
    spreads_bp: ArrayLike,
    recovery: float,
    maturity: date,
    coupon_bp: float | None,
) -> Cds:
    """Value a contract on the hazard curve that is bootstrapped from par spreads.

    Args:
        valuation_date: The trade date. Protection starts on the next day.
        discount: The risk-free curve of the contract's currency.
        pillars: The quoted contracts' maturities, ascending. One, at `maturity`, is the quoted-spread convention.
        spreads_bp: (pillars,). Their par spreads.
        recovery: The share of notional recovered on default, from 0 to below 1.
        maturity: The last day of protection.
        coupon_bp: The running coupon a year, or None for a contract struck at par.
    """
    return Cds(Timeline(valuation_date, discount).ladder(pillars, maturity), spreads_bp, recovery, coupon_bp)


def bootstrap(
    valuation_date: date, discount: DiscountCurve, pillars: tuple[date, ...], spreads_bp: ArrayLike, recovery: float
) -> HazardCurve:
    """The piecewise-constant hazard curve that gives each pillar's contract its par spread.

    A pillar that needs a hazard rate below 0 or above `kernels.MAX_HAZARD` gets that bound and is marked as repaired.
    Later pillars are still fitted to their own quotes.
    """
    last = max(pillars, default=valuation_date)
    return price_cds(valuation_date, discount, pillars, spreads_bp, recovery, last, None).hazard_curve
