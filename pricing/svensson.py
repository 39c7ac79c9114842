"""Svensson's (1994) curve, fitted to the zero rates of a bootstrapped one."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from .discount import DiscountCurve
from .time_change import Floats

# The fit is linear once the two decay times are given, so a search over pairs cannot stall as an optimiser does.
_DECAY_YEARS = np.array(list(combinations(np.geomspace(0.25, 16.0, 13), 2)))
_CLOSER = np.array(list(product(np.geomspace(0.7, 1 / 0.7, 9), repeat=2)))
_PARAMETERS = 6
_RIDGE = 1e-8  # Only settles what the quotes leave open.


@dataclass(frozen=True, eq=False)
class Svensson:
    """A zero curve of six parameters. With t in years, x_i = t / decay_years[i] and g(x) = (1 - exp(-x)) / x:

        zero rate = b0 + b1 g(x_0) + b2 (g(x_0) - exp(-x_0)) + b3 (g(x_1) - exp(-x_1))

    The rate is a fraction a year, continuously compounded. Times must be positive.
    """

    betas: Floats
    """Level, slope and two humps of the continuously compounded zero rate."""
    decay_years: Floats

    def zero_rate(self, times: Floats) -> Floats:
        return _loadings(times, self.decay_years) @ self.betas

    def discount(self, times: Floats) -> Floats:
        return np.exp(-times * self.zero_rate(times))


def fit_svensson(curve: DiscountCurve) -> Svensson:
    """Fit the zero rates at the curve's nodes by least squares, over a coarse and then a fine grid of decay times.

    With fewer than six nodes, or none out to about ten years, the rates at 1 to 10 years are fitted as well.
    """
    times = curve.times[1:]
    if len(times) < _PARAMETERS or times[-1] < 9.9:
        times = np.concatenate([times, np.arange(1.0, 11.0)])
    rates = -curve.log_discount(times) / times
    return _best(times, rates, _best(times, rates, _DECAY_YEARS).decay_years * _CLOSER)


def _best(times: Floats, rates: Floats, decay_years: Floats) -> Svensson:
    design = _loadings(times, decay_years)
    normal = design.mT @ design + np.diag([0.0, _RIDGE, _RIDGE, _RIDGE])
    betas = np.linalg.solve(normal, design.mT @ rates[:, None])
    best = (((design @ betas)[..., 0] - rates) ** 2).sum(axis=1).argmin()
    return Svensson(betas[best, :, 0].astype(np.float64), decay_years[best])


def _loadings(times: Floats, decay_years: Floats) -> Floats:
    x = times[:, None] / decay_years[..., None, :]
    slope = -np.expm1(-x) / x
    return np.concatenate([np.ones_like(x[..., :1]), slope[..., :1], slope - np.exp(-x)], axis=-1)
