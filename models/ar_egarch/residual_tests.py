"""The tests of section 2.8.1. Each gives its statistic and its p-value."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.tsa.stattools import acf, pacf

from ..window import Floats

FAR_TAIL = 0.01
_PERCENTILES = np.arange(1, 100) / 100
_BRIDGE_SAMPLES = 2000  # A p-value of 0.05 then has a standard error of 0.005.


class Outcome(NamedTuple):
    statistic: float
    p_value: float


def correlograms(values: Floats, lags: int) -> tuple[Floats, Floats]:
    """The ACF and the PACF at lags 1 to `lags`."""
    return acf(values, nlags=lags, fft=False)[1:], pacf(values, nlags=lags, method="ldb")[1:]


def independence_tests(z: Floats, lags: int) -> dict[str, Outcome]:
    """As in the thesis, no degrees of freedom are taken off for the fitted parameters."""
    count, partial = len(z), correlograms(z, lags)[1]
    monti = float(count * (count + 2) * (partial**2 / (count - np.arange(1, lags + 1))).sum())
    changes = int((np.signbit(z[1:]) != np.signbit(z[:-1])).sum())
    return {
        "ljung_box": Outcome(*acorr_ljungbox(z, [lags]).iloc[0]),
        "monti": Outcome(monti, float(stats.chi2.sf(monti, lags))),
        "mcleod_li": Outcome(*acorr_ljungbox(z**2, [lags]).iloc[0]),
        "sign_change": Outcome(changes / (count - 1), float(stats.binomtest(changes, count - 1).pvalue)),
        "engle_arch": Outcome(*het_arch(z, nlags=lags, result_object=False)[:2]),
    }


def overall_fit_tests(uniforms: Floats, bins: int) -> dict[str, Outcome]:
    """Whether a sample, put through its supposed distribution function, is uniform."""
    kolmogorov = stats.ks_1samp(uniforms, lambda u: u)
    pearson = stats.chisquare(np.histogram(uniforms, bins, (0, 1))[0])
    return {
        "kolmogorov_smirnov": Outcome(float(kolmogorov.statistic), float(kolmogorov.pvalue)),
        "pearson": Outcome(float(pearson.statistic), float(pearson.pvalue)),
    }


def distribution_tests(uniforms: Floats, bins: int) -> dict[str, Outcome]:
    return overall_fit_tests(uniforms, bins) | {
        "brownian_bridge": brownian_bridge(uniforms),
        "upper_tail": tail_count(1 - uniforms),
        "lower_tail": tail_count(uniforms),
    }


def tail_count(uniforms: Floats) -> Outcome:
    """The number of values in the lowest FAR_TAIL, against the binomial (2.50), on both sides."""
    count = int((uniforms <= FAR_TAIL).sum())
    nearer = min(stats.binom.cdf(count, len(uniforms), FAR_TAIL), stats.binom.sf(count - 1, len(uniforms), FAR_TAIL))
    return Outcome(count, min(1.0, 2 * float(nearer)))


def brownian_bridge(uniforms: Floats) -> Outcome:
    """The furthest that the empirical distribution strays at any percentile, in the standard deviations of (2.49).

    A band that holds at each point is left somewhere by most true samples. So the p-value is that of the maximum.
    """
    count = len(uniforms)
    furthest = float(_strays(np.searchsorted(np.sort(uniforms), _PERCENTILES, "right").astype(float), count))
    return Outcome(furthest, (1 + int((_null_strays(count) >= furthest).sum())) / (1 + _BRIDGE_SAMPLES))


def _strays(below: Floats, count: int) -> Floats:
    deviation = np.sqrt(_PERCENTILES * (1 - _PERCENTILES)) * math.sqrt(count)
    furthest: Floats = (np.abs(below - count * _PERCENTILES) / deviation).max(axis=-1)
    return furthest


@cache
def _null_strays(count: int) -> Floats:
    """A table of the test, the same in every run."""
    classes = np.random.default_rng(count).multinomial(count, np.full(100, 0.01), _BRIDGE_SAMPLES)
    return _strays(classes.cumsum(axis=1)[:, :-1].astype(float), count)
