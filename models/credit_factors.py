"""A Gaussian factor model of default and migration over one year, in the manner of CreditMetrics (1997).

    X = sqrt(g) G + sqrt(r) R[region] + sqrt(s) S[industry] + sqrt(1 - g - r - s) e

X is an issuer's latent asset return. The global, regional and industry factors G, R and S and the idiosyncratic e are
independent standard normals, and g, r and s are the `Shares`. The issuer ends the year in the state whose band of
probability holds X: default at the bottom, AAA at the top. G is importance-sampled, so the years have weights.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from .stats.weighted_losses import CREDIT_FACTOR_MODEL, var_ranks
from .window import Columns, Floats

Arrays = tuple[NDArray[Any], ...]

MIN_SHARED = 26  # Weekly observations of a pair: half a year of them.
MIN_PAIRS = 3
MOST_SYSTEMATIC = 0.99  # Each issuer keeps some risk of its own.
_WIDENING = 2.0  # The global factor is drawn this much too wide and weighted back, so that both tails are well filled.
_SAMPLED, _SORTED_FROM = 64, 0.88  # Widened so, the tail beyond 99.9% is some 6% of the years.
_KEPT_BYTES = 256_000_000


class Shares(NamedTuple):
    """The shares of the variance of X that come from the global, regional and industry factors."""

    world: float
    region: float
    industry: float


class Obligor(NamedTuple):
    name: str
    region: str
    industry: str


class Quantile(NamedTuple):
    loss: float
    low: float
    high: float
    """A 95% interval for the error of sampling."""


def fit_shares(changes: Floats, issuers: list[Obligor]) -> Shares | None:
    """Non-negative least squares of the pairs' correlations on having a region and an industry in common.

    `changes` is (observations, issuers), NaN where missing. Correlations are about zero, not about the mean, of which
    a few independent years say little. A factor that all issuers share counts as global. None with too few pairs.
    """
    from scipy.optimize import nnls  # Slow to import, and only needed once ratings are loaded.

    seen, filled = np.isfinite(changes).astype(float), np.nan_to_num(changes)
    squares = (filled**2).T @ seen
    first, second = np.nonzero(np.triu((seen.T @ seen >= MIN_SHARED) & (squares * squares.T > 0), 1))
    if first.size < MIN_PAIRS:
        return None
    correlations = (filled.T @ filled)[first, second] / np.sqrt(squares[first, second] * squares[second, first])
    codes = (np.unique(groups, return_inverse=True)[1] for groups in list(zip(*issuers, strict=True))[1:])
    common = [code[first] == code[second] for code in codes]
    design = np.column_stack([np.ones(first.size), *(same & ~same.all() for same in common)])
    shares = nnls(design, correlations)[0]
    return Shares(*(shares * MOST_SYSTEMATIC / max(shares.sum(), MOST_SYSTEMATIC)).round(4).tolist())


@dataclass(frozen=True)
class CreditYears:
    """Simulated years. Each factor's draws depend on its name and the seed alone, not on the date or the book."""

    shares: Shares
    paths: int
    seed: int

    def add_by_state(self, losses: Floats, issuer: Obligor, probabilities: tuple[float, ...], amounts: Floats) -> None:
        """Add to each year's loss the amount for the issuer's end state. States run from the best to default."""
        (states,) = _memory(self).recall(_states, issuer, probabilities)
        _add_by_state(losses, states, amounts)

    def defaults(self, issuer: Obligor, probability: float, mean: float, sensitivity: float) -> tuple[Columns, Floats]:
        """The years in which an issuer defaults, and its recovery in each."""
        paths, recovered = _memory(self).recall(_defaults, issuer, probability, mean, sensitivity)
        return paths, recovered

    def quantile(self, losses: Floats, level: float) -> Quantile:
        """The weighted `level` quantile of `losses`, (paths,). Only the worst years are sorted, if they are enough."""
        for least in np.quantile(losses[::_SAMPLED], _SORTED_FROM), -np.inf:
            worst = np.flatnonzero(losses >= least)
            order = worst[np.argsort(-losses[worst], kind="stable")]
            weights = _world(self.paths)[1][order]
            ranks = list(var_ranks(weights, weights.cumsum(), level, CREDIT_FACTOR_MODEL))
            if max(ranks) < order.size:
                break
        return Quantile(*losses[order[ranks]].tolist())


