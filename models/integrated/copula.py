"""Section 2.2 of Zhao (2011), with one factor for each rating in place of a Cholesky factor over all bonds.

    Y[j] = F[rating of j] + sqrt(1 - rho[r, r]) e[j],    F ~ N(0, rho)
    Z[j] = Phi^-1(t_nu(Y[j] / sqrt(c / nu))),            c ~ chi-squared(nu)

Y has exactly the paper's matrix (2), at a cost linear in the number of bonds.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..window import Columns, Floats
from .kernels import Singles, box_muller, tabulated, uniforms_and_angles

MAX_SCORE = 8.0  # A normal score beyond this has a probability below 1e-15.
_HALF_NODES, _KNEE = 8192, 4.0  # Normal scores are tabulated at equal steps of t / (_KNEE + |t|).
_WORDS_A_JUMP = 2000  # Moving the generator to a path costs about as much as drawing this many words.


@dataclass(frozen=True, eq=False)
class Copula:
    correlation: Floats
    """(grades, grades), of two different issuers; positive semi-definite."""
    degrees: float | None
    """None for the Gaussian copula."""

    @cached_property
    def root(self) -> Floats:
        """The symmetric square root, which a singular matrix has too."""
        values, vectors = np.linalg.eigh(self.correlation)
        return np.asarray((vectors * np.sqrt(values.clip(0))) @ vectors.T)

    def normal_scores(self, t: Singles) -> Singles:
        """Equations (3) and (4) from a table: within 1e-4 up to five standard deviations."""
        if self.degrees is None:
            return t
        return tabulated(t.ravel(), *_score_table(self.degrees), _KNEE).reshape(t.shape)


@lru_cache(maxsize=16)
def _score_table(degrees: float) -> tuple[Singles, Singles]:
    at = np.arange(_HALF_NODES) / _HALF_NODES
    upper = -special.ndtri(special.stdtr(degrees, -_KNEE * at / (1 - at)))
    upper = np.append(upper.clip(max=MAX_SCORE), MAX_SCORE)
    scores = np.concatenate([-upper[:0:-1], upper])
    return scores.astype(np.float32), np.diff(scores, append=MAX_SCORE).astype(np.float32)


class OwnNoise:
    """The issuers' own standard normals. Any path's can be drawn again, so none has to be kept.

    Each path has a fixed stretch of one stream, and the transform of Box and Muller (1958) makes two normals of a word.
    """

    def __init__(self, seed: int, issuers: int) -> None:
        self._stream, self._issuers, self._words, self._at = np.random.PCG64DXSM(seed), issuers, -(-issuers // 2), 0

    def __call__(self, paths: Columns) -> Singles:
        """(paths, issuers), for ascending path numbers."""
        first, span = int(paths[0]), int(paths[-1] - paths[0]) + 1
        if span == len(paths):
            words = self._draw(first, span)
        elif (span - len(paths)) * self._words < len(paths) * _WORDS_A_JUMP:
            words = self._draw(first, span)[paths - first]
        else:
            words = np.vstack([self._draw(path, 1) for path in paths.tolist()])
        uniforms, angles = uniforms_and_angles(words.view(np.uint32))
        return box_muller(np.log(uniforms), np.cos(angles), np.sin(angles), self._issuers)

    def _draw(self, first: int, count: int) -> NDArray[np.uint64]:
        self._stream.advance((first * self._words - self._at) % 2**128)
        self._at = (first + count) * self._words
        return self._stream.random_raw((count, self._words))
