"""A simulation of one portfolio: quantiles with their intervals, expected shortfall and its split, and scenarios."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..window import Columns, Flags, Floats
from .losses import COMPONENTS, LossModel, Years
from .sampling import draw_years, find_tilt

_NORMAL_975 = 1.959964


class Quantile(NamedTuple):
    loss: float
    low: float
    high: float
    """The 95% confidence interval of `loss`, for sampling error alone."""
    es: float
    path: int
    """The simulated year that loses `loss`."""


class Scenario(NamedTuple):
    """Each is (positions,)."""

    change_bp: Floats
    defaulted: Flags
    loss: Floats


class WeightedLosses:
    """A sample in which the probability of a set of paths is the sum of their weights over the number of paths."""

    def __init__(self, losses: Floats, weights: Floats) -> None:
        self._order = _descending(losses)
        self._descending, self._mass = losses[self._order], weights[self._order] / len(losses)
        self._tail = self._mass.cumsum()

    def loss_at(self, levels: Floats) -> Floats:
        """The smallest loss that is exceeded with a probability of at most 1 - level."""
        return self._descending[self._rank(1 - levels)]

    def quantile(self, level: float) -> Quantile:
        """The interval runs between the quantiles 1.96 standard errors of the tail's probability either side."""
        rank = int(self._rank(np.array(1 - level)))
        variance = np.sum(self._mass[: rank + 1] ** 2) - self._tail[rank] ** 2 / len(self._mass)
        step = _NORMAL_975 * np.sqrt(max(variance, 0.0))
        low, loss, high = self.loss_at(level + np.array([-step, 0.0, step])).tolist()
        es = float(self.tail(level)[1] @ self._descending[: rank + 1])
        return Quantile(loss, low, high, max(es, loss), int(self._order[rank]))

    def tail(self, level: float) -> tuple[Columns, Floats]:
        """The worst 1 - `level` of the years, and weights that add up to 1. The least bad counts in part."""
        rank = int(self._rank(np.array(1 - level)))
        mass = self._mass[: rank + 1].copy()
        mass[-1] -= self._tail[rank] - (1 - level)
        return self._order[: rank + 1], mass / mass.sum()

    def _rank(self, tail: Floats) -> Columns:
        return np.asarray(self._tail.searchsorted(tail * (1 + 1e-9), "right")).clip(max=len(self._tail) - 1)


@dataclass(frozen=True, eq=False)
class Simulation:
    model: LossModel
    years: Years
    losses: Floats
    """(components, P)."""

    @cached_property
    def samples(self) -> dict[str, WeightedLosses]:
        return {
            name: WeightedLosses(own, self.years.weights) for name, own in zip(COMPONENTS, self.losses, strict=True)
        }

    def total(self) -> WeightedLosses:
        """That sample alone."""
        return WeightedLosses(self.losses[COMPONENTS.index("total")], self.years.weights)

    def mean(self, component: str) -> float:
        return float(np.mean(self.losses[COMPONENTS.index(component)] * self.years.weights))

    def contributions(self, level: float) -> Floats:
        """Each position's mean loss in the tail (Euler allocation). They add up to the expected shortfall."""
        paths, weights = self.samples["total"].tail(level)
        order, per_unit = np.argsort(paths), np.zeros(len(self.model.exposures.size))
        for rows, outcomes in self.model.blocks(self.years, paths[order]):
            per_unit += weights[order[rows]] @ outcomes.total
        return _rounded_to(self.samples["total"].quantile(level).es, per_unit * self.model.exposures.size)

    def scenario(self, path: int, component: str) -> Scenario:
        """One simulated year. Nothing defaults in the stand-alone spread loss."""
        exposures = self.model.exposures
        ((_, year),) = self.model.blocks(self.years, np.array([path]))
        return Scenario(
            (year.ratio[0] - 1) * exposures.spread_bp,
            year.defaulted[0] & (component != "spread"),
            getattr(year, component)[0] * exposures.size,
        )


def _descending(losses: Floats) -> Columns:
    """The stable order. Losses in single precision share a word with their places, for NumPy's far quicker sort."""
    single = (-losses).astype(np.float32) + np.float32(0)
    if not np.array_equal(single, -losses):
        return np.argsort(-losses, kind="stable")
    bits = single.view(np.int32).astype(np.int64)
    keys = np.where(bits < 0, bits ^ 0x7FFFFFFF, bits) << 32 | np.arange(len(losses))
    return np.asarray(np.sort(keys) & 0xFFFFFFFF)


def simulate(model: LossModel, paths: int, rng: np.random.Generator, aim: float | None = None) -> Simulation:
    """With `aim`, importance sampling is directed at that level of the total loss."""
    tilt = None if aim is None else find_tilt(model, aim, rng)
    years = draw_years(model.copula, paths, rng, tilt)
    return Simulation(model, years, model.portfolio_losses(years))


def _rounded_to(total: float, parts: Floats) -> Floats:
    """Share out what single precision has left between the parts' sum and the total."""
    size = np.abs(parts).sum()
    return parts + (total - parts.sum()) * np.abs(parts) / size if size > 0 else parts
