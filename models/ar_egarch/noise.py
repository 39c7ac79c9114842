"""Noise of mean 0 and variance 1: Student's t, or the skewed t of Hansen (1994)."""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.optimize import minimize_scalar
from scipy.special import stdtr, stdtrit

from ...schemas.settings.scenario import LOWEST_NU
from ..window import Floats

HIGHEST_NU = 100.0  # A few hundred months cannot tell this from the normal.


@njit(cache=True)
def hansen_constants(nu: float, skew: float) -> tuple[float, float, float]:
    """Hansen's a, b and c. With w = (b z + a) / (1 +- skew), the density is b c (1 + w^2 / (nu - 2))^(-(nu + 1)/2)."""
    c = math.exp(math.lgamma(0.5 * (nu + 1.0)) - math.lgamma(0.5 * nu)) / math.sqrt(math.pi * (nu - 2.0))
    a = 4.0 * skew * c * (nu - 2.0) / (nu - 1.0)
    return a, math.sqrt(1.0 + 3.0 * skew * skew - a * a), c


@dataclass(frozen=True)
class Noise:
    nu: float
    skew: float = 0.0
    """Between -1 and 1. Above 0, the upper tail is the heavier."""

    def cdf(self, z: Floats) -> Floats:
        a, b, _ = hansen_constants(self.nu, self.skew)
        side = np.where(b * z + a < 0, 1 - self.skew, 1 + self.skew)
        beyond = side * stdtr(self.nu, -np.abs(b * z + a) / side / self._scale)
        return np.where(b * z + a < 0, beyond, 1 - beyond)

    def quantile(self, below: Floats, above: Floats) -> Floats:
        """The value with probability `below` under it and `above` over it. Given both, both tails keep their digits."""
        a, b, _ = hansen_constants(self.nu, self.skew)
        left = below < (1 - self.skew) / 2
        side = np.where(left, 1 - self.skew, 1 + self.skew)
        depth = side * self._scale * stdtrit(self.nu, np.where(left, below, above) / side)
        return (np.where(left, depth, -depth) - a) / b

    @property
    def _scale(self) -> float:
        return math.sqrt((self.nu - 2) / self.nu)


def fit_nu(standardised: Floats) -> float:
    """Maximum likelihood for the degrees of freedom, with the variance held at 1."""

    def cost(inverse: float) -> float:
        nu = 1 / inverse
        kernel = np.log1p(standardised**2 / (nu - 2)).mean()
        return float(0.5 * (nu + 1) * kernel - math.log(hansen_constants(nu, 0.0)[2]))

    return float(1 / minimize_scalar(cost, bounds=(1 / HIGHEST_NU, 1 / LOWEST_NU), method="bounded").x)
