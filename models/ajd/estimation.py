"""The estimation of Appendix C.

By (18) a spread is linear in the states: floor + slope * own state + loading * common part. An affine jump-diffusion
times a constant is another one, so the likelihood (26) depends on the risk-neutral parameters only through the floor.
Each part is therefore fitted in units of spread, with its floor free, and the risk-neutral parameters follow from
that. One tenor identifies only one of them for each part: the jump rate. The others are fixed, kappa1 at zero and the
mean jump at its real-world value.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr

from ..window import Floats
from .transform import PAYMENT_YEARS, RECOVERY, Process, spread_and_slope, transform

DAY_YEARS = 1 / 252
_HIGHEST_FLOOR = 0.99  # As a share of the lowest value: a state of zero would have no variance.
_FLOOR_YEARS = 2.5  # A drift kappa0 lifts a five-year spread by about this many years of it, and the floor by as much.
_MOST_JUMPS = 0.5 / DAY_YEARS  # At most one day in two, or the jumps would take the diffusion's place.
# On unchanged quotes the likelihood grows without limit as sigma falls. This is its least share of its start.
_LEAST_SIGMA = 0.05
_ROUNDS = 12  # Of step 5. Each gains about a digit.


class Part(NamedTuple):
    """A part of a spread, `floor` plus a process, in the spread's units and under the real-world measure."""

    floor: float
    kappa0: float
    kappa1: float
    sigma: float
    jump_rate: float
    jump_mean: float


def log_density(before: Floats, after: Floats, part: Part) -> tuple[Floats, Floats]:
    """(25) for one day's step of the part, and its derivatives in each field of `part`, (6, days)."""
    state, mean, chance = before - part.floor, part.jump_mean, part.jump_rate * DAY_YEARS
    error = after - before - (part.kappa0 + part.kappa1 * state) * DAY_YEARS
    variance = part.sigma**2 * state * DAY_YEARS
    deviation = np.sqrt(variance)
    reach = error / deviation - deviation / mean
    tail = log_ndtr(reach)
    calm = math.log1p(-chance) - 0.5 * (np.log(2 * math.pi * variance) + error**2 / variance)
    jump = math.log(chance / mean) + variance / (2 * mean**2) - error / mean + tail
    total = np.logaddexp(calm, jump)

    jumped, mills = np.exp(jump - total), np.exp(-0.5 * reach**2 - tail) / math.sqrt(2 * math.pi)
    by_error = -(1 - jumped) * error / variance + jumped * (mills / deviation - 1 / mean)
    by_log_deviation = (1 - jumped) * (error**2 / variance - 1) + jumped * (
        variance / mean**2 - mills * (error / deviation + deviation / mean)
    )
    slopes = (
        by_error * part.kappa1 * DAY_YEARS - by_log_deviation / (2 * state),
        -by_error * DAY_YEARS,
        -by_error * state * DAY_YEARS,
        by_log_deviation / part.sigma,
        (jumped - chance) / (part.jump_rate * (1 - chance)),
        jumped * (error + mills * deviation - mean - variance / mean) / mean**2,
    )
    return total, np.array(slopes)


def fit_part(path: Floats, observed: np.typing.NDArray[np.bool_]) -> tuple[Part, bool]:
    """Maximum likelihood on the `observed` steps of a positive path, and whether the search converged."""
    before, after, lowest = path[:-1][observed], path[1:][observed], float(path.min())
    size = float(np.sqrt(np.mean((after - before) ** 2))) if before.size else 0.0
    if size <= 1e-9 * lowest:
        return Part(0.0, 0.0, 0.0, 1e-4 * math.sqrt(lowest), 0.0, lowest), False
    sigma = float(np.sqrt(np.mean((after - before) ** 2 / before) / DAY_YEARS))

    def part_at(point: Floats) -> Part:
        floor, share, kappa1 = lowest * point[0], point[1], 5 * point[2]
        rate, mean = math.exp(point[4]), size * math.exp(point[5])
        return Part(floor, share * floor / _FLOOR_YEARS, kappa1, sigma * math.exp(point[3]), rate, mean)

    def objective(point: Floats) -> tuple[float, Floats]:
        part = part_at(point)
        values, slopes = log_density(before, after, part)
        slope = slopes.mean(axis=1)
        chained = slope * np.array([lowest, part.floor / _FLOOR_YEARS, 5, part.sigma, part.jump_rate, part.jump_mean])
        chained[0] += slope[1] * point[1] * lowest / _FLOOR_YEARS
        return -float(values.mean()) - math.log(size), -chained

    bounds = [(0, _HIGHEST_FLOOR), (0, 1), (-10, 10), (math.log(_LEAST_SIGMA), 3), (-5, math.log(_MOST_JUMPS)), (-3, 4)]
    found = minimize(objective, np.array([0.3, 0.5, 0.0, -0.2, 2.5, 0.5]), jac=True, method="L-BFGS-B", bounds=bounds)
    return Part(*map(float, part_at(found.x))), bool(found.success)


def common_weights(changes: Floats) -> Floats:
    """Step 1: each name's weight in the first principal component of daily changes, (days, names).

    Each name's changes are standardised. In basis points, the component would be the widest name and little else.
    The weights are scaled so that the median name moves one for one with the component.
    """
    size = np.sqrt((changes**2).mean(axis=0))
    moving = size > 0
    weights = np.zeros(len(size))
    if moving.any():
        standard = changes[:, moving] / size[moving]
        vector = np.linalg.eigh(standard.T @ standard)[1][:, -1]
        vector *= np.sign(vector.sum()) or 1.0
        weights[moving] = vector / size[moving] * np.median(np.abs(vector) * size[moving])
    return weights


def risk_neutral(parts: Floats) -> tuple[Process, Floats]:
    """The intensity under Q behind each row of `parts`, and the slope of the spread in it: steps 3 to 5.

    The jump rate is that which gives the part's floor, or zero if the drift alone exceeds it.
    """
    floor, kappa0, _, sigma, _, mean = parts.T[:, :, None]
    slope, rate, zero = np.full_like(floor, 1 - RECOVERY), np.zeros_like(floor), np.zeros_like(floor)
    for _ in range(_ROUNDS):
        process = Process(kappa0 / slope, zero, sigma / np.sqrt(slope), rate, mean / slope)
        alpha, beta = transform(process, -1.0, PAYMENT_YEARS)
        per_jump = transform(process._replace(kappa0=zero, jump_rate=zero + 1), -1.0, PAYMENT_YEARS)[0]
        spread, by_state = spread_and_slope(alpha, beta)
        rate = np.maximum(rate + (floor - spread[:, None]) / spread_and_slope(alpha, per_jump)[1][:, None], 0.0)
        slope = by_state[:, None]
    return Process(kappa0 / slope, zero, sigma / np.sqrt(slope), rate, mean / slope), slope[:, 0]


def intensity_loadings(common: Process, own_alpha: Floats, slopes: Floats) -> Floats:
    """a of (4): the loadings that give each spread the wanted slope in the common state, which is (23)."""
    loadings = np.maximum(slopes, 1e-9) / (1 - RECOVERY)
    for _ in range(_ROUNDS):
        alpha, beta = transform(common, -loadings[:, None], PAYMENT_YEARS)
        loadings = loadings * np.maximum(slopes, 1e-9) / spread_and_slope(own_alpha + alpha, beta)[1]
    return loadings
