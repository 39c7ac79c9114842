"""Filtered historical simulation with a market factor. `factor_filter.py` has the equations.

The market's volatility and the names' idiosyncratic volatilities are filtered separately, so correlation rises in a
crisis. The k-th smallest of the market's n residuals is replaced by the mean of the k-th of n equally likely slices of
a fitted Student t. The idiosyncratic residuals are those of history, all names' from the same day.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit

from ..interface import Estimate, Fit, Scenarios, Status
from ..stats.student_t import cell_means, fit_scaled_t
from ..window import Columns, Floats, Window
from .factor_filter import OWN, SMALLEST_LEVEL, Market, Moves, Weights, estimate, lagged, scales, series_scale
from .filters import stored_parameters
from .imputation import complete
from .levels import catch_up, indices, lacks_levels
from .paths import Singles, factor_blocks

WHOLE = "(all)"
NU_BOUNDS = (3.0, 30.0)  # Below 3 the sample's mean size, which sets the t's scale, is too noisy.
MIN_MARKET_DAYS = 10
# Each day's market residual also meets the own residuals of this many days before, long enough to be unrelated.
_SHIFT_DAYS = 7
_USES_OF_A_DAY = 4  # As it was and shifted, each with both signs.


@dataclass(frozen=True)
class FactorState:
    """The filters at the end of a window, in the symbols of `factor_filter.py`. "Own" means idiosyncratic.

    The residuals Z are (T,) and z are (T, N), with NaN where there is no return. The other arrays are (N,). Means and
    scales are those of the next day's change in log spread. `nu` is the degrees of freedom of Z.
    """

    window: Window
    shared: Market
    nu: float
    loadings: Floats
    levels: Floats
    own_lags: Floats
    market_residuals: Floats
    own_residuals: Floats
    market_mean: float
    own_means: Floats
    market_scale: float
    index_scale: float
    index_share: float
    own_scales: Floats


@dataclass(frozen=True)
class FactorFhs:
    market_weights: Weights
    own_weights: Weights
    index_share: float

    def lacks(self, window: Window) -> str | None:
        if np.isfinite(window.returns[window.scenario_days][:, window.panel]).any(axis=1).sum() < MIN_MARKET_DAYS:
            return f"{MIN_MARKET_DAYS} scenario days on which a single name has a return"
        return lacks_levels(window)

    def fit(self, window: Window) -> Fit:
        moves = Moves.of(window)
        shared, table = estimate(window, moves, self.market_weights, self.own_weights)
        _, nu, nu_error = fit_scaled_t(self._market_filter(moves, shared)[0], NU_BOUNDS)
        fitted = {window.labels[i]: dict(zip(OWN, table[i], strict=True)) for i in np.flatnonzero(window.sufficient)}
        estimates = [Estimate(WHOLE, *row) for row in shared._asdict().items()] + [Estimate(WHOLE, "nu", nu, nu_error)]
        for label, values in zip(window.labels, stored_parameters(fitted, window, OWN).tolist(), strict=True):
            status: Status = "ok" if label in fitted else "proxied"
            estimates += [Estimate(label, name, value, status=status) for name, value in zip(OWN, values, strict=True)]
        return Fit(tuple(estimates))

    def update(self, fit: Fit, window: Window) -> FactorState:
        by_name, moves = fit.by_name(), Moves.of(window)
        shared = Market(*(by_name[WHOLE][name] for name in Market._fields))
        loadings, levels, own_lags = stored_parameters(by_name, window, OWN).T
        market_residuals, market_scale, index_scale, index_share = self._market_filter(moves, shared)
        daily, across = moves.own(window.returns, loadings, moves.drivers(window, shared.market_lag, shared.index_lag))
        scale, means = scales(across, levels, *self.own_weights), own_lags * lagged(daily)
        latest = scale[-1].copy()
        for column in np.flatnonzero(window.stale):  # It has missed whatever its peers went through.
            latest[column] = max(latest[column], np.median(scale[-1, window.peers[column]]))
        return FactorState(
            window,
            shared,
            by_name[WHOLE]["nu"],
            loadings,
            levels,
            own_lags,
            market_residuals,
            own_residuals=(daily - means[:-1]) / scale[:-1],
            market_mean=float(moves.lags()[-1] @ np.array([shared.market_lag, shared.index_lag])),
            own_means=means[-1],
            market_scale=market_scale,
            index_scale=index_scale,
            index_share=index_share,
            own_scales=latest,
        )

    def simulate(
        self, state: FactorState, horizons: Sequence[int], paths: int, rng: np.random.Generator
    ) -> dict[int, Scenarios]:
        """One day takes every scenario once. Longer paths draw them, and move the filters on.

        A factor that has gone unquoted catches up on the first day.
        """
        market, idiosyncratic = residual_pool(state, rng)
        scale = state.market_scale ** (1 - state.index_share) * state.index_scale**state.index_share
        shocks = state.own_scales[:, None] * idiosyncratic  # Tables of this size are changed in place, to spare memory.
        shocks += state.loadings[:, None] * (scale * market)
        shared, index, following = state.shared, state.window.index, state.loadings * ~indices(state.window)
        echo = shared.market_lag + (0.0 if index is None else shared.index_lag * state.loadings[index])
        late = catch_up(state.window, shocks, scale * market, echo * following, shared.market_lag, rng)
        shocks += (following * state.market_mean + state.own_means)[:, None]
        shocks += late
        by_horizon = {1: Scenarios(shocks, overlap=_USES_OF_A_DAY)} if 1 in horizons else {}
        longer = [day for day in horizons if day > 1]
        if longer:
            draws = rng.integers(market.size, size=(max(longer), paths))
            drivers = list(self._market_paths(state, market, idiosyncratic, draws))
            pool = idiosyncratic.astype(np.float32)
            del idiosyncratic
            by_horizon |= self._paths(state, drivers, pool, draws, late, longer)
        return by_horizon

    def _market_filter(self, moves: Moves, shared: Market) -> tuple[Floats, float, float, float]:
        """Z, the next day's scales of the market and the index, and the index's share in S."""
        daily, across = moves.surprises(shared.market_lag, shared.index_lag)
        market = series_scale(across, shared.market_level, self.market_weights)
        index = series_scale(moves.index_or(across), shared.index_level, self.market_weights)
        share = self.index_share if shared.index_level > SMALLEST_LEVEL else 0.0
        return daily / (market ** (1 - share) * index**share)[:-1], float(market[-1]), float(index[-1]), share

    def _paths(
        self,
        state: FactorState,
        drivers: list[Singles],
        pool: Singles,
        draws: Columns,
        late: Singles,
        horizons: list[int],
    ) -> dict[int, Scenarios]:
        """The factors meet only through the market, so its paths come first, and then theirs a few at a time."""
        paths, terms, weights = draws.shape[1], _terms(state), np.array(self.own_weights, dtype=np.float32)
        by_horizon = {day: Scenarios(np.empty((len(pool), paths), np.float32)) for day in horizons}
        for rows in factor_blocks(len(pool), paths):
            (means, scale), total = _first_day(state, rows, paths), late[rows].take(draws[0], axis=1)
            for day, (drawn, driver) in enumerate(zip(draws, drivers, strict=True), 1):
                _advance(pool[rows], drawn, driver, terms[rows], weights, means, scale, total)
                if day in by_horizon:
                    by_horizon[day].log_moves[rows] = total
        return by_horizon

    def _market_paths(
        self, state: FactorState, market: Floats, idiosyncratic: Floats, draws: Columns
    ) -> Iterator[Singles]:
        """Each day's surprise and move of the market, (2, paths). The index, which feeds back, moves on beside it."""
        shared, index, paths = state.shared, state.window.index, draws.shape[1]
        (latest, mean), weights = self.market_weights, np.array(self.own_weights, dtype=np.float32)
        terms, rows = _terms(state), slice(0) if index is None else slice(index, index + 1)
        pool, (means, scale) = idiosyncratic[rows].astype(np.float32), _first_day(state, rows, paths)
        market_mean, market_scale, index_scale = (
            np.full(paths, start) for start in (state.market_mean, state.market_scale, state.index_scale)
        )
        for drawn in draws:
            surprise = market_scale * (index_scale / market_scale) ** state.index_share * market[drawn]
            move, index_move = market_mean + surprise, np.zeros(paths)
            driver = np.array([surprise, move], dtype=np.float32)
            if index is not None:
                followed = move if terms[index, 3] else surprise
                index_move = state.loadings[index] * followed + means[0] + scale[0] * idiosyncratic[index, drawn]
                _advance(pool, drawn, driver, terms[rows], weights, means, scale, np.zeros_like(means))
            market_mean = shared.market_lag * move + shared.index_lag * index_move
            market_scale = latest * np.abs(surprise) + mean * shared.market_level + (1 - latest - mean) * market_scale
            index_scale = latest * np.abs(index_move) + mean * shared.index_level + (1 - latest - mean) * index_scale
            yield driver


