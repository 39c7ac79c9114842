"""Rank correlation of a panel with holes, and the repair of a matrix that is not positive definite."""

import numpy as np
from numpy.typing import NDArray

from .window import Floats

MIN_EIGENVALUE = 1e-4  # The "small positive constant": far enough from zero for a Cholesky factor in single precision.


def kendall_tau(values: Floats) -> tuple[Floats, Floats]:
    """Kendall's tau-a of each pair of columns, on the rows that the pair shares, and the number of those rows.

    Bit (s, t) of a column's table says whether its value on day s exceeds that on day t, and is clear where either is
    missing. A pair's concordant days are then the bits that their tables share, and the discordant ones those that
    one shares with the other's transpose. Tau is NaN with fewer than two shared rows.
    """
    seen = np.isfinite(values).astype(np.float64)
    shared = seen.T @ seen
    pairs = shared * (shared - 1) / 2
    columns = np.ascontiguousarray(values.T)
    rising = np.array([_words(column[:, None] > column) for column in columns])
    concordant = _shared_bits(rising, rising)
    if (concordant.diagonal() == pairs.diagonal()).all():  # No ties, so every other pair of days is discordant.
        discordant = pairs - concordant
    else:
        discordant = _shared_bits(np.array([_words(column[:, None] < column) for column in columns]), rising)
    return (concordant - discordant) / np.where(pairs > 0, pairs, np.nan), shared


def repair(matrix: Floats) -> tuple[Floats, float]:
    """A positive definite correlation matrix near `matrix`, and the smallest eigenvalue before the repair.

    The eigenvalue method of Rousseeuw and Molenberghs (1993): raise the low eigenvalues, then rescale the diagonal.
    """
    eigenvalues, vectors = np.linalg.eigh(matrix)
    if eigenvalues[0] >= MIN_EIGENVALUE:
        return matrix, float(eigenvalues[0])
    raised = (vectors * np.maximum(eigenvalues, MIN_EIGENVALUE)) @ vectors.T
    scale = np.sqrt(np.diag(raised))
    return raised / np.outer(scale, scale), float(eigenvalues[0])


def _words(bits: NDArray[np.bool_]) -> NDArray[np.uint64]:
    packed = np.packbits(bits)
    return np.concatenate([packed, np.zeros(-packed.size % 8, np.uint8)]).view(np.uint64)


def _shared_bits(left: NDArray[np.uint64], right: NDArray[np.uint64]) -> Floats:
    counts = np.zeros((len(left), len(left)))
    for i, words in enumerate(left):
        counts[i, i:] = counts[i:, i] = np.bitwise_count(words & right[i:]).sum(axis=1, dtype=np.uint32)
    return counts
