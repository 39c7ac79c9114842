"""Single-name models simulated together: their clocks take the same quantile, and their shocks are correlated.

Each name keeps its own law. The shared clock is what Gordy and Szerszen propose for many names.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from ...pricing.time_change import clock_quantiles
from ..window import Floats
from .state_space import DAY, Parameters
from .transition import step_moments

_SWITCH = 1.5  # Andersen's, on the variance over the squared mean.
_SUBSTEPS = 16
_TILT = 3


@dataclass(frozen=True, eq=False)
class Coupled:
    parameters: Sequence[Parameters]
    intensities: Sequence[Floats]
    """Each name's filtered values today."""
    correlation: Floats

    def daily_paths(self, days: int, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Real-world intensities, (names, paths): today's, and then each day's."""
        yield (levels := self._starts(paths, rng))
        for _ in range(days):
            yield (levels := self._stepped(levels, self._clocks(DAY, _stratified(paths, rng)), "kappa_p", rng))

    def survival_paths(self, years: float, paths: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The risk-neutral chance of surviving along each path, (names, paths), and the paths' importance weights.

        Along a path, defaults are independent. Joint defaults come from long clocks, so those are drawn more often.
        """
        power, even = _TILT if any(np.isfinite(each.alpha) for each in self.parameters) else 1, _stratified(paths, rng)
        levels, steps = self._starts(paths, rng), self._clocks(years, 1 - even**power) / _SUBSTEPS
        kappa, mu = np.array([(each.kappa_q, each.mu) for each in self.parameters]).T[..., None]
        half = np.maximum(np.abs(kappa) * steps / 2, 1e-4)
        weight = steps / 2 * np.tanh(half) / half  # With the constant term, this makes each step's mean exact.
        hazard = _SUBSTEPS * mu * kappa * (steps - 2 * weight) * (steps / (2 * half)) ** 2
        for _ in range(_SUBSTEPS):
            before, levels = levels, self._stepped(levels, steps, "kappa_q", rng)
            hazard += weight * (before + levels)
        return np.exp(-np.maximum(hazard, 0.0)), power * even ** (power - 1)

    @cached_property
    def _mixing(self) -> Floats:
        variances, directions = np.linalg.eigh(self.correlation)
        return np.asarray(directions * np.sqrt(np.maximum(variances, 0.0)) @ directions.T)

    def _starts(self, paths: int, rng: np.random.Generator) -> Floats:
        return np.array([rng.choice(values, paths) for values in self.intensities])

    def _clocks(self, years: float, quantiles: Floats) -> Floats:
        return np.array([clock_quantiles(years, each.alpha, quantiles) for each in self.parameters])

    def _stepped(self, levels: Floats, steps: Floats, kappa: str, rng: np.random.Generator) -> Floats:
        shocks = self._mixing @ rng.standard_normal(levels.shape)
        return np.array(
            [
                matched_step(*step_moments(level, step, each.mu, getattr(each, kappa), each.sigma), shock)
                for each, level, step, shock in zip(self.parameters, levels, steps, shocks, strict=True)
            ]
        )


def _stratified(paths: int, rng: np.random.Generator) -> Floats:
    return (rng.permutation(paths) + rng.random(paths)) / paths


def matched_step(mean: Floats, variance: Floats, shock: Floats) -> Floats:
    """Andersen's (2008) step: never negative, of exactly this mean and variance, and driven by one normal shock."""
    ratio = variance / mean**2
    inverse = 2 / np.minimum(ratio, _SWITCH)
    shift = inverse - 1 + np.sqrt(inverse * (inverse - 1))
    found: Floats = mean / (1 + shift) * (np.sqrt(shift) + shock) ** 2
    low = ratio > _SWITCH
    above_zero = 2 / (ratio[low] + 1)
    found[low] = mean[low] / above_zero * np.maximum(np.log(above_zero) - log_ndtr(-shock[low]), 0.0)
    return found
