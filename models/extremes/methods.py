"""Every method by its id, with a block-bootstrap interval round its stress."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import cycle, islice

import numpy as np

from ..interface import random_stream
from ..window import Floats
from .garch_family import GARCH_METHODS, GarchModel, fit_garch, refit_garch
from .monthly import YEAR, Monthly, RuledOutError, require_history
from .terms import NO_OVERLAY, Overlay, Shocks, StressModel, Terms, block_rows, quantiles
from .transformed import POWERS, fit_transform

_LEAST_REFITTED_SHARE = 0.9  # With more failures than this allows, the rest are no fair sample, and give no interval.


@dataclass(frozen=True)
class SquareRootOfTime:
    """The naive rule of section 5.2: a percentile of monthly changes, times the root of 12. It takes no overlay."""

    changes_bp: Floats

    def parameters(self) -> dict[str, float]:
        return {"steps": len(self.changes_bp)}

    def stresses(
        self, series: Monthly, shocks: Shocks, levels: Floats, overlay: Overlay = NO_OVERLAY, origins: int = 1
    ) -> Floats:
        return np.tile(np.sqrt(YEAR) * quantiles(self.changes_bp, levels), (origins, 1))


@dataclass(frozen=True)
class Stress:
    """One method's unadjusted result for one series. Each array has a value for each level."""

    model: StressModel
    stress_bp: Floats
    lower_bp: Floats
    upper_bp: Floats
    failed_resamples: int


def fit(method: str, series: Monthly, terms: Terms, rng: np.random.Generator | None = None) -> StressModel:
    """Fit a method to its window of a series. With `rng`, one that is not a GARCH is fitted to a resample."""
    window = series.window(terms.garch_window_years if method in GARCH_METHODS else terms.window_years)
    if rng is None:
        require_history(window, terms.min_years)
    if method in GARCH_METHODS:
        return fit_garch(method, window)
    if method in POWERS:
        return fit_transform(method, window, terms, rng)
    changes = window.changes()
    return SquareRootOfTime(changes[block_rows(len(changes), terms.block_months, rng)])


@lru_cache(maxsize=64)
def stress_series(series: Monthly, terms: Terms) -> tuple[dict[str, Stress], dict[str, str]]:
    """Each method's stress, and the reasons for those that are ruled out.

    The random streams go by the date of the data, so a series that has ended keeps its stress, and is not redone.
    """
    shocks = Shocks.drawn(terms.seed, series.month_end(), terms.paths)
    parts = shocks.parts(terms.refit_paths)
    stresses, ruled_out = {}, {}
    for method in terms.methods:
        try:
            stresses[method] = _with_interval(method, series, terms, shocks, parts)
        except RuledOutError as reason:
            ruled_out[method] = str(reason)
    return stresses, ruled_out


def _with_interval(method: str, series: Monthly, terms: Terms, shocks: Shocks, parts: list[Shocks]) -> Stress:
    """Resamples take turns with parts of the paths, so Monte Carlo error widens the interval and does not move it."""
    model, levels = fit(method, series, terms), np.array(terms.levels)
    stress_bp = model.stresses(series, shocks, levels)[0]
    if not np.isfinite(stress_bp).all():
        raise RuledOutError("its fitted tail is so heavy that the stress overflows")
    rng, resampled = random_stream(terms.seed, series.month_end(), "spread_stress_bootstrap"), []
    for few in islice(cycle(parts), terms.resamples):
        with suppress(RuledOutError):
            if isinstance(model, GarchModel):
                refitted: StressModel = refit_garch(model, series.window(terms.garch_window_years), terms, rng)
            else:
                refitted = fit(method, series, terms, rng)
            resampled.append(refitted.stresses(series, few, levels)[0])
    bounds = np.full((2, len(levels)), np.nan)
    if len(resampled) >= _LEAST_REFITTED_SHARE * terms.resamples:
        with np.errstate(invalid="ignore"):
            ends = [(1 - terms.interval) / 2, (1 + terms.interval) / 2]
            bounds = np.quantile(resampled, ends, axis=0, method="weibull")
    lower_bp, upper_bp = np.where(np.isfinite(bounds), bounds, np.nan)
    return Stress(model, stress_bp, lower_bp, upper_bp, terms.resamples - len(resampled))
