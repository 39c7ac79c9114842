"""The model's parameters: what is given, else what is estimated, else what a stated rule supplies."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.bond import BUCKETS, GRADES, IntegratedSettings
from ..interface import Estimate, Fit
from ..stats.correlation import repair
from ..window import Columns, Flags, Floats
from .calibration import DAYS_A_YEAR, SHAPE, BondPanel, PanelEstimates, estimate
from .copula import Copula
from .default_rates import Rows, chosen_matrix, stated_rates, unknown_year
from .degrees import BOUNDS, fit_degrees

MODEL, WHOLE = "integrated", "(all)"
MAX_CORRELATION = 0.9999
_ROUNDING = 1e-9


class LackingInputError(Exception):
    """The message says what the model needs."""


@dataclass(frozen=True, eq=False)
class Parameters:
    """Arrays run over `GRADES`, and then over `BUCKETS`."""

    volatility: Floats
    borrowed: Flags
    """Where the volatility, or the grade's correlation, is another bucket's or grade's."""
    copula: Copula
    default_rate: Floats
    """NaN for a grade that no source covers."""
    mean_spread_bp: Floats
    """By grade; NaN unless two grades are known."""
    transitions: Floats | None
    """(grades, grades + 1), default last. None without migration."""
    recovery_sensitivity: float = 0.0


def fit(
    panel: BondPanel, default_rates: Rows, transitions: Rows, settings: IntegratedSettings
) -> tuple[Parameters, Fit]:
    """The parameters, and their record. All inputs are already cut at the as-of date."""
    panel_estimates = estimate(panel, settings.min_returns)
    volatility = panel_estimates.volatility.copy()
    for grade, given in settings.volatility_pct.items():
        volatility[GRADES.index(grade)] = np.array(given) / 100
    correlation = panel_estimates.correlation.copy()
    for first, row in settings.correlation.items():
        for second, value in row.items():
            a, b = GRADES.index(first), GRADES.index(second)
            correlation[a, b] = correlation[b, a] = value
    if np.isnan(volatility).all() or np.isnan(correlation.diagonal()).all():
        raise LackingInputError(
            f"bond-level spreads with {settings.min_returns} one-day returns of two bonds of one rating, "
            "or integrated.volatility_pct and integrated.correlation in spreadrisk.toml"
        )
    complete, repaired = complete_correlation(correlation)
    degrees = _degrees(panel_estimates, complete, settings)
    matrix = _transitions(transitions, settings)
    year = unknown_year(default_rates, settings)
    if year:
        raise LackingInputError(
            f"the default rates of {year} (integrated.default_years), which count from the end of that year"
        )
    stated = stated_rates(default_rates, settings)
    rates = stated if matrix is None else np.where(np.isnan(stated), matrix[:, -1], stated)
    if np.isnan(rates).all():
        raise LackingInputError("default rates: a table of them, a transition matrix, or integrated.default_rate_pct")
    weights = panel_estimates.bonds.sum(axis=1)
    means = np.nansum(panel_estimates.mean_spread_bp * panel_estimates.bonds, axis=1) / np.where(
        weights > 0, weights, np.nan
    )
    for grade, given_bp in settings.mean_spread_bp.items():
        means[GRADES.index(grade)] = given_bp
    parameters = Parameters(
        complete_volatility(volatility),
        np.isnan(volatility) | np.isnan(correlation.diagonal())[:, None],
        Copula(complete, degrees),
        rates,
        complete_means(means),
        matrix if settings.migration else None,
        settings.recovery_sensitivity,
    )
    if settings.migration and (matrix is None or np.isnan(parameters.mean_spread_bp).any()):
        raise LackingInputError(
            "a one-year transition matrix and two ratings' mean spreads (integrated.mean_spread_bp), for migration"
        )
    estimates = (
        *_bucket_estimates(parameters, panel_estimates, volatility),
        *_grade_estimates(parameters, correlation, repaired, stated, means),
        Estimate(WHOLE, "days", float(np.count_nonzero(panel_estimates.residuals.by_day().any(axis=1)))),
        Estimate(WHOLE, "bonds", float(np.count_nonzero(np.bincount(panel_estimates.residuals.bond)))),
        *([Estimate(WHOLE, "degrees_of_freedom", degrees)] if degrees else []),
    )
    return parameters, Fit(estimates, notices=tuple(_notices(parameters, estimates, repaired, settings)))


def complete_volatility(volatility: Floats) -> Floats:
    """An empty bucket takes its rating's nearest, the shorter on a tie. An empty rating takes the nearest rating."""
    known = np.isfinite(volatility)
    rows = _nearest(np.asarray(known.any(axis=1)), later=True)
    return np.array([volatility[row, _nearest(known[row], later=False)] for row in rows])


def complete_correlation(correlation: Floats) -> tuple[Floats, bool]:
    """A positive semi-definite matrix over all grades, and whether that took a repair.

    An unknown pair of known grades shares one factor, and an unknown grade is taken as the nearest. The repair is made
    on the correlations of the grades' factors, so that the correlation within each grade is kept.
    """
    known = np.isfinite(correlation.diagonal())
    given = correlation[np.ix_(known, known)]
    loading = np.sqrt(given.diagonal().clip(0, MAX_CORRELATION))
    one_factor = np.outer(loading, loading)
    given = np.where(np.isnan(given), one_factor, given)
    factors = np.divide(given, one_factor, out=np.zeros_like(given), where=one_factor > 0)
    np.fill_diagonal(factors, 1.0)
    if np.linalg.eigvalsh(factors)[0] < -_ROUNDING:
        factors = repair(factors)[0]
    valid = factors * one_factor
    place = (known.cumsum() - 1)[_nearest(known, later=True)]
    return valid[np.ix_(place, place)], bool(np.abs(valid - given).max() > _ROUNDING)


