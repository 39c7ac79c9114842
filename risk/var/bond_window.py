"""The held bonds' part of the window that the daily models see."""

from dataclasses import replace

import numpy as np

from ...models.window import Window
from ...schemas.factors import BondSpread, Spread
from ..market.as_of import Market


def bond_window(market: Market, days: int) -> tuple[Window | None, dict[Spread, int]]:
    """A window of at most `days` returns, and the column that drives each bond spread that has one.

    It holds only paths that can be fitted. A bond's index leads it, as a curve's best tenor leads the others, so that
    the bond's missing days follow its index.
    """
    bonds = market.bonds
    drivers = {spread: bonds.driver(history) for spread, history in bonds.factors.items()}
    index_of = {
        history.own: history.index
        for spread, history in bonds.factors.items()
        if history.own and drivers[spread] is history.own and history.index and bonds.sufficient(history.index)
    }
    paths = sorted({*filter(None, drivers.values()), *index_of.values()}, key=lambda path: path.name)
    columns = {path: column for column, path in enumerate(paths)}
    driver: dict[Spread, int] = {spread: columns[path] for spread, path in drivers.items() if path}
    if not paths:
        return None, driver

    logs = np.column_stack([path.latest_logs(days + 1) for path in paths])
    returns = np.diff(logs, axis=0)
    seen = np.isfinite(returns)
    peer = np.array([columns[index_of.get(path, path)] for path in paths])
    covered = (seen[:, peer] | ~seen).all(axis=0)
    coverage = seen.mean(axis=1)
    scenario_days = (coverage > 0) & (coverage >= market.settings.models.min_day_coverage)
    window = Window(
        as_of=market.as_of,
        factors=tuple(BondSpread(index=path.name) if path.is_index else BondSpread(path.name) for path in paths),
        labels=tuple(path.name for path in paths),
        returns=returns,
        sufficient=np.ones(len(paths), dtype=bool),
        stale=~seen[scenario_days][-market.settings.market.stale_days :].any(axis=0),
        peers=tuple(peer[:, None]),
        lead=np.where(covered, peer, np.arange(len(paths))),
        panel=np.isin(np.arange(len(paths)), list(driver.values())),
        index=None,
        scenario_days=scenario_days,
        log_spreads=logs,
        sectors=tuple(paths[column].name for column in peer),
    )
    return window, driver


def joined(cds: Window, bonds: Window, stale_days: int) -> Window:
    """The CDS names keep their columns, panel, index and scenario days.

    Only if their quotes have stopped do the bonds' later days become scenarios too.
    """
    offset, days = len(cds.factors), cds.scenario_days
    later = bonds.scenario_days & (np.arange(len(days)) > np.flatnonzero(days)[-1])
    return replace(
        cds,
        factors=cds.factors + bonds.factors,
        labels=cds.labels + tuple(f"{label} (bonds)" if label in cds.labels else label for label in bonds.labels),
        returns=np.hstack([cds.returns, bonds.returns]),
        log_spreads=np.hstack([cds.log_spreads, bonds.log_spreads]),
        sectors=cds.sectors + bonds.sectors,
        sufficient=np.r_[cds.sufficient, bonds.sufficient],
        stale=np.r_[cds.stale, bonds.stale],
        peers=cds.peers + tuple(peers + offset for peers in bonds.peers),
        lead=np.r_[cds.lead, bonds.lead + offset],
        panel=np.r_[cds.panel, np.zeros_like(bonds.panel)],
        scenario_days=days | later if later.sum() > stale_days else days,
    )
