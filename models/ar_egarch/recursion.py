"""The one recursion behind every spread model. A model is a choice of its terms; the others are zero.

With y the demeaned log spread, h = log sigma^2, and x and g the other segment's y and h:

    y(t) = LAG1 y(t-1) + LAG2 y(t-2) + OTHER x(t-1) + sigma(t) z(t)
    h(t) = OMEGA + PERSISTENCE h(t-1) + SHOCK z(t-1) + RISE (|z| + z)(t-1) + FALL (|z| - z)(t-1)
           + SIZE (|z(t-1)| - E|z|) + LEVEL y(t-1) + OTHER_VARIANCE g(t)

`theta` holds these coefficients, and then the noise's SKEW and NU.
"""

import math

import numpy as np
from numba import njit

from ..window import Floats
from .noise import hansen_constants

LAG1, LAG2, OTHER, OMEGA, PERSISTENCE, SHOCK, RISE, FALL, SIZE, LEVEL, OTHER_VARIANCE, SKEW, NU = range(13)
LAGS = 2
"""Every model conditions on the first two months, so that all likelihoods are of the same residuals."""


@njit(cache=True, inline="always")
def _mean(theta: Floats, y1: float, y2: float, x1: float) -> float:
    mean: float = theta[LAG1] * y1 + theta[LAG2] * y2 + theta[OTHER] * x1
    return mean


@njit(cache=True, inline="always")
def _log_variance(theta: Floats, mean_size: float, h: float, z: float, y1: float, g: float) -> float:
    size = abs(z)
    news = theta[SHOCK] * z + theta[RISE] * (size + z) + theta[FALL] * (size - z) + theta[SIZE] * (size - mean_size)
    total: float = theta[OMEGA] + theta[PERSISTENCE] * h + news + theta[LEVEL] * y1 + theta[OTHER_VARIANCE] * g
    return total


@njit(cache=True)
def _mean_size(nu: float) -> float:
    """E|z| of the symmetric t. Under skewed noise, OMEGA takes up the difference."""
    return 2.0 * hansen_constants(nu, 0.0)[2] * (nu - 2.0) / (nu - 1.0)


@njit(cache=True, error_model="numpy")
def run_filter(theta: Floats, y: Floats, x: Floats, g: Floats, z: Floats, h: Floats) -> float:
    """Run the recursion over history, and return its log-likelihood under Hansen's (1994) skewed t.

    `y` and `x` are (months,). `g`, and the outputs `z` and `h`, are (months - LAGS,): they start at month LAGS. The
    first h is the log of the variance of the mean equation's residuals.
    """
    count, nu, skew = z.size, theta[NU], theta[SKEW]
    total, squares = 0.0, 0.0
    for t in range(count):
        z[t] = y[t + 2] - _mean(theta, y[t + 1], y[t], x[t + 1])
        total += z[t]
        squares += z[t] * z[t]
    h[0] = np.log(squares / count - (total / count) ** 2)
    a, b, c = hansen_constants(nu, skew)
    mean_size, value = _mean_size(nu), count * math.log(b * c)
    for t in range(count):
        if t:
            h[t] = _log_variance(theta, mean_size, h[t - 1], z[t - 1], y[t + 1], g[t])
        z[t] *= np.exp(-0.5 * h[t])
        w = b * z[t] + a
        w /= 1.0 - skew if w < 0.0 else 1.0 + skew
        value -= 0.5 * (h[t] + (nu + 1.0) * np.log(1.0 + w * w / (nu - 2.0)))
    return value


@njit(cache=True)
def log_likelihoods(thetas: Floats, y: Floats, x: Floats, g: Floats) -> Floats:
    """The log-likelihood at each row of `thetas`."""
    values, z, h = np.empty(len(thetas)), np.empty(g.size), np.empty(g.size)
    for row in range(len(thetas)):
        values[row] = run_filter(thetas[row], y, x, g, z, h)
    return values


@njit(cache=True, error_model="numpy")
def run_pair(thetas: Floats, states: Floats, lead_noise: Floats, follower_noise: Floats) -> Floats:
    """Paths of y for two segments, (2, months + 1, paths). The second may take the variance of the first.

    A row of `states` is a segment's last y, the y before, and its last h and z. Nothing is capped.
    """
    months, paths = lead_noise.shape
    y = np.empty((2, months + 1, paths))
    y2, h, z = np.empty((2, paths)), np.zeros((2, paths)), np.empty((2, paths))
    for segment in range(2):
        for path in range(paths):
            y[segment, 0, path], y2[segment, path], h[segment, path], z[segment, path] = states[segment]
    for month in range(months):
        for segment in range(2):
            theta, noise = thetas[segment], follower_noise[month] if segment else lead_noise[month]
            mean_size, last, other = _mean_size(theta[NU]), y[segment, month], y[1 - segment, month]
            for path in range(paths):
                x1 = other[path] if theta[OTHER] else 0.0  # An overflow there must not spread as 0 * inf.
                g = h[1 - segment, path] if theta[OTHER_VARIANCE] else 0.0
                variance = _log_variance(theta, mean_size, h[segment, path], z[segment, path], last[path], g)
                shock = np.exp(0.5 * variance) * noise[path]
                y[segment, month + 1, path] = _mean(theta, last[path], y2[segment, path], x1) + shock
                y2[segment, path], h[segment, path], z[segment, path] = last[path], variance, noise[path]
    return y
