"""Two models' forecasts compared out of sample."""

import math

import numpy as np
from scipy.special import ndtr
from statsmodels.regression.linear_model import OLS

from ..window import Floats

FEWEST_DAYS = 20


def diebold_mariano(first: Floats, second: Floats) -> tuple[float, float]:
    """The statistic and its two-sided p-value, from daily log predictive densities. Above zero favours `first`.

    The variance is Newey and West's, over sqrt(days) lags: more than is usual, as pricing errors last for months.
    """
    gaps = first - second
    fit = OLS(gaps, np.ones(len(gaps))).fit(cov_type="HAC", cov_kwds={"maxlags": math.isqrt(len(gaps))})
    statistic = float(fit.tvalues[0])
    return statistic, float(2 * ndtr(-abs(statistic)))
