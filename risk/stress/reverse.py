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
from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.root import nearest
from ..instruments.base import PricedUnit
from ..portfolio.book import Portfolio
from ..portfolio.historical_moves import HistoricalMoves
from ..portfolio.revaluation import ScenarioSet, revalue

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


def reverse_stresses(past: HistoricalMoves) -> tuple[list[ReverseRow], list[Notice]]:
    book, settings = past.book, past.book.market.settings
    portfolios, days = {held.name: held for held in book.portfolios}, settings.stress.historical_days
    rows, notices = list[ReverseRow](), list[Notice]()
    for name, targets in settings.stress.reverse_losses.items():
        if name not in portfolios:
            if name not in book.failures:
                notices.append(_skipped(name, f"there is no such portfolio. {nearest(name, portfolios)}"))
            continue
        is_open = past.open_days(portfolios[name], every=True)
        starts = np.flatnonzero([] if is_open is None else is_open[:-days] & is_open[days:])
        needed = settings.models.min_days
        if starts.size < needed:
            notices.append(_skipped(name, f"it has {starts.size} past periods, and needs {needed} (models.min_days)."))
            continue
        surface = _LossSurface(past, portfolios[name], past.moves(starts, starts + days))
        for target in sorted(set(targets)):
            solution = most_plausible(surface.losses, surface.slopes, surface.history, target)
            if solution is None:
                reason = f"no move within {MAX_DISTANCE:g} standard deviations was found that loses {target:,.0f}."
                notices.append(_skipped(name, reason, f"{target:.2f}"))
            else:
                rows += surface.rows(target, *solution)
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
        ray * _RADII[(path >= target).argmax()] for ray, path in zip(rays, along, strict=True) if path.max() >= target
    ]
    if not starts:
        ray, radius = np.unravel_index(np.argmax(along), np.shape(along))
        starts = [rays[ray] * _RADII[radius]]

    def excess(z: Floats) -> float:
        return float(losses((root @ z)[:, None])[0]) / target - 1

    def search(start: Floats) -> Floats:
        scale = float(np.linalg.norm(start))  # The solver's tolerances suit a solution of length one.
        result = minimize(  # type: ignore[call-overload]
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
        return np.asarray(scale * result.x if result.success else np.full_like(start, np.inf))

    reached = [z for z in map(search, starts) if np.linalg.norm(z) <= MAX_DISTANCE and abs(excess(z)) <= _TOLERANCE]
    if not reached:
        return None
    best = min(reached, key=lambda z: float(z @ z))
    return root @ best, float(np.linalg.norm(best))


class _LossSurface:
    """A portfolio's loss as a function of the moves of its own factors."""

    def __init__(self, past: HistoricalMoves, portfolio: Portfolio, moves: Floats) -> None:
        self._portfolio, self._netted = portfolio, portfolio.netted()
        units = [holding.live_unit for holding in self._netted.holdings]
        in_history = {unit: [past.spreads[spread] for spread in unit.spreads] for unit in units}
        held = np.unique([row for rows in in_history.values() for row in rows]).astype(np.intp)
        self._rows: dict[PricedUnit, Columns] = {unit: held.searchsorted(rows) for unit, rows in in_history.items()}
        self.history = moves[held]

    def losses(self, moves: Floats) -> Floats:
        """(factors, scenarios) to (scenarios,)."""
        return revalue([self._netted], self._scenarios(moves)).losses(self._netted)

    def slopes(self, move: Floats) -> Floats:
        """(factors,). The gradient of the loss, by central differences. Each unit is bumped in its own spreads only."""
        total = np.zeros(len(move))
        for holding, notional in self._netted.live:
            rows = self._rows[holding.live_unit]
            bumps = _BUMP * np.eye(len(rows))
            changes = holding.live_unit.spread_changes(move[rows, None] + np.hstack([bumps, -bumps]))
            total[rows] -= notional * (changes[: len(rows)] - changes[len(rows) :]) / (2 * _BUMP)
        return total

    def rows(self, target: float, move: Floats, distance: float) -> Iterator[ReverseRow]:
        """One for each position that has a spread, shown at its longest tenor."""
        portfolio, replayed = self._portfolio, self.losses(self.history)
        history = replayed.size, int((replayed >= target).sum())
        losses = revalue([portfolio], self._scenarios(move[:, None])).position_losses(portfolio)[:, 0]
        for holding, label, loss in zip(portfolio.holdings, portfolio.labels, losses.tolist(), strict=True):
            if holding.unit and holding.unit.spreads:
                start_bp = float(holding.unit.spreads_bp[-1])
                stressed_bp = start_bp * math.exp(move[self._rows[holding.unit][-1]])
                figures = start_bp, stressed_bp, loss, distance
                yield ReverseRow(portfolio.name, target, *label, *figures, *history, portfolio.currency)

    def _scenarios(self, moves: Floats) -> ScenarioSet:
        return ScenarioSet(moves.shape[1], lambda holding: moves[self._rows[holding.live_unit]])


def _skipped(portfolio: str, reason: str, target: str = "") -> Notice:
    return Notice(
        NoticeKind.REVERSE_STRESS_SKIPPED, "warning", f"{portfolio} has no reverse stress: {reason}", portfolio, target
    )
