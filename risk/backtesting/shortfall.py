"""Backtests of expected shortfall (ES), for many records at once.

`losses` and `depths` have one value for each exception, in the order of `Records.day`. `es` and `volatility` are the
forecasts, (days,), in the units of the losses. A loss is positive. Statistics are (records,).
"""

import numpy as np

from ...models.window import Floats
from .records import Records, ratio

_NO_SPREAD = 1e-12  # Residuals whose variance is below this share of their mean square are all alike.


def acerbi_szekely(records: Records, losses: Floats, es: Floats, tail: float) -> tuple[Floats, Floats]:
    """Z1 and Z2 of Acerbi and Szekely (2014). With the sums over the N exceptions of T days:

        Z1 = 1 - sum(loss / ES) / N
        Z2 = 1 - sum(loss / ES) / (T tail)

    Both have mean zero under the null hypothesis, and are negative if ES is too low. Z1 is NaN without exceptions.
    Minus Z1 is the average relative shortfall deviation of Cont and Kan (2011, equation 13).
    """
    total = records.total(losses / es[records.day])
    return 1 - ratio(total, records.exceptions), 1 - total / (records.days * tail)


def mcneil_frey(records: Records, losses: Floats, es: Floats, volatility: Floats) -> Floats:
    """The t statistic of the residuals (loss - ES) / volatility on the days of exceptions (McNeil and Frey, 2000).

    It is positive if ES is too low, and NaN unless two of the residuals differ.
    """
    residuals, count = (losses - es[records.day]) / volatility[records.day], records.exceptions
    mean, square = ratio(records.total(residuals), count), ratio(records.total(residuals**2), count)
    variance = ratio(np.where(square - mean**2 > _NO_SPREAD * square, square - mean**2, np.nan), count - 1)
    return mean / np.sqrt(variance)


def du_escanciano(records: Records, depths: Floats, tail: float, lags: int) -> tuple[Floats, Floats]:
    """The unconditional and conditional statistics U and C of Du and Escanciano (2017).

    An exception's depth, the paper's cumulative violation, is H = (tail - u) / tail, where u is the forecast
    probability of a worse loss. H is zero on other days. Over T days:

        U = sqrt(T) (mean(H) - tail / 2) / sqrt(tail (1/3 - tail / 4))
        C = T sum_k r_k^2, where r_k is the autocorrelation of H about tail / 2, for k = 1 to `lags`

    Under the null hypothesis U is asymptotically standard normal, and C chi-square with `lags` degrees of freedom.
    """
    days = records.days
    unconditional = np.sqrt(days) * (records.total(depths) / days - tail / 2) / np.sqrt(tail * (1 / 3 - tail / 4))
    if days <= lags:
        return unconditional, np.full(records.size, np.nan)
    centred = np.full(records.hits.shape, -tail / 2)
    centred[records.day, records.record] += depths
    variance, *covariances = (
        np.einsum("tn,tn->n", centred[lag:], centred[: days - lag]) / (days - lag) for lag in range(lags + 1)
    )
    conditional = ratio(days * np.square(covariances).sum(axis=0), variance**2)
    return unconditional, np.where(records.exceptions > 0, conditional, np.nan)


def fissler_ziegel_loss(losses: Floats, var: Floats, es: Floats, tail: float) -> float:
    """The mean FZ0 score of one record (Patton, Ziegel and Chen, 2019). Lower is better. Here `losses` is (days,).

    FZ0 = max(loss - VaR, 0) / (tail ES) + VaR / ES + ln ES - 1
    """
    return float(np.mean(np.maximum(losses - var, 0) / (tail * es) + var / es + np.log(es) - 1))
