"""Section 3 of Zhao (2011): from a year's systematic draws to each position's losses.

    change[j] = spread[j] * (exp(volatility[j] * Z[j]) - 1)                        (6)
    spread    = 1 - (1 + change[j]) ** -duration[j]                                (5)
    default   = (1 - recovery[j]) if Z[j] > b[j] else 0                            (9)
    total     = (1 - recovery[j]) if Z[j] > b[j] else min(spread, 1 - recovery[j]) (11)

Paths are taken in blocks that fit the processor's cache, in single precision.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...pricing.bond import BP, MIN_CHANGE
from ..credit_factors import recoveries
from ..window import Columns, Flags, Floats
from . import kernels, noise
from .copula import Copula
from .exposures import LOG_MOVES, Exposures, Migration
from .kernels import Singles

COMPONENTS = ("spread", "default", "total")
_BLOCK_CELLS, _FEWEST_PATHS = 32_768, 32  # With fewer paths the loops over them are not vectorised.
_LARGEST_MOVE = 50  # In log spread. Single precision overflows at 88.


class Stretch(NamedTuple):
    """Some of the years, as `noise.latents` takes them."""

    seed: int
    paths: Columns
    factors: Singles
    scale: Singles


@dataclass(frozen=True, eq=False)
class Years:
    """The systematic part of P simulated years."""

    normals: Singles
    factors: Singles
    """Both (grades, P). The copula's root turns the first into the second."""
    scale: Singles
    """(P,). 1 / sqrt(c / nu); 1 under the Gaussian copula."""
    weights: Floats
    """(P,). Likelihood ratios; 1 without importance sampling."""
    seed: int
    """Of the issuers' own noise."""

    def part(self, paths: Columns | slice) -> Stretch:
        if isinstance(paths, slice):
            numbers = np.arange(*paths.indices(len(self.scale)))
            return Stretch(self.seed, numbers, single(self.factors[:, paths]), self.scale[paths])
        return Stretch(self.seed, paths, self.factors.take(paths, axis=1), self.scale.take(paths))


class Outcomes(NamedTuple):
    """Each is (paths, positions). The first three are the losses per unit of size."""

    spread: Singles
    default: Singles
    total: Singles
    ratio: Singles
    """Of the spread to its start."""
    defaulted: Flags


