"""Filtered historical simulation (Barone-Adesi, Giannopoulos and Vosper, 1999) on the AR-GARCH filters of `mag`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..interface import Fit, Scenarios
from ..window import Window
from .filters import FilterState, fit_filters, run_filters
from .imputation import complete
from .paths import resample_paths


@dataclass(frozen=True)
class FhsState:
    window: Window
    filters: FilterState


@dataclass(frozen=True)
class FilteredHistoricalSimulation:
    """Each scenario day gives all factors their standardised residuals of that day, at today's volatility.

        log move[i, s] = mean[i] + sqrt(variance[i]) residual[s, i]

    The mean and variance are the filter's forecasts for the next day. Taking whole days keeps the dependence between
    factors.
    """

    def lacks(self, window: Window) -> str | None:
        return None

    def fit(self, window: Window) -> Fit:
        return fit_filters(window)

    def update(self, fit: Fit, window: Window) -> FhsState:
        return FhsState(window, run_filters(fit, window))

    def simulate(
        self, state: FhsState, horizons: Sequence[int], paths: int, rng: np.random.Generator
    ) -> dict[int, Scenarios]:
        """One day takes each historical day once, as resampling would only add noise. Longer paths draw days."""
        filters = state.filters
        residuals = np.ascontiguousarray(complete(filters.residuals, state.window, rng).T)
        pool = residuals.astype(np.float32)
        longer = [horizon for horizon in horizons if horizon > 1]
        draws = [rng.integers(pool.shape[1], size=paths) for _ in range(max(longer, default=0))]
        by_horizon = resample_paths(filters, pool, draws, longer, paths)
        if 1 in horizons:
            by_horizon[1] = Scenarios(filters.mean[:, None] + np.sqrt(filters.variance)[:, None] * residuals)
        return by_horizon
