"""The distribution of the size of a move: an empirical body, with or without a generalised Pareto tail (5.10)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import boxcox, ndtr, softmax

from ..window import Floats

MIN_EXCESSES = 10  # Fewer say nothing of a tail's shape, so a short history gives more than its share to the tail.
_SCORE_LIMIT, _NODES = 6.0, 4096  # Sizes are tabulated at normal scores 0.003 apart.
_NODES_PER_SCORE = _NODES / (2 * _SCORE_LIMIT)
_PROBABILITIES = ndtr((np.arange(_NODES) + 0.5) / _NODES_PER_SCORE - _SCORE_LIMIT)


def fit_pareto(excesses: Floats) -> tuple[float, float]:
    """Shape and scale of the generalised Pareto distribution of positive excesses, by Zhang and Stephens (2009).

    It averages the profile likelihood of theta = -shape / scale over a fixed grid. Unlike the likelihood's maximum,
    that exists in every small sample.
    """
    ordered, count = np.sort(excesses), len(excesses)
    points = 20 + int(np.sqrt(count))
    quartile = ordered[int(count / 4 + 0.5) - 1]
    thetas = 1 / ordered[-1] + (1 - np.sqrt(points / (np.arange(points) + 0.5))) / (3 * quartile)
    thetas = thetas[thetas != 0]
    shapes = np.log1p(-thetas[:, None] * ordered).mean(axis=1)
    theta = softmax(count * (np.log(-thetas / shapes) - shapes - 1)) @ thetas
    shape = np.log1p(-theta * ordered).mean()
    return float(shape), float(-shape / theta)


def pareto_scale(excesses: Floats, shape: float) -> float:
    """The maximum-likelihood scale for a given positive shape. It lies between the least and the largest excess."""

    def score(scale: float) -> float:
        return float(np.mean((1 + shape) * excesses / (scale + shape * excesses)) - 1)

    return float(brentq(score, excesses.min() / 2, 2 * excesses.max()))


@dataclass(frozen=True)
class Magnitudes:
    """The distribution of the absolute size of a move: empirical up to `threshold`, and generalised Pareto beyond.

    With k = `tail_count` of the n sizes in the tail, the quantile at a probability p above 1 - k / n is

        threshold + scale ((k / (n (1 - p))) ** shape - 1) / shape

    `ordered` holds the observed sizes, ascending. With k = 0 the distribution is wholly empirical.
    """

    ordered: Floats
    tail_count: int = 0
    """How many of the largest the tail replaces."""
    shape: float = np.nan
    scale: float = np.nan
    free_shape: float = np.nan
    """The shape before it was held at its limit."""

    @classmethod
    def fitted(cls, sizes: Floats, tail_share: float, max_shape: float = np.inf) -> Self:
        """Fit the tail to the largest `tail_share` of `sizes`. A shape above `max_shape` is held at that limit."""
        ordered = np.sort(sizes)
        if not tail_share:
            return cls(ordered)
        wanted = min(max(round(tail_share * len(ordered)), MIN_EXCESSES), len(ordered) - 1)
        excesses = ordered - ordered[-wanted - 1]
        excesses = excesses[excesses > 1e-9 * ordered[-1]]  # Quotes are rounded, so sizes tie with the threshold.
        if len(excesses) < MIN_EXCESSES / 2:
            return cls(ordered)
        shape, scale = fit_pareto(excesses)
        if shape > max_shape:
            return cls(ordered, len(excesses), max_shape, pareto_scale(excesses, max_shape), shape)
        return cls(ordered, len(excesses), shape, scale, shape)

    @property
    def threshold(self) -> float:
        return float(self.ordered[-self.tail_count - 1])

    def quantile(self, probabilities: Floats) -> Floats:
        count = len(self.ordered)
        sizes: Floats = self.ordered[np.minimum((probabilities * count).astype(np.intp), count - 1)]
        if self.tail_count:
            beyond = probabilities > 1 - self.tail_count / count
            rarity = self.tail_count / count / (1 - probabilities[beyond])
            sizes[beyond] = self.threshold + self.scale * boxcox(rarity, self.shape)
        return sizes

    def at_scores(self, scores: Floats) -> Floats:
        """`quantile` at the normal probabilities of `scores`, from a table."""
        nodes = ((scores + _SCORE_LIMIT) * _NODES_PER_SCORE).astype(np.intp)
        return self.quantile(_PROBABILITIES).take(nodes, mode="clip")
