"""The arithmetic of a block of simulated years, between NumPy's vectorised exponentials and logarithms.

Tables are (paths, positions) unless stated, in single precision. Nothing uses fast-math.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..window import Columns, Flags

Singles = NDArray[np.float32]

_ONE = np.float32(1)


@njit(cache=True, nogil=True, error_model="numpy")
def tabulated(t: Singles, values: Singles, steps: Singles, knee: float) -> Singles:
    """Linear interpolation of a row of `t` in `values`, which lie at equal steps of t / (knee + |t|) from -1 to 1."""
    half, last = np.float32(values.size // 2), np.uint32(values.size - 1)
    interpolated, nodes = np.empty_like(t), np.empty(t.size, np.uint32)
    for i in range(t.size):
        at = t[i] / (abs(t[i]) + np.float32(knee)) * half
        below = np.floor(at)
        interpolated[i], nodes[i] = at - below, min(np.uint32(np.int32(below + half)), last)
    for i in range(t.size):
        interpolated[i] = interpolated[i] * steps[nodes[i]] + values[nodes[i]]
    return interpolated


@njit(cache=True, nogil=True, error_model="numpy")
def moves_and_defaults(
    latent: Singles, scores: Singles, issuer: Columns, volatility: Singles, thresholds: Singles
) -> tuple[Singles, Flags]:
    """`latent` and `scores` are (issuers, paths)."""
    paths, count = latent.shape[1], issuer.size
    moves, defaulted = np.empty((paths, count), np.float32), np.empty((paths, count), np.bool_)
    for j in range(count):
        t, z, sigma, threshold = latent[issuer[j]], scores[issuer[j]], volatility[j], thresholds[issuer[j]]
        for path in range(paths):
            moves[path, j], defaulted[path, j] = z[path] * sigma, t[path] > threshold
    return moves, defaulted


@njit(cache=True, nogil=True, error_model="numpy")
def yield_factors(ratios: Singles, spread: Singles, least_change: float) -> Singles:
    """(paths, bonds). One plus the change in spread, from the `ratios` of the spreads to their starts."""
    factors, least = np.empty((ratios.shape[0], spread.size), np.float32), np.float32(least_change)
    for path in range(ratios.shape[0]):
        for j in range(spread.size):
            factors[path, j] = max((ratios[path, j] - _ONE) * spread[j], least) + _ONE
    return factors


@njit(cache=True, nogil=True, error_model="numpy")
def spread_losses(bond_values: Singles, moves: Singles, cds_losses: Singles, first: float, step: float) -> Singles:
    """A CDS's loss is interpolated in its row of `cds_losses`, whose log moves start at `first`."""
    (paths, bonds), (count, nodes) = bond_values.shape, cds_losses.shape
    losses, shares, cells = np.empty_like(moves), np.empty(count, np.float32), np.empty(count, np.uint32)
    for path in range(paths):
        for j in range(bonds):
            losses[path, j] = _ONE - bond_values[path, j]
        path_moves, path_losses = moves[path, bonds:], losses[path, bonds:]
        for j in range(count):
            at = min(max((path_moves[j] - np.float32(first)) / np.float32(step), np.float32(0)), np.float32(nodes - 1))
            below = min(np.floor(at), np.float32(nodes - 2))
            shares[j], cells[j] = at - below, np.int32(below)
        for j in range(count):
            low = cds_losses[j, cells[j]]
            path_losses[j] = low + shares[j] * (cds_losses[j, cells[j] + np.uint32(1)] - low)
    return losses


@njit(cache=True, nogil=True, error_model="numpy")
def default_and_total_losses(spread: Singles, defaulted: Flags, on_default: Singles) -> tuple[Singles, Singles]:
    """`on_default` has one row, or one for each path."""
    default, total = np.empty_like(spread), np.empty_like(spread)
    for path in range(spread.shape[0]):
        losses = on_default[min(path, len(on_default) - 1)]
        for j in range(spread.shape[1]):
            loss, gone, surviving = losses[j], defaulted[path, j], min(spread[path, j], losses[j])
            default[path, j], total[path, j] = loss if gone else np.float32(0), loss if gone else surviving
    return default, total
