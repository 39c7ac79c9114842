"""The data and parameters of the single-name model.

y[s, m] = F[s, m](h[s]) + zeta * noise              log spreads by day and maturity
h[s] = CIR step from h[s - 1] over chi[s]           intensity, under the real-world kappa_p
chi[s] ~ inverse Gaussian(DAY, alpha * DAY^2)       business time; DAY itself for plain CIR
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...pricing.intensity_spreads import INTENSITIES, Legs, Quarters, default_table, log_spreads
from ..window import Columns, Flags, Floats

DAY = 1 / 250


class Parameters(NamedTuple):
    kappa_p: float
    sigma: float
    mu: float
    kappa_q: float
    zeta: float
    alpha: float = math.inf

    @property
    def pricing(self) -> tuple[float, float, float, float]:
        """The arguments that follow the intensity in the pricing functions."""
        return self.mu, self.kappa_q, self.sigma, self.alpha

    def table(self) -> Floats:
        return default_table(INTENSITIES.levels, *self.pricing)


@dataclass(frozen=True, eq=False)
class Curves:
    """One name's spreads on consecutive steps of time, with each step's discounting."""

    log_spreads: Floats
    """(T, M). Logarithms of spreads as fractions; NaN where there is no quote."""
    maturities: Quarters
    """(M,), in quarters, ascending."""
    legs: Legs

    def __len__(self) -> int:
        return len(self.log_spreads)

    @cached_property
    def seen(self) -> Flags:
        return np.isfinite(self.log_spreads)

    def on(self, days: slice | Columns) -> "Curves":
        return replace(self, log_spreads=np.ascontiguousarray(self.log_spreads[days]), legs=self.legs.on(days))

    def errors(self, table: Floats, intensity: Floats) -> Floats:
        """(T, M). Quoted less fitted log spreads; zero where there is no quote."""
        return np.where(self.seen, self.log_spreads - log_spreads(table, intensity, self.legs, self.maturities), 0.0)

    def squared_errors(self, table: Floats, intensity: Floats) -> Floats:
        errors = self.errors(table, intensity)
        return np.asarray(np.einsum("sm,sm->s", errors, errors))


def clock_step(score: Floats, alpha: float) -> Floats:
    """A day's business time from its `clock_score`."""
    half = score / (2 * math.sqrt(alpha * DAY))
    larger = (np.abs(half) + np.sqrt(1 + half * half)) ** 2
    return np.asarray(DAY * np.where(score > 0, larger, 1 / larger))


def clock_score(step: Floats, alpha: float) -> Floats:
    """Rises with the business time chi, and has the density phi(score) * 2 DAY / (DAY + chi)."""
    return np.asarray((step - DAY) * np.sqrt(alpha / step))
