"""What a date's quotes and all later ones say of the many-name model's state, in a linear and normal approximation.

It is a message exp(x'b - x'Ax / 2) in the state x, with precision A and information b. It only guides the particle
filter, whose weights use the exact model, so a poor approximation adds noise to the likelihood but no bias.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from ....pricing.vector_math import FAST, log
from ...window import Floats
from ..transition import decay_and_rate
from .model import MultiParameters, Quotes, business_time, model_log_spreads

_MOST_PASSES = 60
_SMALL_ACTIVITY, _SMALL_INTENSITY = 0.02, 2e-4


class Smoothed(NamedTuple):
    precisions: Floats
    informations: Floats
    """Each date's message."""
    errors: Floats
    shocks: Floats
    """Of the quotes and of the steps on the smoothed path, in standard deviations; zero for a missing quote."""
    log_volume: float
    """With log zeta for each quote and half the squares of errors and shocks, minus the approximate log likelihood."""


def smoothed(tables: Floats, quotes: Quotes, t: float, p: MultiParameters, caution: float, settled: float) -> Smoothed:
    """By Gauss and Newton's method, until the path's relative moves are under `settled`.

    The steps' variances are multiplied by `caution`. Full moves can overshoot for ever where the activity and the
    intensities trade off, so Aitken's relaxation shortens them.
    """
    path, share, last = _first_guess(quotes), 1.0, None
    small, top = np.array([(_SMALL_ACTIVITY, 80.0), *[(_SMALL_INTENSITY, 5.0)] * len(tables)]).T[..., None]
    for _ in range(_MOST_PASSES):
        precisions, informations, errors = _linearised(tables, quotes, p.zeta, path)
        mean, shocks, log_volume = _smooth(precisions, informations, t, p, caution, path)
        move = ((mean.clip(0.0, top) - path) / (path + small)).clip(-0.5, 1.0)
        if np.abs(move).max() < settled:
            break
        if last is not None:
            change = move - last
            share = min(max(-share * np.vdot(last, change) / (np.vdot(change, change) + 1e-300), share / 4), 1.0)
        path, last = np.maximum(path + share * move * (path + small), 0.0), move
    return Smoothed(precisions, informations, errors, shocks, log_volume)


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def eliminate(
    precision: Floats, information: Floats, means: Floats, variances: Floats
) -> tuple[Floats, Floats, Floats]:
    """Integrate a message against independent normal laws (coordinates, particles), the last coordinate first.

    Returns Q (coordinates, coordinates, particles), q and the logarithm of the integral. Given the coordinates x before
    it, the message on coordinate k has the precision Q[k, k] and the information q[k] - Q[k, :k] x.
    """
    size, count = means.shape
    square, linear, total = np.empty((size, size, count)), np.empty((size, count)), np.zeros(count)
    spread, centre = np.empty(count), np.empty(count)
    for k in range(size):
        linear[k] = information[k]
        for j in range(k + 1):
            square[k, j] = precision[k, j]
    for k in range(size - 1, -1, -1):
        for i in range(count):
            own, pull, mean = square[k, k, i], linear[k, i], means[k, i]
            shrink = 1 / (1 + own * variances[k, i])
            spread[i], centre[i] = variances[k, i] * shrink, (mean + pull * variances[k, i]) * shrink
            total[i] += (pull * (centre[i] + mean * shrink) - own * mean * mean * shrink + log(shrink)) / 2
        for j in range(k):
            link, pulls = square[k, j], linear[j]
            for i in range(count):
                pulls[i] -= link[i] * centre[i]
            for m in range(j + 1):
                other, entry = square[k, m], square[j, m]
                for i in range(count):
                    entry[i] -= link[i] * other[i] * spread[i]
    return square, linear, total


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def information_on(k: int, square: Floats, linear: Floats, states: Floats) -> Floats:
    """Of coordinate k, from `eliminate` and the coordinates before it."""
    found: Floats = linear[k].copy()
    for j in range(k):
        for i in range(len(found)):
            found[i] -= square[k, j, i] * states[j, i]
    return found


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def likeliest(precision: Floats, information: Floats, means: Floats, variances: Floats) -> Floats:
    """The peak of the message times the normal laws: (coordinates, particles)."""
    square, linear, _ = eliminate(precision, information, means, variances)
    found = np.empty(means.shape)
    for k in range(len(means)):
        pull = information_on(k, square, linear, found)
        for i in range(len(pull)):
            found[k, i] = (means[k, i] + pull[i] * variances[k, i]) / (1 + square[k, k, i] * variances[k, i])
    return found


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def normal_steps(before: Floats, after: Floats, t: float, p: MultiParameters) -> tuple[Floats, Floats, Floats]:
    """Decays, means and variances of the steps from states `before`, good for steps that end near `after`.

    A CIR step is close to normal in its root, so the variance is taken at the middle of the two roots.
    """
    decays, means, variances = np.empty(before.shape), np.empty(before.shape), np.empty(before.shape)
    times = business_time(before[0], np.maximum(after[0], 0.0), t, p.kappa_nu)
    for k in range(len(before)):
        mu, kappa, sigma = (p.mu[k - 1], p.kappa_p, p.sigma) if k else (p.kappa_nu, p.kappa_nu, p.sigma_nu)
        shape = 2 * mu / sigma**2
        for i in range(len(times)):
            decay, rate = decay_and_rate(times[i] if k else t, kappa, sigma)
            mean = before[k, i] * decay + shape / rate
            middle = (math.sqrt(mean) + math.sqrt(max(after[k, i], 0.0))) / 2
            decays[k, i], means[k, i], variances[k, i] = decay, mean, (2 * middle * middle + 0.5 / rate) / rate
    return decays, means, variances


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def first_laws(p: MultiParameters, count: int) -> tuple[Floats, Floats]:
    """Means and variances of the first date's state."""
    means, variances = np.ones((len(p.mu) + 1, count)), np.full((len(p.mu) + 1, count), 2.0)
    variances[0] = p.sigma_nu**2 / (2 * p.kappa_nu)
    return means, variances


