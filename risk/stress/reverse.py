"""Reverse stress: the most plausible move of spreads that loses a given amount.

    minimise x' S^-1 x  subject to  loss(x) >= target

x holds the changes in log spread, and S their second moments over all past periods of `stress.historical_days`. With
x = B z and B B' = S the objective is z' z, so S is never inverted, and may be singular.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...models.window import Columns, Floats
from ...schemas.notices import Notice
from ...schemas.settings.root import nearest
from ..instruments.cds import Exposure
from ..portfolio.book import Portfolio
from ..portfolio.historical_moves import PastMoves

MAX_DISTANCE = 50.0  # In standard deviations. A loss that needs more is reported as out of reach.
_RADII = np.geomspace(0.01, MAX_DISTANCE, 60)
_BUMP = 1e-4  # Of a log spread, for slopes.
_TOLERANCE = 1e-6  # Of the target.
_NO_VARIANCE = 1e-10  # Of the largest singular value.


class ReverseRow(NamedTuple):
    portfolio: str
    target_loss: float
    desk: str
    position_id: str
    name: str
    start_bp: float
    stressed_bp: float
    loss: float
    distance: float
    periods: int
    periods_as_bad: int
    currency: str


def reverse_stresses(past: PastMoves) -> tuple[list[ReverseRow], list[Notice]]:
    book, settings = past.book, past.book.market.settings
    portfolios, days = {each.name: each for each in book.portfolios}, settings.stress.historical_days
    rows, notices = list[ReverseRow](), list[Notice]()
    for name, targets in settings.stress.reverse_losses.items():
        if name not in portfolios:
            if name not in book.failures:
                notices.append(_skipped(name, f"there is no such portfolio. {nearest(name, portfolios)}"))
            continue
        is_open = past.open_days(portfolios[name], every_bond=True)
        starts = np.flatnonzero([] if is_open is None else is_open[:-days] & is_open[days:])
        if starts.size < (needed := settings.models.min_days):
            notices.append(_skipped(name, f"it has {starts.size} past periods, and needs {needed} (models.min_days)."))
            continue
        surface = _LossSurface(past, portfolios[name], past.moves(starts, starts + days))
        for target in sorted(set(targets)):
            if (found := most_plausible(surface.losses, surface.slopes, surface.history, target)) is None:
                reason = f"no move within {MAX_DISTANCE:g} standard deviations was found that loses {target:,.0f}."
                notices.append(_skipped(name, reason, f"{target:.2f}"))
            else:
                rows += surface.rows(target, *found)
    return rows, notices


def most_plausible(
    losses: Callable[[Floats], Floats], slopes: Callable[[Floats], Floats], history: Floats, target: float
) -> tuple[Floats, float] | None:
    """The move and its distance. `history` is (factors, periods), and `losses` takes moves in the same form.

    A hedged book can lose in several directions, so the search starts from each of these: the steepest, the largest
    principal component, their opposites, and the worst period.
    """
    from scipy.optimize import minimize

    if not history.any():
        return None
    axes, sizes, _ = np.linalg.svd(history / np.sqrt(history.shape[1]), full_matrices=False)
    kept = sizes > _NO_VARIANCE * sizes[0]
    axes, sizes = axes[:, kept], sizes[kept]
    root = axes * sizes
    steepest, first = slopes(np.zeros(len(history))) @ root, np.eye(1, len(sizes))[0]
    worst = history[:, losses(history).argmax()] @ axes / sizes
    rays = [ray / size for ray in (steepest, -steepest, first, -first, worst) if (size := np.linalg.norm(ray)) > 0]
    along = [losses(np.outer(root @ ray, _RADII)) for ray in rays]
    starts = [
        ray * _RADII[(each >= target).argmax()] for ray, each in zip(rays, along, strict=True) if each.max() >= target
    ]
    if not starts:
        ray, radius = np.unravel_index(np.argmax(along), np.shape(along))
        starts = [rays[ray] * _RADII[radius]]

    def excess(z: Floats) -> float:
        return float(losses((root @ z)[:, None])[0]) / target - 1

    def search(start: Floats) -> Floats:
        scale = float(np.linalg.norm(start))  # The solver's tolerances suit a solution of length one.
        found = minimize(  # type: ignore[call-overload]
            lambda u: u @ u / 2,
            start / scale,
            jac=lambda u: u,
            method="SLSQP",
            constraints={
                "type": "ineq",
                "fun": lambda u: excess(scale * u),
                "jac": lambda u: slopes(root @ (scale * u)) @ root * scale / target,
            },
            options={"ftol": 1e-9, "maxiter": 100},
        )
        return np.asarray(scale * found.x if found.success else np.full_like(start, np.inf))

    reached = [z for z in map(search, starts) if np.linalg.norm(z) <= MAX_DISTANCE and abs(excess(z)) <= _TOLERANCE]
    if not reached:
        return None
    best = min(reached, key=lambda z: float(z @ z))
    return root @ best, float(np.linalg.norm(best))


class _LossSurface:
    """A portfolio's loss as a function of the moves of its own factors."""

    def __init__(self, past: PastMoves, portfolio: Portfolio, moves: Floats) -> None:
        self._portfolio, self._units = portfolio, dict[Exposure, float]()
        for holding, units in zip(portfolio.holdings, portfolio.units, strict=True):
            if holding.exposure:
                self._units[holding.exposure] = self._units.get(holding.exposure, 0.0) + units
        own = np.unique([row for exposure in self._units for row in past.rows_of(exposure)]).astype(np.intp)
        self._rows: dict[Exposure, Columns] = {each: own.searchsorted(past.rows_of(each)) for each in self._units}
        self.history = moves[own]

    def losses(self, moves: Floats) -> Floats:
        total = np.zeros(moves.shape[1])
        for exposure, units in self._units.items():
            total -= units * exposure.contract.changes(moves[self._rows[exposure]])
        return total

    def slopes(self, move: Floats) -> Floats:
        total = np.zeros(len(move))
        for exposure, units in self._units.items():
            rows = self._rows[exposure]
            bumps = _BUMP * np.eye(len(rows))
            changes = exposure.contract.changes(move[rows, None] + np.hstack([bumps, -bumps]))
            total[rows] -= units * (changes[: len(rows)] - changes[len(rows) :]) / (2 * _BUMP)
        return total

    def rows(self, target: float, move: Floats, distance: float) -> Iterator[ReverseRow]:
        portfolio, replayed = self._portfolio, self.losses(self.history)
        periods, as_bad, currency = replayed.size, int((replayed >= target).sum()), portfolio.currency
        for holding, units in zip(portfolio.holdings, portfolio.units, strict=True):
            if exposure := holding.exposure:
                own, start_bp = move[self._rows[exposure]], float(exposure.spreads_bp[-1])
                loss = -units * float(exposure.contract.changes(own[:, None])[0])
                desk, held = holding.position["portfolio"], holding.position["position_id"]
                figures = start_bp, start_bp * math.exp(own[-1]), loss, distance
                yield ReverseRow(portfolio.name, target, desk, held, holding.name, *figures, periods, as_bad, currency)


def _skipped(portfolio: str, reason: str, target: str = "") -> Notice:
    return Notice(
        "reverse_stress_skipped", "warning", f"{portfolio} has no reverse stress: {reason}", portfolio, target
    )
