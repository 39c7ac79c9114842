"""Metropolis proposals for a few parameters, which learn the posterior's shape in the warm-up and are then fixed."""

import math

import numpy as np

from ..window import Floats

LEARN_EVERY = 50
_ACCEPTANCE = 0.25  # At which a tuned walk aims.
_TRUST = 10  # Accepted moves that the covariance in use is worth, when it is estimated anew.


class Proposal:
    def __init__(self, centre: Floats, covariance: Floats, degrees: int = 6) -> None:
        """Leaps are Student t with `degrees`, so that their tails cover the posterior's."""
        self.centre, self._root, self._degrees = centre, np.linalg.cholesky(covariance), degrees
        self._scale = 2.38 / math.sqrt(len(centre))

    def walk(self, point: Floats, rng: np.random.Generator) -> tuple[Floats, float]:
        """A point nearby, and the log of the Hastings ratio."""
        return point + self._scale * (self._root @ rng.standard_normal(len(point))), 0.0

    def leap(self, point: Floats, rng: np.random.Generator) -> tuple[Floats, float]:
        """A point from anywhere in the posterior as learnt, and the log of the Hastings ratio."""
        degrees = self._degrees
        new = rng.standard_normal(len(point)) * math.sqrt(degrees / rng.chisquare(degrees))
        old = np.linalg.solve(self._root, point - self.centre)
        ratio = (degrees + len(point)) / 2 * math.log((degrees + new @ new) / (degrees + old @ old))
        return self.centre + self._root @ new, ratio

    def tune(self, accepted: bool) -> None:
        self._scale = min(max(self._scale * math.exp(0.1 * (accepted - _ACCEPTANCE)), 0.2), 10.0)

    def learn(self, history: Floats) -> None:
        """From the later half of the points so far."""
        recent = history[len(history) // 2 :]
        moves = int(np.diff(recent, axis=0).any(axis=1).sum())
        if moves > len(self.centre):
            covariance = (moves * np.cov(recent.T) + _TRUST * self._root @ self._root.T) / (moves + _TRUST)
            self.centre, self._root = recent.mean(axis=0), np.linalg.cholesky(covariance)

    def fit(self, points: Floats, log_densities: Floats) -> None:
        """From a quadratic through noisy log densities, to which refused points add as much as accepted ones.

        One fit moves the law by a few standard deviations at most, and too few points leave it as it is.
        """
        size, scores = len(self.centre), np.linalg.solve(self._root, (points - self.centre).T).T
        rows, columns = np.triu_indices(size)
        terms = np.column_stack([np.ones(len(scores)), scores, scores[:, rows] * scores[:, columns]])
        if len(terms) < 2 * terms.shape[1]:
            return
        excess = log_densities + (scores**2).sum(axis=1) / 2
        depth = np.maximum(np.quantile(log_densities, 0.9) - log_densities, 0.0)
        weighted = terms.T / (1 + (depth / (4 + size / 4)) ** 4)
        ridge = np.diag(np.arange(terms.shape[1]) > size)  # On the second-order terms alone.
        found = np.linalg.solve(weighted @ terms + ridge, weighted @ excess)
        bend = np.zeros((size, size))
        bend[rows, columns] = found[size + 1 :]
        precisions, axes = np.linalg.eigh(np.eye(size) - bend - bend.T)
        root = axes / np.sqrt(precisions.clip(0.4, 20.0))
        step = root.T @ found[1 : size + 1]
        step *= 3 / max(float(np.linalg.norm(step)), 3)
        self.centre, self._root = self.centre + self._root @ root @ step, self._root @ root


def accepts(log_ratio: float, rng: np.random.Generator) -> bool:
    """Metropolis and Hastings' test. NaN fails it."""
    return bool(log_ratio > -rng.standard_exponential())
