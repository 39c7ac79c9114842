"""Several ratings on the same paths. Each keeps its own model; their sizes and their directions are correlated."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..window import Floats
from .magnitudes import Magnitudes
from .monthly import YEAR, Monthly, RuledOutError
from .terms import Shocks, Terms
from .transformed import TransformModel, normal_scores, restore, transform

_FEWEST_SHARED_STEPS = 20


def joint_changes(
    models: Sequence[TransformModel], series: Sequence[Monthly], terms: Terms, rng: np.random.Generator
) -> Floats:
    """(series, paths). One-year changes in bp, with the dependence of the periods that all the series share."""
    ends = pd.concat([monthly.window(terms.window_years).period_ends(terms.step_months) for monthly in series], axis=1)
    spreads_bp = ends.sort_index().to_numpy(float).T
    moves = np.array([np.diff(transform(row, model.power)) for row, model in zip(spreads_bp, models, strict=True)])
    moves = moves[:, np.isfinite(moves).all(axis=0)].round(12)
    if moves.shape[1] < _FEWEST_SHARED_STEPS or not np.ptp(np.abs(moves), axis=1).all():
        raise RuledOutError("they share too little history")
    sizes = np.atleast_2d(np.corrcoef([normal_scores(row, np.sort(row)) for row in np.abs(moves)]))
    persistence = np.array([model.magnitude_autocorrelation for model in models])
    fresh = np.sqrt(1 - persistence**2)
    innovations = sizes * (1 - np.outer(persistence, persistence)) / np.outer(fresh, fresh)

    steps, count = YEAR // terms.step_months, len(models)
    size, turn = rng.standard_normal((2, steps, count, terms.paths))
    size[0], size[1:] = _root(sizes) @ size[0], _root(innovations) @ size[1:]
    turn = _root(np.sin(np.pi / 2 * _sign_correlations(moves, size[0]))) @ turn
    changes = []
    for i, (model, monthly) in enumerate(zip(models, series, strict=True)):
        start_bp, moved = monthly.values[-1:], model.year_moves(Shocks(size[:, i], turn[:, i]))
        changes.append(restore(transform(start_bp, model.power) + moved, model.power) - start_bp)
    return np.array(changes)


def _sign_correlations(moves: Floats, scores: Floats) -> Floats:
    """(series, series). The correlations of signs with which simulated moves have the observed correlations.

    `moves` is (series, periods), and `scores` (series, paths) holds the simulated normal scores of their sizes. The
    observed correlation of signs would be too low, because large moves agree in sign more often than small ones.
    """

    def cosines(rows: Floats) -> Floats:
        units = rows / np.linalg.norm(rows, axis=1, keepdims=True)
        return np.asarray(units @ units.T)

    sizes = [
        Magnitudes(np.sort(np.abs(row))).at_scores(row_scores) for row, row_scores in zip(moves, scores, strict=True)
    ]
    return np.clip(cosines(moves) / cosines(np.array(sizes)), -1, 1)


def _root(correlations: Floats) -> Floats:
    """A symmetric square root with rows of unit length, after dropping any negative eigenvalue."""
    values, vectors = np.linalg.eigh(correlations)
    root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
    return np.asarray(root / np.linalg.norm(root, axis=1, keepdims=True))
