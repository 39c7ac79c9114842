"""Simulated losses with likelihood ratios: their quantiles and tails, and the split of a figure over positions."""

from typing import NamedTuple

import numpy as np

from ..window import Columns, Floats

_NORMAL_975 = 1.959964


class Quantile(NamedTuple):
    loss: float
    low: float
    high: float
    """The 95% confidence interval of `loss`, for sampling error alone."""
    es: float
    path: int
    """The simulated year that loses `loss`."""


class WeightedLosses:
    """A sample in which the probability of a set of paths is the sum of their weights over the number of paths."""

    def __init__(self, losses: Floats, weights: Floats) -> None:
        self._order = descending(losses)
        self._descending, self._mass = losses.take(self._order), weights.take(self._order) / len(losses)
        self._tail = self._mass.cumsum()

    def loss_at(self, levels: Floats) -> Floats:
        """The smallest loss that is exceeded with a probability of at most 1 - level."""
        return self._descending[[self._rank(1 - level) for level in levels.tolist()]]

    def quantile(self, level: float) -> Quantile:
        """The interval runs between the quantiles 1.96 standard errors of the tail's probability either side."""
        rank = self._rank(1 - level)
        mass, tail = self._mass[: rank + 1], float(self._tail[rank])
        step = _NORMAL_975 * max(float(mass @ mass) - tail**2 / len(self._mass), 0.0) ** 0.5
        low, loss, high = (float(self._descending[self._rank(1 - level + side)]) for side in (step, 0.0, -step))
        es = (float(mass @ self._descending[: rank + 1]) - (tail - (1 - level)) * loss) / (1 - level)
        return Quantile(loss, low, high, max(es, loss), int(self._order[rank]))

    def tail(self, level: float) -> tuple[Columns, Floats]:
        """The worst 1 - `level` of the years, and weights that add up to 1. The least bad counts in part."""
        rank = self._rank(1 - level)
        mass = self._mass[: rank + 1].copy()
        mass[-1] -= self._tail[rank] - (1 - level)
        return self._order[: rank + 1], mass / mass.sum()

    def _rank(self, tail: float) -> int:
        return min(int(self._tail.searchsorted(tail * (1 + 1e-9), "right")), len(self._tail) - 1)


def descending(losses: Floats) -> Columns:
    """The stable order. Losses in single precision share a word with their places, for NumPy's far quicker sort."""
    single = losses.astype(np.float32)
    if not np.array_equal(single, losses):
        return np.argsort(-losses, kind="stable")
    bits = (np.float32(0) - single).view(np.int32)
    keys = (bits ^ (bits >> 31 & 0x7FFFFFFF)).astype(np.int64) << 32 | np.arange(len(losses))
    keys.sort()
    return np.asarray(keys & 0xFFFFFFFF)


def allocate(total: float, parts: Floats) -> Floats:
    """`parts`, adjusted in proportion to their size so that they add up to `total`. Stable for a hedged book."""
    size = np.abs(parts).sum()
    return parts + (total - parts.sum()) * np.abs(parts) / size if size > 0 else parts
