"""Statistics of expected shortfall, for many records at once. `losses` has one value for each of their exceptions."""

import numpy as np

from ...models.window import Floats
from .records import Records, ratio

_NO_SPREAD = 1e-12  # Residuals whose variance is below this share of their mean square are all alike.


def acerbi_szekely(records: Records, losses: Floats, es: Floats, tail: float) -> tuple[Floats, Floats]:
    """Z1 and Z2 (Acerbi and Szekely, 2014). Both average zero for a right model, and are negative if ES is too low.

    Minus Z1 is the average relative shortfall deviation of Cont and Kan (2011, equation 13).
    """
    total = records.total(losses / es[records.day])
    return 1 - ratio(total, records.exceptions), 1 - total / (records.days * tail)


def mcneil_frey(records: Records, losses: Floats, es: Floats, volatility: Floats) -> Floats:
    """The t statistic of the losses beyond ES, in units of forecast volatility (McNeil and Frey, 2000)."""
    residuals, count = (losses - es[records.day]) / volatility[records.day], records.exceptions
    mean, square = ratio(records.total(residuals), count), ratio(records.total(residuals**2), count)
    variance = ratio(np.where(square - mean**2 > _NO_SPREAD * square, square - mean**2, np.nan), count - 1)
    return mean / np.sqrt(variance)


def du_escanciano(records: Records, depths: Floats, tail: float, lags: int) -> tuple[Floats, Floats]:
    """U and C (Du and Escanciano, 2017). An exception's depth is (tail - u) / tail; u is the chance of worse."""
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
    """The mean FZ0 score of one record's every day (Patton, Ziegel and Chen, 2019). The lower, the better the model."""
    return float(np.mean(np.maximum(losses - var, 0) / (tail * es) + var / es + np.log(es) - 1))
