"""The kurtosis of changes in the five-year spread, in the stationary state of the single-name model."""

import numpy as np
from scipy.linalg import eigh_tridiagonal

from ...pricing.intensity_spreads import MAX_INTENSITY, Legs, default_table, par_spreads
from ...pricing.time_change import clock_transform
from .state_space import Parameters

_NODES = 80
_FIVE_YEARS = 19


def spread_kurtosis(parameters: Parameters, horizon_years: float, legs: Legs) -> float:
    """Without simulation. `legs` is one day's, and kappa_p must be above zero. NaN where the expansion fails.

    The intensity is stationary gamma, and its nth Laguerre polynomial decays as exp(-n kappa_p T). That gives the joint
    law of its values at both ends of the horizon on the Gauss-Laguerre nodes.
    """
    kappa, sigma, mu = parameters.kappa_p, parameters.sigma, parameters.mu
    shape, n = 2 * mu / sigma**2, np.arange(_NODES)
    nodes, vectors = eigh_tridiagonal(2.0 * n + shape, np.sqrt(n[1:] * (n[1:] + shape - 1)))
    weighted = vectors * vectors[0]
    joint = weighted.T * clock_transform(horizon_years, -n * kappa, parameters.alpha) @ weighted
    levels = np.minimum(nodes * sigma**2 / (2 * kappa), MAX_INTENSITY)  # Higher spreads only magnify rounding.
    spreads = par_spreads(default_table(levels, *parameters.pricing), legs)[:, _FIVE_YEARS]
    squares = (spreads[:, None] - spreads) ** 2
    found = float((joint * squares**2).sum() / (joint * squares).sum() ** 2)
    return found if found >= 1 else np.nan
