"""The filters of `factor_fhs`: a market move m, and each factor's idiosyncratic, or own, move e beside it.

    r[t, i] = loading[i] m[t] + e[t, i]
    m[t]    = market_lag m[t-1] + index_lag r[t-1, index] + S[t] Z[t]
    e[t, i] = own_lag e[t-1, i] + s[t, i] z[t, i]

m is the mean return of the panel, less any one name that moved on its own. Each scale follows absolute moves (Taylor,
1986; Schwert, 1989), so that one jump raises it far less than it raises a GARCH volatility, and reverts to the window's
mean absolute move:

    s[t+1] = latest |e[t]| + mean level + (1 - latest - mean) s[t]

A move across a gap of n days enters as its size over sqrt(n). S is a geometric mean of the market's and the index's.
An index has made the move that the names are expected to follow, so it loads on S Z alone, and has no lag of its own.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit

from ..window import Floats, Window, market_mean
from .levels import bonds, indices

SMALLEST_LEVEL = 1e-12  # Keeps the scale of a series that never moves above zero.
LONGEST_GAP_DAYS = 15  # A move across a longer gap says little about today's volatility.
_OUTLIER = 3.0  # In scales. A larger move has only this weight in the estimate of `own_lag`.
_LARGEST_LAG = 0.9  # Keeps simulated paths stationary, whatever a short window says.

OWN = ("loading", "level", "own_lag")
Weights = tuple[float, float]
"""Of the latest absolute move, and of the window's mean."""


class Market(NamedTuple):
    """The parameters that all factors share."""

    market_lag: float
    index_lag: float
    market_level: float
    index_level: float


@dataclass(frozen=True)
class Moves:
    """A window's moves, (T,) or (T, N). Those `across` gaps are quote to quote, and NaN where there is none."""

    market: Floats
    index: Floats
    market_across: Floats
    """Per root day, as are the next two."""
    names_across: Floats
    market_meanwhile: Floats
    """The market's move over the days of each of `names_across`."""

    @classmethod
    def of(cls, window: Window) -> "Moves":
        logs, days = window.log_spreads, len(window.returns)
        market = np.where(window.scenario_days, market_mean(window.returns[:, window.panel]), np.nan)
        index = np.full(days, np.nan) if window.index is None else window.returns[:, window.index]

        known = np.flatnonzero(np.isfinite(market))
        rows = np.union1d(known, known + 1)
        steps, market_across = np.zeros(days + 1), np.full(days, np.nan)
        between = market_mean(np.diff(logs[rows][:, window.panel], axis=0))
        steps[rows[1:]] = np.nan_to_num(between)
        market_across[rows[1:] - 1] = between / np.sqrt(np.diff(rows))

        return cls(market, index, market_across, *_across(np.require(logs, np.float64, ("C", "W")), steps.cumsum()))

    def lags(self) -> Floats:
        """(T + 1, 2). The market's and the index's return of the day before."""
        return lagged(np.column_stack([self.market, self.index]))

    def surprises(self, market_lag: float, index_lag: float) -> tuple[Floats, Floats]:
        """The market's move less its mean: on one day only, and also across gaps."""
        daily = self.market - self.lags()[:-1] @ np.array([market_lag, index_lag])
        return daily, np.where(np.isnan(daily), self.market_across, daily)

    def index_or(self, market: Floats) -> Floats:
        """The index's moves. Where it has none, the market's at its size, so that its scale does not freeze."""
        both = np.column_stack([self.index, market])
        sizes = mean_size(both[np.isfinite(both).all(axis=1)])
        return np.where(np.isnan(self.index), market * sizes[0] / sizes[1], self.index)

    def drivers(self, window: Window, market_lag: float, index_lag: float) -> Floats:
        """(T, N). What each factor's loading multiplies."""
        return np.where(indices(window), self.surprises(market_lag, index_lag)[0][:, None], self.market[:, None])

    def own(self, returns: Floats, loadings: Floats, drivers: Floats) -> tuple[Floats, Floats]:
        """The idiosyncratic moves e, each (T, N): one-day moves only, and the same with moves across gaps."""
        daily = returns - loadings * drivers
        return daily, np.where(np.isnan(daily), self.names_across - loadings * self.market_meanwhile, daily)


