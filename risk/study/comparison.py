"""Whether the models' daily scores differ by more than chance."""

import math

import numpy as np
from arch.bootstrap import MCS
from arch.covariance.kernel import Bartlett
from scipy.special import ndtr

from ...models.window import Floats
from ..backtests import TestResult

MIN_DAYS = 30


def diebold_mariano(scores: Floats, rival: Floats) -> TestResult | None:
    """Two-sided test of equal mean scores (Diebold and Mariano, 1995). Positive where `rival` did better.

    The variance is Newey and West's, with as many lags as a bootstrap block has days. None where the two never differ.
    """
    difference = scores - rival
    if len(difference) < MIN_DAYS or np.ptp(difference) == 0:
        return None
    variance = np.asarray(Bartlett(difference, bandwidth=_block_days(len(difference))).cov.long_run).item()
    statistic = float(difference.mean()) / math.sqrt(variance / len(difference))
    return TestResult(statistic, float(2 * ndtr(-abs(statistic))))


def confidence_set_p_values(scores: Floats, resamples: int, rng: np.random.Generator) -> Floats:
    """For each column of (days, models), the p-value of Hansen, Lunde and Nason (2011), by the range statistic.

    The set at a significance level holds the models whose p-value is at least that. NaN with too few days.
    """
    if len(scores) < MIN_DAYS:
        return np.full(scores.shape[1], np.nan)
    distinct, which = np.unique(scores, axis=1, return_inverse=True)
    if distinct.shape[1] == 1:
        return np.ones(scores.shape[1])
    test = MCS(distinct, size=0.05, reps=resamples, block_size=_block_days(len(scores)), method="r", seed=rng)
    test.compute()
    found: Floats = test.pvalues.sort_index().to_numpy(dtype=np.float64)[which.ravel(), 0]
    return found


def _block_days(days: int) -> int:
    return math.ceil(math.cbrt(days))
