"""Draws from the copula (section 3.6.2), with the slow quantile functions read from tables, and binomial draws."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.special import ndtr, stdtr
from scipy.stats import binom

from ..window import Floats
from .copula import Copula, mixing
from .noise import Noise

_CELLS = 2048
_NORMAL_REACH, _T_REACH = 5.0, 10.0  # Few draws lie further out, and those are computed exactly.
_SMALLEST_LOG = -600.0  # Below this, the probability of no event is near underflow.


class Tabulated:
    """A smooth function, interpolated linearly within +-`reach` and exact beyond."""

    def __init__(self, function: Callable[[Floats], Floats], reach: float) -> None:
        self._function, self._reach = function, reach
        self._table = function(np.linspace(-reach, reach, _CELLS + 1))

    def __call__(self, x: Floats) -> Floats:
        values, outside = _interpolate(self._table, self._reach, np.ascontiguousarray(x))
        if outside:
            beyond = np.isnan(values)
            values[beyond] = self._function(x[beyond])
        return values


def draw(copula: Copula, months: int, paths: int, rng: np.random.Generator) -> list[Floats]:
    """X of each variable, (months, paths). A longer draw from the same stream starts with the shorter one."""
    size = len(copula.nu)
    normals = rng.standard_normal((months, size + 1, paths))
    correlated = np.linalg.cholesky(copula.correlation) @ normals[:, :size]
    w = {nu: 1.0 if math.isinf(nu) else _mixing_table(nu)(normals[:, size]) for nu in set(copula.nu.tolist())}
    return [correlated[:, column] / w[nu] for column, nu in enumerate(copula.nu.tolist())]


@lru_cache(maxsize=64)
def margin(copula_nu: float, noise: Noise) -> Tabulated:
    """The map (3.25) from a variable's X to its noise."""

    def exact(x: Floats) -> Floats:
        tail = ndtr(-np.abs(x)) if math.isinf(copula_nu) else stdtr(copula_nu, -np.abs(x))
        return noise.quantile(np.where(x < 0, tail, 1 - tail), np.where(x < 0, 1 - tail, tail))

    return Tabulated(exact, _T_REACH)


def binomial_quantile(uniforms: Floats, n: int, hazard: Floats) -> NDArray[np.int64]:
    """Of the number of events among `n` that each survive with probability exp(-hazard). NaN counts as infinite."""
    counts, left = _count_up(uniforms, n, hazard, np.expm1(hazard))
    if left:
        rest = counts < 0
        counts[rest] = np.clip(binom.ppf(uniforms[rest], n, np.fmin(-np.expm1(-hazard[rest]), 1.0)), 0, n)
    return counts


@njit(cache=True, error_model="numpy")
def _count_up(uniforms: Floats, n: int, hazard: Floats, odds: Floats) -> tuple[NDArray[np.int64], int]:
    """Inversion from zero upwards, with -1 where it cannot start, and the number of those."""
    counts, left = np.full(uniforms.shape, -1), 0
    ratios = (n - np.arange(n)) / (np.arange(n) + 1.0)
    for i in np.ndindex(uniforms.shape):
        if not -n * hazard[i] > _SMALLEST_LOG:
            left += 1
            continue
        count, mass = 0, math.exp(-n * hazard[i])
        rest = uniforms[i] - mass
        while rest > 0.0 and count < n:
            mass *= odds[i] * ratios[count]
            rest -= mass
            count += 1
        counts[i] = count
    return counts, left


@lru_cache(maxsize=8)
def _mixing_table(nu: float) -> Tabulated:
    return Tabulated(lambda normal: mixing(normal, nu), _NORMAL_REACH)


@njit(cache=True)
def _interpolate(table: Floats, reach: float, x: Floats) -> tuple[Floats, int]:
    """The values, with NaN outside the table, and the number of those."""
    cells, values, outside = table.size - 1, np.empty(x.shape), 0
    flat, points, scale = values.reshape(-1), x.reshape(-1), cells / (2.0 * reach)
    for i in range(points.size):
        place = (points[i] + reach) * scale
        if 0.0 <= place < cells:
            cell = int(place)
            flat[i] = table[cell] + (place - cell) * (table[cell + 1] - table[cell])
        else:
            flat[i] = np.nan
            outside += 1
    return values, outside
