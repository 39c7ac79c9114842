"""From month-end history to a generator."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...schemas.settings.scenario import ScenarioSettings
from ...schemas.tables.scenario import EQUITY, INDICES, RATES, SEGMENTS
from ..window import Floats
from .copula import Copula, fit_copula, kendall_correlation, pseudo_observations
from .generator import Generator, Spread
from .history import MonthlyHistory
from .index import CreditIndex, IndexHistory, fit_index, issuer_distances
from .markets import Equity, Rate, fit_equity, fit_rate
from .recursion import LAGS
from .spreads import Spec, SpreadFit, demeaned_logs


@dataclass(frozen=True, eq=False)
class Calibration:
    history: MonthlyHistory
    settings: ScenarioSettings
    fits: dict[str, SpreadFit]
    generator: Generator
    uniforms: Floats
    """The ranked residuals to which the copulas are fitted, (months, drivers)."""
    copulas: dict[str, Copula]
    smallest_eigenvalue: float
    """Of the copula's correlation matrix, before any repair."""
    issuer_distances: dict[str, dict[int, float]]

    def restarted(self) -> Generator:
        """The generator as at the start of the last `replay_months`, with each index's mean duration."""
        at, levels = len(self.history.months) - 1 - self.replay_months, self.history.levels
        markets = {
            name: replace(market, start_pct=levels[name][-1 - self.replay_months])
            if isinstance(market, Rate)
            else market
            for name, market in self.generator.markets.items()
        }
        indices = {
            segment: replace(index, duration_years=self.history.duration_years[segment][-self.replay_months :].mean())
            for segment, index in self.generator.indices.items()
        }
        return Generator(
            spreads_at(self.history, self.fits, self.settings, at), self.generator.copula, markets, indices
        )

    @property
    def replay_months(self) -> int:
        """The months that every variable covers, from the first at which the filters have a state."""
        return min(self.history.shared - 1, len(self.history.months) - 1 - LAGS)


def chosen_specs(settings: ScenarioSettings) -> dict[str, Spec]:
    """Degrees of freedom that are yet to be chosen start in the middle of the grid."""
    middle, skewed = settings.nu_grid[len(settings.nu_grid) // 2], settings.noise == "skewed_t"
    return {
        "IG": Spec("IG", settings.ig_model, settings.ig_nu or middle, skewed),
        "HY": Spec("HY", settings.hy_model, settings.hy_nu or middle, skewed),
    }


def calibrate(history: MonthlyHistory, fits: dict[str, SpreadFit], settings: ScenarioSettings) -> Calibration:
    """Everything that the spread models' `fits` leave: markets, copula and indices."""
    levels = history.levels
    markets: dict[str, Rate | Equity] = {EQUITY: fit_equity(levels[EQUITY])} if EQUITY in levels else {}
    markets |= {name: fit_rate(levels[name]) for name in RATES if name in levels}
    residuals = [fits[segment].z for segment in SEGMENTS] + [
        market.residuals(levels[n]) for n, market in markets.items()
    ]
    shared = min(map(len, residuals))
    uniforms = pseudo_observations(np.column_stack([series[-shared:] for series in residuals]))
    correlation, smallest = kendall_correlation(uniforms)
    correlation = np.triu(correlation, 1) + np.triu(correlation, 1).T + np.eye(len(residuals))  # Exactly as stored.
    groups = [int(name in RATES) for name in (*SEGMENTS, *markets)]
    single = fit_copula(uniforms, correlation, [0] * len(groups))
    copulas = {
        "gaussian": Copula(correlation, np.full(len(groups), math.inf)),
        "t": single,
        "grouped_t": fit_copula(uniforms, correlation, groups, single.nu[0]) if any(groups) else single,
    }

    indices, distances = {}, {}
    for segment in history.duration_years:
        past = index_history(history, segment)
        terms = index_terms(history, settings, segment, settings.convexity, settings.roll_down)
        index = fit_index(past, terms, settings.blend_on)
        distances[segment] = by_count = issuer_distances(past, index, settings.issuer_grid)
        indices[segment] = replace(index, n=float(min(reversed(by_count), key=by_count.__getitem__)))
    spreads = spreads_at(history, fits, settings, len(history.months) - 1)
    generator = Generator(spreads, copulas[settings.copula], markets, indices)
    return Calibration(history, settings, fits, generator, uniforms, copulas, smallest, distances)


def spreads_at(
    history: MonthlyHistory, fits: Mapping[str, SpreadFit], settings: ScenarioSettings, month: int
) -> dict[str, Spread]:
    logs = demeaned_logs(history.levels)
    return {
        segment: Spread(
            fit.spec,
            fit.theta,
            float(np.log(history.levels[segment]).mean()),
            settings.explosion_multiple * float(history.levels[segment].max()),
            (logs[segment][month], logs[segment][month - 1], fit.h[month - LAGS], fit.z[month - LAGS]),
        )
        for segment, fit in fits.items()
    }


def index_history(history: MonthlyHistory, segment: str) -> IndexHistory:
    index = history.levels[INDICES[segment]]
    spread, short, long = (history.levels[name][-len(index) :] for name in (segment, *RATES))
    durations, treasury = history.duration_years[segment][:-1], history.treasury_returns[segment]
    return IndexHistory(spread, short, long, durations, np.diff(np.log(index)), treasury)


def index_terms(
    history: MonthlyHistory, settings: ScenarioSettings, segment: str, convexity: bool, roll_down: bool
) -> CreditIndex:
    """What is given and not estimated. The scenarios keep the latest duration."""
    return CreditIndex(
        float(history.duration_years[segment][-1]),
        settings.ig_recovery if segment == "IG" else settings.hy_recovery,
        settings.max_implied_default,
        settings.convexity_ratio if convexity else 1.0,
        float(roll_down),
    )
