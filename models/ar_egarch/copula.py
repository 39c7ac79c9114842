"""The grouped t copula (section 3.6, Appendix B), with the t and Gaussian copulas as special cases.

X = Z / w(S), where Z is normal with correlation P, S is standard normal, and a variable with nu degrees of freedom has
w = sqrt(chi2_nu^-1(Phi(S)) / nu). One S serves all variables, so their bad months coincide.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.optimize import minimize
from scipy.special import gammainccinv, gammaincinv, ndtr, ndtri, stdtr, stdtrit

from ...schemas.settings.scenario import LOWEST_NU
from ..stats.correlation import kendall_tau, repair
from ..window import Floats
from .noise import HIGHEST_NU

# The trapezoid rule in S for (B.1). Extreme points draw their density from a low S, so the nodes reach further there.
_NODE_STEP = 0.15
_NODES = np.arange(-13.0, 8.0, _NODE_STEP)
_FIRST_NU = 8.0


@dataclass(frozen=True, eq=False)
class Copula:
    correlation: Floats
    nu: Floats
    """One for each variable. All infinite: the Gaussian copula."""

    def log_density(self, uniforms: Floats) -> Floats:
        """(rows,). The log copula density at each row of `uniforms`, which is (rows, variables) within (0, 1).

        Given S the variables are normal, so the joint density is an integral over S alone (B.1), by the trapezoid rule.
        """
        x, margins = np.empty_like(uniforms), np.zeros(len(uniforms))
        for column, nu in enumerate(self.nu):
            distinct, place = np.unique(uniforms[:, column], return_inverse=True)
            values = ndtri(distinct) if math.isinf(nu) else stdtrit(nu, distinct)
            x[:, column] = values[place]
            margins += _log_margin(values, nu)[place]
        precision = np.linalg.inv(self.correlation)
        constant = -0.5 * (np.linalg.slogdet(self.correlation)[1] + len(self.nu) * math.log(2 * math.pi))
        if np.isinf(self.nu).all():
            return np.asarray(constant - 0.5 * ((x @ precision) * x).sum(axis=1) - margins)
        distinct, group = np.unique(self.nu, return_inverse=True)
        w = np.array([mixing(_NODES, nu) for nu in distinct])
        parts = [x * (group == number) for number in range(len(distinct))]
        forms = np.column_stack([((left @ precision) * right).sum(axis=1) for left in parts for right in parts])
        terms = forms @ (-0.5 * w[:, None] * w).reshape(-1, len(_NODES))
        terms += np.log(w[group]).sum(axis=0) - 0.5 * _NODES**2 + math.log(_NODE_STEP / math.sqrt(2 * math.pi))
        peak = terms.max(axis=1)
        terms -= peak[:, None]
        np.maximum(terms, -60.0, out=terms)  # Too small to count, and slow if left to underflow.
        return np.asarray(constant + peak + np.log(np.exp(terms, out=terms).sum(axis=1)) - margins)

    def tail_dependence(self, first: int, second: int) -> float:
        """The coefficient of tail dependence of two variables: the limit of (3.20) and (3.21).

            lambda = 2 t_(nu + 1)(-sqrt((nu + 1) (1 - |rho|) / (1 + |rho|)))

        With a negative correlation it is that of opposite tails. NaN if the two have different degrees of freedom.
        """
        nu, rho = self.nu[first], abs(self.correlation[first, second])
        if nu != self.nu[second]:
            return math.nan
        return 0.0 if math.isinf(nu) else 2 * float(stdtr(nu + 1, -math.sqrt((nu + 1) * (1 - rho) / (1 + rho))))


def mixing(normal: Floats, nu: float) -> Floats:
    """The mixing variable w(S) = sqrt(chi2_nu^-1(Phi(S)) / nu), at the standard normal values `normal`."""
    tail, half = ndtr(-np.abs(normal)), nu / 2
    return np.sqrt(np.where(normal < 0, gammaincinv(half, tail), gammainccinv(half, tail)) / half)


def pseudo_observations(values: Floats) -> Floats:
    """Ranks along the months, which are the last axis but one, scaled into (0, 1)."""
    return np.asarray(stats.rankdata(values, axis=-2) / (values.shape[-2] + 1))


def kendall_correlation(values: Floats) -> tuple[Floats, float]:
    """P from (3.22), made positive definite if need be, and its smallest eigenvalue before that."""
    matrix = np.sin(np.pi / 2 * kendall_tau(values)[0])
    np.fill_diagonal(matrix, 1.0)
    return repair(matrix)


def fit_copula(uniforms: Floats, correlation: Floats, groups: Sequence[int], start: float = _FIRST_NU) -> Copula:
    """Each group's degrees of freedom by the full likelihood, given P. `groups` numbers the columns' groups from 0."""

    def copula(inverse: Floats) -> Copula:
        return Copula(correlation, 1 / inverse[list(groups)])

    def cost(inverse: Floats) -> float:
        return -float(copula(inverse).log_density(uniforms).mean())

    count = max(groups) + 1
    result = minimize(
        cost,
        np.full(count, 1 / start),
        method="L-BFGS-B",
        bounds=[(1 / HIGHEST_NU, 1 / LOWEST_NU)] * count,
        options={"ftol": 1e-8, "eps": 1e-6},
    )
    return copula(result.x)


def _log_margin(x: Floats, nu: float) -> Floats:
    if math.isinf(nu):
        return -0.5 * (x**2 + math.log(2 * math.pi))
    constant = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - 0.5 * math.log(nu * math.pi)
    return constant - (nu + 1) / 2 * np.log1p(x**2 / nu)
