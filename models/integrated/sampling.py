"""Drawing the systematic part of a year, plainly or with importance sampling.

The factors' mean is shifted and the chi-squared is scaled, both by the cross-entropy method (Rubinstein and Kroese,
2004). A share of the paths stays plain, which bounds every weight (Hesterberg, 1995): a poor tilt, as for a book that
loses in two directions, then costs little.
"""

import math
from typing import NamedTuple

import numpy as np

from ..stats.weighted_losses import descending
from ..window import Floats
from .copula import Copula
from .kernels import Singles
from .losses import LossModel, Years, single

PLAIN_SHARE = 0.25
_PILOT_ROUNDS, _PILOT_PATHS, _ELITE = 4, 1000, 100
_LARGEST_LOG = 80.0  # Single precision overflows soon after.


class Tilt(NamedTuple):
    """A change of measure: the mean of the factors' normals, (grades,), and a multiplier of the chi-squared."""

    shift: Floats
    scale: float


class Draws:
    """A date's random numbers. Every portfolio and copula takes the same ones, so each set is drawn once."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._seed = int(rng.integers(2**63))
        self._plain: dict[tuple[int, int, int], tuple[int, Singles, Singles]] = {}
        self._mixing: dict[tuple[int, int, float], Singles] = {}

    def years(self, copula: Copula, paths: int, tilt: Tilt | None = None, pilot: int = 0) -> Years:
        """Draw the systematic part of `paths` years. Each `pilot` round has random numbers of its own.

        With a `tilt`, a path is drawn from the tilted density g with probability 1 - `PLAIN_SHARE`, and otherwise from
        the true density f. Its weight is f / (PLAIN_SHARE f + (1 - PLAIN_SHARE) g), which is at most 1 / `PLAIN_SHARE`.
        """
        (seed, normals, tilted), nu = self._normals(pilot, paths, len(copula.correlation)), copula.degrees
        mixing, weights = self._chi_squared(pilot, paths, nu) if nu else np.ones(paths, np.float32), np.ones(paths)
        if tilt is not None:
            shift = single(tilt.shift)
            normals = np.outer(shift, tilted) + normals
            log_ratio = shift @ normals - shift @ shift / 2
            if nu:
                mixing = mixing * (1 + (tilt.scale - 1) * tilted)
                log_ratio += nu / 2 * (mixing * (1 - 1 / tilt.scale) - math.log(tilt.scale))
            weights[:] = 1 / (PLAIN_SHARE + (1 - PLAIN_SHARE) * np.exp(np.minimum(log_ratio, _LARGEST_LOG)))
        return Years(normals, single(copula.root) @ normals, single(1 / np.sqrt(mixing)), weights, seed)

    def _normals(self, pilot: int, paths: int, grades: int) -> tuple[int, Singles, Singles]:
        """The seed of the issuers' own noise, the factors' normals, and 1 for each path that a tilt moves."""
        key = (pilot, paths, grades)
        if key not in self._plain:
            rng = np.random.default_rng([self._seed, pilot, 0])
            seed, normals = int(rng.integers(2**63)), single(rng.standard_normal((grades, paths)))
            self._plain[key] = seed, normals, (rng.random(paths) >= PLAIN_SHARE).astype(np.float32)
        return self._plain[key]

    def _chi_squared(self, pilot: int, paths: int, nu: float) -> Singles:
        """Over its degrees of freedom."""
        key = (pilot, paths, nu)
        if key not in self._mixing:
            self._mixing[key] = single(np.random.default_rng([self._seed, pilot, 1]).chisquare(nu, paths) / nu)
        return self._mixing[key]


def find_tilt(model: LossModel, level: float, draws: Draws) -> Tilt:
    """The tilt towards the `level` quantile of the total loss, by the cross-entropy method.

    Each pilot round simulates under the last tilt, and takes the weighted means of the normals and of the chi-squared
    over its elite years. Those are the years beyond `level`, or the worst `_ELITE` if that is more.
    """
    tilt = Tilt(np.zeros(len(model.copula.correlation)), 1.0)
    for pilot in range(1, _PILOT_ROUNDS + 1):
        years = draws.years(model.copula, _PILOT_PATHS, tilt, pilot)
        worst = descending(model.portfolio_losses(years, ["total"])[0])
        beyond = int(years.weights[worst].cumsum().searchsorted((1 - level) * _PILOT_PATHS))
        elite = worst[: max(beyond, _ELITE)]
        weights = years.weights[elite] / years.weights[elite].sum()
        tilt = Tilt(years.normals[:, elite] @ weights, float(weights @ years.scale[elite] ** -2))
    return tilt
