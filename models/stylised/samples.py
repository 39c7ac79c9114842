"""The panels whose properties are measured: observed ones, and those that a model simulates."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from ..interface import Model, Scenarios
from ..window import Columns, Floats

MOST_NAMES = 125  # The paper's number. The joint statistics take time and memory in its square.
NO_JOINT_LAW = ("ewma",)
"""Models whose dynamics are those of one portfolio's volatility, so that they cannot simulate a panel."""


@dataclass(frozen=True)
class Sample:
    log_spreads: Floats
    """(T + 1, names), with NaN."""
    sectors: tuple[str, ...]
    ratings: tuple[str, ...]
    days: tuple[date, ...] = ()
    """The dates of the T returns. A simulation has none."""


def best_observed(log_spreads: Floats, candidates: Columns) -> Columns:
    counts = np.isfinite(log_spreads[:, candidates]).sum(axis=0)
    return np.sort(candidates[np.argsort(-counts, kind="stable")[:MOST_NAMES]])


def simulated(model: Model[Any], state: Any, columns: Columns, like: Sample, rng: np.random.Generator) -> Sample:
    """One path of some factors from a model's state, with the length and the holes of the observed sample `like`.

    A model without dynamics gives independent days: drawn from its one-day scenarios, or normal if it states no law.
    """
    days = len(like.log_spreads) - 1
    # Day one is left out: some models enumerate its scenarios, which are then no part of a path.
    path = model.simulate(state, range(2, days + 3), 1, rng)
    steps = list(path.values())
    if len(steps) == days + 1 and all(isinstance(step, Scenarios) and step.overlap == 1 for step in steps):
        levels = np.array([step.log_moves[columns, 0] for step in steps], dtype=np.float64)
    else:
        day = model.simulate(state, [1], days + 1, rng)[1]
        moves = day.log_moves[columns].T
        if isinstance(day, Scenarios):
            levels = moves[rng.integers(len(moves), size=days + 1)].cumsum(axis=0)
        else:
            levels = ((rng.standard_normal((days + 1, len(moves))) * np.sqrt(day.weights)) @ moves).cumsum(axis=0)
    return replace(like, log_spreads=np.where(np.isfinite(like.log_spreads), levels, np.nan), days=())
