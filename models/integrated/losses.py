"""Section 3 of Zhao (2011): from a year's systematic draws to each position's losses.

    change[j] = spread[j] * (exp(volatility[j] * Z[j]) - 1)                        (6)
    spread    = 1 - (1 + change[j]) ** -duration[j]                                (5)
    default   = (1 - recovery[j]) if Z[j] > b[j] else 0                            (9)
    total     = (1 - recovery[j]) if Z[j] > b[j] else min(spread, 1 - recovery[j]) (11)

Paths are taken in blocks that fit the processor's cache, in single precision.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...pricing.bond import BP, MIN_CHANGE
from ..credit_factors import recoveries
from ..window import Columns, Flags, Floats
from . import kernels
from .copula import Copula, OwnNoise
from .exposures import LOG_MOVES, Exposures, Migration
from .kernels import Singles

COMPONENTS = ("spread", "default", "total")
_BLOCK_CELLS = 32_768


@dataclass(frozen=True, eq=False)
class Years:
    """The systematic part of P simulated years."""

    normals: Floats
    """(P, grades), which the copula's root turns into the factors."""
    mixing: Floats
    """(P,). c / nu; 1 under the Gaussian copula."""
    weights: Floats
    """(P,). Likelihood ratios; 1 without importance sampling."""
    seed: int
    """Of the issuers' own noise."""


class Outcomes(NamedTuple):
    """Each is (paths, positions). The first three are the losses per unit of size."""

    spread: Singles
    default: Singles
    total: Singles
    ratio: Singles
    """Of the spread to its start."""
    defaulted: Flags


class LossModel:
    """`recovery_sensitivity` is k in recovery = Phi(Phi^-1(mean) sqrt(1 + k^2) - k S), which keeps the mean.

    S is the normal score of the mean of the issuers' systematic factors.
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
        grade = exposures.issuer_grade
        self._loadings = _single(copula.root[:, grade])
        self._own = _single(np.sqrt(1 - copula.correlation.diagonal()[grade]))
        self._issuer = np.ascontiguousarray(exposures.issuer, dtype=np.intp)
        self._volatility, self._boundary = _single(exposures.volatility), _single(exposures.boundary)
        self._spread = _single(BP * exposures.spread_bp[: exposures.bonds])
        self._exponent = _single(-exposures.duration[: exposures.bonds])
        self._on_default = _single((exposures.claim - exposures.recovery * exposures.recovery_base).clip(0))
        self._recoveries, self._recovery_of = np.unique(exposures.recovery, return_inverse=True)
        self._cds_losses = _single(exposures.cds_losses)
        if migration:
            self._thresholds = _single(migration.thresholds(exposures))
            self._levels = _single(np.log(migration.mean_spread_bp))

    def portfolio_losses(self, years: Years) -> Floats:
        """(components, P)."""
        size, losses = _single(self.exposures.size), np.empty((len(COMPONENTS), len(years.mixing)))
        for rows, outcomes in self.blocks(years, np.arange(len(years.mixing))):
            for component, per_unit in enumerate(outcomes[: len(COMPONENTS)]):
                losses[component, rows] = per_unit @ size
        return losses

    def blocks(self, years: Years, paths: Columns) -> Iterator[tuple[slice, Outcomes]]:
        """The outcomes of some ascending `paths`, a stretch of them at a time."""
        noise, step = OwnNoise(years.seed, len(self._own)), max(_BLOCK_CELLS // len(self._boundary), 1)
        for first in range(0, len(paths), step):
            rows = slice(first, first + step)
            own = paths[rows]
            normals, scale = _single(years.normals.take(own, axis=0)), _single(years.mixing[own, None] ** -0.5)
            latent = kernels.mix(noise(own), self._own, normals @ self._loadings, scale)
            yield rows, self._outcomes(self.copula.normal_scores(latent), self._default_losses(normals * scale))

    def _outcomes(self, issuer_scores: Singles, on_default: Singles) -> Outcomes:
        exposures = self.exposures
        moves, defaulted = kernels.moves_and_defaults(issuer_scores, self._issuer, self._volatility, self._boundary)
        if self.migration:
            grade = np.zeros(issuer_scores.shape, np.int8)
            for threshold in self._thresholds:
                grade += issuer_scores > threshold
            moves += (self._levels.take(grade) - self._levels[exposures.issuer_grade]).take(exposures.issuer, axis=1)
        ratio = np.exp(moves)
        values = kernels.yield_factors(ratio, self._spread, MIN_CHANGE)
        np.log(values, out=values)
        values *= self._exponent
        np.exp(values, out=values)
        spread = kernels.spread_losses(values, moves, self._cds_losses, LOG_MOVES[0], LOG_MOVES[1] - LOG_MOVES[0])
        default, total = kernels.default_and_total_losses(spread, defaulted, np.atleast_2d(on_default))
        return Outcomes(spread, default, total, ratio, defaulted)

    def _default_losses(self, scaled_normals: Singles) -> Singles:
        if not (k := self.recovery_sensitivity):
            return self._on_default
        direction = self._loadings.mean(axis=1)
        if not direction.any():  # Uncorrelated issuers have no systematic factor.
            return self._on_default
        systematic = self.copula.normal_scores(scaled_normals @ (direction / np.linalg.norm(direction)))
        recovery = recoveries(self._recoveries, k, -systematic[:, None])  # Here a high score is a bad year.
        return _single((self.exposures.claim - recovery[:, self._recovery_of] * self.exposures.recovery_base).clip(0))


def _single(values: Floats | Singles) -> Singles:
    return np.ascontiguousarray(values, dtype=np.float32)
