"""From a model's forecast to a portfolio's loss distribution, VaR, ES and contributions."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ...models.interface import Forecast, Scenarios, VolatilityRule
from ...models.stats.sample_losses import TailRisk, normal_tail_risk, quantiles, tail_risk
from ...models.stats.weighted_losses import allocate
from ...models.window import Floats
from ..portfolio.book import Portfolio
from ..portfolio.revaluation import Revaluation
from .measures import PROBABILITIES, es_scenarios, var_scenarios

_NORMAL_QUANTILES = np.array([NormalDist().inv_cdf(p) for p in PROBABILITIES])


@dataclass(frozen=True)
class LevelRisk:
    """VaR and ES at one confidence level. The contributions are (holdings,), and add up to their figure."""

    level: float
    risk: TailRisk
    var_contributions: Floats
    es_contributions: Floats


@dataclass(frozen=True)
class LossDistribution:
    """Of one portfolio over one horizon, in its currency. A loss is positive."""

    scenarios: int
    mean: float
    std: float
    quantiles: Floats
    """At `measures.PROBABILITIES`."""
    levels: list[LevelRisk]


def loss_distribution(
    portfolio: Portfolio, revalued: Revaluation, forecast: Forecast, levels: Sequence[float]
) -> LossDistribution:
    """`revalued` holds the portfolio under the forecast's moves. `levels` are confidence levels, such as 0.99."""
    if isinstance(forecast, Scenarios):
        return _from_scenarios(portfolio, revalued, forecast, levels)
    return _from_volatility(portfolio, revalued, forecast, levels)


def _from_scenarios(
    portfolio: Portfolio, revalued: Revaluation, scenarios: Scenarios, levels: Sequence[float]
) -> LossDistribution:
    """A position's contribution is its mean loss in the scenarios that make the figure (Euler allocation)."""
    losses = revalued.losses(portfolio)
    order = np.argsort(losses)
    ascending = losses[order]
    by_level = []
    for level in levels:
        risk = tail_risk(ascending, level, scenarios.overlap)
        near = revalued.weighted_losses(portfolio, *var_scenarios(order, level))
        beyond = revalued.weighted_losses(portfolio, *es_scenarios(order, level))
        by_level.append(LevelRisk(level, risk, allocate(risk.var, near), allocate(risk.es, beyond)))
    summary = float(losses.mean()), float(losses.std()), quantiles(ascending, PROBABILITIES)
    return LossDistribution(losses.size, *summary, by_level)


def _from_volatility(
    portfolio: Portfolio, revalued: Revaluation, rule: VolatilityRule, levels: Sequence[float]
) -> LossDistribution:
    """A position's contribution is its share of the portfolio's variance."""
    by_position = revalued.position_losses(portfolio)
    covariances = (by_position * (by_position.sum(axis=0) * rule.weights)).sum(axis=1)
    variance = max(float(covariances.sum()), 0.0)
    shares = covariances / variance if variance > 0 else np.zeros_like(covariances)
    volatility = variance**0.5
    standard_losses = rule.standard_sample(*_sides(portfolio))
    if standard_losses is None:
        count, mean, std, shape = 0, 0.0, 1.0, _NORMAL_QUANTILES
        risks = [normal_tail_risk(level) for level in levels]
    else:
        sample = np.sort(standard_losses)
        count, mean, std = sample.size, float(sample.mean()), float(sample.std())
        shape, risks = quantiles(sample, PROBABILITIES), [tail_risk(sample, level) for level in levels]
    scaled = (risk.scaled(volatility) for risk in risks)
    by_level = [
        LevelRisk(at, risk, risk.var * shares, risk.es * shares) for at, risk in zip(levels, scaled, strict=True)
    ]
    return LossDistribution(count, mean * volatility, std * volatility, shape * volatility, by_level)


def _sides(portfolio: Portfolio) -> tuple[int, int]:
    """On how many names the portfolio is a net seller of protection, and on how many a net buyer.

    Holding a bond counts as selling protection.
    """
    net: dict[str, float] = {}
    for holding, notional in portfolio.live:
        protection = -notional if holding.funded else notional
        for leg in holding.legs:
            net[leg.name] = net.get(leg.name, 0.0) + protection * leg.weight
    return sum(bought < 0 for bought in net.values()), sum(bought > 0 for bought in net.values())
