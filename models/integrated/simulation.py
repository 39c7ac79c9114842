"""A simulation of one portfolio: the samples of its losses, the split of its expected shortfall, and scenarios."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..stats.weighted_losses import WeightedLosses, allocate
from ..window import Flags, Floats
from .losses import COMPONENTS, LossModel, Years
from .sampling import Draws, find_tilt


class Scenario(NamedTuple):
    """Each is (positions,)."""

    change_bp: Floats
    defaulted: Flags
    loss: Floats


@dataclass(frozen=True, eq=False)
class Simulation:
    """One portfolio's simulated years. A loss is positive, in the units of `Exposures.size`.

    Interpolation and rounding leave the sum of the positions' losses a little off the portfolio's, so they are adjusted
    to add up to it.
    """

    model: LossModel
    years: Years

    @cached_property
    def losses(self) -> Floats:
        """(components, P)."""
        return self.model.portfolio_losses(self.years)

    @cached_property
    def samples(self) -> dict[str, WeightedLosses]:
        return {
            name: WeightedLosses(losses, self.years.weights)
            for name, losses in zip(COMPONENTS, self.losses, strict=True)
        }

    def total(self) -> WeightedLosses:
        """That sample, without the work of the others."""
        return WeightedLosses(self.model.portfolio_losses(self.years, ["total"])[0], self.years.weights)

    def mean(self, component: str) -> float:
        return float(np.mean(self.losses[COMPONENTS.index(component)] * self.years.weights))

    def contributions(self, level: float) -> Floats:
        """Each position's mean loss in the tail (Euler allocation). They add up to the expected shortfall."""
        per_unit = self.model.weighted_losses(self.years, *self.samples["total"].tail(level))
        return allocate(self.samples["total"].quantile(level).es, per_unit * self.model.exposures.size)

    def scenarios(self, paths: Sequence[int], component: str) -> Iterator[Scenario]:
        """Some simulated years. Nothing defaults in the stand-alone spread loss."""
        exposures, totals = self.model.exposures, self.losses[COMPONENTS.index(component)]
        for rows, years in self.model.blocks(self.years, np.array(paths)):
            for row, path in enumerate(paths[rows]):
                yield Scenario(
                    (years.ratio[row] - 1) * exposures.spread_bp,
                    years.defaulted[row] & (component != "spread"),
                    allocate(totals[path], getattr(years, component)[row] * exposures.size),
                )


def simulate(model: LossModel, paths: int, draws: Draws, aim: float | None = None) -> Simulation:
    """With `aim`, importance sampling is directed at that level of the total loss."""
    return Simulation(model, draws.years(model.copula, paths, None if aim is None else find_tilt(model, aim, draws)))
