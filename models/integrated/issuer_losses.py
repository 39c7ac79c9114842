"""A portfolio's losses from a table for each issuer, at a cost that does not grow with the issuer's positions.

Without migration, and with fixed recoveries, all that an issuer's positions lose is a function of its latent variable.
That function is worked out at some nodes, and interpolated. `LossModel` is the plain twin, and serves the other cases.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numba import njit

from ..window import Columns, Floats
from .copula import KNEE, MAX_SCORE, Copula
from .exposures import Exposures, Migration
from .kernels import Singles
from .losses import COMPONENTS, LossModel, Years, single

_HALF_NODES = 512  # At equal steps of t / (KNEE + |t|), as the normal scores are.
_TILE_ISSUERS, _TILE_PATHS = 32, 4096  # A tile of latent variables stays in the processor's cache.
_POSITION_BYTES, _ISSUER_BYTES, _MOST_BYTES = 16 * _HALF_NODES, 64 * _HALF_NODES, 500_000_000


def loss_model(
    exposures: Exposures, copula: Copula, migration: Migration | None = None, recovery_sensitivity: float = 0.0
) -> LossModel:
    """The quickest that can do the job within bounded memory."""
    size = _POSITION_BYTES * len(exposures.issuer) + _ISSUER_BYTES * len(exposures.issuer_grade)
    if migration or recovery_sensitivity or size > _MOST_BYTES:
        return LossModel(exposures, copula, migration, recovery_sensitivity)
    return IssuerLosses(exposures, copula)


class _Tables:
    """What depends on the degrees of freedom, and not on the correlations."""

    def __init__(self, model: LossModel) -> None:
        at = (np.arange(-_HALF_NODES, _HALF_NODES + 1) / _HALF_NODES).clip(-0.999999, 0.999999)
        scores = model.copula.normal_scores(single(KNEE * at / (1 - np.abs(at)))).clip(-MAX_SCORE, MAX_SCORE)
        self._exposures, self._spread = model.exposures, model.spread_losses_at(scores)
        self.surviving = np.minimum(self._spread, model.on_default)
        """(nodes, positions), per unit of size."""
        self.on_default = np.bincount(model.exposures.issuer, model.on_default * model.exposures.size).astype(
            np.float32
        )

    @cached_property
    def total(self) -> Singles:
        return self._of_issuers(self.surviving)

    @cached_property
    def spread(self) -> Singles:
        return self._of_issuers(self._spread)

    def _of_issuers(self, per_unit: Singles) -> Singles:
        return _by_issuer(per_unit, single(self._exposures.size), self._exposures.issuer, len(self.on_default))


class IssuerLosses(LossModel):
    @cached_property
    def _tables(self) -> _Tables:
        return _Tables(self)

    def under(self, copula: Copula) -> "IssuerLosses":
        other = IssuerLosses(self.exposures, copula)
        if copula.degrees == self.copula.degrees:
            other._tables = self._tables
        return other

    def portfolio_losses(self, years: Years, components: Sequence[str] = COMPONENTS) -> Floats:
        tables, never = self._tables, np.full_like(self.thresholds, np.inf)
        losses = np.zeros((len(components), len(years.scale)), np.float32)
        for rows, issuers, latent in self._tiles(years):
            thresholds, on_default = self.thresholds[issuers], tables.on_default[issuers]
            for component, total in zip(components, losses[:, rows], strict=True):
                if component == "default":
                    _add_defaults(latent, thresholds, on_default, total)
                elif component == "spread":
                    _add_losses(latent, tables.spread[issuers], never[issuers], on_default, total)
                else:
                    _add_losses(latent, tables.total[issuers], thresholds, on_default, total)
        return losses.astype(np.float64)

    def weighted_losses(self, years: Years, paths: Columns, weights: Floats) -> Floats:
        """The weights are shared out over each issuer's nodes and its default, and then meet its positions' losses."""
        sums = np.zeros((len(self.thresholds), 2 * _HALF_NODES + 2, 2))
        for rows, issuers, latent in self._tiles(years, paths):
            _share_out(latent, self.thresholds[issuers], weights[rows], sums[issuers].reshape(len(latent), -1))
        return _weighted_losses(sums, self.exposures.issuer, self._tables.surviving, self.on_default)

    def _tiles(self, years: Years, paths: Columns | None = None) -> Iterator[tuple[slice, slice, Singles]]:
        for first in range(0, len(years.scale if paths is None else paths), _TILE_PATHS):
            rows = slice(first, first + _TILE_PATHS)
            stretch = years.part(rows if paths is None else paths[rows])
            for issuer in range(0, len(self.thresholds), _TILE_ISSUERS):
                issuers = slice(issuer, issuer + _TILE_ISSUERS)
                yield rows, issuers, self.latents(stretch, issuers)


@njit(cache=True, nogil=True)
def _by_issuer(per_unit: Singles, size: Singles, issuer: Columns, issuers: int) -> Singles:
    """(issuers, 2 * nodes): each node's loss, and then its step to the next."""
    nodes = per_unit.shape[0]
    table, sums = np.zeros((issuers, 2 * nodes), np.float32), np.zeros((nodes, issuers), np.float32)
    for node in range(nodes):
        for j in range(size.size):
            sums[node, issuer[j]] += per_unit[node, j] * size[j]
    for i in range(issuers):
        for node in range(nodes):
            table[i, 2 * node] = sums[node, i]
            table[i, 2 * node + 1] = sums[min(node + 1, nodes - 1), i] - sums[node, i]
    return table


