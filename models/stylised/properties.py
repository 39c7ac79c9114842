"""Every statistic of a sample, summarised over its names: a median for a measure, and a share for a verdict."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

import numpy as np
import pandas as pd

from ..garch.fit import fit_garch, run_filter
from ..window import Floats
from . import serial, tails
from .components import information_criteria, principal_components
from .samples import Sample

LAGS = 5
COMPONENTS = 5
VOLATILITY_DAYS = (5, 10, 20, 50)
_LARGEST_DAYS = 3
_TAILS = (("right", 1), ("left", -1))

Statistic = tuple[str, str, float]
"""Its id, its subject and its value."""


def stylised_statistics(sample: Sample, events: Sequence[date], rng: np.random.Generator) -> list[Statistic]:
    """Names with too few returns are left out, and so is a statistic that no name has."""
    kept = np.array([serial.testable(returns) for returns in np.diff(sample.log_spreads, axis=0).T], dtype=bool)
    logs = sample.log_spreads[:, kept]
    statistics: list[Statistic] = [("names", "", float(kept.sum())), ("days", "", float(len(logs) - 1))]
    if kept.any():
        returns = np.diff(logs, axis=0)
        residuals = np.column_stack([_garch_residuals(column) for column in returns.T])
        residuals = residuals[:, np.isfinite(residuals).any(axis=0)]
        statistics += [*_serial(logs), *_volatility(returns), *_tails(returns, residuals, rng)]
        if kept.sum() > 1:
            groups = {"sector": np.array(sample.sectors)[kept], "rating": np.array(sample.ratings)[kept]}
            statistics += [*_correlations(returns, groups), *_joint_tails(returns)]
        if residuals.shape[1] > 1:
            statistics += _components(returns, residuals, sample.days, events)
    return [(name, subject, float(value)) for name, subject, value in statistics if np.isfinite(value)]


def _garch_residuals(returns: Floats) -> Floats:
    """The conditional returns. A name whose fit fails has none."""
    fit = fit_garch(returns)
    return run_filter(returns, fit.parameters, fit.start_variance)[0] if fit.converged else returns * np.nan


def _serial(logs: Floats) -> Iterator[Statistic]:
    """Properties 1 and 2, and White's test of property 4, for daily and weekly observations."""
    for step in (1, 5):
        interval, returns = f"{step}-day", np.diff(logs[::step], axis=0).T
        spreads = np.exp(logs[::step] - np.nanmax(logs, axis=0)).T
        for kind, series in (("spreads", spreads), ("returns", returns)):
            verdicts = pd.DataFrame([serial.looks_stationary(column) for column in series if serial.testable(column)])
            yield from ((f"stationary_{kind}_{test}", interval, _mean(verdicts[test])) for test in verdicts)
        usable = [column for column in returns if serial.testable(column)]
        if usable:
            p_values = np.array([(serial.autocorrelations(r, LAGS)[1][-1], serial.white_p_value(r)) for r in usable])
            rejected = np.where(np.isnan(p_values), np.nan, p_values < serial.SIGNIFICANCE)
            yield "ljung_box_share", interval, _mean(rejected[:, 0])
            yield "white_share", interval, _mean(rejected[:, 1])


def _volatility(returns: Floats) -> Iterator[Statistic]:
    """The autocorrelations of properties 2 and 4, and property 5."""
    for name, table in (("autocorrelation", returns), ("absolute_autocorrelation", np.abs(returns))):
        by_lag = np.array([serial.autocorrelations(column, LAGS)[0] for column in table.T if serial.testable(column)]).T
        yield from ((name, f"lag {lag}", _median(values)) for lag, values in enumerate(by_lag, 1))
    for days in VOLATILITY_DAYS:
        sign, r_squared = np.array([serial.volatility_regression(column, days) for column in returns.T]).T
        yield "volatility_r_squared", f"{days}-day", _mean(r_squared)
        yield "volatility_rises_share", f"{days}-day", _mean(np.maximum(sign, 0))
        yield "volatility_falls_share", f"{days}-day", _mean(np.maximum(-sign, 0))


