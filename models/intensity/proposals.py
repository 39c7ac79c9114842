"""Metropolis proposals for a few parameters, which learn the posterior's shape in the warm-up and are then fixed."""

import math

import numpy as np

from ..window import Floats

LEARN_EVERY = 50
_DEGREES = 6  # Of the independent proposal's Student t, whose tails must cover the posterior's.
_TRUST = 10  # Accepted moves that the covariance in use is worth, when it is estimated anew.


class Proposal:
    def __init__(self, centre: Floats, covariance: Floats, acceptance: float) -> None:
        """`acceptance` is the rate at which the random walk aims."""
        self.centre, self._root, self._aim = centre, np.linalg.cholesky(covariance), acceptance
        self._scale = 2.38 / math.sqrt(len(centre))

    def walk(self, point: Floats, rng: np.random.Generator) -> tuple[Floats, float]:
        """A point nearby, and the log of the Hastings ratio."""
        return point + self._scale * (self._root @ rng.standard_normal(len(point))), 0.0

    def leap(self, point: Floats, rng: np.random.Generator) -> tuple[Floats, float]:
        """A point from anywhere in the posterior as learnt, and the log of the Hastings ratio."""
        new = rng.standard_normal(len(point)) * math.sqrt(_DEGREES / rng.chisquare(_DEGREES))
        old = np.linalg.solve(self._root, point - self.centre)
        ratio = (_DEGREES + len(point)) / 2 * math.log((_DEGREES + new @ new) / (_DEGREES + old @ old))
        return self.centre + self._root @ new, ratio

    def tune(self, accepted: bool) -> None:
        self._scale = min(max(self._scale * math.exp(0.1 * (accepted - self._aim)), 0.2), 10.0)

    def learn(self, history: Floats) -> None:
        """From the later half of the points so far."""
        recent = history[len(history) // 2 :]
        moves = int(np.diff(recent, axis=0).any(axis=1).sum())
        if moves > len(self.centre):
            covariance = (moves * np.cov(recent.T) + _TRUST * self._root @ self._root.T) / (moves + _TRUST)
            self.centre, self._root = recent.mean(axis=0), np.linalg.cholesky(covariance)


def accepts(log_ratio: float, rng: np.random.Generator) -> bool:
    """Metropolis and Hastings' test. NaN fails it."""
    return bool(log_ratio > -rng.standard_exponential())
