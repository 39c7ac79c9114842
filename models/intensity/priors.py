"""Weak priors, normal on the scale on which each parameter is sampled. The slides state none."""

from collections.abc import Sequence

import numpy as np

from ..window import Floats

# Centre and standard deviation: of kappa_q itself, and of the logarithm of the others.
_PRIORS = {
    "kappa_p": (np.log(0.5), 1.0),
    "sigma": (np.log(0.2), 1.5),
    "mu": (np.log(1e-3), 2.5),
    "kappa_q": (0.0, 1.0),
    "zeta": (np.log(0.1), 2.0),
    "alpha": (np.log(5.0), 2.0),
    "kappa_nu": (np.log(1.0), 1.0),
    "sigma_nu": (np.log(1.0), 1.0),
}
_WIDTHS = 4.0  # The priors end this many standard deviations out, which keeps the pricing within its range.


class Prior:
    """Over some parameters, which may repeat. A point is their vector on the sampling scale."""

    def __init__(self, names: Sequence[str]) -> None:
        self.centre, self.width = np.array([_PRIORS[name] for name in names]).T
        self._signed = np.array([name == "kappa_q" for name in names])

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        return self.centre - _WIDTHS * self.width, self.centre + _WIDTHS * self.width

    def inside(self, point: Floats) -> Floats:
        return np.asarray(self.centre + self.width * np.clip(self.scores(point), -0.99 * _WIDTHS, 0.99 * _WIDTHS))

    def scores(self, point: Floats) -> Floats:
        return np.asarray((point - self.centre) / self.width)

    def log_density(self, point: Floats) -> float:
        scores = self.scores(point)
        return -float(scores @ scores) / 2 if np.abs(scores).max() <= _WIDTHS else -np.inf

    def values(self, point: Floats) -> Floats:
        return np.where(self._signed, point, np.exp(point))

    def point(self, values: Sequence[float]) -> Floats:
        return np.where(self._signed, values, np.log(np.abs(values) + 1e-300))
