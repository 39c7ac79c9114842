"""From a model's forecast to a portfolio's loss distribution, VaR, ES and contributions."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ...models.interface import Forecast, Scenarios, VolatilityRule
from ...models.stats.weighted_losses import allocate
from ...models.window import Floats
from ..portfolio.book import Portfolio
from .measures import PROBABILITIES, TailRisk, es_scenarios, normal_tail_risk, quantiles, tail_risk, var_scenarios

_NORMAL_QUANTILES = np.array([NormalDist().inv_cdf(p) for p in PROBABILITIES])


@dataclass(frozen=True)
class LevelRisk:
    level: float
    risk: TailRisk
    var_contributions: Floats
    es_contributions: Floats


@dataclass(frozen=True)
class LossDistribution:
    scenarios: int
    mean: float
    std: float
    quantiles: Floats
    """At `measures.PROBABILITIES`."""
    levels: list[LevelRisk]


def loss_distribution(
    portfolio: Portfolio, changes: Floats, forecast: Forecast, levels: Sequence[float]
) -> LossDistribution:
    """`changes` is the book's table of changes in value under the forecast's moves."""
    if isinstance(forecast, Scenarios):
        return _from_scenarios(portfolio, changes, forecast, levels)
    return _from_volatility(portfolio, changes, forecast, levels)


def _from_scenarios(
    portfolio: Portfolio, changes: Floats, scenarios: Scenarios, levels: Sequence[float]
) -> LossDistribution:
    """A position's contribution is its mean loss in the scenarios that make the figure (Euler allocation)."""
    losses = portfolio.losses(changes)
    order = np.argsort(losses)
    ascending = losses[order]
    found = []
    for level in levels:
        risk = tail_risk(ascending, level, scenarios.overlap)
        near, beyond = (portfolio.weighted_losses(changes, *of(order, level)) for of in (var_scenarios, es_scenarios))
        found.append(LevelRisk(level, risk, allocate(risk.var, near), allocate(risk.es, beyond)))
    summary = float(losses.mean()), float(losses.std()), quantiles(ascending, PROBABILITIES)
    return LossDistribution(losses.size, *summary, found)


def _from_volatility(
    portfolio: Portfolio, changes: Floats, rule: VolatilityRule, levels: Sequence[float]
) -> LossDistribution:
    """A position's contribution is its share of the portfolio's variance."""
    by_position = portfolio.position_losses(changes)
    covariances = (by_position * (by_position.sum(axis=0) * rule.weights)).sum(axis=1)
    variance = max(float(covariances.sum()), 0.0)
    shares = covariances / variance if variance > 0 else np.zeros_like(covariances)
    volatility = variance**0.5
    if (standard_losses := rule.standard_sample(*_sides(portfolio))) is None:
        count, mean, std, shape = 0, 0.0, 1.0, _NORMAL_QUANTILES
        risks = [normal_tail_risk(level) for level in levels]
    else:
        sample = np.sort(standard_losses)
        count, mean, std = sample.size, float(sample.mean()), float(sample.std())
        shape, risks = quantiles(sample, PROBABILITIES), [tail_risk(sample, level) for level in levels]
    scaled = (risk.scaled(volatility) for risk in risks)
    found = [LevelRisk(at, risk, risk.var * shares, risk.es * shares) for at, risk in zip(levels, scaled, strict=True)]
    return LossDistribution(count, mean * volatility, std * volatility, shape * volatility, found)


def _sides(portfolio: Portfolio) -> tuple[int, int]:
    """On how many names the portfolio is a net seller of protection, and on how many a net buyer.

    Holding a bond counts as selling protection.
    """
    net: dict[str, float] = {}
    for holding, units in zip(portfolio.holdings, portfolio.units.tolist(), strict=True):
        if holding.exposure:
            name = holding.name or holding.position["position_id"]
            net[name] = net.get(name, 0.0) + (-units if holding.bond else units)
    return sum(units < 0 for units in net.values()), sum(units > 0 for units in net.values())
