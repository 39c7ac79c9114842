"""Principal components of a table with holes, and the five distributions of Table 11: properties 10 to 12."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from scipy.optimize import minimize

from ..window import Floats

_GRID_POINTS, _GRID_STEP = 2**13, 0.05  # The stable density is tabulated out to 200 scales.
_LOG_SCALE = (-8.0, 3.0)
_LEAST_LOG_DENSITY = -700.0  # Where a density underflows, which would stop the search.


def principal_components(table: Floats, count: int) -> tuple[Floats, Floats, Floats]:
    """The first components' shares of variance, loadings (names, count) and standardised factors (days, count).

    Covariances use the days that a pair shares. A factor is NaN on a day when fewer than half the names have a value.
    """
    covariance = np.nan_to_num(pd.DataFrame(table).cov().to_numpy())
    variances, vectors = np.linalg.eigh(covariance)
    kept = np.flatnonzero(variances > 1e-10 * variances[-1])[::-1][:count]
    loadings = vectors[:, kept] * np.where(vectors[:, kept].sum(axis=0) < 0, -1, 1)
    seen = np.isfinite(table)
    factors = np.nan_to_num(table - np.nanmean(table, axis=0)) @ loadings / np.maximum(seen @ loadings**2, 0.5)
    usable = seen.mean(axis=1) >= min(0.5, seen.mean(axis=1).max())
    factors = np.where(usable[:, None], factors / np.maximum(factors[usable].std(axis=0), 1e-300), np.nan)
    return variances[kept] / np.trace(covariance), loadings, factors


def information_criteria(sample: Floats) -> dict[str, float]:
    """The BIC of each distribution, fitted by maximum likelihood to a sample whose scale is near one."""
    x = sample[np.isfinite(sample)]

    def t(p: Floats) -> Any:
        return stats.t.logpdf(x, math.exp(p[2]), p[0], math.exp(p[1]))

    def nig(p: Floats) -> Any:
        return stats.norminvgauss.logpdf(x, math.exp(p[2]), math.exp(p[2]) * p[3], p[0], math.exp(p[1]))

    def stable(p: Floats) -> Floats:
        return stable_log_density((x - p[0]) / math.exp(p[1]), p[2], p[3]) - float(p[1])

    fitted = {
        "normal": (2, stats.norm.logpdf(x, *stats.norm.fit(x)).sum()),
        "student_t": (3, _maximum(t, [1.5], [(-1, 6)])),
        "double_exponential": (2, stats.laplace.logpdf(x, *stats.laplace.fit(x)).sum()),
        "nig": (4, _maximum(nig, [0.0, 0.0], [(-5, 5), (-0.95, 0.95)])),
        "stable": (4, _maximum(stable, [1.7, 0.0], [(1.05, 2), (-1, 1)])),
    }
    return {name: float(count * math.log(x.size) - 2 * best) for name, (count, best) in fitted.items()}


def stable_log_density(x: Floats, alpha: float, beta: float) -> Floats:
    """The standard stable density in Nolan's S0 form, for alpha above 1, by Fourier inversion.

    SciPy's takes a quadrature for each point, which is too slow to maximise.
    """
    u = 2 * np.pi * np.fft.rfftfreq(_GRID_POINTS, _GRID_STEP)
    characteristic = np.exp(-(u**alpha) + 1j * beta * math.tan(math.pi * alpha / 2) * (u**alpha - u))
    density = np.fft.fftshift(np.fft.irfft(characteristic.conj(), _GRID_POINTS)) / _GRID_STEP
    grid = (np.arange(_GRID_POINTS) - _GRID_POINTS // 2) * _GRID_STEP
    return np.interp(x, grid, np.log(np.maximum(density, 1e-14)))


def _maximum(
    log_density: Callable[[Floats], Any], shape: Sequence[float], bounds: Sequence[tuple[float, float]]
) -> float:
    """The highest log-likelihood over a location, a log scale and some parameters of shape."""
    start, limits = np.array([0.0, -0.4, *shape]), [(-5.0, 5.0), _LOG_SCALE, *bounds]

    def objective(point: Floats) -> float:
        return -float(np.maximum(log_density(point), _LEAST_LOG_DENSITY).sum())

    return -float(minimize(objective, start, method="L-BFGS-B", bounds=limits).fun)
