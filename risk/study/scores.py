"""Scores and backtests of the study's forecasts. Tables and equations are those of Cont and Kan (2011).

Arrays are (days, portfolios), in shares of gross notional. A loss is positive, and `tail` is one minus the confidence
level.
"""

import numpy as np
from scipy.special import chdtrc

from ...models.window import Flags, Floats
from ...schemas.rules.backtest import is_exception
from ..backtesting.classical import enough_data, kupiec, ljung_box_statistic

SMALLEST_ES = 1e-6  # A hundredth of a basis point of notional. FZ0 and (13) are not defined for an ES of zero or less.
BAND_PERCENTILES = (2.5, 50.0, 97.5)


def quantile_loss(losses: Floats, var: Floats, tail: float) -> Floats:
    """The pinball loss, (exception - tail) (loss - VaR). The true VaR minimises its mean.

    It is the check function of Koenker and Bassett (1978).
    """
    hits: Flags = is_exception(losses, var)
    return (hits - tail) * (losses - var)


def fz0_loss(losses: Floats, var: Floats, es: Floats, tail: float) -> Floats:
    """The joint score of VaR and ES of Patton, Ziegel and Chen (2019). Lower is better.

        FZ0 = (max(loss - VaR, 0) / tail + VaR) / ES + ln ES - 1

    The difference between two models' scores does not depend on the units of the losses.
    """
    es = np.maximum(es, SMALLEST_ES)
    score: Floats = (np.maximum(losses - var, 0.0) / tail + var) / es + np.log(es) - 1
    return score


def ljung_box_p_values(hits: Flags, lags: int) -> Floats:
    """(portfolios,). The asymptotic p-value of the Ljung-Box test of exceptions; 1 where all days are alike."""
    statistic = ljung_box_statistic(hits, lags)
    return np.where(np.isnan(statistic), 1.0, chdtrc(lags, statistic))


def coverage(hits: Flags, tail: float, lags: int, significance: float) -> dict[str, Floats]:
    """Tables 17 to 19, for each portfolio: its exception rate, and 1 where a test rejects. NaN with too few days."""
    days = len(hits)
    counts, which = np.unique(hits.sum(axis=0), return_inverse=True)
    p_values = np.array([kupiec(int(count), days, tail).p_value for count in counts])[which]
    testable = 1.0 if enough_data(days, tail) and days > lags else np.nan
    return {
        "exception_rate": counts[which] / days,
        "kupiec_reject_rate": testable * (p_values < significance),
        "ljung_box_reject_rate": testable * (ljung_box_p_values(hits, lags) < significance),
    }


def shortfall_deviation(losses: Floats, var: Floats, es: Floats) -> Floats:
    """(portfolios,). The mean of loss / ES - 1 over the exceptions: equation (13) and Table 20 of the paper.

    It is positive if ES is too low, and NaN without exceptions.
    """
    hits = is_exception(losses, var)
    excess = np.where(hits, losses / np.maximum(es, SMALLEST_ES) - 1, 0.0)
    deviation: Floats = excess.sum(axis=0) / np.where(hits.any(axis=0), hits.sum(axis=0), np.nan)
    return deviation


def shortfall_p_value(residuals: Floats, resamples: int, rng: np.random.Generator) -> float:
    """Table 21: a studentised bootstrap test that the residuals (14) have mean zero. NaN with fewer than two."""
    if residuals.size < 2:
        return np.nan
    drawn = (residuals - residuals.mean())[rng.integers(residuals.size, size=(resamples, residuals.size))]
    as_extreme = np.abs(drawn.mean(axis=1)) * residuals.std() >= abs(residuals.mean()) * drawn.std(axis=1)
    return float((1 + as_extreme.sum()) / (1 + resamples))


def perfect_model_bands(
    standard_losses: Floats, tail: float, lags: int, significance: float, resamples: int, rng: np.random.Generator
) -> dict[str, Floats]:
    """The `BAND_PERCENTILES` of each measure of `coverage`, averaged over portfolios, under the null hypothesis.

    `standard_losses` are the losses over their forecast volatility. Whole days are resampled from their ranks. Every
    portfolio then has independent exceptions at exactly the rate `tail`, and portfolios have them together as often as
    they really did.
    """
    days = len(standard_losses)
    worse = (-standard_losses).argsort(axis=0, kind="stable").argsort(axis=0).astype(np.int32)
    resampled = []
    for _ in range(resamples):
        allowed = np.floor(tail * days + rng.random((days, 1))).astype(np.int32)
        resampled.append(coverage(worse[rng.integers(days, size=days)] < allowed, tail, lags, significance))
    means = {measure: np.array([measures[measure].mean() for measures in resampled]) for measure in resampled[0]}
    return {name: np.percentile(drawn, BAND_PERCENTILES) for name, drawn in means.items() if np.isfinite(drawn).all()}