def _first_guess(quotes: Quotes) -> Floats:
    """(1 + names, dates): unit activity, and each whole intensity from the lowest spread, as last quoted."""
    lowest = np.exp(np.fmin.reduce(quotes.log_spreads, axis=2)) / quotes.protection[..., 0]
    last_quoted = np.maximum.accumulate(np.isfinite(lowest) * np.arange(len(lowest))[:, None])
    return np.vstack([np.ones(len(lowest)), np.fmin(np.take_along_axis(lowest, last_quoted, 0), 2.0).T.copy()])


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def _linearised(tables: Floats, quotes: Quotes, zeta: float, path: Floats) -> tuple[Floats, Floats, Floats]:
    """The message of each date's own quotes, and their errors."""
    dates, size = path.shape[1], len(path) + 1
    precisions, informations = np.zeros((dates, size, size)), np.zeros((dates, size))
    activity, intensity, slopes, errors = np.empty(3), np.empty(3), np.empty(3), np.zeros(quotes.log_spreads.shape)
    for date in range(dates):
        for j in range(len(tables)):
            activity[:], intensity[:] = path[0, date], path[j + 1, date]
            activity[1] += 0.01 * (activity[0] + _SMALL_ACTIVITY)
            intensity[2] += 0.01 * (intensity[0] + _SMALL_INTENSITY)
            fitted, places = model_log_spreads(tables, quotes, date, j, activity, intensity), (0, 1, j + 2)
            for m in range(len(fitted)):
                quote = quotes.log_spreads[date, j, m]
                if not math.isnan(quote):
                    slopes[0] = (fitted[m, 1] - fitted[m, 0]) / (zeta * (activity[1] - activity[0]))
                    slopes[1] = slopes[2] = (fitted[m, 2] - fitted[m, 0]) / (zeta * (intensity[2] - intensity[0]))
                    errors[date, j, m] = (quote - fitted[m, 0]) / zeta
                    seen = errors[date, j, m] + slopes[0] * activity[0] + slopes[1] * intensity[0]
                    for a in range(3):
                        informations[date, places[a]] += slopes[a] * seen
                        for b in range(3):
                            precisions[date, places[a], places[b]] += slopes[a] * slopes[b]
    return precisions, informations, errors


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def _smooth(
    precisions: Floats, informations: Floats, t: float, p: MultiParameters, caution: float, path: Floats
) -> tuple[Floats, Floats, float]:
    """Add the later dates to each message. Returns the smoothed path, its shocks and the log volume."""
    dates, size = informations.shape
    states = np.empty((size, dates))
    for date in range(dates):
        common = path[1:, date].min() / 2
        states[0, date], states[1, date] = path[0, date], common
        for j in range(2, size):
            states[j, date] = path[j - 1, date] - common
    before = states[:, :-1].copy()
    decays, means, variances = normal_steps(before, states[:, 1:].copy(), t, p)
    drifts, variances, log_volume = means - decays * before, caution * variances, 0.0
    for date in range(dates - 2, -1, -1):
        log_volume += _add_earlier(precisions, informations, date, decays[:, date], drifts[:, date], variances[:, date])
    width = states[1, 0] + _SMALL_INTENSITY  # Nothing else keeps the first common factor below every intensity.
    precisions[0, 1, 1] += 1 / width**2
    informations[0, 1] += states[1, 0] / width**2

    (mean, variance), found, shocks = first_laws(p, 1), np.empty(path.shape), np.empty((dates, size))
    square = eliminate(precisions[0], informations[0], mean, variance)[0]
    for k in range(size):
        log_volume += math.log(1 + square[k, k, 0] * variance[k, 0]) / 2
    for date in range(dates):
        state = likeliest(precisions[date], informations[date], mean, variance)
        for k in range(len(path)):
            found[k, date] = state[1, 0] + state[k + 1, 0] if k else state[0, 0]
        for k in range(size):
            shocks[date, k] = (state[k, 0] - mean[k, 0]) / math.sqrt(variance[k, 0])
            if date < dates - 1:
                mean[k, 0], variance[k, 0] = decays[k, date] * state[k, 0] + drifts[k, date], variances[k, date]
    return found, shocks, log_volume


@njit(cache=True, nogil=True, fastmath=FAST, error_model="numpy")
def _add_earlier(
    precisions: Floats, informations: Floats, date: int, decays: Floats, drifts: Floats, variances: Floats
) -> float:
    """Carry the next date's message back over the step that leads to it. Returns the step's log volume."""
    square, linear, size, log_volume = precisions[date + 1].copy(), informations[date + 1].copy(), len(decays), 0.0
    for k in range(size):
        log_volume += math.log(1 + variances[k] * square[k, k]) / 2
        column, share, pull = square[k].copy(), variances[k] / (1 + variances[k] * square[k, k]), linear[k]
        for a in range(size):
            linear[a] -= share * column[a] * pull
            for b in range(size):
                square[a, b] -= share * column[a] * column[b]
    for a in range(size):
        informations[date, a] += decays[a] * linear[a]
        for b in range(size):
            informations[date, a] -= decays[a] * square[a, b] * drifts[b]
            precisions[date, a, b] += decays[a] * square[a, b] * decays[b]
    return log_volume
