"""Sections 5.14 to 5.16: judgements, applied one after another so that each one's effect can be shown."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...schemas.settings.spread_stress import SpreadStressSettings
from ..window import Floats
from .methods import Stress
from .monthly import Monthly
from .terms import NO_OVERLAY, Overlay, Shocks, Terms


@dataclass(frozen=True)
class Adjusted:
    """The stress at each level after the overrides, then mean reversion, then smoothing."""

    overridden_bp: Floats
    reverted_bp: Floats
    stress_bp: Floats


def adjust(
    stresses: Mapping[str, Stress], series: Mapping[str, Monthly], settings: SpreadStressSettings, terms: Terms
) -> dict[str, Adjusted]:
    """One method's stresses, by series, after every judgement. The paths are those of the unadjusted stress."""
    levels = np.array(terms.levels)
    given = settings.magnitude_autocorrelation, settings.direction_autocorrelation
    magnitude, direction = (None if entry == "" else entry for entry in given)
    overrides = Overlay(magnitude, direction)

    def simulated(name: str, overlay: Overlay) -> Floats:
        shocks = Shocks.drawn(terms.seed, series[name].month_end(), terms.paths)
        return np.asarray(stresses[name].model.stresses(series[name], shocks, levels, overlay)[0])

    adjusted = {}
    for name, stress in stresses.items():
        overridden = reverted = stress.stress_bp if overrides == NO_OVERLAY else simulated(name, overrides)
        target = settings.equilibrium_bp.get(name)
        if target:
            reverted = simulated(name, Overlay(magnitude, direction, target, settings.half_life_years))
        smoothed = smooth_levels(reverted, levels) if settings.smooth_levels else reverted
        adjusted[name] = Adjusted(overridden, reverted, smoothed)
    places = {name: place for place, name in enumerate(settings.smooth_ratings) if name in adjusted}
    if len(places) > 1:
        table = np.array([adjusted[name].stress_bp for name in places])
        for name, row in zip(places, smooth_ratings(table, np.array([*places.values()]), levels), strict=True):
            adjusted[name] = replace(adjusted[name], stress_bp=row)
    return adjusted


def smooth_levels(stresses_bp: Floats, levels: Floats) -> Floats:
    """Each side's least-squares line in log tail probability, which an exponential tail follows exactly."""
    smoothed, depth = stresses_bp.copy(), np.log(np.minimum(levels, 1 - levels))
    for side in (levels < 0.5, levels > 0.5):
        if side.sum() > 2:
            smoothed[side] = np.polyval(np.polyfit(depth[side], stresses_bp[side], 1), depth[side])
    return np.sort(smoothed)


def smooth_ratings(stresses_bp: Floats, places: Floats, levels: Floats) -> Floats:
    """(ratings, levels). At each level, the least-squares line down the ratings; flat if the stress would shrink."""
    centred, side = places - places.mean(), np.where(levels < 0.5, -1, 1)
    slopes = side * np.maximum(side * (centred @ stresses_bp) / (centred @ centred), 0)
    return np.sort(stresses_bp.mean(axis=0) + np.outer(centred, slopes), axis=1)
