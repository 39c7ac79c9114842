"""The study's names, and the random portfolios of nine types that are drawn from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...models.window import Floats
from ...schemas.tables.inputs import POSITIONS
from ..instruments.cds import defaults_of
from ..market.as_of import Market
from ..market.history import History, Row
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


def unit_positions(market: Market) -> list[Row]:
    """A rolled five-year par contract, in a portfolio of its own, on each single name that can be fitted on the date.

    Nothing later is looked at, so a name that goes on to default or to fall silent is not spared.
    """
    window = modelled_market(market).window
    live = {factor.curve.name for factor, on in zip(window.factors, window.panel & ~window.stale, strict=True) if on}
    positions: list[Row] = []
    for name in sorted(live):
        if not (market.is_index(name) or defaults_of(market, name)):
            curve = market.curves_by_name[name][0]
            terms = {"instrument": "cds", "side": "buy", "notional": 1.0, "tenor": "5Y"}
            currency = curve.currency or market.settings.market.currency
            named = {"portfolio": f"{len(positions):06d}", "position_id": name, "name": name, "currency": currency}
            quoted = {"seniority": curve.seniority, "clause": curve.clause}
            positions.append(dict.fromkeys(POSITIONS.names) | terms | named | quoted)
    return positions


def holding(history: History, positions: list[Row]) -> History:
    """The history with `positions` in place of the user's."""
    sets = [{"portfolio": position["portfolio"], "date": None, "problem": None} for position in positions]
    return replace(history, positions=positions, position_sets=sets, actual_pnl=[])
