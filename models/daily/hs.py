"""Plain historical simulation, a benchmark."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..interface import Estimate, Fit, Scenarios
from ..window import Window
from .imputation import complete

MIN_SCENARIOS = 10


@dataclass(frozen=True)
class HistoricalSimulation:
    """The latest log returns, equally weighted. A longer horizon takes every run of consecutive scenario days."""

    window_days: int

    def lacks(self, window: Window) -> str | None:
        return None

    def fit(self, window: Window) -> Fit:
        return Fit((Estimate("(all)", "scenario_days", float(min(window.scenario_days.sum(), self.window_days))),))

    def update(self, fit: Fit, window: Window) -> Window:
        return window

    def simulate(
        self, state: Window, horizons: Sequence[int], paths: int, rng: np.random.Generator
    ) -> dict[int, Scenarios]:
        """A horizon that leaves fewer than `MIN_SCENARIOS` runs has no forecast."""
        returns = complete(state.returns, state, rng)[-self.window_days :].T
        level = np.concatenate([np.zeros((len(returns), 1)), returns.cumsum(axis=1)], axis=1)
        return {
            days: Scenarios(level[:, days:] - level[:, :-days], overlap=days)
            for days in horizons
            if level.shape[1] - days >= MIN_SCENARIOS
        }
