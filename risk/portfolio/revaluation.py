"""The loop that turns market scenarios into losses by full revaluation, for VaR, stress, capital and `explain`.

A holding of notional N, worth V a unit, whose unit changes by dV while its currency moves from fx to fx', loses

    -N ((V + dV) fx' - V fx)

in its portfolio's currency. Each priced unit is revalued once, however many positions and portfolios hold it. The
pipeline's scenarios move spreads alone, so there fx' = fx. A rule that prescribes each leg's own shock or default, such
as Solvency II's, asks the unit directly.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numba import njit

from ...models.interface import Moves
from ...models.window import Columns, Floats
from ...schemas.factors import Factor, FxRate
from ..instruments.base import CreditLeg, Holding, Recovery
from .book import ENDED, Portfolio


@dataclass(frozen=True)
class ScenarioSet:
    """How the market moves in each of `count` scenarios, and who defaults. What it does not mention stays as it is."""

    count: int
    spread_moves: Callable[[Holding], Moves | None]
    """A live holding's changes in log spread: (its unit's spreads, count). None if unknown: its losses are then NaN."""
    other_moves: Mapping[Factor, Floats] = field(default_factory=dict)
    """Of zero rates and exchange rates: each (count,), in the factor's `move_kind`."""
    defaults: Callable[[Holding, CreditLeg], Mapping[int, Recovery]] | None = None
    """The scenarios in which a leg's name defaults. The default takes the place of that leg's share of the moves."""
    traits: Callable[[Holding], Hashable] | None = None
    """All that the scenarios look at besides the unit. Names on one proxy curve share a unit, but not a rating."""


@dataclass(frozen=True, eq=False)
class Revaluation:
    """Some portfolios under a set of scenarios. Losses are positive, and in each portfolio's currency."""

    changes: Floats
    """(rows, scenarios). Changes of value per unit of notional. The last row is zero, for holdings that have ended."""
    rows: Mapping[Portfolio, Columns]
    """Each holding's row."""

    def unit_changes(self, portfolio: Portfolio) -> Floats:
        """(holdings, scenarios). Gains per unit of notional."""
        return self.changes[self.rows[portfolio]]

    def position_losses(self, portfolio: Portfolio) -> Floats:
        """(holdings, scenarios)."""
        return -portfolio.notionals[:, None] * self.unit_changes(portfolio)

    def losses(self, portfolio: Portfolio) -> Floats:
        """(scenarios,)."""
        return _losses(self.changes, self.rows[portfolio], portfolio.notionals)

    def weighted_losses(self, portfolio: Portfolio, scenarios: Columns, weights: Floats) -> Floats:
        """(holdings,). Each holding's losses in some of the scenarios, summed with their weights."""
        return np.asarray(-portfolio.notionals * _weighted_sums(self.changes, self.rows[portfolio], scenarios, weights))


def revalue(portfolios: Sequence[Portfolio], scenarios: ScenarioSet) -> Revaluation:
    """The portfolios are of one book."""
    by_unit_alone = scenarios.traits is None and scenarios.defaults is None and not scenarios.other_moves
    cases, rows = _cases_by_unit(portfolios) if by_unit_alone else _cases_by_holding(portfolios, scenarios)
    changes = np.zeros((max(cases, default=-1) + 2, scenarios.count))  # A row that is never written takes no memory.
    for row, (holding, currency) in cases.items():
        changes[row] = _unit_changes(holding, currency, scenarios)
    return Revaluation(changes, rows)


def in_groups(portfolios: Sequence[Portfolio], most_units: int) -> Iterator[list[Portfolio]]:
    """Runs of portfolios to revalue together, with at most so many units, unless one portfolio alone has more."""
    group: list[Portfolio] = []
    in_group: set[int] = set()
    for portfolio in portfolios:
        held = portfolio.one_of_each_unit.keys()
        if len(in_group | held) > max(most_units, len(in_group), len(held)):
            yield group
            group, in_group = [], set()
        group.append(portfolio)
        in_group |= held
    yield group