def recoveries(mean: float | Floats, sensitivity: float, systematic: NDArray[np.floating]) -> Floats:
    """The recovery rate given the standard normal `systematic` factor Y, which is low in a bad year.

        recovery = Phi(Phi^-1(mean) sqrt(1 + sensitivity^2) + sensitivity Y)

    Its mean over all years, with or without a default, is `mean`.
    """
    return np.asarray(ndtr(ndtri(mean) * np.hypot(1, sensitivity) + sensitivity * systematic))


@lru_cache(maxsize=1)
def _world(paths: int) -> tuple[Floats, Floats]:
    """The global factor at evenly spaced quantiles, and each year's weight."""
    standard = ndtri((np.arange(paths) + 0.5) / paths)
    weights = np.exp(-0.5 * (_WIDENING**2 - 1) * standard**2)
    return _WIDENING * standard, weights / weights.sum()


def _normals(years: CreditYears, kind: str, name: str) -> Floats:
    label = int.from_bytes(hashlib.sha256(f"{kind}:{name}".encode()).digest()[:16])
    return np.random.Generator(np.random.SFC64([years.seed, label])).standard_normal(years.paths)


@lru_cache(maxsize=16)
def _systematic(years: CreditYears, region: str, industry: str) -> Floats:
    factors = _world(years.paths)[0], _normals(years, "region", region), _normals(years, "industry", industry)
    return np.asarray(sum(share**0.5 * factor for share, factor in zip(years.shares, factors, strict=True)))


@lru_cache(maxsize=2)
def _latent(years: CreditYears, issuer: Obligor) -> Floats:
    idiosyncratic = (1 - sum(years.shares)) ** 0.5 * _normals(years, "issuer", issuer.name)
    return np.asarray(_systematic(years, issuer.region, issuer.industry) + idiosyncratic)


def _states(years: CreditYears, issuer: Obligor, probabilities: tuple[float, ...]) -> Arrays:
    latent, states = _latent(years, issuer), np.zeros(years.paths, dtype=np.uint8)
    for edge in ndtri(np.cumsum(probabilities[:0:-1]).clip(max=1)):
        states += latent < edge
    return (states,)


def _defaults(years: CreditYears, issuer: Obligor, probability: float, mean: float, sensitivity: float) -> Arrays:
    paths = np.flatnonzero(_latent(years, issuer) < ndtri(probability))
    systematic = _systematic(years, issuer.region, issuer.industry)[paths] / (sum(years.shares) ** 0.5 or 1.0)
    return paths, recoveries(mean, sensitivity, systematic)


class _Memory:
    """Issuers' years, which serve every portfolio on every date until the shares change.

    Once it is full it keeps what it has: a cache that dropped the oldest would never be hit by a cycle of issuers.
    """

    def __init__(self, years: CreditYears) -> None:
        self._years, self._room, self._kept = years, _KEPT_BYTES, dict[tuple[object, ...], Arrays]()

    def recall(self, work: Callable[..., Arrays], *arguments: object) -> Arrays:
        arrays = self._kept.get((work, *arguments))
        if arrays is None:
            arrays = work(self._years, *arguments)
            size = sum(array.nbytes for array in arrays)
            if size <= self._room:
                self._kept[work, *arguments], self._room = arrays, self._room - size
        return arrays


_memory = lru_cache(maxsize=1)(_Memory)


@njit(cache=True, nogil=True)
def _add_by_state(losses: Floats, states: NDArray[np.uint8], amounts: Floats) -> None:
    for path in range(losses.size):
        losses[path] += amounts[states[path]]
