"""The t copula's degrees of freedom, by maximum pseudo-likelihood (Genest, Ghoudi and Rivest, 1995)."""

import numpy as np
import pandas as pd
from scipy import optimize, special

from ..window import Floats
from .calibration import Residuals
from .copula import Copula

BOUNDS = (2.0, 100.0)  # Above 100 the copula cannot be told from the Gaussian.
_SCORES = np.linspace(-5, 5, 2001)  # Ranks are rounded to these normal scores, so that a t quantile is found once.


def fit_degrees(residuals: Residuals, correlation: Floats) -> float:
    """The degrees of freedom, within `BOUNDS`, that maximise the t copula's likelihood of the residuals' ranks.

    `correlation` is (grades, grades), and is held fixed. Each day's density is over the bonds observed on that day.
    With one factor a grade, its quadratic form needs only a system of that size (Woodbury's identity).
    """
    by_bond = pd.Series(residuals.value).groupby(residuals.bond)
    scores = special.ndtri(by_bond.rank().to_numpy() / (by_bond.transform("size").to_numpy() + 1))
    node = np.rint((scores - _SCORES[0]) / (_SCORES[1] - _SCORES[0])).astype(np.intp).clip(0, _SCORES.size - 1)
    frequency = np.bincount(node, minlength=_SCORES.size)

    root, idiosyncratic = Copula(correlation, None).root, 1 - correlation.diagonal()
    counts = residuals.by_day()
    size = counts.sum(axis=1)
    inverse = np.linalg.inv(np.eye(len(root)) + np.einsum("ga,tg,gb->tab", root, counts / idiosyncratic, root))

    def deviance(log_degrees: float) -> float:
        nu = np.exp(log_degrees)
        quantiles = special.stdtrit(nu, special.ndtr(_SCORES))
        x = quantiles[node]
        loaded = (residuals.by_day(x) / idiosyncratic) @ root
        squares = (residuals.by_day(x * x) / idiosyncratic).sum(axis=1)
        form = squares - np.einsum("ta,tab,tb->t", loaded, inverse, loaded)
        joint = special.gammaln((nu + size) / 2) - special.gammaln(nu / 2) - (nu + size) / 2 * np.log1p(form / nu)
        margin = special.gammaln((nu + 1) / 2) - special.gammaln(nu / 2) - (nu + 1) / 2 * np.log1p(quantiles**2 / nu)
        return float(frequency @ margin - joint.sum())

    bounds = float(np.log(BOUNDS[0])), float(np.log(BOUNDS[1]))
    return float(np.exp(optimize.minimize_scalar(deviance, bounds=bounds, options={"xatol": 5e-3}).x))
