"""VaR and expected shortfall of importance-sampled losses, and the split of a figure over positions.

A loss is positive. For equally likely losses, see `sample_losses`.
"""

from typing import NamedTuple

import numpy as np

from ..window import Columns, Floats


class Convention(NamedTuple):
    """The details in which the two simulations' weighted quantiles differ. Stored results depend on each."""

    normal_975: float
    """The half-width of a 95% interval, in standard errors."""
    strict: bool
    """Whether the VaR is the first loss at which the cumulative probability exceeds 1 - level, or only reaches it."""
    centred: bool
    """Whether the variance of the tail's probability is taken about its mean. About zero it is a little larger."""


INTEGRATED_MODEL = Convention(1.959964, strict=True, centred=True)
CREDIT_FACTOR_MODEL = Convention(1.96, strict=False, centred=False)


def var_ranks(mass: Floats, cumulative: Floats, level: float, convention: Convention) -> tuple[int, int, int]:
    """The places, among losses in descending order, of the VaR and of the low and high ends of its 95% interval.

    `mass` is each loss's probability and `cumulative` its running sum. The ends are the quantiles 1.96 standard errors
    of the tail's probability either side of the level. A place is `len(mass)` if the losses given do not reach it.
    """
    rank = _rank(cumulative, 1 - level, convention)
    in_tail = mass[: rank + 1]
    if convention.centred:
        probability = float(cumulative[len(in_tail) - 1])
        std_error = max(float(in_tail @ in_tail) - probability**2 / len(mass), 0.0) ** 0.5
    else:
        std_error = np.sqrt(np.sum(in_tail**2))
    step = convention.normal_975 * std_error
    return rank, _rank(cumulative, 1 - level + step, convention), _rank(cumulative, 1 - level - step, convention)


def _rank(cumulative: Floats, tail: float, convention: Convention) -> int:
    if convention.strict:
        return int(cumulative.searchsorted(tail * (1 + 1e-9), "right"))  # The margin absorbs the sum's rounding.
    return int(cumulative.searchsorted(tail))


class Quantile(NamedTuple):
    """The VaR, `loss`, and the expected shortfall, `es`, at one level."""

    loss: float
    low: float
    high: float
    """The 95% confidence interval of `loss`, for sampling error alone."""
    es: float
    path: int
    """The simulated year that loses `loss`."""


class WeightedLosses:
    """A sample of n losses, in which path i has the probability `weights[i]` / n.

    Both arrays are (paths,). A weight is a likelihood ratio: the path's true density over the one it was drawn from.
    """

    def __init__(self, losses: Floats, weights: Floats) -> None:
        self._order = descending(losses)
        self._descending, self._mass = losses.take(self._order), weights.take(self._order) / len(losses)
        self._tail = self._mass.cumsum()

    def loss_at(self, levels: Floats) -> Floats:
        """The smallest loss that is exceeded with a probability of at most 1 - level."""
        return self._descending[[self._rank(1 - level) for level in levels.tolist()]]

    def quantile(self, level: float) -> Quantile:
        """VaR with its interval (see `var_ranks`), and ES, the weighted mean loss in the worst 1 - `level`."""
        ranks = [min(rank, len(self._mass) - 1) for rank in var_ranks(self._mass, self._tail, level, INTEGRATED_MODEL)]
        loss, low, high = self._descending[ranks].tolist()
        rank = ranks[0]
        mass, tail = self._mass[: rank + 1], float(self._tail[rank])
        es = (float(mass @ self._descending[: rank + 1]) - (tail - (1 - level)) * loss) / (1 - level)
        return Quantile(loss, low, high, max(es, loss), int(self._order[rank]))

    def tail(self, level: float) -> tuple[Columns, Floats]:
        """The worst 1 - `level` of the years, and weights that add up to 1. The least bad counts in part."""
        rank = self._rank(1 - level)
        mass = self._mass[: rank + 1].copy()
        mass[-1] -= self._tail[rank] - (1 - level)
        return self._order[: rank + 1], mass / mass.sum()

    def _rank(self, tail: float) -> int:
        return min(_rank(self._tail, tail, INTEGRATED_MODEL), len(self._tail) - 1)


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
    """`parts`, adjusted to add up to `total`: each takes a share of the gap in proportion to its absolute size.

    Scaling by total / sum(parts) instead would blow up in a hedged book, whose parts add up to nearly zero.
    """
    size = np.abs(parts).sum()
    return parts + (total - parts.sum()) * np.abs(parts) / size if size > 0 else parts
