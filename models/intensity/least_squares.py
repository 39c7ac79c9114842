"""Where the chains start: the pricing parameters that fit the curves best, with each day's intensity left free."""

import numpy as np
from scipy.optimize import least_squares

from ...pricing.intensity_spreads import INTENSITIES, default_table
from ..window import Floats
from .measurement import log_likelihoods, peaks
from .priors import Prior
from .state_space import DAY, Curves

_MOST_DAYS = 200
_PRICING = ("sigma", "mu", "kappa_q", "alpha")


def fitted_roots(curves: Curves, table: Floats, zeta: float) -> tuple[Floats, Floats]:
    """The square root of the intensity that fits each day best, and its variance."""
    found = peaks(log_likelihoods(curves, table, zeta), INTENSITIES.levels)
    return found[:, 0], found[:, 1]


def pricing_table(values: Floats) -> Floats:
    """From sigma, mu, kappa_q and, if there is a clock, alpha."""
    sigma, mu, kappa_q, alpha = (*values, np.inf)[:4]
    return default_table(INTENSITIES.levels, mu, kappa_q, sigma, alpha)


def starting_point(curves: Curves, clocked: bool, step_years: float = DAY) -> tuple[Floats, Floats, float]:
    """Sigma, mu, kappa_q and perhaps alpha on the sampling scale, their covariance, and zeta."""
    prior, quoted = Prior(_PRICING if clocked else _PRICING[:3]), np.flatnonzero(curves.seen.any(axis=1))
    days = quoted[:: -(-len(quoted) // _MOST_DAYS)]
    few, share = curves.on(days), len(days) / len(quoted)
    point, zeta = prior.centre, 0.2
    firmness = np.array([1.0, 1.0, 1.0, 20.0])[: len(point)]  # Only the dynamics can tell alpha.

    def residuals(point: Floats) -> Floats:
        """Curves alone say little about sigma, so it is also held to the size of the intensity's moves."""
        values = prior.values(point)
        table = pricing_table(values)
        roots = fitted_roots(few, table, zeta)[0]
        moved = 2 * np.sqrt((np.diff(roots) ** 2).sum() / (step_years * (days[-1] - days[0]))) + 1e-3
        errors = few.errors(table, roots**2)[few.seen] / (zeta * np.sqrt(share))
        return np.concatenate([errors, firmness * prior.scores(point), [np.log(values[0] / moved) / 0.1]])

    for _ in range(2):
        fit = least_squares(residuals, point, bounds=prior.bounds, ftol=1e-5, max_nfev=40)
        point, count = fit.x, int(few.seen.sum())
        zeta = max(zeta * float(np.sqrt(share * (fit.fun[:count] ** 2).sum() / max(count - len(days), 1))), 1e-3)
    slopes = np.asarray(fit.jac, dtype=np.float64)
    return point, np.asarray(np.linalg.inv(slopes.T @ slopes), dtype=np.float64), zeta
