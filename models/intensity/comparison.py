"""Two models' forecasts compared out of sample."""

import math

from ..stats.diebold_mariano import diebold_mariano
from ..window import Floats

FEWEST_DAYS = 20


def compare_densities(first: Floats, second: Floats) -> tuple[float, float]:
    """The Diebold-Mariano statistic and p-value of daily log predictive densities. Above zero favours `first`.

    It takes sqrt(days) lags: more than is usual, as pricing errors last for months.
    """
    return diebold_mariano(first - second, math.isqrt(len(first)))
