"""Exponentially weighted volatility with normal returns, as in RiskMetrics (1996); a benchmark.

    sigma[t+1]^2 = decay * sigma[t]^2 + (1 - decay) * loss[t]^2

`loss` is what today's portfolio would have lost on each day of the window.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..interface import Estimate, Fit, VolatilityRule
from ..window import Window
from .imputation import complete


@dataclass(frozen=True)
class Ewma:
    decay: float

    def lacks(self, window: Window) -> str | None:
        return None

    def fit(self, window: Window) -> Fit:
        return Fit((Estimate("(all)", "decay", self.decay),))

    def update(self, fit: Fit, window: Window) -> Window:
        return window

    def simulate(
        self, state: Window, horizons: Sequence[int], paths: int, rng: np.random.Generator
    ) -> dict[int, VolatilityRule]:
        """One day is the normal formula. Longer horizons follow the recursion along paths from unit volatility."""
        moves = np.ascontiguousarray(complete(state.returns, state, rng).T)
        weights = self.decay ** np.arange(moves.shape[1], dtype=np.float64)[::-1]
        weights /= weights.sum()
        by_horizon = {}
        variance, total = np.ones(paths), np.zeros(paths)
        for day in range(1, max(horizons) + 1):
            loss = np.sqrt(variance) * rng.standard_normal(paths)
            total = total + loss
            variance = self.decay * variance + (1 - self.decay) * loss**2
            if day in horizons:
                by_horizon[day] = VolatilityRule(moves, weights, total if day > 1 else None)
        return by_horizon
