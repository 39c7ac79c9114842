"""VaR and expected shortfall (ES) of a sample of equally likely losses. For unequal weights, see `weighted_losses`.

A loss is positive, and `level` is a confidence level such as 0.99. With n losses L(1) <= ... <= L(n):

    VaR = L(level (n + 1)), linear between neighbouring ranks (Hyndman and Fan, 1996, definition 6)
    ES  = the mean of the worst n (1 - level) losses, the smallest of them in part (Acerbi and Tasche, 2002)

ES is raised to VaR where it would be lower. Both are in the units of the losses.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np

from ..window import Columns, Floats

Summation = Literal["pairwise", "matrix", "by_rank"]
"""The order of the floating-point operations. It changes only the last digits, but stored results depend on those."""


@dataclass(frozen=True)
class TailRisk:
    """VaR and ES at one level, with their standard errors of sampling, which are zero for a closed form."""

    var: float
    es: float
    var_std_error: float = 0.0
    es_std_error: float = 0.0

    def scaled(self, factor: float) -> "TailRisk":
        return TailRisk(self.var * factor, self.es * factor, self.var_std_error * factor, self.es_std_error * factor)


def var_and_es(worst: Floats, count: int | Columns, level: float, summation: Summation) -> tuple[Floats, Floats]:
    """VaR and ES of one sample or of many, as the module defines them.

    Args:
        worst: (k,) or (samples, k). The k largest losses of each sample, ascending. They must reach down to the VaR.
        count: The size n of the whole sample. With "by_rank" it is (samples,), so that the sizes may differ.
        level: The confidence level.
        summation: ES is NumPy's "pairwise" sum, or a "matrix" product. "by_rank" weights all k losses, largest first.
    """
    if summation == "by_rank":
        descending, ranks, counts = worst[:, ::-1], np.arange(worst.shape[1]), np.asarray(count)[:, None]
        var_rank, tail_size = np.maximum((counts + 1) * (1 - level) - 1, 0.0), counts * (1 - level)
        var = (descending * np.maximum(1 - np.abs(ranks - var_rank), 0.0)).sum(axis=1)
        es = (descending * (tail_size - ranks).clip(0, 1) / tail_size).sum(axis=1)
        return var, np.maximum(es, var)

    size = int(count)
    place = min(max(level * (size + 1), 1), size) - 1 - (size - worst.shape[-1])
    below, above = worst[..., math.floor(place)], worst[..., math.ceil(place)]
    var = below + (place % 1) * (above - below) if place % 1 else below
    weights = tail_weights(size, level)
    tail = worst[..., -weights.size :]
    es = tail @ weights if summation == "matrix" else (weights * tail).sum(axis=-1)
    return var, np.where(var > es, var, es)


def tail_risk(ascending: Floats, level: float, overlap: int = 1) -> TailRisk:
    """VaR and ES of n sorted losses, with their standard errors.

    The error of VaR is half the gap between the quantiles one binomial standard deviation either side of it. That of
    ES is the standard error of the mean excess over VaR, divided by 1 - `level`. Losses over periods of `overlap`
    days that start on consecutive days count as n / `overlap` independent ones.
    """
    var, es = map(float, var_and_es(ascending, ascending.size, level, "pairwise"))
    independent = max(ascending.size / overlap, 1.0)
    step = math.sqrt(level * (1 - level) / independent)
    low, high = quantiles(ascending, np.array([level - step, level + step]))
    excess = np.maximum(ascending - min(var, ascending[-min(2, ascending.size)]), 0.0)
    return TailRisk(
        var=var,
        es=es,
        var_std_error=float(high - low) / 2,
        es_std_error=float(excess.std()) / ((1 - level) * math.sqrt(independent)),
    )


def normal_tail_risk(level: float) -> TailRisk:
    """VaR and ES of a standard normal loss: z = Phi^-1(level), and phi(z) / (1 - level)."""
    var = NormalDist().inv_cdf(level)
    return TailRisk(var, NormalDist().pdf(var) / (1 - level))


def quantiles(ascending: Floats, probabilities: Floats) -> Floats:
    """Quantiles at rank p (n + 1), with which a new draw exceeds the p-quantile with probability 1 - p on average."""
    return np.interp(probabilities * (ascending.size + 1), np.arange(1, ascending.size + 1), ascending)


def tail_weights(count: int, level: float) -> Floats:
    """The weights in ES of the worst `count` (1 - `level`) losses, ascending. The first counts in part."""
    size = round(count * (1 - level), 9)
    weights = np.ones(math.ceil(size))
    weights[0] -= weights.size - size
    return weights / size
