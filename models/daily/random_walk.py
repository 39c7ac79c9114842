"""Saita's (2006) random walk, as in section 6.1.2 of Cont and Kan (2011).

    simple return[i] = sigma (market N_market + sector N_sector + sqrt(1 - market^2 - sector^2) N[i])

The names of a sector share sigma, a daily volatility, and the two loadings. The model states no distribution: VaR is a
multiple of the portfolio's volatility, chosen so that random portfolios of its type had the right share of exceptions
in the window. ES is the mean multiple beyond it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from ..interface import Estimate, Fit, Status, VolatilityRule
from ..window import Floats, Window, observed_mean
from .filters import stored_parameters
from .imputation import complete
from .levels import carried_spreads_bp, indices, lacks_levels

PARAMETERS = ("sigma", "market", "sector")
PORTFOLIOS_OF_A_TYPE = 100
MIN_PERIODS = 10
_BUMP = 0.01  # Of a standard deviation: small enough for a revaluation to give the sensitivity.


@dataclass(frozen=True)
class RandomWalkState:
    window: Window
    loadings: Floats
    """(N, shocks). The daily returns for one standard deviation of each independent shock."""


@dataclass(frozen=True)
class RandomWalk:
    def lacks(self, window: Window) -> str | None:
        return lacks_levels(window)

    def fit(self, window: Window) -> Fit:
        returns, groups = np.expm1(window.returns), _groups(window)
        fitted = window.sufficient & (window.lead == np.arange(len(groups)))
        sigma = {
            group: _root_mean_square(returns[:, fitted & (groups == group)]) for group in np.unique(groups[fitted])
        }
        standard = returns / np.array([sigma.get(group) or np.nan for group in groups])
        market = observed_mean(standard[:, window.panel])
        market /= _root_mean_square(market) or np.nan
        shared = {group: (sigma[group], *_loadings(standard[:, fitted & (groups == group)], market)) for group in sigma}
        by_label = {
            label: dict(zip(PARAMETERS, shared[group], strict=True))
            for label, group in zip(window.labels, groups, strict=True)
            if group in shared
        }
        estimates = []
        for label, values in zip(window.labels, stored_parameters(by_label, window, PARAMETERS).tolist(), strict=True):
            status: Status = "ok" if label in by_label else "proxied"
            estimates += [Estimate(label, *row, np.nan, status) for row in zip(PARAMETERS, values, strict=True)]
        return Fit(tuple(estimates))

    def update(self, fit: Fit, window: Window) -> RandomWalkState:
        """A curve's tenors share its shocks."""
        sigma, market, sector = stored_parameters(fit.by_name(), window, PARAMETERS).T
        groups, idiosyncratic = _groups(window), np.sqrt(np.maximum(1 - market**2 - sector**2, 0.0))
        by_sector = sector[:, None] * (groups[:, None] == np.unique(groups))
        by_curve = idiosyncratic[:, None] * (window.lead[:, None] == np.unique(window.lead))
        return RandomWalkState(window, sigma[:, None] * np.column_stack([market, by_sector, by_curve]))

    def simulate(
        self, state: RandomWalkState, horizons: Sequence[int], paths: int, rng: np.random.Generator
    ) -> dict[int, VolatilityRule]:
        """A longer horizon has its own multiple of the daily volatility, from overlapping runs of scenario days."""
        window = state.window
        returns = complete(window.returns, window, rng)[:, window.panel]
        level = np.vstack([np.zeros(returns.shape[1]), returns.cumsum(axis=0)])
        spreads = carried_spreads_bp(window)[:-1][window.scenario_days][:, window.panel]
        loadings, seed = state.loadings[window.panel], int(rng.integers(2**63))
        moves, weights = np.log1p(_BUMP * state.loadings), np.full(state.loadings.shape[1], _BUMP**-2)
        by_horizon = {}
        for days in horizons:
            periods = len(level) - days
            if periods >= MIN_PERIODS:
                past = np.expm1(level[days:] - level[:-days]), spreads[:periods]
                by_horizon[days] = VolatilityRule(
                    moves, weights, by_type=cache(partial(multiples, *past, loadings, seed))
                )
        return by_horizon


def multiples(returns: Floats, spreads: Floats, loadings: Floats, seed: int, sold: int, bought: int) -> Floats:
    """Past losses over the model's volatility, of random portfolios of one type, all in one sample.

    `returns` and the `spreads` before them are (periods, names). A type larger than the panel is scaled down to it.
    """
    names = returns.shape[1]
    if sold + bought > names:
        sold = round(names * sold / (sold + bought))
        bought = names - sold
    size = max(sold + bought, 1)
    rng = np.random.default_rng([seed, sold, bought])
    sides = np.zeros(names)
    sides[:size] = np.where(np.arange(size) < bought, -1.0, 1.0)
    held = rng.permuted(np.tile(sides, (PORTFOLIOS_OF_A_TYPE, 1)), axis=1).T
    common = (loadings != 0).sum(axis=0) > 1
    variance = spreads**2 @ (held**2 * (loadings[:, ~common] ** 2).sum(axis=1, keepdims=True))
    for shock in loadings.T[common]:
        moved = np.flatnonzero(shock)
        variance += (spreads[:, moved] @ (shock[moved, None] * held[moved])) ** 2
    losses = (spreads * returns) @ held
    standardised: Floats = np.divide(losses, np.sqrt(variance), np.zeros_like(losses), where=variance > 0).ravel()
    return standardised


def _groups(window: Window) -> np.typing.NDArray[np.str_]:
    """Each factor's sector. Names without one make a sector together, and an index is one of its own."""
    apart = indices(window)
    sectors = window.sectors or ("",) * len(window.factors)
    return np.array([f"index {window.lead[i]}" if apart[i] else f"sector {name}" for i, name in enumerate(sectors)])


def _loadings(standard: Floats, market: Floats) -> tuple[float, float]:
    """Pooled least squares on the market factor, and then on the sector's mean of what that leaves."""
    on_market = float(np.clip(_slope(standard, market), -1.0, 1.0))
    left = standard - on_market * market[:, None]
    sector = observed_mean(left)
    on_sector = _slope(left, sector / (_root_mean_square(sector) or np.nan))
    return on_market, min(on_sector, (1 - on_market**2) ** 0.5)


def _slope(values: Floats, factor: Floats) -> float:
    products = values * factor[:, None]
    size = float(np.sum(np.isfinite(products) * np.nan_to_num(factor[:, None]) ** 2))
    return float(np.nansum(products)) / size if size > 0 else 0.0


def _root_mean_square(values: Floats) -> float:
    return float(np.sqrt(np.nansum(values**2) / max(np.isfinite(values).sum(), 1)))
