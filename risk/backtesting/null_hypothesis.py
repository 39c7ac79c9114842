"""The distribution of each backtest statistic under the null hypothesis that the forecasts are correct.

It is exact where the outcomes can be listed, and otherwise simulated. Under the null hypothesis exceptions are
independent draws at the rate `tail` whatever the portfolio, so one simulation serves all records of the same length.
"""

from functools import cached_property, lru_cache

import numpy as np
from scipy.special import gammaln, logit, xlogy

from ...models.window import Columns, Floats
from ...schemas.settings.risk import BacktestSettings
from ..var.measures import PROBABILITIES
from . import records, shortfall
from .classical import coverage_ratio, ljung_box_statistic
from .records import DynamicQuantile, Records

_TIE = 1e-9  # Statistics this close are the same outcome, reached by another order of sums.
_STREAM, _BLOCK_DAYS = 1, 256


def simulated_p_value(observed: float, simulated: Floats) -> float:
    """The Monte Carlo p-value (1 + k) / (1 + n) of Dufour (2006), for a statistic whose large values reject.

    n of the `simulated` statistics are defined, and k of those are at least the `observed` one.
    """
    beyond = np.count_nonzero(simulated >= observed - _TIE * (1 + abs(observed)))
    return float((1 + beyond) / (1 + np.count_nonzero(np.isfinite(simulated))))


@lru_cache(maxsize=16384)
def exact_count_p_values(exceptions: int, days: int, tail: float) -> tuple[float, float]:
    """The exact p-values of the two-sided binomial test and of Kupiec's test.

    They are the binomial probabilities of a count at least as far from `days` * `tail`, and of a count whose likelihood
    ratio is at least as high.
    """
    counts = np.arange(days + 1)
    ways = gammaln(days + 1) - gammaln(counts + 1) - gammaln(days - counts + 1)
    chances = np.exp(ways + xlogy(counts, tail) + xlogy(days - counts, 1 - tail))
    distances, ratios = np.abs(counts - days * tail), coverage_ratio(counts, days, tail)
    return _share_beyond(distances, exceptions, chances), _share_beyond(ratios, exceptions, chances)


def exact_first_failure_p_value(day: int, days: int, tail: float) -> float:
    """The exact p-value of Kupiec's first-failure test, given that one of the `days` has an exception."""
    waits = np.arange(1, days + 1)
    return _share_beyond(coverage_ratio(1, waits, tail), day - 1, (1 - tail) ** (waits - 1.0))


class NullDistribution:
    """Records simulated under the null hypothesis, and their statistics, each computed when it is first needed.

    A statistic is (`settings.simulations`,), and NaN for a record on which it is undefined.
    """

    def __init__(self, days: int, tail: float, settings: BacktestSettings, seed: int) -> None:
        self.tail, self.settings = tail, settings
        chances = _uniforms(-(-days // _BLOCK_DAYS), settings.simulations, seed)[:days]
        self.records = Records(chances < tail)
        self._chances = chances[self.records.day, self.records.record]
        """Of a loss worse than each exception's."""

    @cached_property
    def conditional_coverage(self) -> Floats:
        return coverage_ratio(self.records.exceptions, self.records.days, self.tail) + self._independence

    @cached_property
    def independence(self) -> Floats:
        return np.where(self.records.exceptions % self.records.days > 0, self._independence, np.nan)

    @cached_property
    def ljung_box(self) -> Floats:
        return ljung_box_statistic(self.records.hits, self.settings.ljung_box_lags)

    @cached_property
    def time_between_failures(self) -> Floats:
        return records.time_between_failures(self.records, self.tail)

    @cached_property
    def duration(self) -> Floats:
        return records.duration(self.records)[0]

    @cached_property
    def dynamic_quantile(self) -> DynamicQuantile:
        return DynamicQuantile(self.records, self.tail, self.settings.dynamic_quantile_lags)

    @cached_property
    def du_escanciano(self) -> tuple[Floats, Floats]:
        depths = 1 - self._chances / self.tail
        return shortfall.du_escanciano(self.records, depths, self.tail, self.settings.du_escanciano_lags)

    def losses(self, quantiles: Floats) -> Floats:
        """Each exception's loss, drawn from its own day's forecast: `quantiles` is (days, `PROBABILITIES`)."""
        below, weight = self._grid_positions
        flat = quantiles.ravel()
        return flat[below] * (1 - weight) + flat[below + 1] * weight

    @cached_property
    def _independence(self) -> Floats:
        return records.independence(self.records)

    @cached_property
    def _grid_positions(self) -> tuple[Columns, Floats]:
        size = len(PROBABILITIES)
        position = np.interp(-logit(self._chances), logit(PROBABILITIES), np.arange(size))
        below = np.minimum(position.astype(np.intp), size - 2)
        return self.records.day * size + below, position - below


null_distribution = lru_cache(maxsize=48)(NullDistribution)


@lru_cache(maxsize=2)
def _uniforms(blocks: int, simulations: int, seed: int) -> Floats:
    """(days, records). A longer array starts with the shorter one, so the blocks' size moves no number."""
    return np.random.default_rng([seed, _STREAM]).random((blocks * _BLOCK_DAYS, simulations))


def _share_beyond(statistics: Floats, observed: int, chances: Floats) -> float:
    beyond = statistics >= statistics[observed] - _TIE * (1 + abs(statistics[observed]))
    return min(float(chances[beyond].sum() / chances.sum()), 1.0)
