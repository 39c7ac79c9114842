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

from ..stats.newton_step import Array
from .likelihood import LAG, RETURN, SEEN, SIZE, VARIANCE, tabulate
from .search import maximise_likelihood, standard_errors

PARAMETERS = ("c", "phi", "omega", "alpha", "beta", "nu")

# Fewer days than this say nothing about six parameters, one of them a tail index.
MIN_OBSERVATIONS = 50
# The start-up variance is that of `arch`: the first 75 squared residuals, with weights that fall by 0.94 a day.
_START_DAYS = 75
_START_DECAY = 0.94
# Residuals this small beside the largest return are rounding error.
_FLAT = 1e-8
# Outside this range of residual deviations, omega in the data's units could overflow or vanish.
_SMALLEST_UNIT, _LARGEST_UNIT = 1e-100, 1e100
# On a run of unchanged quotes the likelihood grows without limit as the variance falls to zero. Such a search ends with
# variances near 1e-8 of the window's, at the floor of omega; genuine maxima on real spreads stay above 1e-3.
_COLLAPSED = 1e-5
# A later maximum must be higher by this much, so that rounding never chooses between two paths to the same point.
_IMPROVEMENT = 1e-6
# (omega, alpha, beta, nu) for returns of unit variance: one start in each region where real spreads have maxima.
_STARTS = (
    (0.05, 0.2, 0.75, 3.2),  # ordinary clustering
    (0.5, 0.9, 0.05, 2.3),  # short memory, extreme tails
    (0.003, 0.04, 0.955, 3.2),  # long memory
    (0.0001, 0.002, 0.997, 6.0),  # a slow drift from the start-up variance
)


@dataclass(frozen=True, eq=False)
class GarchFit:
    """A fit to one window, in the units of its returns.

    Attributes:
        parameters: In the order of `PARAMETERS`. NaN if the fit failed, as are the next two.
        std_errors: Robust (sandwich) errors, with binding constraints held as equalities. A parameter on its own
            bound has none (NaN); on alpha + beta = 1, alpha and beta share one.
        log_likelihood: Summed over the `observations`.
        start_variance: What `run_filter` needs to reproduce the fit's residuals.
        observations: Observed returns, less the first.
        converged: Whether a maximum was found.
        at_bound: Whether any constraint binds. On CDS spreads alpha + beta = 1 usually does.
        reason: Why the fit failed; empty if it converged.
    """

    parameters: NDArray[np.float64]
    std_errors: NDArray[np.float64]
    log_likelihood: float
    start_variance: float
    observations: int
    converged: bool
    at_bound: bool
    reason: str

    def __post_init__(self) -> None:
        self.parameters.setflags(write=False)
        self.std_errors.setflags(write=False)


def fit_garch(returns: NDArray[np.float64]) -> GarchFit:
    """Fit the model to a window of returns by maximum likelihood, keeping the best of a few fixed starts.

    Data that cannot be fitted gives a result with `converged` false and a `reason`, never an error or a warning.
    """
    series = _as_series(returns)
    days, unit, start = _standardise(series)
    observations = int(days[SEEN].sum())

    def failure(reason: str) -> GarchFit:
        unknown = np.full(SIZE, np.nan)
        return GarchFit(unknown, unknown, math.nan, start * unit * unit, observations, False, False, reason)

    if np.isinf(series).any():
        return failure("infinite return")
    if observations < MIN_OBSERVATIONS:
        return failure("too few observations")
    if unit == 0.0:
        return failure("flat series")
    if not _SMALLEST_UNIT < unit < _LARGEST_UNIT:
        return failure("returns out of range")

    best, parameters, collapsed = -math.inf, None, False
    for guess in _STARTS:
        candidate = np.array((0.0, 0.0, *guess))
        value, converged = maximise_likelihood(days, candidate, start)
        vanishes = days[VARIANCE].min() < _COLLAPSED
        # A collapse competes like any maximum: what survives beneath one is a poor fit, usually with alpha = 0.
        if (converged or vanishes) and value > best + _IMPROVEMENT:
            best, parameters, collapsed = value, candidate, vanishes
    if parameters is None or collapsed:
        return failure("stale quotes" if collapsed else "no maximum found")

    errors, at_bound = standard_errors(days, parameters, start)
    units = np.array((unit, 1.0, unit * unit, 1.0, 1.0, 1.0))
    return GarchFit(
        parameters=parameters * units,
        std_errors=errors * units,
        log_likelihood=best - observations * math.log(unit),
        start_variance=start * unit * unit,
        observations=observations,
        converged=True,
        at_bound=at_bound,
        reason="",
    )


def start_variance(returns: NDArray[np.float64]) -> float:
    """The variance that the fit starts from: a weighted mean of the first squared least-squares AR(1) residuals.

    It is zero if there are no such residuals: on a flat series, or with three returns or fewer.
    """
    _, unit, start = _standardise(_as_series(returns))
    return start * unit * unit


def run_filter(
    returns: NDArray[np.float64], parameters: NDArray[np.float64], start_variance: float
) -> tuple[NDArray[np.float64], float, float]:
    """The standardised residuals of `returns`, and the conditional mean and variance of the day after them.

    An infinite return counts as a gap. A residual is NaN in a gap, at the first observed return, and where the
    variance is zero. The variance of the day after the first observed return, or of the next day if there is none,
    is `omega + (alpha + beta) * start_variance`.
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
    """The table of days in units of the least-squares residuals' deviation, that unit, and the start-up variance in it.

    The unit is zero if the residuals vanish.
    """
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
