"""Whole-curve scenarios from a single-name intensity model."""

from collections.abc import Iterator

import numpy as np
from scipy.interpolate import CubicSpline

from ...models.interface import random_stream
from ...models.window import Floats
from ...pricing.intensity_spreads import INTENSITIES, QUARTER_ENDS, Legs, par_spreads
from ...schemas.curves import tenor_years
from ...schemas.factors import CdsSpread, Spread
from .systemic import FilteredDay


def curve_moves(
    filtered: FilteredDay, model: str, factors: tuple[CdsSpread, ...]
) -> Iterator[tuple[int, dict[Spread, Floats]]]:
    """For each horizon, the changes in log spread, (paths,), of those `factors` on a curve that the model covers.

    A spread moves in proportion with the model's own, so today's pricing error stays as it is. Tenors beyond ten years
    move as the ten-year spread does.
    """
    forecast, nodes, pricers = filtered.settings.forecast, np.log(INTENSITIES.levels + INTENSITIES.shift), {}
    for row, name in enumerate(filtered.intensities[model]):
        subject = filtered.estimates.subjects[name]
        legs = Legs.of([filtered.history.discounting.on(filtered.day, subject.curve.currency)], subject.recovery)
        logs = np.log(par_spreads(filtered.estimates.single[model][name].table(), legs))
        for factor in factors:
            if factor.curve == subject.curve:
                quarter = np.abs(QUARTER_ENDS - tenor_years(factor.tenor)).argmin()
                pricers[factor] = row, CubicSpline(nodes, logs[:, quarter])

    def priced(levels: Floats) -> dict[Spread, Floats]:
        places = np.log(np.minimum(levels, INTENSITIES.top) + INTENSITIES.shift)
        return {factor: spline(places[row]) for factor, (row, spline) in pricers.items()}

    rng = random_stream(forecast.seed, filtered.day, model)
    paths = filtered.coupled(model).daily_paths(max(forecast.horizons_days), forecast.paths, rng)
    today = priced(next(paths))
    for horizon, levels in enumerate(paths, 1):
        if horizon in forecast.horizons_days:
            yield horizon, {factor: logs - today[factor] for factor, logs in priced(levels).items()}
