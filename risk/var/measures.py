"""The scenarios that make a VaR or an ES, and the grid on which a loss distribution is stored."""

import math

import numpy as np
from scipy.special import expit, logit

from ...models.stats.sample_losses import tail_weights
from ...models.window import Columns, Floats

_TAIL = np.array([0.0001, 0.0002, 0.0005, 0.001, 0.0015, 0.002, 0.003, 0.004, *np.arange(2, 20) / 400])
PROBABILITIES = np.unique(np.round([*_TAIL[::4], *np.arange(2, 39) / 40, *(1 - _TAIL)], 6))
"""Where a stored distribution is sampled: most densely in the tail of losses, where backtests look."""


def var_scenarios(order: Columns, level: float) -> tuple[Columns, Floats]:
    """The scenarios within sqrt(n (1 - level)) ranks of the VaR, and equal weights that add up to 1.

    `order` lists the n scenarios by ascending loss. A position's mean loss over them estimates its Euler contribution
    to VaR, which the one scenario at the VaR would give with too much noise.
    """
    centre, reach = level * (order.size + 1) - 1, math.sqrt(order.size * (1 - level))
    first = min(max(math.floor(centre - reach + 0.5), 0), order.size - 1)
    near = order[first : max(math.floor(centre + reach + 0.5), first) + 1]
    return near, np.full(near.size, 1 / near.size)


def es_scenarios(order: Columns, level: float) -> tuple[Columns, Floats]:
    """The worst 1 - `level` of the scenarios, and their weights in ES. `order` lists them all by ascending loss."""
    weights = tail_weights(order.size, level)
    return order[-weights.size :], weights


def loss_probability(probabilities: Floats, losses: Floats, loss: float) -> float:
    """Where a realised loss falls in a stored distribution: P(L <= loss), within the stored range.

    Interpolation is in log odds, in which a tail is nearly straight.
    """
    return float(expit(np.interp(loss, losses, logit(probabilities))))
