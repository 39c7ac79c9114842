"""Par spreads from an intensity, on Gordy and Szerszen's terms: quarterly premiums, and none accrued at default.

One set of parameters gives a table of default probabilities by intensity and quarter. A pricing call interpolates a row
of it and takes two running sums against the day's discount factors.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .time_change import Floats, cir_coefficients, shared_clock_nodes
from .vector_math import FAST, log

Quarters = NDArray[np.int64]

LONGEST_YEARS = 10
QUARTER_ENDS = np.arange(1, 4 * LONGEST_YEARS + 1) / 4
MAX_INTENSITY = 10.0
SMALLEST_SPREAD = 1e-12


@dataclass(frozen=True)
class Grid:
    """Nodes from zero to `top`, evenly spaced in log(level + shift)."""

    shift: float
    top: float
    size: int

    @cached_property
    def step(self) -> float:
        return float(np.log1p(self.top / self.shift)) / (self.size - 1)

    @cached_property
    def levels(self) -> Floats:
        return np.asarray(self.shift * np.expm1(self.step * np.arange(self.size)))

    @property
    def scale(self) -> tuple[float, float]:
        return self.shift, self.step


INTENSITIES = Grid(1e-4, MAX_INTENSITY, 128)


class Legs(NamedTuple):
    """Each day's worth of a default in each quarter, and of each quarter's premium: (days, quarters)."""

    protection: Floats
    premium: Floats

    @classmethod
    def of(cls, discounts: Sequence[Callable[[Floats], Floats]], recovery: float) -> Self:
        """From each day's discount function. A default is paid in the middle of its quarter."""
        times = np.arange(1, 8 * LONGEST_YEARS + 1) / 8
        factors = np.array([discount(times) for discount in discounts])
        return cls((1 - recovery) * factors[:, ::2], factors[:, 1::2] / 4)

    def on(self, days: slice | NDArray[np.intp]) -> Self:
        return type(self)(np.ascontiguousarray(self.protection[days]), np.ascontiguousarray(self.premium[days]))


def default_table(levels: Floats, mu: float, kappa_q: float, sigma: float, alpha: float) -> Floats:
    """The probability of default by each quarter's end: (levels, quarters)."""
    nodes, weights = shared_clock_nodes(QUARTER_ENDS, alpha)
    return business_defaults(nodes, levels, mu, kappa_q, sigma).T @ weights.T


def business_defaults(times: Floats, levels: Floats, mu: float, kappa_q: float, sigma: float) -> Floats:
    """The probability of default by some business times: (times, levels)."""
    a, b = cir_coefficients(times, mu, kappa_q, sigma)
    return -np.expm1(a[:, None] + b[:, None] * levels)


def par_spreads(defaults: Floats, legs: Legs) -> Floats:
    """Spreads as fractions to every quarter's end, from default probabilities (..., quarters). The plain formula."""
    protection = (legs.protection * np.diff(defaults, axis=-1, prepend=0.0)).cumsum(axis=-1)
    annuity = (legs.premium * (1 - defaults)).cumsum(axis=-1)
    return np.asarray(np.maximum(protection / annuity, SMALLEST_SPREAD))


def log_spreads(table: Floats, intensity: Floats, legs: Legs, maturities: Quarters) -> Floats:
    """(days, maturities), from one intensity a day and a `default_table` on `INTENSITIES`. Maturities ascend."""
    model_spreads = np.empty((len(intensity), len(maturities)))
    _log_spreads(table, INTENSITIES.scale, intensity, legs.protection, legs.premium, maturities, model_spreads)
    return model_spreads


@njit(cache=True, fastmath=FAST, error_model="numpy", forceinline=True)
def cubic_weights(level: float, scale: tuple[float, float], size: int) -> tuple[int, float, float, float, float]:
    """The first of four nodes of a `Grid` about a level, and their Lagrange weights. Levels stop at the grid's top."""
    place = min(log(1 + level / scale[0]) / scale[1], size - 1.0)
    first = max(min(int(place) - 1, size - 4), 0)
    x = place - first
    low, high = x * (x - 1), (x - 2) * (x - 3)
    return first, -(x - 1) * high / 6, x * high / 2, -low * (x - 3) / 2, low * (x - 2) / 6


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def _log_spreads(
    table: Floats,
    scale: tuple[float, float],
    intensity: Floats,
    protection: Floats,
    premium: Floats,
    maturities: Quarters,
    out: Floats,
) -> None:
    row = np.empty(table.shape[1])
    for day in range(len(intensity)):
        first, w0, w1, w2, w3 = cubic_weights(intensity[day], scale, len(table))
        at = np.uint64(first)  # Unsigned indices spare Numba its checks for negative ones.
        for k in range(len(row)):
            row[k] = w0 * table[at, k] + w1 * table[first + 1, k] + w2 * table[first + 2, k] + w3 * table[first + 3, k]
        paid, annuity, before, start = 0.0, 0.0, 0.0, np.uint64(0)
        for m in range(len(maturities)):
            for quarter in range(start, np.uint64(maturities[m])):
                paid += protection[day, quarter] * (row[quarter] - before)
                annuity += premium[day, quarter] * (1 - row[quarter])
                before = row[quarter]
            out[day, m], start = max(paid / annuity, SMALLEST_SPREAD), np.uint64(maturities[m])
    flat = out.reshape(-1)
    for i in range(len(flat)):
        flat[i] = log(flat[i])
