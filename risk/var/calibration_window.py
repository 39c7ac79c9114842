"""From the market of a date to the window that its models see."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ...models.interface import Moves
from ...models.window import Columns, Flags, Window
from ...schemas.curves import BENCHMARK_TENOR, Factor
from ..instruments.cds import Exposure
from ..market.as_of import MIN_PEERS, Market
from ..portfolio.book import Portfolio
from .bond_window import bond_window, joined

BOND_HISTORY = "enough daily spreads (models.min_days) of each bond, or of its rating's index (bonds.indices)"


class TooLittleHistoryError(Exception):
    """No name can be fitted. The message says what is lacking."""


@dataclass(frozen=True)
class ModelledMarket:
    window: Window
    driver: Columns
    """For each of the market's factors, the window's factor whose scenarios move it.

    The panel's factors come first, then the bonds'. One that nothing moves points beyond the window.
    """
    cds_lack: str = ""
    """What the CDS names lack, if the window holds only bonds."""
    _rows: dict[Exposure, Columns | slice | None] = field(default_factory=dict, init=False, repr=False, compare=False)

    def drives(self, exposure: Exposure) -> bool:
        return self._rows_of(exposure) is not None

    def moves_of(self, exposure: Exposure, log_moves: Moves) -> Moves:
        """An exposure's rows of a forecast. Zero for one that is not driven: ask `lacks` of each portfolio first."""
        if (rows := self._rows_of(exposure)) is not None:
            return log_moves[rows]
        return np.zeros((len(exposure.spreads_bp), log_moves.shape[1]))

    def lacks(self, portfolio: Portfolio) -> str | None:
        """What a portfolio needs before it can be forecast."""
        undriven = [each for each in portfolio.holdings if each.exposure and not self.drives(each.exposure)]
        if bonds := [each.position["position_id"] for each in undriven if each.bond]:
            others = f" and {len(bonds) - 5} more" if len(bonds) > 5 else ""
            return f"{BOND_HISTORY}, for {', '.join(bonds[:5])}{others}"
        return self.cds_lack if undriven else None

    def _rows_of(self, exposure: Exposure) -> Columns | slice | None:
        """A single row is a slice, which copies nothing."""
        if exposure not in self._rows:
            rows = self.driver[exposure.factors]
            driven = max(rows.tolist(), default=math.inf) < len(self.window.factors)
            self._rows[exposure] = None if not driven else slice(rows[0], rows[0] + 1) if rows.size == 1 else rows
        return self._rows[exposure]


def modelled_market(market: Market) -> ModelledMarket:
    """The CDS names' window, with the held bonds' risk factors beside them."""
    if not market.bonds.links:
        return _modelled_cds(market)
    try:
        cds = _modelled_cds(market)
    except TooLittleHistoryError as lack:
        window, driver = bond_window(market, market.settings.models.window_days)
        if window is None:
            raise TooLittleHistoryError(f"{lack}; or " * bool(market.panel.factors) + BOND_HISTORY) from None
        return ModelledMarket(window, np.r_[np.full(len(market.panel.factors), len(window.factors)), driver], str(lack))
    window, driver = bond_window(market, len(cds.window.returns))
    both = replace(cds, driver=np.r_[cds.driver, driver + len(cds.window.factors)])
    return replace(both, window=joined(cds.window, window, market.settings.market.stale_days)) if window else both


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
    coverage = seen[:, leads].mean(axis=1)
    scenario_days = (coverage > 0) & (coverage >= settings.min_day_coverage)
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
    return ModelledMarket(window, driver)


def _label(market: Market, factor: Factor) -> str:
    """The plain name for the five-year point of a name's only curve."""
    curve = factor.curve.name if len(market.curves_by_name[factor.curve.name]) == 1 else str(factor.curve)
    return curve if factor.tenor == BENCHMARK_TENOR else f"{curve} {factor.tenor}"


def _peers(
    market: Market, factors: tuple[Factor, ...], position: Columns, leads: Flags, members: Flags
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
