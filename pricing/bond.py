"""A bond's value under a change of its spread, with interest rates fixed: equation (5) of Zhao (2011).

    value(spread + change) = value * (1 + change) ** -duration

`change` is a fraction, so 0.01 is a widening of 100 bp, and is floored at `MIN_CHANGE`.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from .kernels import Floats, Moves
from .vector_math import FAST, expm1, log1p

BP = 1e-4
MIN_CHANGE = -0.9  # The formula has a pole at a tightening of 10,000 bp.
_LARGEST_MOVE = 50.0


@dataclass(frozen=True)
class BondContract:
    """One unit of face, held long. `value` is its dirty price, and `duration` its modified duration in years."""

    value: float
    duration: float
    par_spread_bp: float
    coupon_bp: float | None
    recovery_base: float
    """What an assumed recovery is a share of: `value`, or 1 for face."""

    def shifted(self, change_bp: float) -> float:
        """The change of value per unit face if the spread widens by `change_bp`. A widening gives a negative change."""
        return self.value * math.expm1(-self.duration * math.log1p(max(change_bp * BP, MIN_CHANGE)))

    def changes(self, log_moves: Moves) -> Floats:
        """The change of value if the spread is multiplied by exp(`log_moves`): (1, scenarios) to (scenarios,)."""
        terms = float(self.value), float(self.duration), float(self.par_spread_bp)
        return _changes(np.ascontiguousarray(log_moves[0]), *terms)


def par_duration(years: float, yield_pct: float) -> float:
    """Modified duration in years of a par bond with annual coupons: its annuity, (1 - (1 + y) ** -years) / y."""
    rate = yield_pct / 100
    return years if abs(rate) < 1e-9 else float((1 - (1 + rate) ** -years) / rate)


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def _changes(log_moves: Moves, value: float, duration: float, spread_bp: float) -> Floats:
    """`BondContract.shifted` in each scenario. Three short loops keep the processor busier than one long one."""
    changes = np.empty(log_moves.size)
    for s in range(changes.size):
        changes[s] = max(spread_bp * expm1(min(np.float64(log_moves[s]), _LARGEST_MOVE)) * BP, MIN_CHANGE)
    for s in range(changes.size):
        changes[s] = -duration * log1p(changes[s])
    for s in range(changes.size):
        changes[s] = np.nan if np.isnan(log_moves[s]) else value * expm1(changes[s])
    return changes
