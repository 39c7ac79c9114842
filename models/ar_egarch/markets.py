"""The rates, as AR(1) processes, and equity, as a random walk in logs. Both have Student t noise."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from ..window import Floats
from .noise import fit_nu


@dataclass(frozen=True)
class Rate:
    """r(t) - mean = a1 (r(t-1) - mean) + sigma z(t). Nothing keeps it above zero."""

    mean_pct: float
    a1: float
    sigma_pct: float
    nu: float
    start_pct: float

    def residuals(self, rate_pct: Floats) -> Floats:
        return (rate_pct[1:] - self.mean_pct - self.a1 * (rate_pct[:-1] - self.mean_pct)) / self.sigma_pct

    def paths(self, noise: Floats) -> Floats:
        rate = np.empty((len(noise) + 1, noise.shape[1]))
        rate[0], rate[1:] = self.start_pct, self.sigma_pct * noise + (1 - self.a1) * self.mean_pct
        for month in range(len(noise)):
            rate[month + 1] += self.a1 * rate[month]
        return rate


@dataclass(frozen=True)
class Equity:
    """The monthly log return is mean + sigma z(t)."""

    mean: float
    sigma: float
    nu: float

    def residuals(self, index: Floats) -> Floats:
        return (np.diff(np.log(index)) - self.mean) / self.sigma

    def paths(self, noise: Floats) -> Floats:
        return compounded(self.mean + self.sigma * noise)


def fit_rate(rate_pct: Floats) -> Rate:
    """About the sample mean, by the exact Gaussian likelihood, which keeps a1 below 1 even where rates have trended."""
    mean = float(rate_pct.mean())
    r = rate_pct - mean

    def cost(a1: float) -> float:
        squares = (1 - a1**2) * r[0] ** 2 + ((r[1:] - a1 * r[:-1]) ** 2).sum()
        return len(r) * math.log(squares) - math.log(1 - a1**2)

    a1 = float(minimize_scalar(cost, bounds=(-1, 1), method="bounded", options={"xatol": 1e-9}).x)
    shocks = r[1:] - a1 * r[:-1]
    sigma = math.sqrt((shocks**2).mean())
    return Rate(mean, a1, sigma, fit_nu(shocks / sigma), float(rate_pct[-1]))


def fit_equity(index: Floats) -> Equity:
    returns = np.diff(np.log(index))
    mean, sigma = float(returns.mean()), float(returns.std())
    return Equity(mean, sigma, fit_nu((returns - mean) / sigma))


def compounded(log_returns: Floats) -> Floats:
    """An index that starts at 100, one month before the first return."""
    index = np.zeros((len(log_returns) + 1, *log_returns.shape[1:]))
    np.cumsum(log_returns, axis=0, out=index[1:])
    return 100 * np.exp(index)
