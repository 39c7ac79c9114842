"""From the market of a date to the window that its models see."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...models.interface import Forecast, Moves
from ...models.window import Columns, Flags, Window
from ...schemas.curves import BENCHMARK_TENOR
from ...schemas.factors import CdsSpread, Spread
from ..instruments.base import Holding, PricedUnit
from ..market.as_of import Market
from ..market.screening import MIN_PEERS
from ..portfolio.book import Portfolio
from ..portfolio.revaluation import ScenarioSet
from .bond_window import bond_window, joined

BOND_HISTORY = "enough daily spreads (models.min_days) of each bond, or of its rating's index (bonds.indices)"


class TooLittleHistoryError(Exception):
    """No name can be fitted. The message says what is lacking."""


@dataclass(frozen=True)
class ModelledMarket:
    """The window that the models see, and how the market's spreads follow its factors."""

    window: Window
    driver: Mapping[Spread, int]
    """The window's factor whose scenarios move each spread. A spread that nothing moves is absent."""
    cds_lack: str = ""
    """What the CDS names lack, if the window holds only bonds."""
    _rows: dict[PricedUnit, Columns | slice | None] = field(default_factory=dict, init=False, repr=False, compare=False)

    def rows_of(self, spreads: Sequence[Spread]) -> Columns | slice | None:
        """The rows of a forecast that move some spreads; None unless all have one. A slice of one copies nothing."""
        if not all(spread in self.driver for spread in spreads):
            return None
        rows = [self.driver[spread] for spread in spreads]
        return slice(rows[0], rows[0] + 1) if len(rows) == 1 else np.array(rows, dtype=np.intp)

    def scenarios(self, forecast: Forecast) -> ScenarioSet:
        """A forecast's moves, for portfolios of which `lacks` has nothing to say."""

        def moves_of(holding: Holding) -> Moves | None:
            rows = self._unit_rows(holding.live_unit)
            return None if rows is None else forecast.log_moves[rows]

        return ScenarioSet(forecast.log_moves.shape[1], moves_of)

    def lacks(self, portfolio: Portfolio) -> str | None:
        """What a portfolio needs before it can be forecast."""
        undriven = [holding for holding, _ in portfolio.live if self._unit_rows(holding.live_unit) is None]
        bonds = [holding.position.position_id for holding in undriven if holding.position.spec.spreads == "bond"]
        if bonds:
            others = f" and {len(bonds) - 5} more" if len(bonds) > 5 else ""
            return f"{BOND_HISTORY}, for {', '.join(bonds[:5])}{others}"
        return self.cds_lack if undriven else None

    def is_proxied(self, unit: PricedUnit) -> bool:
        """Whether its scenarios are borrowed from its peers, for want of history."""
        if not unit.spreads or self._unit_rows(unit) is None:
            return False
        return not self.window.sufficient[self.driver[unit.spreads[0]]]

    def _unit_rows(self, unit: PricedUnit) -> Columns | slice | None:
        if unit not in self._rows:
            self._rows[unit] = self.rows_of(unit.spreads)
        return self._rows[unit]


def modelled_market(market: Market) -> ModelledMarket:
    """The CDS names' window, with the held bonds' risk factors beside them."""
    if not market.bonds.factors:
        return _modelled_cds(market)
    try:
        cds = _modelled_cds(market)
    except TooLittleHistoryError as lack:
        window, driver = bond_window(market, market.settings.models.window_days)
        if window is None:
            raise TooLittleHistoryError(f"{lack}; or " * bool(market.panel.factors) + BOND_HISTORY) from None
        return ModelledMarket(window, driver, str(lack))
    window, driver = bond_window(market, len(cds.window.returns))
    if window is None:
        return cds
    after_cds = {spread: len(cds.window.factors) + column for spread, column in driver.items()}
    return ModelledMarket(joined(cds.window, window, market.settings.market.stale_days), {**cds.driver, **after_cds})