_Cases = tuple[dict[int, tuple[Holding, str]], dict[Portfolio, Columns]]
"""For each row of changes, a holding and the currency to value it in; and each portfolio's rows."""


def _cases_by_unit(portfolios: Sequence[Portfolio]) -> _Cases:
    """The book's own numbering serves, which spares a pass over the holdings for each model and horizon."""
    holdings: dict[int, Holding] = {}
    for portfolio in portfolios:
        holdings |= portfolio.one_of_each_unit
    cases = {number: (holding, holding.currency) for number, holding in holdings.items()}
    return cases, {portfolio: portfolio.unit_numbers for portfolio in portfolios}


def _cases_by_holding(portfolios: Sequence[Portfolio], scenarios: ScenarioSet) -> _Cases:
    cases: dict[int, tuple[Holding, str]] = {}
    row_of_case: dict[Hashable, int] = {}

    def row_of(holding: Holding, currency: str) -> int:
        if holding.unit is None:
            return ENDED
        traits = scenarios.traits(holding) if scenarios.traits else None
        legs = holding.legs if scenarios.defaults else None
        row = row_of_case.setdefault(
            (holding.unit, traits, legs, currency if scenarios.other_moves else ""), len(cases)
        )
        cases.setdefault(row, (holding, currency))
        return row

    return cases, {
        portfolio: np.array([row_of(holding, portfolio.currency) for holding in portfolio.holdings], dtype=np.intp)
        for portfolio in portfolios
    }


def _unit_changes(holding: Holding, currency: str, scenarios: ScenarioSet) -> Floats:
    """(V + dV) fx' / fx - V. Today's exchange rate is in the portfolio's notionals."""
    unit, moves = holding.live_unit, scenarios.spread_moves(holding)
    if moves is None:
        return np.full(scenarios.count, np.nan)
    others = unit.factors[len(unit.spreads) :]
    if others:
        still = np.zeros(scenarios.count)
        moves = np.vstack([moves, *(scenarios.other_moves.get(factor, still) for factor in others)], dtype=np.float64)
    changes = unit.changes(moves)
    if scenarios.defaults:
        changes = _with_defaults(holding, changes, scenarios.defaults)
    if currency == unit.currency:
        return changes
    fx_moves = _fx_moves(unit.currency, currency, scenarios.other_moves)
    return changes if fx_moves is None else (unit.value + changes) * np.exp(fx_moves) - unit.value


def _with_defaults(
    holding: Holding, changes: Floats, defaults: Callable[[Holding, CreditLeg], Mapping[int, Recovery]]
) -> Floats:
    surviving, payoffs = np.ones(len(changes)), np.zeros(len(changes))
    for leg in holding.legs:
        for scenario, recovery in defaults(holding, leg).items():
            surviving[scenario] -= leg.weight
            payoffs[scenario] += leg.weight * holding.live_unit.default_change(leg, recovery)
    return surviving * changes + payoffs


def _fx_moves(base: str, quote: str, moves: Mapping[Factor, Floats]) -> Floats | None:
    """The scenarios may give a rate either way round."""
    if FxRate(quote, base) in moves:
        return -moves[FxRate(quote, base)]
    return moves.get(FxRate(base, quote))


@njit(cache=True, nogil=True)
def _losses(changes: Floats, rows: Columns, notionals: Floats) -> Floats:
    total = np.zeros(changes.shape[1])
    for holding in range(rows.size):
        unit_changes, notional = changes[rows[holding]], notionals[holding]
        for scenario in range(total.size):
            total[scenario] -= notional * unit_changes[scenario]
    return total


@njit(cache=True, nogil=True)
def _weighted_sums(changes: Floats, rows: Columns, scenarios: Columns, weights: Floats) -> Floats:
    sums = np.empty(rows.size)
    for holding in range(rows.size):
        unit_changes, total = changes[rows[holding]], 0.0
        for n in range(scenarios.size):
            total += unit_changes[np.uint64(scenarios[n])] * weights[n]
        sums[holding] = total
    return sums
