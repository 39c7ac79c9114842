"""The recursions of the three GARCH methods. With e[t] = y[t] - mu, each regime k has a variance

    v[k, t] = omega[k] + alpha[k, y[t-1] > threshold] e[t-1]^2 + beta[k] v[k, t-1]

Before the first month, e^2 and v both equal `start`.
"""

import math

import numpy as np
from numba import njit

from ..window import Floats

_LOG_TWO_PI = math.log(2 * math.pi)


@njit(cache=True, nogil=True, error_model="numpy")
def threshold_filter(y: Floats, parameters: Floats, threshold: float, start: float) -> tuple[Floats, Floats, Floats]:
    """Log-likelihoods (T,), scores (T, 5) and variances (T + 1,) for (mu, omega, alpha below, alpha above, beta)."""
    mu, omega, below, above, beta = parameters[0], parameters[1], parameters[2], parameters[3], parameters[4]
    months, scores, variances = np.empty(len(y)), np.empty((len(y), 5)), np.empty(len(y) + 1)
    v = omega + (0.5 * (below + above) + beta) * start
    d_mu, d_omega, d_below, d_above, d_beta = 0.0, 1.0, 0.5 * start, 0.5 * start, start
    for t in range(len(y)):
        e, precision = y[t] - mu, 1 / v
        variances[t] = v
        months[t] = -0.5 * (_LOG_TWO_PI + math.log(v) + e * e * precision)
        pull = 0.5 * (e * e * precision - 1) * precision
        scores[t, 0] = pull * d_mu + e * precision
        scores[t, 1] = pull * d_omega
        scores[t, 2] = pull * d_below
        scores[t, 3] = pull * d_above
        scores[t, 4] = pull * d_beta
        high = 1.0 if y[t] > threshold else 0.0
        alpha = below + high * (above - below)
        d_mu, d_omega, d_beta = beta * d_mu - 2 * alpha * e, beta * d_omega + 1, beta * d_beta + v
        d_below, d_above = beta * d_below + (1 - high) * e * e, beta * d_above + high * e * e
        v = omega + alpha * e * e + beta * v
    variances[len(y)] = v
    return months, scores, variances


@njit(cache=True, nogil=True, error_model="numpy")
def switching_filter(y: Floats, parameters: Floats, start: float) -> tuple[Floats, Floats, Floats]:
    """Hamilton's filter for (mu, omega, alpha, beta, omega, alpha, beta, stay, stay) of regimes 0 and 1.

    Gives log-likelihoods (T,), scores (T, 9), and before each month and after the last the two variances and the
    probability of regime 0, (T + 1, 3).
    """
    months, scores, states = np.empty(len(y)), np.empty((len(y), 9)), np.empty((len(y) + 1, 3))
    mu, stay_0, stay_1 = parameters[0], parameters[7], parameters[8]
    d_v, d_prior, d_log = np.zeros((2, 4)), np.zeros(9), np.zeros((2, 9))
    leaving = 2 - stay_0 - stay_1
    states[0, 2] = (1 - stay_1) / leaving
    d_prior[7], d_prior[8] = (1 - stay_1) / leaving**2, (stay_0 - 1) / leaving**2
    for k in range(2):
        states[0, k] = parameters[3 * k + 1] + (parameters[3 * k + 2] + parameters[3 * k + 3]) * start
        d_v[k, 1], d_v[k, 2], d_v[k, 3] = 1.0, start, start
    for t in range(len(y)):
        e, prior = y[t] - mu, states[t, 2]
        for k in range(2):
            v, alpha, beta = states[t, k], parameters[3 * k + 2], parameters[3 * k + 3]
            pull = 0.5 * (e * e / v - 1) / v
            d_log[k, 0] = pull * d_v[k, 0] + e / v
            for i in range(1, 4):
                d_log[k, 3 * k + i] = pull * d_v[k, i]
            d_v[k, 0], d_v[k, 1] = beta * d_v[k, 0] - 2 * alpha * e, beta * d_v[k, 1] + 1
            d_v[k, 2], d_v[k, 3] = beta * d_v[k, 2] + e * e, beta * d_v[k, 3] + v
            states[t + 1, k] = parameters[3 * k + 1] + alpha * e * e + beta * v
        q_0, q_1 = 0.5 * e * e / states[t, 0], 0.5 * e * e / states[t, 1]
        least = min(q_0, q_1)  # Taken out of both densities, so that one of them cannot underflow.
        f_0, f_1 = math.exp(least - q_0) / math.sqrt(states[t, 0]), math.exp(least - q_1) / math.sqrt(states[t, 1])
        density = prior * f_0 + (1 - prior) * f_1
        months[t] = math.log(density) - least - 0.5 * _LOG_TWO_PI
        f_0, f_1 = f_0 / density, f_1 / density
        posterior = prior * f_0
        for i in range(9):
            first = d_prior[i] * f_0 + posterior * d_log[0, i]
            scores[t, i] = first - d_prior[i] * f_1 + (1 - posterior) * d_log[1, i]
            d_prior[i] = (1 - leaving) * (first - posterior * scores[t, i])
        d_prior[7] += posterior
        d_prior[8] -= 1 - posterior
        states[t + 1, 2] = stay_0 * posterior + (1 - stay_1) * (1 - posterior)
    return months, scores, states


@njit(cache=True, nogil=True, error_model="numpy")
def year_paths(
    size: Floats, turn: Floats, mu: float, threshold: float, regimes: Floats, state: Floats, decay: float
) -> Floats:
    """(paths,). The decayed sum of a year's changes.

    A row of `regimes` is omega, alpha below, alpha above, beta, and the normal quantile of the probability that regime
    0 comes next. `state` is the two variances, and that quantile for the first month.
    """
    paths = size.shape[1]
    total, v_0, v_1, cut = np.zeros(paths), np.empty(paths), np.empty(paths), np.empty(paths)
    for s in range(paths):
        v_0[s], v_1[s], cut[s] = state[0], state[1], state[2]
    omega_0, below_0, above_0, beta_0 = regimes[0, 0], regimes[0, 1], regimes[0, 2], regimes[0, 3]
    omega_1, below_1, above_1, beta_1 = regimes[1, 0], regimes[1, 1], regimes[1, 2], regimes[1, 3]
    cut_0, cut_1 = regimes[0, 4], regimes[1, 4]
    for month in range(size.shape[0]):
        for s in range(paths):
            first, last_0, last_1 = turn[month, s] < cut[s], v_0[s], v_1[s]
            e = math.sqrt(last_0 if first else last_1) * size[month, s]
            high = mu + e > threshold
            total[s] = decay * total[s] + mu + e
            v_0[s] = omega_0 + (above_0 if high else below_0) * e * e + beta_0 * last_0
            v_1[s] = omega_1 + (above_1 if high else below_1) * e * e + beta_1 * last_1
            cut[s] = cut_0 if first else cut_1
    return total