@njit(cache=True, error_model="numpy", forceinline=True)
def _locate(t: np.float32) -> tuple[np.uint32, np.float32]:
    """The node at or below `t`, and the share of the way to the next."""
    at = t / (abs(t) + np.float32(KNEE)) * np.float32(_HALF_NODES) + np.float32(_HALF_NODES)
    node = np.int32(at)
    return min(np.uint32(node), np.uint32(2 * _HALF_NODES)), at - np.float32(node)


@njit(cache=True, nogil=True, error_model="numpy")
def _add_losses(latent: Singles, table: Singles, thresholds: Singles, on_default: Singles, total: Singles) -> None:
    """Looking up has a loop of its own, which fetches a loss and its step as one word, so that the others vectorise."""
    count = total.size
    nodes, shares, words = np.empty(count, np.uint32), np.empty(count, np.float32), np.empty(count, np.uint64)
    pairs = words.view(np.float32)
    for i in range(latent.shape[0]):
        t, issuer_table, threshold, lost = latent[i], table[i].view(np.uint64), thresholds[i], on_default[i]
        for p in range(count):
            nodes[p], shares[p] = _locate(t[p])
        for p in range(count):
            words[p] = issuer_table[nodes[p]]
        for p in range(count):
            surviving = pairs[2 * p] + shares[p] * pairs[2 * p + 1]
            total[p] += lost if t[p] > threshold else surviving


@njit(cache=True, nogil=True)
def _add_defaults(latent: Singles, thresholds: Singles, on_default: Singles, total: Singles) -> None:
    for i in range(latent.shape[0]):
        t, threshold, lost = latent[i], thresholds[i], on_default[i]
        for p in range(total.size):
            total[p] += lost if t[p] > threshold else np.float32(0)


@njit(cache=True, nogil=True, error_model="numpy")
def _share_out(latent: Singles, thresholds: Singles, weights: Floats, sums: Floats) -> None:
    """For each node and then for default, a row of `sums` has the weights, and their part due to the next node."""
    places, shares = np.empty(weights.size, np.uint32), np.empty(weights.size, np.float32)
    for i in range(latent.shape[0]):
        t, threshold, issuer_sums = latent[i], thresholds[i], sums[i]
        for p in range(weights.size):
            node, shares[p] = _locate(t[p])
            places[p] = 2 * (np.uint32(2 * _HALF_NODES + 1) if t[p] > threshold else node)
        for p in range(weights.size):
            place, weight = np.uint64(places[p]), weights[p]
            lower, upper = issuer_sums[place] + weight, issuer_sums[place + np.uint64(1)] + weight * shares[p]
            issuer_sums[place], issuer_sums[place + np.uint64(1)] = lower, upper


@njit(cache=True, nogil=True)
def _weighted_losses(sums: Floats, issuer: Columns, surviving: Singles, on_default: Singles) -> Floats:
    nodes, by_position = len(surviving), np.empty(issuer.size)
    for j in range(issuer.size):
        issuer_sums = sums[issuer[j]]
        total = issuer_sums[nodes, 0] * on_default[j]
        for node in range(nodes):
            loss, following = surviving[node, j], surviving[min(node + 1, nodes - 1), j]
            total += issuer_sums[node, 0] * loss + issuer_sums[node, 1] * (following - loss)
        by_position[j] = total
    return by_position
