"""Rank correlation of a panel with holes, and the repair of a matrix that is not positive definite."""

from typing import Any

import numpy as np
from numba import int64, njit
from numba.extending import intrinsic
from numpy.typing import NDArray

from ..window import Columns, Floats

Words = NDArray[np.uint64]

MIN_EIGENVALUE = 1e-4  # The "small positive constant": far enough from zero for a Cholesky factor in single precision.
_CACHED_WORDS = 32_768  # So many words of each table are compared with all the others while they lie in the cache.


def kendall_tau(values: Floats) -> tuple[Floats, Floats]:
    """Kendall's tau-a of each pair of columns, on the rows that the pair shares, and the number of those rows.

    A column has two bits for each pair of days: whether both are observed and differ, and whether it rose between
    them. Two columns then agree or disagree on 64 pairs of days at a time. Tau is NaN with fewer than two shared rows.
    """
    seen = np.isfinite(values).astype(np.float64)
    shared = seen.T @ seen
    pairs = shared * (shared - 1) / 2
    columns = np.ascontiguousarray(values.T, dtype=np.float64)
    return _scores(*_tables(columns, columns.argsort(axis=1))) / np.where(pairs > 0, pairs, np.nan), shared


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


@njit(cache=True, nogil=True)
def _tables(columns: Floats, ascending: Columns) -> tuple[Words, Words]:
    """The bits `differs` and `rose`, each (columns, words). Day t has a stretch of words, with a bit for each s < t."""
    count, days = columns.shape
    starts = np.zeros(days + 1, np.int64)
    for t in range(days):
        starts[t + 1] = starts[t] + (t + 63) // 64
    differs, rose = np.zeros((count, starts[-1]), np.uint64), np.zeros((count, starts[-1]), np.uint64)
    one = np.uint64(1)
    for i in range(count):
        for rising in (True, False):
            order, table = (ascending[i], rose[i]) if rising else (ascending[i, ::-1].copy(), differs[i])
            passed, behind = np.zeros(days // 64 + 1, np.uint64), 0
            for place in range(days):
                t = order[place]
                while behind < place and columns[i, order[behind]] != columns[i, t]:
                    s = order[behind]
                    if np.isfinite(columns[i, s]):
                        passed[s // 64] |= one << np.uint64(s % 64)
                    behind += 1
                if np.isfinite(columns[i, t]):
                    for word in range(t // 64):
                        table[starts[t] + word] = passed[word]
                    if t % 64:
                        table[starts[t] + t // 64] = passed[t // 64] & ((one << np.uint64(t % 64)) - one)
        for word in range(starts[-1]):
            differs[i, word] |= rose[i, word]
    return differs, rose


@njit(cache=True, nogil=True)
def _scores(differs: Words, rose: Words) -> Floats:
    """Concordant less discordant pairs of days."""
    count, words = differs.shape
    scores, step = np.empty((count, count)), max(_CACHED_WORDS // max(words, 1), 1)
    for first in range(0, count, step):
        for i in range(first, count):
            for j in range(first, min(first + step, i + 1)):
                differs_i, differs_j, rose_i, rose_j = differs[i], differs[j], rose[i], rose[j]
                compared = discordant = 0
                for word in range(words):
                    both = differs_i[word] & differs_j[word]
                    compared += _set_bits(both)
                    discordant += _set_bits(both & (rose_i[word] ^ rose_j[word]))
                scores[i, j] = scores[j, i] = compared - 2 * discordant
    return scores


def _count_bits(context: Any, word: Any) -> tuple[Any, Any]:
    """The processor's population count, which Numba does not offer."""
    return int64(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


_set_bits: Any = intrinsic(_count_bits)
