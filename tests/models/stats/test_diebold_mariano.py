import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

from spreadrisk.models.stats.diebold_mariano import diebold_mariano


@pytest.mark.parametrize("lags", [0, 3, 10])
def test_the_variance_is_newey_and_wests(lags):
    differences = lfilter([1], [1, -0.5], np.random.default_rng(0).normal(size=100)) - 0.5
    centred = differences - differences.mean()
    lagged = sum((1 - lag / (lags + 1)) * centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1))
    statistic = differences.sum() / (centred @ centred + 2 * lagged) ** 0.5
    assert diebold_mariano(differences, lags) == pytest.approx((statistic, 2 * stats.norm.sf(abs(statistic))))
