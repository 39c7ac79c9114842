"""One model's one-day VaR and ES for hundreds of portfolios at once. The rules are those of `risk/var/forecast.py`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...models.interface import Forecast, Scenarios
from ...models.stats.sample_losses import normal_tail_risk, tail_risk, var_and_es
from ...models.window import Floats
from ..portfolio.book import Book
from ..portfolio.revaluation import revalue
from ..var.calibration_window import ModelledMarket
from .portfolios import Portfolios

_AT_ONCE = 100  # Portfolios whose losses are held together: few enough to stay in the processor's cache.


@dataclass(frozen=True)
class TailForecasts:
    """One day's forecasts, as shares of each portfolio's gross notional. A loss is positive."""

    var: Floats
    """(levels, portfolios), as is `es`."""
    es: Floats
    volatility: Floats
    """(portfolios,)."""


def name_changes(book: Book, modelled: ModelledMarket, forecast: Forecast) -> Floats:
    """(names, scenarios). The change in value of bought protection on a notional of 1, by full revaluation.

    `book` holds one unit of each name, in a portfolio of its own.
    """
    revalued = revalue(book.portfolios, modelled.scenarios(forecast))
    return revalued.changes[[revalued.rows[portfolio][0] for portfolio in book.portfolios]]


def tail_forecasts(
    portfolios: Portfolios, changes: Floats, forecast: Forecast, levels: Sequence[float]
) -> TailForecasts:
    """VaR, ES and volatility of every portfolio, whose loss in each scenario is -weights @ `changes`.

    `changes` is from `name_changes`. Scenarios give the tails directly, in single precision. A volatility rule gives
    the portfolio's volatility times the VaR and ES of its standard variable.
    """
    weights = portfolios.weights
    if isinstance(forecast, Scenarios):
        shorts, single = -weights.astype(np.float32), changes.astype(np.float32)
        parts = [_tails(shorts[at : at + _AT_ONCE] @ single, levels) for at in range(0, len(weights), _AT_ONCE)]
        var, es = np.concatenate(parts, axis=-1)
        return TailForecasts(var, es, _volatility(weights, np.cov(changes, ddof=0)))

    volatility = _volatility(weights, (changes * forecast.weights) @ changes.T)
    multiples = np.empty((2, len(levels), len(weights)))
    for kind in portfolios.types:
        sample = forecast.standard_sample(kind.sold, kind.bought)
        ascending = None if sample is None else np.sort(sample)
        for row, level in enumerate(levels):
            risk = normal_tail_risk(level) if ascending is None else tail_risk(ascending, level)
            multiples[0, row, kind.rows], multiples[1, row, kind.rows] = risk.var, risk.es
    return TailForecasts(multiples[0] * volatility, multiples[1] * volatility, volatility)


def _tails(losses: np.typing.NDArray[np.float32], levels: Sequence[float]) -> Floats:
    """(2, levels, portfolios): VaR and ES of each row. Only the tail is sorted, and `losses` is left in disorder."""
    count = losses.shape[1]
    first = max(math.floor(min(levels) * count) - 2, 0)
    losses.partition(first, axis=1)
    tail = np.sort(losses[:, first:], axis=1).astype(np.float64)
    return np.stack([var_and_es(tail, count, level, "matrix") for level in levels], axis=1)


def _volatility(weights: Floats, covariance: Floats) -> Floats:
    variances: Floats = ((weights @ covariance) * weights).sum(axis=1)
    return np.sqrt(np.maximum(variances, 0.0))
