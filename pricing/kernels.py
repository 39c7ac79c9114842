"""Compiled legs and bootstrap of the ISDA standard model. Spreads here are fractions, not basis points.

`protection` is the value of 1 paid on default; `annuity` is the clean value of a coupon of 1 a year; `loss` is one
minus the recovery. `timeline` describes the arrays. Nothing uses fast-math, so results repeat bit for bit.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Moves = NDArray[np.float32] | NDArray[np.float64]

# Quoted and shocked spreads are held between 0.01 bp and 100,000 bp, well outside anything that trades.
MIN_SPREAD = 1e-6
MAX_SPREAD = 10.0
# Default expected within four days: at 40% recovery, a spread five times MAX_SPREAD.
MAX_HAZARD = 100.0
# A pillar counts as repaired if the curve misses its spread by more than this share of it.
REPAIR_TOLERANCE = 1e-9

_ACCRUAL_RATE = 365.0 / 360.0
_SERIES_LIMIT = 0.1  # Below it the closed forms cancel, and ten terms of the series are exact.
_SERIES = tuple((-1.0) ** n / (math.factorial(n) * (n + 3)) for n in reversed(range(10)))
_SOLVER_STEPS = 100
_SOLVER_TOLERANCE = 1e-9  # Relative size of the last Newton step; the error left is about its square.


@njit(cache=True, error_model="numpy")
def decay_moments(x: float) -> tuple[float, float, float, float]:
    """exp(-x), and the integrals of exp(-x u) times 1, u and u^2 for u from 0 to 1."""
    decay = math.exp(-x)
    if abs(x) > _SERIES_LIMIT:
        zeroth = (1.0 - decay) / x
        first = (zeroth - decay) / x
        return decay, zeroth, first, (2.0 * first - decay) / x
    second = 0.0
    for coefficient in _SERIES:
        second = second * x + coefficient
    first = 0.5 * (x * second + decay)
    return decay, x * first + decay, first, second


@njit(cache=True, error_model="numpy")
def piece_legs(segments: Floats, rebate: float, hazard: float) -> tuple[float, float, float, float]:
    """Protection and annuity of a piece, given survival to its start, then their derivatives in the hazard rate."""
    protection, annuity, protection_slope, annuity_slope = 0.0, -rebate, 0.0, 0.0
    elapsed, weight = 0.0, segments[0, 1]  # The weight is discount factor times survival.
    for row in range(len(segments)):
        length, accrued, coupon = segments[row, 0], segments[row, 3], segments[row, 4]
        decay, zeroth, first, second = decay_moments(segments[row, 2] + hazard * length)
        exposure, accruing = weight * length, _ACCRUAL_RATE * length
        owed = accrued * zeroth + accruing * first
        protection += hazard * exposure * zeroth
        protection_slope += exposure * (zeroth - hazard * (elapsed * zeroth + length * first))
        annuity += hazard * exposure * owed
        annuity_slope += exposure * (owed - hazard * (elapsed * owed + length * (accrued * first + accruing * second)))
        elapsed += length
        weight *= decay
        annuity += weight * coupon
        annuity_slope -= weight * coupon * elapsed
    return protection, annuity, protection_slope, annuity_slope


@njit(cache=True, error_model="numpy")
def solve_hazard(
    segments: Floats, rebate: float, ratio: float, shortfall: float, survival: float, ceiling: float
) -> float:
    """The hazard rate at which survival * (protection - ratio * annuity) = shortfall, held within [0, ceiling].

    `ratio` is spread over loss. Newton's method, inside a bracket whose ends are tried only if a step points past them.
    """
    low, high = -1.0, 2.0 * ceiling
    hazard = min(ratio * _ACCRUAL_RATE, ceiling)
    for _ in range(_SOLVER_STEPS):
        protection, annuity, protection_slope, annuity_slope = piece_legs(segments, rebate, hazard)
        excess = survival * (protection - ratio * annuity) - shortfall
        if excess == 0.0 or hazard == (0.0 if excess > 0.0 else ceiling):
            break
        if excess > 0.0:
            high = hazard
        else:
            low = hazard
        slope = survival * (protection_slope - ratio * annuity_slope)
        step = excess / slope if slope > 0.0 else math.copysign(math.inf, excess)
        trial = min(max(hazard - step, 0.0), ceiling)
        if abs(step) <= _SOLVER_TOLERANCE * hazard + 1e-15:
            return trial
        hazard = trial if low < trial < high else 0.5 * (max(low, 0.0) + min(high, ceiling))
    return hazard


@njit(cache=True, error_model="numpy")
def bootstrap_legs(
    segments: Floats,
    bounds: NDArray[np.int64],
    rebates: Floats,
    years: Floats,
    spreads: Floats,
    loss: float,
    hazards: Floats,
    misses: Floats,
) -> tuple[float, float]:
    """Protection and annuity of a ladder's contract. Fills `hazards`, and `misses` with fitted / quoted spread - 1."""
    protection, annuity, survival = 0.0, 0.0, 1.0
    for pillar in range(len(hazards)):
        quoted, carried = 2 * pillar, 2 * pillar + 1
        ratio = spreads[pillar] / loss
        rows = segments[bounds[quoted] : bounds[quoted + 1]]
        hazard = solve_hazard(rows, rebates[quoted], ratio, ratio * annuity - protection, survival, MAX_HAZARD)
        hazards[pillar], misses[pillar] = hazard, 0.0
        if hazard == 0.0 or hazard == MAX_HAZARD:
            legs = piece_legs(rows, rebates[quoted], hazard)
            misses[pillar] = (protection + survival * legs[0]) / (ratio * (annuity + survival * legs[1])) - 1.0
        legs = piece_legs(segments[bounds[carried] : bounds[carried + 1]], rebates[carried], hazard)
        protection += survival * legs[0]
        annuity += survival * legs[1]
        survival *= math.exp(-hazard * years[carried])
    return protection, annuity


@njit(cache=True, error_model="numpy")
def shocked_spread(spread: float, log_move: float) -> float:
    """spread * exp(log_move), held within the bounds."""
    return min(max(spread * math.exp(log_move), MIN_SPREAD), MAX_SPREAD)


@njit(cache=True, error_model="numpy")
def scenario_values(
    segments: Floats,
    bounds: NDArray[np.int64],
    rebates: Floats,
    years: Floats,
    spreads: Floats,
    loss: float,
    coupon: float,
    log_moves: Floats,
) -> Floats:
    """The buyer's clean value after a full bootstrap for each column of `log_moves`."""
    shocked, hazards, misses = np.empty_like(spreads), np.empty_like(spreads), np.empty_like(spreads)
    values = np.empty(log_moves.shape[1])
    for scenario in range(len(values)):
        for pillar in range(len(spreads)):
            shocked[pillar] = shocked_spread(spreads[pillar], log_moves[pillar, scenario])
        protection, annuity = bootstrap_legs(segments, bounds, rebates, years, shocked, loss, hazards, misses)
        values[scenario] = loss * protection - coupon * annuity
    return values
