"""The Student t distribution: its normalising constant, and maximum likelihood for its scale and tail."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.special import stdtrit

from .newton_step import Array, newton_step

# A sum of logs is taken as the log of a running product, which is emptied when it passes this size.
LARGEST_PRODUCT = 1e150
# From here up, the asymptotic series of the digamma and trigamma functions are good to about 1e-13.
_ASYMPTOTIC_FROM = 12.0
# The search moves at most this far in log scale or log nu at once, and stops when it expects to gain less than this.
_LONGEST_STEP = 1.5
_TOLERANCE = 1e-10
_MAX_ITERATIONS = 200
_MAX_HALVINGS = 30
# As a share of the largest value. It keeps squared ratios far from overflow.
_SMALLEST_SCALE = 1e-50
_FIRST_NU = 4.0


def fit_scaled_t(sample: NDArray[np.float64], nu_bounds: tuple[float, float]) -> tuple[float, float, float]:
    """Fit `sample = scale * T`, with T a standard Student t, by maximum likelihood.

    This is step 4 of section 5.2 in Cont and Kan (2011). The variance is `scale**2 * nu / (nu - 2)`. Values that
    are not finite are ignored.

    Returns the scale, nu, and the standard error of nu from the observed information, which is NaN when nu is on
    a bound. Where the likelihood has no maximum the scale is zero: nu is then its upper bound if the sample is empty
    or all zero, and its lower bound if a share of at least `nu / (nu + 1)` is zero.
    """
    lowest, highest = float(nu_bounds[0]), float(nu_bounds[1])
    if not 0.0 < lowest <= highest < math.inf:
        raise ValueError(f"nu_bounds must be positive, finite and in order, not {nu_bounds}")
    return _fit(np.array(sample, dtype=np.float64).ravel(), lowest, highest)


def cell_means(nu: float, cells: int) -> NDArray[np.float64]:
    """(cells,), ascending. The mean of a standard Student t within each of `cells` equally likely slices.

    Taken as a sample, these keep the t's expected shortfall, which evenly spaced quantiles would understate.
    """
    edges = stdtrit(nu, np.arange(1, cells) / cells)
    log_density = log_constant(nu) - math.log(nu) / 2 - (nu + 1) / 2 * np.log1p(edges**2 / nu)
    below = -(nu + edges**2) / (nu - 1) * np.exp(log_density)  # The integral of t times the density up to each edge.
    return np.asarray(cells * np.diff(below, prepend=0.0, append=0.0))


# These two say `fastmath`, or they would inherit it from whichever caller happened to be compiled first.
@njit(cache=True, nogil=True, error_model="numpy", fastmath=False)
def log_constant(nu: float) -> float:
    """`log(Gamma((nu + 1) / 2) / (Gamma(nu / 2) sqrt(pi)))`."""
    return math.lgamma(0.5 * (nu + 1.0)) - math.lgamma(0.5 * nu) - 0.5 * math.log(math.pi)


@njit(cache=True, nogil=True, error_model="numpy", fastmath=False)
def log_constant_derivatives(nu: float) -> tuple[float, float]:
    """The first and second derivatives of `log_constant`."""
    upper_digamma, upper_trigamma = _digamma_and_trigamma(0.5 * (nu + 1.0))
    lower_digamma, lower_trigamma = _digamma_and_trigamma(0.5 * nu)
    return 0.5 * (upper_digamma - lower_digamma), 0.25 * (upper_trigamma - lower_trigamma)


@njit(cache=True, nogil=True, error_model="numpy")
def _digamma_and_trigamma(x: float) -> tuple[float, float]:
    digamma, trigamma = 0.0, 0.0
    while x < _ASYMPTOTIC_FROM:
        digamma -= 1.0 / x
        trigamma += 1.0 / (x * x)
        x += 1.0
    y = 1.0 / (x * x)
    digamma += math.log(x) - 0.5 / x - y * (1 / 12 - y * (1 / 120 - y * (1 / 252 - y * (1 / 240 - y / 132))))
    trigamma += 0.5 * y + (1.0 + y * (1 / 6 - y * (1 / 30 - y * (1 / 42 - y * (1 / 30 - y * 5 / 66))))) / x
    return digamma, trigamma


@njit(cache=True, nogil=True, error_model="numpy")
def _evaluate(squares: Array, log_scale: float, log_nu: float, gradient: Array, hessian: Array) -> float:
    """The log-likelihood; its derivatives in (log scale, log nu) are written to `gradient` and `hessian`."""
    nu, count = math.exp(log_nu), squares.size
    precision = math.exp(-2.0 * log_scale) / nu
    logs, product, weights, curvature = 0.0, 1.0, 0.0, 0.0
    for square in squares:
        ratio = square * precision
        weight = ratio / (1.0 + ratio)
        weights += weight
        curvature += weight * (1.0 - weight)
        product *= 1.0 + ratio
        if product > LARGEST_PRODUCT:
            logs += math.log(product)
            product = 1.0
    logs += math.log(product)

    first, second = log_constant_derivatives(nu)
    direct = nu * (count * first - 0.5 * logs)
    gradient[0] = (nu + 1.0) * weights - count
    gradient[1] = direct + 0.5 * gradient[0]
    hessian[0, 0] = -2.0 * (nu + 1.0) * curvature
    hessian[0, 1] = hessian[1, 0] = nu * weights - (nu + 1.0) * curvature
    hessian[1, 1] = direct + nu * nu * count * second + nu * weights - 0.5 * (nu + 1.0) * curvature
    return count * (log_constant(nu) - 0.5 * log_nu - log_scale) - 0.5 * (nu + 1.0) * logs


@njit(cache=True, nogil=True, error_model="numpy")
def _fit(sample: Array, lowest_nu: float, highest_nu: float) -> tuple[float, float, float]:
    """Newton's method with step halving. `sample` is overwritten."""
    count, zeros, unit = 0, 0, 0.0
    for value in sample:
        if math.isfinite(value):
            sample[count] = value
            count += 1
            zeros += value == 0.0
            unit = max(unit, abs(value))
    if zeros == count:
        return 0.0, highest_nu, math.nan
    if zeros >= lowest_nu * (count - zeros):
        return 0.0, lowest_nu, math.nan

    squares, roots = sample[:count], 0.0
    for i in range(count):
        size = abs(squares[i]) / unit
        roots += math.sqrt(size)
        squares[i] = size * size

    floor, ceiling = math.log(lowest_nu), math.log(highest_nu)
    # The mean square root exists however heavy the tail, so it makes a safe first scale.
    log_scale, log_nu = 2.0 * math.log(roots / count), min(max(math.log(_FIRST_NU), floor), ceiling)
    gradient, hessian = np.empty(2), np.empty((2, 2))
    lowest, highest, step = np.empty(2), np.empty(2), np.empty(2)
    best = _evaluate(squares, log_scale, log_nu, gradient, hessian)
    for _ in range(_MAX_ITERATIONS):
        lowest[0], highest[0] = max(math.log(_SMALLEST_SCALE) - log_scale, -_LONGEST_STEP), _LONGEST_STEP
        lowest[1], highest[1] = max(floor - log_nu, -_LONGEST_STEP), min(ceiling - log_nu, _LONGEST_STEP)
        if not newton_step(gradient, hessian, lowest, highest, step) > _TOLERANCE:
            break
        share = 1.0
        for _ in range(_MAX_HALVINGS):
            value = _evaluate(squares, log_scale + share * step[0], log_nu + share * step[1], gradient, hessian)
            if value > best:
                break
            share *= 0.5
        if not value > best:
            break
        best, log_scale, log_nu = value, log_scale + share * step[0], log_nu + share * step[1]

    scale, nu = unit * math.exp(log_scale), math.exp(log_nu)
    if min(log_nu - floor, ceiling - log_nu) < _TOLERANCE:
        return scale, lowest_nu if log_nu - floor < _TOLERANCE else highest_nu, math.nan
    information = hessian[0, 1] ** 2 / hessian[0, 0] - hessian[1, 1]
    return scale, nu, nu / math.sqrt(information) if information > 0.0 else math.nan
