"""One chain of the single-name sampler. Every move is accepted or refused by the true model.

A sweep draws the clock given the intensities; the intensities in blocks from a linear, normal auxiliary model, as Gordy
and Szerszen do; zeta; and the other parameters. Given the states, those would hardly move, so they take the states with
them: the clock's scores and the path's shocks under the auxiliary model are held fixed instead.

With the Feller condition broken, the intensity's density has a spike at zero that no normal model follows. Days near
zero are therefore pinned at random for those moves, and have moves of their own.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from ...pricing.intensity_spreads import INTENSITIES, MAX_INTENSITY
from ..window import Columns, Flags, Floats
from .gaussian_path import factorise, path_of, shocks_of
from .least_squares import fitted_roots, pricing_table
from .low_spells import redraw_spells
from .measurement import log_likelihoods
from .priors import Prior
from .proposals import LEARN_EVERY, Proposal, accepts
from .state_space import DAY, Curves, clock_score, clock_step
from .transition import root_log_densities, step_moments

SAMPLED = ("kappa_p", "sigma", "mu", "kappa_q", "alpha")
# How near zero the intensity's root must be for a pin, in units of sigma sqrt(DAY). Too far, and a pin freezes its
# neighbours; too near, and moves cross zero. No one reach suits all data, so the sweeps take them in turn.
_PIN_REACHES = (0.05, 0.15, 0.5)
_SMALLEST_ROOT = 1e-140
_LARGEST_ROOT = math.sqrt(MAX_INTENSITY)
_BLOCK_DAYS = (4, 10, 25, 60)
_SHAKEN_STEPS = 5  # In a block, on average.
_DISPERSION = 2.0  # Chains start this many of the least-squares standard errors apart.
_SPELLS_EVERY = 4
_STATES_EVERY = 5
_ZETA = Prior(["zeta"])


@dataclass(frozen=True, eq=False)
class _State:
    point: Floats
    values: Floats
    """As in `SAMPLED`."""
    table: Floats
    roots: Floats
    """(T,). Square roots of the intensity, whose first has a flat prior."""
    steps: Floats
    """(T - 1,). Business time from each day to the next."""
    misfit: Floats
    """(T,). Sums of squared pricing errors."""
    densities: Floats
    """(T - 1,). Log densities of the steps of `roots`."""

    def densities_of(self, roots: Floats, steps: Floats) -> Floats:
        return _densities(roots, steps, self.values)


class BlockChain:
    """Its draws are rows of the `SAMPLED` parameters, without alpha if there is no clock, and then zeta."""

    def __init__(
        self, curves: Curves, start: tuple[Floats, Floats, float], warm_up: int, rng: np.random.Generator
    ) -> None:
        centre, covariance, self._zeta = start
        self._curves, self._warm_up, self._rng = curves, warm_up, rng
        self._prior = prior = Prior(SAMPLED[: len(centre) + 1])
        self._clocked = len(centre) == len(SAMPLED) - 1
        centre, covariance = np.append(prior.centre[0], centre), block_diag(prior.width[:1] ** 2 / 2, covariance)
        self._proposal = Proposal(centre, covariance)
        point = prior.inside(centre + _DISPERSION * np.linalg.cholesky(covariance) @ rng.standard_normal(len(centre)))
        self._linearise(point)
        values, steps = prior.values(point), np.full(len(curves) - 1, DAY)
        factors = self._factors(point, values, steps, np.ones(len(curves), dtype=bool), self._seen)
        roots = np.abs(path_of(factors, rng.standard_normal(len(curves))))
        self._state = self._priced(point, values, roots, steps)
        self._points: list[Floats] = []
        self.draws: list[Floats] = []
        self.sweeps = 0
        self.state_sums = np.zeros((3, len(curves)))
        """Of the intensity, its square, and the business time that led to the day."""
        self.residual_sums = np.zeros((2, 4))
        """Of the mean first to fourth powers of the measurement and state residuals."""
        self.states_kept = 0

    def advance(self, sweeps: int) -> None:
        for _ in range(sweeps):
            warming = self.sweeps < self._warm_up
            if self._clocked:
                self._move_clock()
            self._move_blocks(_BLOCK_DAYS[self.sweeps % len(_BLOCK_DAYS)])
            self._move_blocks(_BLOCK_DAYS[1])
            if len(self._low_days) and self.sweeps % _SPELLS_EVERY == 0:
                self._move_low_spells()
            self._stretch_blocks(_BLOCK_DAYS[self.sweeps % len(_BLOCK_DAYS)])
            self._move_zeta()
            walked = self._move_parameters(*self._proposal.walk(self._state.point, self._rng))
            self._move_parameters(*self._proposal.leap(self._state.point, self._rng))
            self.sweeps += 1
            if warming:
                self._learn(walked)
            else:
                self._record()

    def _learn(self, walked: bool) -> None:
        self._proposal.tune(walked)
        self._points.append(self._state.point)
        if self.sweeps % LEARN_EVERY == 0:
            self._proposal.learn(np.array(self._points))
        if self.sweeps % (2 * LEARN_EVERY) == 0:
            self._linearise(self._proposal.centre)

    def _linearise(self, point: Floats) -> None:
        """The pseudo-observations at a point, and how they move with the parameters."""

        def fitted(at: Floats) -> tuple[Floats, Floats]:
            return fitted_roots(self._curves, pricing_table(self._prior.values(at)[1:]), self._zeta)

        self._anchor, (self._seen, variance) = point, fitted(point)
        self._daily_move = self._prior.values(point)[1] * math.sqrt(DAY)
        self._low_days = 1 + np.flatnonzero((self._seen < 4 * np.sqrt(variance))[1:])
        self._precision, self._slopes = 1 / variance, np.zeros((len(variance), len(point)))
        for k, shift in list(enumerate(0.01 * np.eye(len(point))))[1:]:
            self._slopes[:, k] = (fitted(point + shift)[0] - fitted(point - shift)[0]) / 0.02

    def _observed(self, point: Floats) -> Floats:
        return np.asarray(self._seen + self._slopes @ (point - self._anchor))

    def _factors(self, point: Floats, values: Floats, steps: Floats, free: Flags, roots: Floats) -> Floats:
        information = self._precision * self._observed(point)
        return factorise(4 / (values[1] ** 2 * steps), self._precision, information, free, roots)

    def _log_free(self, roots: Floats) -> Floats:
        """The log probability that a day is not pinned. The pins are a part of the state while a move lasts."""
        reach = self._daily_move * _PIN_REACHES[self.sweeps % len(_PIN_REACHES)]
        return np.asarray(-np.log(1 + np.square(np.square(reach / np.maximum(roots, 1e-50)))))

    def _unpinned(self) -> Flags:
        return self._log_free(self._state.roots) > -self._rng.standard_exponential(len(self._curves))

    def _places(self, length: int) -> Columns:
        """Each day's place in its block. The days at place 0 part the blocks, and stay as they are."""
        return np.asarray((np.arange(len(self._curves)) + self._rng.integers(length)) % length)

    def _priced(self, point: Floats, values: Floats, roots: Floats, steps: Floats) -> _State:
        table = pricing_table(values[1:])
        misfit = self._curves.squared_errors(table, roots**2)
        return _State(point, values, table, roots, steps, misfit, _densities(roots, steps, values))

    def _move_clock(self) -> None:
        """The proposal is inverse gamma: the true conditional, were the root's step normal and the clock untempered."""
        state, rng = self._state, self._rng
        sigma, alpha = state.values[1], state.values[4]
        moved = 2 * (np.diff(state.roots) / sigma) ** 2

        def excess(steps: Floats, densities: Floats) -> Floats:
            return np.asarray(densities + np.log(steps) / 2 + moved / steps - alpha * steps / 2)

        steps = (moved + alpha * DAY**2 / 2) / rng.standard_exponential(len(moved))
        densities = state.densities_of(state.roots, steps)
        taken = excess(steps, densities) - excess(state.steps, state.densities) > -rng.standard_exponential(len(moved))
        self._state = replace(
            state, steps=np.where(taken, steps, state.steps), densities=np.where(taken, densities, state.densities)
        )

    def _move_blocks(self, length: int) -> None:
        """A new path in each block, on a clock that has been shaken there too."""
        state, free = self._state, (self._places(length) > 0) & self._unpinned()
        steps = self._shaken_steps(free, length) if self._clocked else state.steps
        before = self._factors(state.point, state.values, state.steps, free, state.roots)
        after = self._factors(state.point, state.values, steps, free, state.roots)
        shocks = self._rng.standard_normal(len(free))
        roots = path_of(after, shocks)
        hastings = (shocks**2 - shocks_of(before, state.roots) ** 2) / 2 + np.log(
            (after[2] + ~free) / (before[2] + ~free)
        )
        hastings = np.where(free, hastings + self._log_free(roots) - self._log_free(state.roots), 0.0)
        hastings[:-1] += np.log((DAY + state.steps) / (DAY + steps))
        self._try_roots(roots, free, hastings, steps)

    def _shaken_steps(self, free: Flags, length: int) -> Floats:
        """Some steps drawn anew, with normal scores, or swapped with the next, which lets a jump change its day."""
        rng, steps = self._rng, self._state.steps.copy()
        if rng.random() < 0.5:
            anew = np.flatnonzero(rng.random(len(steps)) < _SHAKEN_STEPS / length)
            steps[anew] = clock_step(rng.standard_normal(len(anew)), self._state.values[4])
        else:
            first = np.arange(rng.integers(2), len(steps) - 1, 2)
            first = first[free[first + 1] & (rng.random(len(first)) < _SHAKEN_STEPS / length)]
            steps[first], steps[first + 1] = steps[first + 1], steps[first]
        return steps

    def _move_low_spells(self) -> None:
        state, days = self._state, self._low_days
        kappa_p, sigma, mu, _, alpha = (*state.values.tolist(), math.inf)[:5]
        roots, steps = state.roots.copy(), state.steps.copy()
        tabulated = log_likelihoods(self._curves.on(days), state.table, self._zeta)
        redraw_spells(days, tabulated, INTENSITIES.scale, (mu, kappa_p, sigma, alpha), roots, steps, self._rng)
        self._state = self._priced(state.point, state.values, roots, steps)

    def _stretch_blocks(self, length: int) -> None:
        """Scale each block by an arch of random height, which leaves its days at zero there."""
        places = self._places(length)
        heights = self._rng.standard_normal(len(places) // length + 3)[(places == 0).cumsum()]
        logs = heights * np.sin(np.pi / length * places) * 1.2 / math.sqrt(length)
        self._try_roots(self._state.roots * np.exp(logs), places > 0, logs, self._state.steps)

    def _try_roots(self, roots: Floats, free: Flags, hastings: Floats, steps: Floats) -> None:
        """Days that are not `free` cut the path into independent blocks, each accepted or refused by itself."""
        state = self._state
        inside = (roots > _SMALLEST_ROOT) & (roots < _LARGEST_ROOT)
        roots = np.where(free & inside, roots, state.roots)
        misfit, densities = self._curves.squared_errors(state.table, roots**2), state.densities_of(roots, steps)
        gain = np.where(inside, hastings + (state.misfit - misfit) / (2 * self._zeta**2), -np.inf)
        gain[:-1] += densities - state.densities
        block = (~free).cumsum()
        by_block = np.bincount(block, gain)
        taken = (by_block > -self._rng.standard_exponential(len(by_block)))[block]
        self._state = replace(
            state,
            roots=np.where(taken, roots, state.roots),
            steps=np.where(taken[:-1], steps, state.steps),
            misfit=np.where(taken, misfit, state.misfit),
            densities=np.where(taken[:-1], densities, state.densities),
        )

    def _move_zeta(self) -> None:
        zeta = math.sqrt(self._state.misfit.sum() / self._rng.chisquare(self._curves.seen.sum()))
        if accepts(_ZETA.log_density(np.log([zeta])) - _ZETA.log_density(np.log([self._zeta])), self._rng):
            self._zeta = zeta

    def _move_parameters(self, point: Floats, hastings: float) -> bool:
        old = self._state
        if math.isinf(self._prior.log_density(point)):
            return False
        values, steps = self._prior.values(point), old.steps
        if self._clocked:
            steps = clock_step(clock_score(steps, old.values[4]), values[4])
        free = self._unpinned()
        before = self._factors(old.point, old.values, old.steps, free, old.roots)
        after = self._factors(point, values, steps, free, old.roots)
        roots = path_of(after, shocks_of(before, old.roots))
        if not (roots.min() > _SMALLEST_ROOT and roots.max() < _LARGEST_ROOT):
            return False
        new = self._priced(point, values, roots, steps)
        gain = self._log_target(new, after, free) - self._log_target(old, before, free)
        if taken := accepts(gain + hastings, self._rng):
            self._state = new
        return taken

    def _log_target(self, state: _State, factors: Floats, free: Flags) -> float:
        """The posterior of the parameters, the clock's scores and the path's shocks, less what none of them moves."""
        jacobian = np.log(factors[2][free]).sum() - np.log(DAY + state.steps).sum()
        fit = state.densities.sum() - state.misfit.sum() / (2 * self._zeta**2)
        return float(self._prior.log_density(state.point) + fit + jacobian + self._log_free(state.roots[free]).sum())

    def _record(self) -> None:
        state = self._state
        self.draws.append(np.append(state.values, self._zeta))
        if (len(self.draws) - 1) % _STATES_EVERY:
            return
        intensity, steps = state.roots**2, np.append(DAY, state.steps)
        self.state_sums += intensity, intensity**2, steps
        kappa_p, sigma, mu = state.values[:3]
        mean, variance = step_moments(intensity[:-1], state.steps, mu, kappa_p, sigma)
        pricing = self._curves.errors(state.table, intensity)[self._curves.seen] / self._zeta
        for sums, x in zip(self.residual_sums, (pricing, (intensity[1:] - mean) / np.sqrt(variance)), strict=True):
            square = x * x
            sums += x.mean(), square.mean(), (square * x).mean(), (square * square).mean()
        self.states_kept += 1


def _densities(roots: Floats, steps: Floats, values: Floats) -> Floats:
    kappa_p, sigma, mu = values[:3]
    return root_log_densities(roots, steps, mu, kappa_p, sigma)
