"""Drawing the systematic part of a year, plainly or with importance sampling.

The factors' mean is shifted and the chi-squared is scaled, both by the cross-entropy method (Rubinstein and Kroese,
2004). A share of the paths stays plain, which bounds every weight (Hesterberg, 1995): a poor tilt, as for a book that
loses in two directions, then costs little.
"""

from typing import NamedTuple

import numpy as np

from ..window import Floats
from .copula import Copula
from .losses import COMPONENTS, LossModel, Years

PLAIN_SHARE = 0.25
_PILOT_ROUNDS, _PILOT_PATHS, _ELITE = 4, 1000, 100


class Tilt(NamedTuple):
    shift: Floats
    scale: float


def draw_years(copula: Copula, paths: int, rng: np.random.Generator, tilt: Tilt | None = None) -> Years:
    nu, seed = copula.degrees, int(rng.integers(2**63))
    normals = rng.standard_normal((paths, len(copula.correlation)))
    mixing = rng.chisquare(nu, paths) / nu if nu else np.ones(paths)
    if tilt is None:
        return Years(normals, mixing, np.ones(paths), seed)
    tilted = rng.random(paths) >= PLAIN_SHARE
    normals += tilted[:, None] * tilt.shift
    log_ratio = normals @ tilt.shift - tilt.shift @ tilt.shift / 2
    if nu:
        mixing[tilted] *= tilt.scale
        log_ratio += nu / 2 * (mixing * (1 - 1 / tilt.scale) - np.log(tilt.scale))
    return Years(normals, mixing, 1 / (PLAIN_SHARE + (1 - PLAIN_SHARE) * np.exp(log_ratio)), seed)


def find_tilt(model: LossModel, level: float, rng: np.random.Generator) -> Tilt:
    """Each round moves the draws to the mean of the worst years of the last, but not beyond those past `level`."""
    tilt = Tilt(np.zeros(len(model.copula.correlation)), 1.0)
    for _ in range(_PILOT_ROUNDS):
        years = draw_years(model.copula, _PILOT_PATHS, rng, tilt)
        worst = np.argsort(-model.portfolio_losses(years)[COMPONENTS.index("total")], kind="stable")
        beyond = int(years.weights[worst].cumsum().searchsorted((1 - level) * _PILOT_PATHS))
        elite = worst[: max(beyond, _ELITE)]
        weights = years.weights[elite] / years.weights[elite].sum()
        tilt = Tilt(weights @ years.normals[elite], float(weights @ years.mixing[elite]))
    return tilt
