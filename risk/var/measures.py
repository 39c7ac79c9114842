"""VaR and expected shortfall of a sample of losses, with their sampling errors and their split over positions."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from scipy.special import expit, logit

from ...models.window import Columns, Floats

_TAIL = np.array([0.0001, 0.0002, 0.0005, 0.001, 0.0015, 0.002, 0.003, 0.004, *np.arange(2, 20) / 400])
PROBABILITIES = np.unique(np.round([*_TAIL[::4], *np.arange(2, 39) / 40, *(1 - _TAIL)], 6))
"""Where a stored distribution is sampled: most densely in the tail of losses, where backtests look."""


@dataclass(frozen=True)
class TailRisk:
    var: float
    es: float
    var_std_error: float = 0.0
    es_std_error: float = 0.0

    def scaled(self, factor: float) -> "TailRisk":
        return TailRisk(self.var * factor, self.es * factor, self.var_std_error * factor, self.es_std_error * factor)


def quantiles(ascending: Floats, probabilities: Floats) -> Floats:
    """Quantiles at rank p (n + 1), with which a new draw exceeds the p-quantile with probability 1 - p on average."""
    return np.interp(probabilities * (ascending.size + 1), np.arange(1, ascending.size + 1), ascending)


def tail_risk(ascending: Floats, level: float, overlap: int = 1) -> TailRisk:
    """VaR, and ES as the mean of the worst 1 - `level` of the sample (Acerbi and Tasche, 2002).

    The error of VaR is half the gap between the quantiles one binomial standard deviation either side of it. That of
    ES is the standard error of the mean excess over VaR, divided by 1 - `level`.
    """
    independent = max(ascending.size / overlap, 1.0)
    step = math.sqrt(level * (1 - level) / independent)
    low, var, high = quantiles(ascending, np.array([level - step, level, level + step]))
    weights = _tail_weights(ascending.size, level)
    excess = np.maximum(ascending - min(var, ascending[-min(2, ascending.size)]), 0.0)
    return TailRisk(
        var=float(var),
        es=max(float(np.sum(weights * ascending[-weights.size :])), float(var)),
        var_std_error=float(high - low) / 2,
        es_std_error=float(excess.std()) / ((1 - level) * math.sqrt(independent)),
    )


def normal_tail_risk(level: float) -> TailRisk:
    var = NormalDist().inv_cdf(level)
    return TailRisk(var, NormalDist().pdf(var) / (1 - level))


def var_scenarios(order: Columns, level: float) -> tuple[Columns, Floats]:
    """The scenarios around the VaR, sqrt(n (1 - level)) on either side, and their equal weights."""
    centre, reach = level * (order.size + 1) - 1, math.sqrt(order.size * (1 - level))
    first = min(max(math.floor(centre - reach + 0.5), 0), order.size - 1)
    near = order[first : max(math.floor(centre + reach + 0.5), first) + 1]
    return near, np.full(near.size, 1 / near.size)


def es_scenarios(order: Columns, level: float) -> tuple[Columns, Floats]:
    """The scenarios of the tail, and their weights."""
    weights = _tail_weights(order.size, level)
    return order[-weights.size :], weights


def loss_probability(probabilities: Floats, losses: Floats, loss: float) -> float:
    """Where a realised loss falls in a stored distribution: P(L <= loss), within the stored range.

    Interpolation is in log odds, in which a tail is nearly straight.
    """
    return float(expit(np.interp(loss, losses, logit(probabilities))))


def _tail_weights(count: int, level: float) -> Floats:
    """Equal weights on the worst count (1 - level) scenarios; the least bad of them counts in part."""
    size = round(count * (1 - level), 9)
    weights = np.ones(math.ceil(size))
    weights[0] -= weights.size - size
    return weights / size
