"""One chain of particle marginal Metropolis-Hastings (Andrieu, Doucet and Holenstein, 2010) for the many-name model."""

import math
from collections.abc import Sequence

import numpy as np

from ...window import Floats
from ..proposals import Proposal, accepts
from ..state_space import Curves
from .model import MultiParameters
from .particle_filter import filter_names
from .start import Coordinates

_DEGREES = 20
_FIT_EVERY = 100
_WALK_EVERY = 3  # The other sweeps leap. Walks carry the chain through tails that the leaps seldom reach.


class MarginalChain:
    """Its draws are rows of the values that `MultiParameters.of` takes.

    The warm-up fits the proposal to the likelihoods of its own leaps. The proposal is then fixed, and the chain starts.
    """

    def __init__(
        self,
        names: Sequence[Curves],
        step_years: float,
        start: tuple[Floats, Floats],
        particles: int,
        warm_up: int,
        rng: np.random.Generator,
    ) -> None:
        self._names, self._step_years, self._particles = names, step_years, particles
        self._warm_up, self._rng = warm_up, rng
        self._coordinates, self._proposal = Coordinates(len(names)), Proposal(*start, degrees=_DEGREES)
        self._point, self._log_posterior = start[0], -math.inf
        self._tried: list[Floats] = []
        self.draws: list[Floats] = []
        self.sweeps = 0

    def advance(self, sweeps: int) -> None:
        for _ in range(sweeps):
            self.sweeps += 1
            warming = self.sweeps <= self._warm_up
            move = self._proposal.leap if warming or self.sweeps % _WALK_EVERY else self._proposal.walk
            point, hastings = move(self._point, self._rng)
            log_posterior = self._estimated(point)
            if accepts(log_posterior - self._log_posterior + hastings, self._rng):
                self._point, self._log_posterior = point, log_posterior
            if warming:
                self._learn(point, log_posterior)
            else:
                self.draws.append(self._coordinates.values(self._point))

    def _learn(self, point: Floats, log_posterior: float) -> None:
        if math.isfinite(log_posterior):
            self._tried.append(np.append(point, log_posterior))
        if self._tried and self.sweeps % _FIT_EVERY == 0 and self.sweeps < self._warm_up:
            tried = np.array(self._tried[len(self._tried) // 4 :])
            self._proposal.fit(tried[:, :-1], tried[:, -1])
            self._log_posterior = -math.inf  # A point that the old proposal led to could hold the chain for long.

    def _estimated(self, point: Floats) -> float:
        if math.isinf(log_prior := self._coordinates.log_prior(point)):
            return log_prior
        parameters = MultiParameters.of(self._coordinates.values(point))
        return log_prior + filter_names(self._names, self._step_years, parameters, self._particles, self._rng)[0]
