"""The arithmetic of a block of simulated years, between NumPy's vectorised exponentials and logarithms.

Tables are (paths, issuers) or (paths, positions), in single precision. Nothing uses fast-math.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..window import Columns, Flags

Singles = NDArray[np.float32]

_ONE = np.float32(1)


@njit(cache=True, nogil=True, error_model="numpy")
def uniforms_and_angles(halves: NDArray[np.uint32]) -> tuple[Singles, Singles]:
    """From the first and the second half of each row of random bits."""
    paths, count = halves.shape[0], halves.shape[1] // 2
    uniforms, angles = np.empty((paths, count), np.float32), np.empty((paths, count), np.float32)
    for path in range(paths):
        first, second = halves[path, :count], halves[path, count:]
        for i in range(count):
            uniforms[path, i] = (np.float32(first[i]) + np.float32(0.5)) * np.float32(2.0**-32)
            angles[path, i] = np.float32(second[i]) * np.float32(2 * np.pi * 2.0**-32)
    return uniforms, angles


@njit(cache=True, nogil=True, error_model="numpy")
def box_muller(log_uniforms: Singles, cosines: Singles, sines: Singles, issuers: int) -> Singles:
    """`cosines` and `sines` are overwritten."""
    paths, count = cosines.shape
    logs, first, second = log_uniforms.ravel(), cosines.ravel(), sines.ravel()
    for i in range(logs.size):
        radius = np.sqrt(logs[i] * np.float32(-2))
        first[i] *= radius
        second[i] *= radius
    normals = np.empty((paths, issuers), np.float32)
    for path in range(paths):
        rest = normals[path, count:]
        for i in range(count):
            normals[path, i] = cosines[path, i]
        for i in range(issuers - count):
            rest[i] = sines[path, i]
    return normals


@njit(cache=True, nogil=True, error_model="numpy")
def mix(noise: Singles, own: Singles, systematic: Singles, scale: Singles) -> Singles:
    for path in range(noise.shape[0]):
        factor = scale[path, 0]
        for i in range(noise.shape[1]):
            systematic[path, i] = (noise[path, i] * own[i] + systematic[path, i]) * factor
    return systematic


@njit(cache=True, nogil=True, error_model="numpy")
def tabulated(t: Singles, values: Singles, steps: Singles, knee: float) -> Singles:
    """Linear interpolation of a row of `t` in `values`, which lie at equal steps of t / (knee + |t|) from -1 to 1."""
    half, last = np.float32(values.size // 2), np.uint32(values.size - 1)
    found, nodes = np.empty_like(t), np.empty(t.size, np.uint32)
    for i in range(t.size):
        at = t[i] / (abs(t[i]) + np.float32(knee)) * half
        below = np.floor(at)
        found[i], nodes[i] = at - below, min(np.uint32(np.int32(below + half)), last)
    for i in range(t.size):
        found[i] = found[i] * steps[nodes[i]] + values[nodes[i]]
    return found


@njit(cache=True, nogil=True, error_model="numpy")
def moves_and_defaults(
    issuer_scores: Singles, issuer: Columns, volatility: Singles, boundary: Singles
) -> tuple[Singles, Flags]:
    paths, count = issuer_scores.shape[0], issuer.size
    moves, defaulted = np.empty((paths, count), np.float32), np.empty((paths, count), np.bool_)
    places, scores = issuer.astype(np.uint32), np.empty(count, np.float32)
    for path in range(paths):
        for j in range(count):
            scores[j] = issuer_scores[path, places[j]]
        for j in range(count):
            moves[path, j], defaulted[path, j] = scores[j] * volatility[j], scores[j] > boundary[j]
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
        own, found = moves[path, bonds:], losses[path, bonds:]
        for j in range(count):
            at = min(max((own[j] - np.float32(first)) / np.float32(step), np.float32(0)), np.float32(nodes - 1))
            below = min(np.floor(at), np.float32(nodes - 2))
            shares[j], cells[j] = at - below, np.int32(below)
        for j in range(count):
            low = cds_losses[j, cells[j]]
            found[j] = low + shares[j] * (cds_losses[j, cells[j] + np.uint32(1)] - low)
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
