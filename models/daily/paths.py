"""Paths of the AR-GARCH recursion, driven by whatever residuals a model draws."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..interface import Scenarios
from ..window import Columns
from .filters import FilterState

Singles = NDArray[np.float32]

# A volatility of 1,000% a day. It only keeps a path finite: spreads reach the pricer's bounds long before.
MAX_VARIANCE = 100.0
_CACHED_CELLS = 50_000


def factor_blocks(factors: int, paths: int) -> Iterator[slice]:
    """So few factors at a time that their paths stay in the processor's cache from one simulated day to the next."""
    step = max(_CACHED_CELLS // paths, 1)
    return (slice(first, first + step) for first in range(0, factors, step))


def simulate_paths(
    state: FilterState, draw: Callable[[], Singles], horizons: Sequence[int], paths: int
) -> dict[int, Scenarios]:
    """Cumulative log returns at each horizon. `draw` gives one day's standardised residuals, (factors, paths)."""
    return simulate_in_blocks(state, lambda: [(slice(None), draw())], horizons, paths)


def simulate_in_blocks(
    state: FilterState, draw: Callable[[], Iterable[tuple[slice, Singles]]], horizons: Sequence[int], paths: int
) -> dict[int, Scenarios]:
    """`simulate_paths` on a day's residuals that come some factors at a time, and need never be in memory together."""
    mean, variance = (np.repeat(start.astype(np.float32)[:, None], paths, 1) for start in (state.mean, state.variance))
    total = np.zeros_like(mean)
    parameters = state.parameters.astype(np.float32)
    by_horizon = {}
    for day in range(1, max(horizons, default=0) + 1):
        for rows, residuals in draw():
            advance(residuals, parameters[rows], mean[rows], variance[rows], total[rows])
        if day in horizons:
            by_horizon[day] = Scenarios(total if day == max(horizons) else total.copy())
    return by_horizon


def resample_paths(
    state: FilterState, pool: Singles, draws: Sequence[Columns], horizons: Sequence[int], paths: int
) -> dict[int, Scenarios]:
    """`simulate_paths` on residuals from `pool`, (factors, days), of which each simulated day takes its `draws`."""
    by_horizon = {day: Scenarios(np.empty((len(pool), paths), np.float32)) for day in horizons}
    for rows in factor_blocks(len(pool), paths):
        block_state = FilterState(
            state.parameters[rows], state.residuals[:, rows], state.mean[rows], state.variance[rows]
        )
        residuals = (gathered(pool[rows], drawn) for drawn in draws)
        for day, scenarios in simulate_paths(block_state, residuals.__next__, horizons, paths).items():
            by_horizon[day].log_moves[rows] = scenarios.log_moves
    return by_horizon


@njit(cache=True, nogil=True)
def gathered(pool: Singles, drawn: Columns) -> Singles:
    """`pool[:, drawn]`, without NumPy's checks of each index."""
    resampled = np.empty((pool.shape[0], drawn.size), np.float32)
    for i in range(pool.shape[0]):
        source, row = pool[i], resampled[i]
        for path in range(drawn.size):
            row[path] = source[np.uint32(drawn[path])]
    return resampled


@njit(cache=True, nogil=True, error_model="numpy")
def advance(residuals: Singles, parameters: Singles, mean: Singles, variance: Singles, total: Singles) -> None:
    """Move every path on by a day, in place: equations (7) to (9) of Cont and Kan (2011).

        error = sqrt(variance) residual,    move = mean + error,    total += move
        mean  = c + phi move,               variance = min(omega + alpha error^2 + beta variance, MAX_VARIANCE)

    `parameters` has a row for each factor, which starts c, phi, omega, alpha, beta. The other arrays are (factors,
    paths). Moves are changes in log spread.
    """
    ceiling = np.float32(MAX_VARIANCE)
    for i in range(residuals.shape[0]):
        c, phi, omega, alpha, beta = parameters[i, :5]
        z, m, v, x = residuals[i], mean[i], variance[i], total[i]
        for s in range(z.size):
            error = np.sqrt(v[s]) * z[s]
            move = m[s] + error
            x[s] += move
            m[s] = c + phi * move
            v[s] = min(omega + alpha * error * error + beta * v[s], ceiling)