class LossModel:
    """The one-year losses of a portfolio's positions, from spread moves, from defaults, and from both.

    With `migration`, a change of grade also moves an issuer's spreads by the ratio of the two grades' mean spreads.
    With a `recovery_sensitivity` k, recoveries fall in bad years, and keep their mean over all years:

        recovery = Phi(Phi^-1(mean) sqrt(1 + k^2) - k S)

    S is the normal score of the mean of the issuers' systematic factors, and is high in a bad year.
    """

    def __init__(
        self,
        exposures: Exposures,
        copula: Copula,
        migration: Migration | None = None,
        recovery_sensitivity: float = 0.0,
    ) -> None:
        self.exposures, self.copula = exposures, copula
        self.migration, self.recovery_sensitivity = migration, recovery_sensitivity
        self.thresholds = single(copula.exceeded_with(exposures.default_rate))
        """(I,). An issuer defaults if its latent variable is above this."""
        self.on_default = single((exposures.claim - exposures.recovery * exposures.recovery_base).clip(0))
        """(N,), per unit of size, at the mean recovery."""
        self._grade = np.ascontiguousarray(exposures.issuer_grade, dtype=np.intp)
        self._own = single(np.sqrt(1 - copula.correlation.diagonal()[self._grade]))
        self._issuer = np.ascontiguousarray(exposures.issuer, dtype=np.intp)
        self._volatility, self._step = (
            single(exposures.volatility),
            max(_BLOCK_CELLS // len(self._issuer), _FEWEST_PATHS),
        )
        self._spread = single(BP * exposures.spread_bp[: exposures.bonds])
        self._exponent = single(-exposures.duration[: exposures.bonds])
        self._cds_losses = single(exposures.cds_losses)
        if migration:
            self._migrating = single(migration.thresholds(exposures))
            self._levels = single(np.log(migration.mean_spread_bp))

    def under(self, copula: Copula) -> "LossModel":
        return LossModel(self.exposures, copula, self.migration, self.recovery_sensitivity)

    def portfolio_losses(self, years: Years, components: Sequence[str] = COMPONENTS) -> Floats:
        """(components, P)."""
        size, losses = single(self.exposures.size), np.empty((len(components), len(years.scale)))
        for rows, outcomes in self.blocks(years, np.arange(len(years.scale))):
            for row, component in enumerate(components):
                losses[row, rows] = getattr(outcomes, component) @ size
        return losses

    def weighted_losses(self, years: Years, paths: Columns, weights: Floats) -> Floats:
        """(N,). Each position's total loss per unit of size, summed over some paths with their `weights`."""
        return np.asarray(sum(weights[rows] @ outcomes.total for rows, outcomes in self.blocks(years, paths)))

    def blocks(self, years: Years, paths: Columns) -> Iterator[tuple[slice, Outcomes]]:
        """The outcomes of some paths, a stretch of them at a time."""
        for first in range(0, len(paths), self._step):
            rows = slice(first, first + self._step)
            yield rows, self._outcomes(years, paths[rows])

    def latents(self, stretch: Stretch, issuers: slice) -> Singles:
        """(issuers, paths). t of equation (3), or Y under the Gaussian copula. `issuers` start at an even number."""
        seed, paths, factors, scale = stretch
        return noise.latents(seed, paths, issuers.start, self._grade[issuers], self._own[issuers], factors, scale)

    def spread_losses_at(self, scores: Singles) -> Singles:
        """(scores, N), per unit of size, if every issuer had each of these normal scores and kept its rating."""
        parts = np.split(scores, range(self._step, len(scores), self._step))
        moves = (np.minimum(np.outer(part, self._volatility), _LARGEST_MOVE) for part in parts)
        return np.vstack([self._spread_losses(move)[0] for move in moves])

    def _outcomes(self, years: Years, paths: Columns) -> Outcomes:
        latent = self.latents(years.part(paths), slice(0, None))
        scores = self.copula.normal_scores(latent)
        moves, defaulted = kernels.moves_and_defaults(latent, scores, self._issuer, self._volatility, self.thresholds)
        if self.migration:
            grade = np.zeros(scores.shape, np.int8)
            for threshold in self._migrating:
                grade += scores > threshold[:, None]
            moves += (self._levels.take(grade) - self._levels[self._grade, None]).take(self._issuer, axis=0).T
        spread, ratio = self._spread_losses(moves)
        default, total = kernels.default_and_total_losses(spread, defaulted, self._default_losses(years, paths))
        return Outcomes(spread, default, total, ratio, defaulted)

    def _spread_losses(self, moves: Singles) -> tuple[Singles, Singles]:
        """From changes in log spread. Also the ratios of the spreads to their starts."""
        ratio = np.exp(moves)
        values = kernels.yield_factors(ratio, self._spread, MIN_CHANGE)
        np.log(values, out=values)
        values *= self._exponent
        np.exp(values, out=values)
        return kernels.spread_losses(values, moves, self._cds_losses, LOG_MOVES[0], LOG_MOVES[1] - LOG_MOVES[0]), ratio

    def _default_losses(self, years: Years, paths: Columns) -> Singles:
        """One row, or one for each path."""
        # Uncorrelated issuers have no systematic factor.
        k = self.recovery_sensitivity
        if not k or not self._direction.any():
            return self.on_default[None]
        mean = self._direction / np.linalg.norm(self._direction) @ years.normals.take(paths, axis=1)
        systematic, (distinct, places) = self.copula.normal_scores(mean * years.scale[paths]), self._recoveries
        recovery = recoveries(distinct, k, -systematic[:, None])  # Here a high score is a bad year.
        return single((self.exposures.claim - recovery[:, places] * self.exposures.recovery_base).clip(0))

    @cached_property
    def _direction(self) -> Singles:
        return single(self.copula.root[:, self._grade].mean(axis=1))

    @cached_property
    def _recoveries(self) -> tuple[Floats, Columns]:
        return np.unique(self.exposures.recovery, return_inverse=True)


def single(values: Floats | Singles) -> Singles:
    return np.ascontiguousarray(values, dtype=np.float32)
