"""Whether the models' daily scores differ by more than chance."""

import math

import numpy as np
from arch.bootstrap import MCS

from ...models.stats.diebold_mariano import diebold_mariano
from ...models.window import Floats
from ...schemas.tables.study import FEWEST_COMPARED_DAYS


def compare_scores(scores: Floats, rival: Floats) -> tuple[float, float]:
    """The Diebold-Mariano statistic, positive where `rival` did better, and its p-value.

    It takes as many lags as a bootstrap block has days. NaN with too few days, or where the two never differ.
    """
    differences = scores - rival
    if len(differences) < FEWEST_COMPARED_DAYS or np.ptp(differences) == 0:
        return math.nan, math.nan
    return diebold_mariano(differences, _block_days(len(differences)))


def confidence_set_p_values(scores: Floats, resamples: int, rng: np.random.Generator) -> Floats:
    """(models,). The p-values of the model confidence set (Hansen, Lunde and Nason, 2011), by the range statistic.

    `scores` is (days, models), and lower is better. The set at a significance level holds the models whose p-value is
    at least that level. NaN with too few days.
    """
    if len(scores) < FEWEST_COMPARED_DAYS:
        return np.full(scores.shape[1], np.nan)
    distinct, which = np.unique(scores, axis=1, return_inverse=True)
    if distinct.shape[1] == 1:
        return np.ones(scores.shape[1])
    test = MCS(distinct, size=0.05, reps=resamples, block_size=_block_days(len(scores)), method="r", seed=rng)
    test.compute()
    p_values: Floats = test.pvalues.sort_index().to_numpy(dtype=np.float64)[which.ravel(), 0]
    return p_values


def _block_days(days: int) -> int:
    return math.ceil(math.cbrt(days))