def _terms(state: FactorState) -> Singles:
    """As `_advance` takes them."""
    return np.column_stack([state.loadings, state.levels, state.own_lags, ~indices(state.window)]).astype(np.float32)


def _first_day(state: FactorState, rows: slice, paths: int) -> list[Singles]:
    """Some factors' own means and scales, each (factors, paths)."""
    return [
        np.repeat(values[rows, None].astype(np.float32), paths, 1) for values in (state.own_means, state.own_scales)
    ]


def residual_pool(state: FactorState, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The scenarios' market residuals Z, (scenarios,), and idiosyncratic residuals z, (N, scenarios).

    Z takes its Student t values, scaled to keep the sample's mean absolute size. Each day then makes four scenarios:
    its Z with the z of that day and with the z of `_SHIFT_DAYS` scenario days earlier, and both with all signs
    reversed.
    """
    market = state.market_residuals[state.window.scenario_days]
    idiosyncratic = complete(state.own_residuals, state.window, rng, noise_only=True)[np.isfinite(market)].T
    market = market[np.isfinite(market)]
    fitted = cell_means(state.nu, market.size)[market.argsort(kind="stable").argsort()]
    fitted = np.tile(fitted * np.abs(market).mean() / np.abs(fitted).mean(), 2)
    pool = np.empty((len(idiosyncratic), _USES_OF_A_DAY, market.size))
    pool[:, 0], pool[:, 1] = idiosyncratic, np.roll(idiosyncratic, _SHIFT_DAYS, axis=1)
    np.negative(pool[:, :2], out=pool[:, 2:])
    return np.concatenate([fitted, -fitted]), pool.reshape(len(idiosyncratic), -1)


@njit(cache=True, nogil=True, error_model="numpy")
def _advance(
    pool: Singles,
    drawn: Columns,
    market: Singles,
    terms: Singles,
    weights: Singles,
    means: Singles,
    scale: Singles,
    total: Singles,
) -> None:
    """Move every factor's own filter on by a day, in place, and add the day's return to `total`.

    A row of `terms` is a loading, a level, a lag, and the row of `market` that the loading multiplies.
    """
    latest, mean = weights[0], weights[1]
    rest, shocks = np.float32(1) - latest - mean, np.empty(drawn.size, np.float32)
    for i in range(pool.shape[0]):
        loading, anchor, own_lag, driver = terms[i, 0], mean * terms[i, 1], terms[i, 2], market[int(terms[i, 3])]
        z, m, s, x = pool[i], means[i], scale[i], total[i]
        for path in range(drawn.size):  # On its own, so that the arithmetic below is vectorised.
            shocks[path] = z[np.uint32(drawn[path])]
        for path in range(drawn.size):
            move = m[path] + s[path] * shocks[path]
            x[path] += loading * driver[path] + move
            m[path] = own_lag * move
            s[path] = latest * abs(move) + anchor + rest * s[path]
