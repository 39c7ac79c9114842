"""The test of Diebold and Mariano (1995) that two models' forecasts score alike."""

import numpy as np
from scipy.special import ndtr
from statsmodels.regression.linear_model import OLS

from ..window import Floats


def diebold_mariano(differences: Floats, lags: int) -> tuple[float, float]:
    """The statistic, with the sign of the mean of the daily `differences` in score, and its two-sided p-value.

    The variance is Newey and West's, over `lags` lags.
    """
    fit = OLS(differences, np.ones(len(differences))).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    statistic = float(fit.tvalues[0])
    return statistic, float(2 * ndtr(-abs(statistic)))
