"""Statistics of one series in time: properties 1, 2, 4, 5 and 7. NaN marks a day without a value."""

import numpy as np
from arch.unitroot import ADF, KPSS, PhillipsPerron
from arch.utility.exceptions import InfeasibleTestException
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import chdtrc
from scipy.stats import linregress
from statsmodels.stats.diagnostic import het_white

from ..window import Floats

SIGNIFICANCE = 0.05
MIN_OBSERVATIONS = 50  # As in the paper.
EXTREME_SHARE = 0.05
PERMUTATIONS = 200


def testable(values: Floats) -> bool:
    seen = values[np.isfinite(values)]
    return seen.size >= MIN_OBSERVATIONS and bool(np.ptp(seen) > 0)


def looks_stationary(values: Floats) -> dict[str, bool]:
    """By each test that can be run: ADF and Phillips-Perron reject a unit root, and KPSS does not reject."""
    seen, verdicts = values[np.isfinite(values)], {}
    for name, test in (("adf", ADF), ("pp", PhillipsPerron), ("kpss", KPSS)):
        try:
            with np.errstate(all="raise"):
                verdicts[name] = bool(test(seen / seen.std()).pvalue < SIGNIFICANCE) != (test is KPSS)
        except (InfeasibleTestException, FloatingPointError, np.linalg.LinAlgError):
            continue
    return verdicts


def autocorrelations(values: Floats, lags: int) -> tuple[Floats, Floats]:
    """The autocorrelations at lags 1 to `lags`, and the Ljung-Box p-value up to each lag. Both are (lags,).

    Each autocovariance is a mean over the pairs of days that are both observed. statsmodels would count a missing day
    as zero, which shrinks it.
    """
    centred, days = values - np.nanmean(values), np.isfinite(values).sum()
    products = [centred[lag:] * centred[:-lag] for lag in range(1, lags + 1)]
    pairs = np.array([np.isfinite(product).sum() for product in products])
    correlations = (
        np.array([np.nansum(product) for product in products]) / np.where(pairs > 0, pairs, np.nan) / np.nanvar(values)
    )
    return correlations, chdtrc(np.arange(1, lags + 1), (days + 2) / days * np.cumsum(pairs * correlations**2))


def white_p_value(returns: Floats) -> float:
    """White's (1980) test that the residuals of an AR(1) have a constant variance."""
    paired = np.isfinite(returns[1:]) & np.isfinite(returns[:-1])
    before, after = returns[:-1][paired], returns[1:][paired]
    if np.unique(before).size < 3 or np.ptp(after) == 0:
        return np.nan
    design = np.column_stack([np.ones(before.size), before / before.std()])
    return float(het_white((after - design @ np.linalg.lstsq(design, after)[0]) / after.std(), design)[1])


def volatility_regression(returns: Floats, days: int) -> tuple[float, float]:
    """The log change of realised volatility on the return: the slope's sign if significant, and R squared."""
    seen = returns[np.isfinite(returns)]
    if seen.size < days + 10:
        return np.nan, np.nan
    variance = sliding_window_view(seen**2, days).mean(axis=1)
    change = np.diff(np.log(np.where(variance > 0, variance, np.nan))) / 2
    x, y = seen[days:][np.isfinite(change)], change[np.isfinite(change)]
    if x.size < 10 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return np.nan, np.nan
    line = linregress(x, y)
    return float(np.sign(line.slope) * (line.pvalue < SIGNIFICANCE)), float(line.rvalue**2)


def extremogram(values: Floats, lags: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The extremogram of the right tail at lags 1 to `lags`, and its 95% bound under independence: equation (1).

    It is the probability that the day `lag` days after an extreme one, in the top `EXTREME_SHARE`, is extreme too
    (Davis and Mikosch, 2009). The bound comes from permutations of the observed days. An extreme day counts only if the
    later day is observed, so that a missing day is not taken for a calm one.
    """
    seen = np.isfinite(values)
    extreme = np.zeros((1 + PERMUTATIONS, values.size), dtype=bool)
    extreme[:, seen] = values[seen] > np.quantile(values[seen], 1 - EXTREME_SHARE)
    extreme[1:, seen] = rng.permuted(extreme[1:, seen], axis=1)
    probabilities = np.empty((lags, len(extreme)))
    for lag in range(1, lags + 1):
        together = (extreme[:, :-lag] & extreme[:, lag:]).sum(axis=1)
        given = extreme[0].sum() - extreme[:, :-lag][:, ~seen[lag:]].sum(axis=1)
        probabilities[lag - 1] = together / np.where(given > 0, given, np.nan)
    bounds = np.quantile(np.nan_to_num(probabilities[:, 1:]), 1 - SIGNIFICANCE, axis=1)
    return probabilities[:, 0], np.where(np.isnan(probabilities[:, 0]), np.nan, bounds)