def complete_means(means_bp: Floats) -> Floats:
    """Log mean spreads are linear between known grades, and go on beyond them at their least-squares slope."""
    known, grades = np.flatnonzero(np.isfinite(means_bp)), np.arange(len(means_bp))
    if known.size < 2:
        return np.full(len(means_bp), np.nan)
    logs = np.log(means_bp[known])
    slope = max(np.polyfit(known, logs, 1)[0], 0.0)
    return np.asarray(np.exp(np.interp(grades, known, logs) + slope * (grades - grades.clip(known[0], known[-1]))))


def _nearest(known: Flags, *, later: bool) -> Columns:
    places = np.flatnonzero(known)[:: -1 if later else 1]
    return np.asarray(places[np.abs(np.arange(len(known))[:, None] - places).argmin(axis=1)])


def _degrees(panel_estimates: PanelEstimates, correlation: Floats, settings: IntegratedSettings) -> float | None:
    if settings.copula == "gaussian":
        return None
    if settings.degrees_of_freedom:
        return settings.degrees_of_freedom
    if np.isnan(panel_estimates.correlation).all():
        raise LackingInputError("bond-level spreads to fit the degrees of freedom, or integrated.degrees_of_freedom")
    return fit_degrees(panel_estimates.residuals, correlation)


def _transitions(rows: Rows, settings: IntegratedSettings) -> Floats | None:
    names = sorted({row["name"] for row in rows})
    if settings.transition_matrix not in ("", *names):
        loaded = f"the loaded ones are {', '.join(names)}" if names else "none is loaded"
        raise LackingInputError(f"the one-year transition matrix {settings.transition_matrix!r}; {loaded}")
    return chosen_matrix(rows, settings) if names else None


def _bucket_estimates(
    parameters: Parameters, panel_estimates: PanelEstimates, volatility: Floats
) -> Iterator[Estimate]:
    for cell in np.ndindex(SHAPE):
        name, value = f"{GRADES[cell[0]]} {BUCKETS[cell[1]]}", 100 * float(parameters.volatility[cell])
        yield Estimate(name, "volatility_pct", value, status="proxied" if np.isnan(volatility[cell]) else "ok")
        if panel_estimates.bonds[cell]:
            yield Estimate(name, "mean_spread_bp", float(panel_estimates.mean_spread_bp[cell]))
            yield Estimate(name, "bonds", float(panel_estimates.bonds[cell]))


def _grade_estimates(
    parameters: Parameters, correlation: Floats, repaired: bool, stated: Floats, means: Floats
) -> Iterator[Estimate]:
    for a, grade in enumerate(GRADES):
        for b in range(a, len(GRADES)):
            used = Estimate(f"{grade}/{GRADES[b]}", "correlation", parameters.copula.correlation[a, b])
            unknown = np.isnan(correlation[[a, a, b], [a, b, b]]).any()
            yield used._replace(status="proxied" if unknown else "repaired" if repaired else "ok")
        rate = parameters.default_rate[a]
        if np.isfinite(rate):
            yield Estimate(grade, "default_rate_pct", 100 * rate, status="proxied" if np.isnan(stated[a]) else "ok")
        mean = parameters.mean_spread_bp[a]
        if np.isfinite(mean):
            yield Estimate(grade, "mean_spread_bp", mean, status="proxied" if np.isnan(means[a]) else "ok")


def _notices(
    parameters: Parameters, estimates: tuple[Estimate, ...], repaired: bool, settings: IntegratedSettings
) -> Iterator[Notice]:
    if repaired:
        message = "The correlations by rating were not positive definite, and were repaired."
        yield Notice(NoticeKind.MATRIX_REPAIRED, "warning", message, name=MODEL)
    days = next(estimate.value for estimate in estimates if estimate.parameter == "days")
    if 0 < days < DAYS_A_YEAR:
        message = f"The one-year model is calibrated on only {days:.0f} days of bond spreads."
        yield Notice(NoticeKind.SHORT_WINDOW, "warning", message, name=MODEL)
    degrees = parameters.copula.degrees
    if degrees and not settings.degrees_of_freedom and not 1.02 * BOUNDS[0] < degrees < 0.98 * BOUNDS[1]:
        message = f"The fitted degrees of freedom, {degrees:.1f}, lie at a bound of the search."
        yield Notice(NoticeKind.FIT_AT_BOUND, "warning", message, name=MODEL)
    guessed = [
        estimate.name
        for estimate in estimates
        if estimate.parameter == "mean_spread_bp" and estimate.status == "proxied"
    ]
    if settings.migration and guessed:
        message = f"Migration to {', '.join(guessed)} uses mean spreads drawn from those of the other ratings."
        yield Notice(NoticeKind.MEAN_SPREAD_PROXIED, "warning", message, name=MODEL)
