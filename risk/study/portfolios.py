"""The study's names, and the random portfolios of nine types that are drawn from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...models.window import Floats
from ...schemas.factors import CdsSpread
from ...schemas.positions import Position
from ..market.as_of import Market
from ..market.history import History, position_set
from ..var.calibration_window import modelled_market

SIDES, SIZES = ("short", "long", "long_short"), ("large", "medium", "small")
"""As in the paper, "short" sells protection."""


@dataclass(frozen=True)
class PortfolioType:
    name: str
    sold: int
    bought: int
    rows: slice


@dataclass(frozen=True, eq=False)
class Portfolios:
    weights: Floats
    """(portfolios, names). Protection bought, as a share of the portfolio's gross notional."""
    types: tuple[PortfolioType, ...]


def random_portfolios(names: int, shares: Sequence[float], count: int, rng: np.random.Generator) -> Portfolios:
    """`count` portfolios of each type. A size is the even number nearest to its share of the names, and at least 2."""
    weights = []
    types: list[PortfolioType] = []
    for side in SIDES:
        for label, share in zip(SIZES, shares, strict=True):
            size = 2 * min(max(round(share * names / 2), 1), names // 2)
            sold = {"short": size, "long": 0, "long_short": size // 2}[side]
            held = np.repeat([-1 / size, 1 / size, 0.0], [sold, size - sold, names - size])
            start = count * len(types)
            weights.append(rng.permuted(np.tile(held, (count, 1)), axis=1))
            types.append(PortfolioType(f"{side}_{label}", sold, size - sold, slice(start, start + count)))
    return Portfolios(np.vstack(weights), tuple(types))


def unit_positions(market: Market) -> list[Position]:
    """A rolled five-year par contract, in a portfolio of its own, on each single name that can be fitted on the date.

    Nothing later is looked at, so a name that goes on to default or to fall silent is not spared.
    """
    window = modelled_market(market).window
    fitted = (window.factors[column] for column in np.flatnonzero(window.panel & ~window.stale))
    live = {factor.curve.name for factor in fitted if isinstance(factor, CdsSpread)}
    positions: list[Position] = []
    for name in sorted(live):
        if not (market.is_index(name) or market.defaults_of(name)):
            curve = market.curves_by_name[name][0]
            position = Position(
                portfolio=f"{len(positions):06d}",
                position_id=name,
                instrument="cds",
                side="buy",
                notional=1.0,
                name=name,
                currency=curve.currency or market.settings.market.currency,
                tenor="5Y",
                seniority=curve.seniority,
                clause=curve.clause,
            )
            positions.append(position)
    return positions


def holding(history: History, positions: list[Position]) -> History:
    """The history with `positions` in place of the user's."""
    sets = [position_set(position.portfolio) for position in positions]
    return replace(history, positions=positions, position_sets=sets, actual_pnl=[])
