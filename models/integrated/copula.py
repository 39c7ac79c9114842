"""Section 2.2 of Zhao (2011), with one factor for each rating in place of a Cholesky factor over all bonds.

    Y[j] = F[rating of j] + sqrt(1 - rho[r, r]) e[j],    F ~ N(0, rho)
    Z[j] = Phi^-1(t_nu(Y[j] / sqrt(c / nu))),            c ~ chi-squared(nu)

Y has exactly the paper's matrix (2), at a cost linear in the number of bonds.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from ..window import Floats
from .kernels import Singles, tabulated

MAX_SCORE = 8.0  # A normal score beyond this has a probability below 1e-15.
_HALF_NODES, KNEE = 8192, 4.0  # Normal scores are tabulated at equal steps of t / (KNEE + |t|).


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
        """Z = Phi^-1(t_nu(t)), equations (3) and (4), from a table: within 1e-4 up to five standard deviations."""
        if self.degrees is None:
            return t
        return tabulated(t.ravel(), *_score_table(self.degrees), KNEE).reshape(t.shape)

    def exceeded_with(self, chances: Floats) -> Floats:
        """The thresholds that an issuer's latent variable exceeds with the probabilities `chances`.

        The latent variable is a Student t, or a standard normal under the Gaussian copula. High values are bad.
        """
        distinct, places = np.unique(chances, return_inverse=True)
        normal = special.ndtri(distinct)
        lower = np.where(np.isinf(normal), normal, special.stdtrit(self.degrees, distinct)) if self.degrees else normal
        return np.asarray(-lower[places])


@lru_cache(maxsize=16)
def _score_table(degrees: float) -> tuple[Singles, Singles]:
    at = np.arange(_HALF_NODES) / _HALF_NODES
    upper = -special.ndtri(special.stdtr(degrees, -KNEE * at / (1 - at)))
    upper = np.append(upper.clip(max=MAX_SCORE), MAX_SCORE)
    scores = np.concatenate([-upper[:0:-1], upper])
    return scores.astype(np.float32), np.diff(scores, append=MAX_SCORE).astype(np.float32)
