"""The coordinates in which the many-name model is sampled, and where its chains start."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit, log_expit

from ...window import Floats
from ..least_squares import starting_point
from ..priors import Prior
from ..state_space import Curves
from .look_ahead import smoothed
from .model import SHARED, MultiParameters, Quotes

_SPLIT = len(SHARED)
_SPLIT_WIDTH = 1.5
_KAPPAS_NU = (0.2, 1.0, 4.0)  # A search starts from each, as curves can be read with a slow activity or a quick one.
_OFFSET = 1e6  # Keeps the square of the residual that stands for the log volume positive.


class Coordinates:
    """The `SHARED` parameters as in `Prior`; the log odds of the common mu in the least whole mu; each log whole mu.

    Quotes fix each name's whole mu closely and its split hardly at all, which is a thin, bent ridge in the log of each.
    """

    def __init__(self, names: int) -> None:
        self.prior = Prior([*SHARED, *["mu"] * (names + 1)])

    def values(self, point: Floats) -> Floats:
        """As `MultiParameters.of` takes them."""
        found = self.prior.values(point)
        found[_SPLIT] = expit(point[_SPLIT]) * found[_SPLIT + 1 :].min()
        found[_SPLIT + 1 :] -= found[_SPLIT]
        return found

    def log_prior(self, point: Floats) -> float:
        usual = self.prior.point(self.values(point).tolist())
        log_jacobian = log_expit(-point[_SPLIT]) + (point - usual)[_SPLIT + 1 :].sum()
        return self.prior.log_density(usual) + float(log_jacobian)


def multi_start(names: Sequence[Curves], step_years: float) -> tuple[Floats, Floats]:
    """The peak of the posterior under the normal approximation, and its covariance. The split of mu is left even."""
    coordinates, quotes = Coordinates(len(names)), Quotes.of(names)
    fits = [starting_point(curves, False, step_years) for curves in names]
    log_sigma, log_mu, kappa_q = np.array([fit[0] for fit in fits]).T
    log_zeta, count = np.log(np.mean([fit[2] for fit in fits])), np.isfinite(quotes.log_spreads).sum()
    first = coordinates.prior.centre.copy()
    first[1:4], first[_SPLIT + 1 :] = (log_sigma.mean(), kappa_q.mean(), log_zeta), log_mu

    def residuals(free: Floats) -> Floats:
        point = np.insert(free, _SPLIT, 0.0)
        p = MultiParameters.of(coordinates.values(point))
        found = smoothed(p.tables(), quotes, step_years, p, 1.0, 1e-6)
        rest = math.sqrt(_OFFSET + 2 * (found.log_volume + count * math.log(p.zeta)))
        scores = np.delete(coordinates.prior.scores(point), _SPLIT)
        return np.concatenate([found.errors.ravel(), found.shocks.ravel(), scores, [rest]])

    def slopes(free: Floats) -> Floats:
        centre = residuals(free)
        return np.array([residuals(free + step) - centre for step in 1e-4 * np.eye(len(free))]).T / 1e-4

    first, low, high = (
        np.delete(coordinates.prior.inside(each), _SPLIT) for each in (first, *coordinates.prior.bounds)
    )
    starts = (np.where(np.arange(len(first)) == SHARED.index("kappa_nu"), math.log(each), first) for each in _KAPPAS_NU)
    peaks = [least_squares(residuals, x, slopes, (low, high), x_scale="jac", ftol=1e-8, max_nfev=60) for x in starts]
    fit = min(peaks, key=lambda each: each.cost)
    jacobian = np.insert(np.asarray(fit.jac), _SPLIT, 0.0, axis=1)
    precision = jacobian.T @ jacobian
    precision[_SPLIT, _SPLIT] = _SPLIT_WIDTH**-2
    return np.insert(fit.x, _SPLIT, 0.0), np.asarray(np.linalg.inv(precision))
