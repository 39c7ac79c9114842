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
    count = values.shape[1]
    above, below = [], []
    for column in np.ascontiguousarray(values.T):
        above.append(_words(column[:, None] > column))
        below.append(_words(column[:, None] < column))
    rising, falling = np.array(above), np.array(below)
    balance = np.zeros((count, count))
    for i in range(count):
        concordant = np.bitwise_count(rising[i] & rising[i:]).sum(axis=1, dtype=np.int32)
        discordant = np.bitwise_count(falling[i] & rising[i:]).sum(axis=1, dtype=np.int32)
        balance[i, i:] = balance[i:, i] = concordant - discordant
    seen = np.isfinite(values).astype(np.float64)
    shared = seen.T @ seen
    return balance / np.where(shared > 1, shared * (shared - 1) / 2, np.nan), shared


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