def _modelled_cds(market: Market) -> ModelledMarket:
    """The window holds each curve's lead, and its other tenors that have enough history.

    A tenor left out moves in proportion with the nearest one kept.
    """
    settings, panel = market.settings.models, market.panel
    if not panel.factors:
        raise TooLittleHistoryError(f"CDS quotes on or before {market.as_of}")
    needed = settings.min_observed_share * settings.min_days
    age = len(panel.days) - panel.quoted.argmax(axis=0)
    enough = (age >= settings.min_days) & (market.recent_returns >= needed)
    enough &= enough[market.lead]
    if not enough.any():
        raise TooLittleHistoryError(
            f"a name with {settings.min_days} trading days of history (models.min_days) and {needed:.0f} one-day "
            f"returns in the window; the best have {age.max()} and {market.recent_returns.max()}"
        )

    kept = np.flatnonzero(enough | (market.lead == np.arange(len(enough))))
    position = np.full(len(enough), -1)
    position[kept] = np.arange(len(kept))
    driver = position.copy()
    for column in np.flatnonzero(position < 0):
        siblings = panel.curves[panel.factors[column].curve]
        siblings = siblings[position[siblings] >= 0]
        driver[column] = position[siblings[np.abs(np.log(market.years[siblings] / market.years[column])).argmin()]]

    returns = np.diff(market.log_quotes[-settings.window_days - 1 :].take(kept, axis=1), axis=0)
    seen, sufficient, lead = np.isfinite(returns), enough[kept], position[market.lead[kept]]
    leads = sufficient & (lead == np.arange(len(kept)))
    members = leads & market.single_names[kept]
    members = members if members.any() else leads
    with_return, modelled = seen[:, leads].sum(axis=1), int(leads.sum())
    fewest = min(MIN_PEERS, (modelled + 1) // 2)  # One or two names do not stand in for a market of many.
    scenario_days = (with_return >= fewest) & (with_return / modelled >= settings.min_day_coverage)
    if scenario_days.sum() < needed:
        raise TooLittleHistoryError(
            f"{needed:.0f} days on which enough names have a return (models.min_day_coverage); "
            f"the window has {scenario_days.sum()}"
        )
    factors = tuple(panel.factors[column] for column in kept)
    window = Window(
        as_of=market.as_of,
        factors=factors,
        labels=tuple(_label(market, factor) for factor in factors),
        returns=returns,
        sufficient=sufficient,
        stale=~seen[scenario_days][-market.settings.market.stale_days :].any(axis=0),
        peers=_peers(market, factors, position, leads, members),
        lead=lead,
        panel=members,
        index=int(position[market.index]) if market.index is not None and enough[market.index] else None,
        scenario_days=scenario_days,
        log_spreads=market.log_quotes[-settings.window_days - 1 :].take(kept, axis=1),
        sectors=tuple(market.sector(factor.curve.name) or "" for factor in factors),
    )
    return ModelledMarket(window, dict(zip(panel.factors, driver.tolist(), strict=True)))


def _label(market: Market, factor: CdsSpread) -> str:
    """The plain name for the five-year point of a name's only curve."""
    curve = factor.curve.name if len(market.curves_by_name[factor.curve.name]) == 1 else str(factor.curve)
    return curve if factor.tenor == BENCHMARK_TENOR else f"{curve} {factor.tenor}"


def _peers(
    market: Market, factors: tuple[CdsSpread, ...], position: Columns, leads: Flags, members: Flags
) -> tuple[Columns, ...]:
    """A name's own proxy if it has enough history, else its sector, else the whole panel."""
    sectors = np.array([market.sector(factor.curve.name) or "" for factor in factors])
    groups = {sector: np.flatnonzero(members & (sectors == sector)) for sector in set(sectors) - {""}}
    whole = np.flatnonzero(members)
    peers = []
    for factor, sector in zip(factors, sectors, strict=True):
        proxy = market.proxy_of(factor.curve.name)
        if proxy is not None and leads[position[proxy]]:
            peers.append(position[[proxy]])
        else:
            peers.append(groups[sector] if len(groups.get(sector, ())) >= MIN_PEERS else whole)
    return tuple(peers)
