"""AR(1)-GARCH(1,1) with Student t noise: equations (7) to (9) of Cont and Kan (2011).

    r[t] = c + phi r[t-1] + e[t],    e[t] = sigma[t] z[t],    sigma[t]^2 = omega + alpha e[t-1]^2 + beta sigma[t-1]^2

z is a Student t with nu degrees of freedom, scaled to unit variance. The filter starts at the first observed return,
which serves only as a lag. NaN marks a gap: it adds nothing to the likelihood, it counts as zero when it is the lag,
and the variance crosses it by its expectation, omega + (alpha + beta) sigma^2.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .garch_likelihood import LAG, RETURN, SEEN, SIZE, VARIANCE, tabulate
from .garch_search import climb, standard_errors
from .garch_step import Array

PARAMETERS = ("c", "phi", "omega", "alpha", "beta", "nu")

# Fewer days than this say nothing about six parameters, one of them a tail index.
MIN_OBSERVATIONS = 50
# The start-up variance is that of `arch`: the first 75 squared residuals, with weights that fall by 0.94 a day.
_START_DAYS = 75
_START_DECAY = 0.94
# Residuals this small beside the largest return are rounding error.
_FLAT = 1e-8
_COLLAPSED = 1e-6
_STARTS = np.array([[0.05, 0.2, 0.75, 3.5], [0.003, 0.04, 0.955, 3.0], [0.4, 0.6, 0.2, 2.8]])


@dataclass(frozen=True)
class GarchFit:
    """A fit to one window, in the units of its returns. The arrays follow `PARAMETERS` and are read-only."""

    parameters: NDArray[np.float64]
    std_errors: NDArray[np.float64]
    log_likelihood: float
    start_variance: float
    observations: int
    converged: bool
    at_bound: bool
    reason: str


def fit_garch(returns: NDArray[np.float64]) -> GarchFit:
    """Fit the model to a window of returns by maximum likelihood."""
    days, unit, start = _standardise(_as_series(returns))
    observations = int(days[SEEN].sum())
    nothing = np.full(SIZE, np.nan)
    if observations < MIN_OBSERVATIONS or unit == 0.0:
        reason = "too few observations" if observations < MIN_OBSERVATIONS else "flat series"
        return GarchFit(nothing, nothing, math.nan, start_variance(returns), observations, False, False, reason)
    best, parameters = -math.inf, nothing
    for row in _STARTS:
        trial = np.array([0.0, 0.0, *row])
        value, converged = climb(days, trial, start)
        if converged and days[VARIANCE].min() > _COLLAPSED and value > best + 1e-6:
            best, parameters = value, trial
    if best == -math.inf:
        return GarchFit(nothing, nothing, math.nan, start * unit**2, observations, False, False, "stale quotes")
    errors, at_bound = standard_errors(days, parameters, start)
    units = np.array([unit, 1.0, unit * unit, 1.0, 1.0, 1.0])
    best -= observations * math.log(unit)
    return GarchFit(parameters * units, errors * units, best, start * unit**2, observations, True, at_bound, "")


def start_variance(returns: NDArray[np.float64]) -> float:
    """The variance that the filter starts from: a weighted mean of the first squared least-squares residuals."""
    _, unit, start = _standardise(_as_series(returns))
    return start * unit * unit


def run_filter(
    returns: NDArray[np.float64], parameters: NDArray[np.float64], start_variance: float
) -> tuple[NDArray[np.float64], float, float]:
    """The standardised residuals of `returns`, and the conditional mean and variance of the day after them.

    A residual is NaN in a gap, at the first observed return, and where the variance is zero. With at most one
    observed return and no gap after it, the variance is `omega + (alpha + beta) * start_variance`.
    """
    c, phi, omega, alpha, beta, _ = (float(value) for value in parameters)
    return _filter(_as_series(returns), c, phi, omega, alpha, beta, float(start_variance))


def _as_series(returns: NDArray[np.float64]) -> Array:
    """A contiguous, writable copy, so that one compiled version of each kernel serves every caller."""
    series = np.array(returns, dtype=np.float64)
    if series.ndim != 1:
        raise ValueError(f"returns must be one series, not an array of shape {series.shape}")
    return series


@njit(cache=True, nogil=True, error_model="numpy")
def _filter(
    returns: Array, c: float, phi: float, omega: float, alpha: float, beta: float, start: float
) -> tuple[Array, float, float]:
    residuals = np.full(returns.size, math.nan)
    mean, variance, started = c, omega + (alpha + beta) * start, False
    for t in range(returns.size):
        seen = math.isfinite(returns[t])
        if started and seen:
            error = returns[t] - mean
            if variance > 0.0:
                residuals[t] = error / math.sqrt(variance)
            variance = omega + alpha * error * error + beta * variance
        elif started:
            variance = omega + (alpha + beta) * variance
        started |= seen
        mean = c + phi * returns[t] if seen else c
    return residuals, mean, variance


@njit(cache=True, nogil=True, error_model="numpy")
def _standardise(returns: Array) -> tuple[Array, float, float]:
    days = tabulate(returns)
    count, peak = 0.0, 0.0
    for t in range(days.shape[1]):
        count += days[SEEN, t]
        peak = max(peak, abs(days[RETURN, t]), abs(days[LAG, t]))
    if peak == 0.0:
        return days, 0.0, 0.0
    mean, mean_lag = 0.0, 0.0
    for t in range(days.shape[1]):
        days[RETURN, t] /= peak
        days[LAG, t] /= peak
        mean += days[RETURN, t] / count
        mean_lag += days[LAG, t] / count
    covariance, spread = 0.0, 0.0
    for t in range(days.shape[1]):
        covariance += days[SEEN, t] * (days[LAG, t] - mean_lag) * (days[RETURN, t] - mean)
        spread += days[SEEN, t] * (days[LAG, t] - mean_lag) ** 2
    phi = covariance / spread if spread > count * _FLAT**2 else 0.0
    c = mean - phi * mean_lag
    variance, start, weight, weights, used = 0.0, 0.0, 1.0, 0.0, 0
    for t in range(days.shape[1]):
        if days[SEEN, t]:
            square = (days[RETURN, t] - c - phi * days[LAG, t]) ** 2
            variance += square / count
            if used < _START_DAYS:
                start += weight * square
                weights += weight
                weight *= _START_DECAY
                used += 1
    deviation = math.sqrt(variance)
    if deviation < _FLAT:
        return days, 0.0, 0.0
    for t in range(days.shape[1]):
        days[RETURN, t] /= deviation
        days[LAG, t] /= deviation
    return days, peak * deviation, start / weights / variance
