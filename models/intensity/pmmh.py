"""One chain of particle marginal Metropolis-Hastings (Andrieu, Doucet and Holenstein, 2010) for the many-name model."""

import math
from collections.abc import Sequence

import numpy as np

from ..window import Floats
from .least_squares import starting_point
from .multi_filter import SHARED, MultiParameters, filter_names
from .priors import Prior
from .proposals import LEARN_EVERY, Proposal, accepts
from .state_space import Curves

_FIRST_WIDTHS = {"kappa_p": 0.5, "sigma": 0.05, "kappa_q": 0.03, "zeta": 0.04, "kappa_nu": 0.3, "sigma_nu": 0.15}
_FIRST_MU_WIDTH = 0.1
_REFRESH_EVERY = 5  # In the warm-up only, where a lucky estimate of the likelihood would hold the chain back.


def multi_start(names: Sequence[Curves], step_years: float) -> Floats:
    """Values of the `SHARED` parameters and of each mu, from plain CIR curves fitted name by name."""
    fits = [starting_point(curves, False, step_years) for curves in names]
    log_sigma, log_mu, kappa_q = np.array([fit[0] for fit in fits]).T
    mu, zeta = np.exp(log_mu), np.mean([fit[2] for fit in fits])
    return np.array([0.5, np.exp(log_sigma.mean()), kappa_q.mean(), zeta, 1.0, 1.0, mu.min() / 2, *(mu - mu.min() / 2)])


class MarginalChain:
    """Its draws are rows of the values that `MultiParameters.of` takes."""

    def __init__(
        self,
        names: Sequence[Curves],
        step_years: float,
        start: Floats,
        particles: int,
        warm_up: int,
        rng: np.random.Generator,
    ) -> None:
        self._names, self._step_years, self._particles = names, step_years, particles
        self._warm_up, self._rng = warm_up, rng
        labels = [*SHARED, *["mu"] * (len(names) + 1)]
        self._prior, widths = Prior(labels), np.array([_FIRST_WIDTHS.get(name, _FIRST_MU_WIDTH) for name in labels])
        centre = self._prior.point(start.tolist())
        self._proposal = Proposal(centre, np.diag(widths**2), 0.12)
        self._point = self._prior.inside(centre + widths * rng.standard_normal(len(centre)))
        self._log_posterior = self._estimated(self._point)
        self._points: list[Floats] = []
        self.draws: list[Floats] = []
        self.sweeps = 0

    def advance(self, sweeps: int) -> None:
        for _ in range(sweeps):
            self.sweeps += 1
            leaps = self.sweeps > self._warm_up and self.sweeps % 3 == 0
            point, hastings = (self._proposal.leap if leaps else self._proposal.walk)(self._point, self._rng)
            log_posterior = self._estimated(point)
            if taken := accepts(log_posterior - self._log_posterior + hastings, self._rng):
                self._point, self._log_posterior = point, log_posterior
            if self.sweeps > self._warm_up:
                self.draws.append(self._prior.values(self._point))
                continue
            self._proposal.tune(taken)
            self._points.append(self._point)
            if self.sweeps % LEARN_EVERY == 0:
                self._proposal.learn(np.array(self._points))
            if not taken and self.sweeps % _REFRESH_EVERY == 0:
                self._log_posterior = self._estimated(self._point)

    def _estimated(self, point: Floats) -> float:
        if math.isinf(log_prior := self._prior.log_density(point)):
            return log_prior
        parameters = MultiParameters.of(self._prior.values(point))
        return log_prior + filter_names(self._names, self._step_years, parameters, self._particles, self._rng)[0]
