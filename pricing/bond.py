"""A bond's value under a change of its spread, with interest rates fixed: equation (5) of Zhao (2011).

value(spread + change) = value * (1 + change) ** -duration
"""

from dataclasses import dataclass

import numpy as np

from .kernels import Floats, Moves

BP = 1e-4
MIN_CHANGE = -0.9  # The formula has a pole at a tightening of 10,000 bp.


@dataclass(frozen=True)
class BondContract:
    """One unit of face, held long. It answers what a CDS `Contract` answers."""

    value: float
    duration: float
    par_spread_bp: float
    coupon_bp: float | None
    recovery_base: float
    """What an assumed recovery is a share of: `value`, or 1 for face."""

    @property
    def cs01(self) -> float:
        return float(self.shifted(np.ones(1))[0])

    def shifted(self, changes_bp: Floats) -> Floats:
        return self.value * np.expm1(-self.duration * np.log1p(np.maximum(changes_bp * BP, MIN_CHANGE)))

    def changes(self, log_moves: Moves) -> Floats:
        """`log_moves` is (1, scenarios). With no row, nothing drives the bond, and its changes are NaN."""
        if not len(log_moves):
            return np.full(log_moves.shape[1], np.nan)
        with np.errstate(over="ignore"):
            return self.shifted(self.par_spread_bp * np.expm1(log_moves[0].astype(np.float64).clip(max=50)))

    exact_changes = changes

    def jump_to_default(self, recovery: float) -> float:
        """At an assumed recovery. A bond that trades below it does not gain."""
        return min(recovery * self.recovery_base - self.value, 0.0)


def par_duration(years: float, yield_pct: float) -> float:
    """Modified duration of a bond at par with annual coupons, which is its annuity."""
    rate = yield_pct / 100
    return years if abs(rate) < 1e-9 else float((1 - (1 + rate) ** -years) / rate)