def _tails(returns: Floats, residuals: Floats, rng: np.random.Generator) -> Iterator[Statistic]:
    """Properties 3, 6 and 7."""
    yield "conditional_names", "", residuals.shape[1]
    for tail, sign in _TAILS:
        yield "hill_index", tail, _median(tails.hill_indices(sign * returns)[0])
        if residuals.size:
            yield "conditional_hill_index", tail, _median(tails.hill_indices(sign * residuals)[0])
        values, bounds = np.array([serial.extremogram(sign * column, LAGS, rng) for column in returns.T]).transpose(
            1, 2, 0
        )
        for lag, (value, bound) in enumerate(zip(values, bounds, strict=True), 1):
            yield "extremogram", f"{tail}, lag {lag}", _mean(value)
            yield "extremogram_bound", f"{tail}, lag {lag}", _mean(bound)
            yield "extremogram_share", f"{tail}, lag {lag}", _mean((value > bound)[np.isfinite(value)])


def _correlations(returns: Floats, groups: dict[str, np.typing.NDArray[np.str_]]) -> Iterator[Statistic]:
    """Property 8."""
    first, second = np.triu_indices(returns.shape[1], 1)
    pairs = pd.DataFrame(returns).corr(min_periods=serial.MIN_OBSERVATIONS).to_numpy()[first, second]
    yield "correlation", "", _mean(pairs)
    for kind, labels in groups.items():
        known, same = (labels[first] != "") & (labels[second] != ""), labels[first] == labels[second]
        yield f"correlation_by_{kind}", "within", _mean(pairs[known & same])
        yield f"correlation_by_{kind}", "between", _mean(pairs[known & ~same])
        for label in sorted(set(labels.tolist()) - {""}):
            yield f"correlation_in_{kind}", label, _mean(pairs[same & (labels[first] == label)])


def _joint_tails(returns: Floats) -> Iterator[Statistic]:
    """Property 9."""
    for tail, sign in _TAILS:
        chi, rejected = tails.tail_dependence(sign * returns)
        yield "joint_tail_probability", tail, _mean(tails.joint_tail_probabilities(sign * returns))
        yield "chi", tail, _median(chi)
        yield "chi_share", tail, _mean(rejected)


def _components(
    returns: Floats, residuals: Floats, days: Sequence[date], events: Sequence[date]
) -> Iterator[Statistic]:
    """Properties 10 to 13. As in the paper, the factors are those of the conditional returns."""
    shares, loadings, factors = principal_components(residuals, COMPONENTS)
    for name, values in (("", principal_components(returns, COMPONENTS)[0]), ("conditional_", shares)):
        yield from ((f"{name}variance_share", f"component {k}", value) for k, value in enumerate(values, 1))
    yield "positive_loading_share", "component 1", _mean(loadings[:, 0] > 0)
    for k, factor in enumerate(factors.T, 1):
        if serial.testable(factor):
            yield "factor_hill_index", f"component {k}", tails.hill_indices(np.abs(factor)[:, None])[0][0]
            yield from ((f"bic_{law}", f"component {k}", bic) for law, bic in information_criteria(factor).items())
    if days:
        first = factors[:, 0]
        order = np.argsort(first)[: np.isfinite(first).sum()]
        for row in sorted({*order[:_LARGEST_DAYS], *order[-_LARGEST_DAYS:]}):
            yield "largest_factor_move", str(days[row]), first[row]
        standard = returns / np.nanstd(returns, axis=0)
        for row in sorted({bisect_left(days, day) for day in events if days[0] <= day <= days[-1]}):
            yield "event_names", str(days[row]), np.isfinite(returns[row]).sum()
            yield "event_factor", str(days[row]), first[row]
            yield "event_move", str(days[row]), _median(standard[row])
            yield "event_conditional_move", str(days[row]), _median(residuals[row])
            yield "event_widening_share", str(days[row]), _mean(returns[row][np.isfinite(returns[row])] > 0)


def _mean(values: Iterable[float]) -> float:
    seen = _observed(values)
    return float(seen.mean()) if seen.size else np.nan


def _median(values: Iterable[float]) -> float:
    seen = _observed(values)
    return float(np.median(seen)) if seen.size else np.nan


def _observed(values: Iterable[float]) -> Floats:
    numbers = np.asarray(values, dtype=np.float64)
    return numbers[np.isfinite(numbers)]
