"""The test of Diebold and Mariano (1995) that two models' forecasts score alike."""

import numpy as np
from scipy.special import ndtr
from statsmodels.regression.linear_model import OLS

from ..window import Floats


def diebold_mariano(differences: Floats, lags: int) -> tuple[float, float]:
    """The mean of `differences` over its standard error, and the two-sided p-value of that standard normal statistic.

    `differences` is (days,): one model's score less the other's. The standard error is that of Newey and West (1987),
    over `lags` lags.
    """
    fit = OLS(differences, np.ones(len(differences))).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    statistic = float(fit.tvalues[0])
    return statistic, float(2 * ndtr(-abs(statistic)))