def estimate(window: Window, moves: Moves, market: Weights, idiosyncratic: Weights) -> tuple[Market, Floats]:
    """The shared parameters, and a row of `OWN` for each factor, by least squares weighted by the scales.

    The CDS names share one `own_lag`, and the bonds another.
    """
    rough = series_scale(moves.market, float(mean_size(moves.market)), market)[:-1]
    seen, standard = np.isfinite(moves.market), np.nan_to_num(moves.market / rough)
    lags = np.linalg.lstsq((moves.lags()[:-1] / rough[:, None])[seen], standard[seen])[0]
    lags *= _LARGEST_LAG / max(np.abs(lags).sum(), _LARGEST_LAG)

    drivers = moves.drivers(window, *lags)
    weighted = drivers / rough[:, None] ** 2 * np.isfinite(window.returns)
    size = np.nansum(weighted * drivers, axis=0)
    loadings = np.divide(np.nansum(weighted * window.returns, axis=0), size, np.ones_like(size), where=size > 0)
    daily, across = moves.own(window.returns, loadings, drivers)
    levels = mean_size(across)

    scale = scales(across, levels, *idiosyncratic)[:-1]
    before, after, own_lags = lagged(daily)[:-1] / scale, daily / scale, np.zeros(len(levels))
    names = ~bonds(window) & ~indices(window)
    for group, members in ((names, names & window.panel), (bonds(window), bonds(window))):
        used = members & (levels > SMALLEST_LEVEL)
        own_lags[group] = _pooled_lag(before[:, used], after[:, used])
    market_level, index_level = float(mean_size(moves.surprises(*lags)[1])), float(mean_size(moves.index))
    shared = Market(float(lags[0]), float(lags[1]), market_level, index_level)
    return shared, np.column_stack([loadings, levels, own_lags])


def _pooled_lag(before: Floats, after: Floats) -> float:
    instrument = np.clip(before, -_OUTLIER, _OUTLIER) * np.isfinite(after)
    weight = float(np.sum(instrument * before))
    return float(np.clip(np.nansum(instrument * after) / weight, -_LARGEST_LAG, _LARGEST_LAG)) if weight else 0.0


def mean_size(moves: Floats) -> Floats:
    """The mean absolute value of each column's observed moves."""
    sizes: Floats = np.nansum(np.abs(moves), axis=0) / np.maximum(np.isfinite(moves).sum(axis=0), 1)
    return np.maximum(sizes, SMALLEST_LEVEL)


def lagged(moves: Floats) -> Floats:
    """One row longer: each day's moves of the day before, and zero where there were none."""
    lagged_moves = np.zeros((len(moves) + 1, moves.shape[1]))
    np.copyto(lagged_moves[1:], moves, where=~np.isnan(moves))
    return lagged_moves


def series_scale(moves: Floats, level: float, weights: Weights) -> Floats:
    return scales(moves[:, None], np.array([level]), *weights)[:, 0]


def scales(moves: Floats, levels: Floats, latest: float, mean: float) -> Floats:
    """(T + 1, N). Each day's scale, known the day before. It starts at its level, and stands still in a gap."""
    return _scales(np.require(moves, np.float64, ("C", "W")), np.array(levels, dtype=np.float64), latest, mean)


@njit(cache=True, nogil=True)
def _scales(moves: Floats, levels: Floats, latest: float, mean: float) -> Floats:
    by_day = np.empty((moves.shape[0] + 1, moves.shape[1]))
    by_day[0] = levels
    for t in range(moves.shape[0]):
        for i in range(moves.shape[1]):
            moved = latest * abs(moves[t, i]) + mean * levels[i] + (1 - latest - mean) * by_day[t, i]
            by_day[t + 1, i] = by_day[t, i] if np.isnan(moves[t, i]) else moved
    return by_day


@njit(cache=True, nogil=True, error_model="numpy")
def _across(logs: Floats, level: Floats) -> tuple[Floats, Floats]:
    """Each factor's move since its last quote, and that of the market's `level` meanwhile, per root day."""
    days, count = logs.shape[0] - 1, logs.shape[1]
    of_factor, meanwhile, latest = np.empty((days, count)), np.empty((days, count)), np.full(count, -1)
    roots = np.sqrt(np.arange(LONGEST_GAP_DAYS + 1))
    for t in range(days):
        for i in range(count):
            if np.isfinite(logs[t, i]):
                latest[i] = t
            span = t + 1 - latest[i]
            root = roots[span] if latest[i] >= 0 and span <= LONGEST_GAP_DAYS else np.nan
            of_factor[t, i] = (logs[t + 1, i] - logs[latest[i], i]) / root
            meanwhile[t, i] = (level[t + 1] - level[latest[i]]) / root
    return of_factor, meanwhile
