"""The backtests of one series of forecasts, as rows of `backtests`. NaN marks a missing forecast or P&L."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ...models.window import Floats
from ...schemas.rules.backtest import BacktestRules, is_exception
from ...schemas.settings.risk import BacktestSettings
from ..var.measures import PROBABILITIES, loss_probability
from . import classical as backtests
from . import records, shortfall, supervisory
from .classical import NOT_ENOUGH_DATA, TestResult, chi_square
from .null_hypothesis import (
    NullDistribution,
    exact_count_p_values,
    exact_first_failure_p_value,
    null_distribution,
    simulated_p_value,
)
from .overlap import overlapping_cumulative
from .records import DynamicQuantile, Records


class Backtest(NamedTuple):
    """One test's result. `p_value` is for this sample's size, and `asymptotic_p_value` is the textbook's.

    `amber_from` and `red_from` are the exception counts at which those zones start.
    """

    test: str
    observations: int
    exceptions: int
    missing: int
    statistic: float = np.nan
    p_value: float = np.nan
    verdict: str = NOT_ENOUGH_DATA
    asymptotic_p_value: float = np.nan
    amber_from: int | None = None
    red_from: int | None = None
    plus_factor: float = np.nan
    multiplier: float = np.nan


class Sample:
    """The VaR and P&L of consecutive periods, less those that lack either.

    `var` and `pnl` are (periods,), in one currency. VaR is an amount of loss, and P&L is positive for a gain. `hits`
    flags the exceptions among the observed periods, and `tail` is one minus the confidence level.
    """

    def __init__(self, var: Floats, pnl: Floats, level: float, settings: BacktestSettings, seed: int = 1) -> None:
        self.tail, self.settings, self.seed = round(1 - level, 12), settings, seed
        self.observed = np.isfinite(var) & np.isfinite(pnl)
        self.var, self.losses = var[self.observed], -pnl[self.observed]
        self.hits = is_exception(self.losses, self.var)
        self.days, self.exceptions = self.hits.size, int(np.count_nonzero(self.hits))
        self.missing = var.size - self.days
        self.enough = backtests.enough_data(self.days, self.tail)

    @cached_property
    def records(self) -> Records:
        return Records(self.hits[:, None])

    @property
    def null(self) -> NullDistribution:
        return null_distribution(self.days, self.tail, self.settings, self.seed)

    def untested(self, test: str) -> Backtest:
        return Backtest(test, self.days, self.exceptions, self.missing)

    def tested(self, test: str, result: TestResult | None, p_value: Callable[[float], float]) -> Backtest:
        """A test's row. `result` has any asymptotic p-value; `p_value` maps the statistic to a finite-sample one."""
        if result is None or math.isnan(result.statistic):
            return self.untested(test)
        finite_sample_p = p_value(result.statistic) if self.enough else np.nan
        verdict = (
            NOT_ENOUGH_DATA if not self.enough else "reject" if finite_sample_p < self.settings.significance else "pass"
        )
        return Backtest(
            test, self.days, self.exceptions, self.missing, result.statistic, finite_sample_p, verdict, result.p_value
        )

    def simulated(self, test: str, result: TestResult | None, null: Callable[[NullDistribution], Floats]) -> Backtest:
        """`tested`, with a Monte Carlo p-value. `null` picks the test's statistics out of the simulated records."""
        return self.tested(test, result, lambda statistic: simulated_p_value(statistic, null(self.null)))


def traffic_lights(sample: Sample, rules: BacktestRules | None = None) -> list[Backtest]:
    """The first counts each missing period as an exception (MAR32.5), and has the multipliers if `rules` apply."""

    def zone(test: str, counted: int, among: int) -> Backtest:
        if not among:
            return sample.untested(test)
        verdict, result = backtests.traffic_light(counted, among, sample.tail)
        figures = result.statistic, result.p_value, verdict, np.nan, *supervisory.zone_limits(among, sample.tail)
        return Backtest(test, among, counted, sample.missing, *figures)

    light = zone("traffic_light", sample.exceptions + sample.missing, sample.days + sample.missing)
    factors = None
    if rules and light.observations:
        factors = supervisory.capital_factors(light.exceptions, light.observations, rules)
    if factors:
        light = light._replace(plus_factor=factors[0], multiplier=factors[1])
    return [light, zone("traffic_light_observed", sample.exceptions, sample.days)]


def overlapping_light(sample: Sample, horizon_days: int) -> Backtest:
    """The zone of a year of periods that start on consecutive days."""
    row, count = sample.untested("traffic_light_overlapping"), sample.exceptions
    if not sample.enough:
        return row
    cumulative = overlapping_cumulative(sample.days, horizon_days, sample.tail, sample.seed)
    amber, red = supervisory.limits_of(cumulative)
    return row._replace(
        statistic=float(cumulative[count]),
        p_value=1 - float(cumulative[count - 1]) if count else 1.0,
        verdict="red" if count >= red else "amber" if count >= amber else "green",
        amber_from=amber,
        red_from=red,
    )


def desk_limit(sample: Sample, most_exceptions: int) -> Backtest:
    """The FRTB's limit on a desk's exceptions (MAR32.19). A missing period counts as an exception."""
    counted, among = sample.exceptions + sample.missing, sample.days + sample.missing
    verdict = supervisory.desk_verdict(counted, among, most_exceptions)
    return Backtest(
        "desk_limit", among, counted, sample.missing, counted, verdict=verdict, red_from=most_exceptions + 1
    )


def coverage_tests(sample: Sample) -> list[Backtest]:
    """The rate of exceptions, and whether they follow each other."""
    days, count, tail = sample.days, sample.exceptions, sample.tail
    score = _two_sided((count - days * tail) / math.sqrt(days * tail * (1 - tail))) if days else None
    rate = backtests.kupiec(count, days, tail) if days else None
    pairs = backtests.independence(*backtests.transition_counts(sample.hits)) if days > 1 else None
    both = rate and pairs and backtests.conditional_coverage(rate, pairs)
    clustering = backtests.ljung_box(sample.hits, sample.settings.ljung_box_lags)
    return [
        sample.tested("binomial", score, lambda _: exact_count_p_values(count, days, tail)[0]),
        sample.tested("kupiec", rate, lambda _: exact_count_p_values(count, days, tail)[1]),
        sample.simulated(
            "christoffersen_independence", pairs if 0 < count < days else None, lambda null: null.independence
        ),
        sample.simulated("christoffersen_conditional_coverage", both, lambda null: null.conditional_coverage),
        sample.simulated("ljung_box", clustering, lambda null: null.ljung_box),
    ]


def timing_tests(sample: Sample) -> list[Backtest]:
    """Tests of the waits between exceptions, and of whether exceptions can be predicted."""
    tail, lags = sample.tail, sample.settings.dynamic_quantile_lags
    count = sample.exceptions if sample.enough else 0  # Too short a record is not worth these statistics' cost.
    day = int(sample.hits.argmax()) + 1 if count else 0
    first = backtests.first_failure(day, tail) if count else None
    between = chi_square(records.time_between_failures(sample.records, tail)[0], count + 1) if count else None
    duration = chi_square(records.duration(sample.records)[0][0], 1) if count > 1 else None
    foreseen = None
    if sample.enough and sample.days > 2 * lags + 2:
        statistic, degrees = DynamicQuantile(sample.records, tail, lags).statistic(sample.var)
        foreseen = chi_square(statistic[0], degrees[0])
    return [
        sample.tested("kupiec_first_failure", first, lambda _: exact_first_failure_p_value(day, sample.days, tail)),
        sample.simulated("time_between_failures", between, lambda null: null.time_between_failures),
        sample.simulated("duration", duration, lambda null: null.duration),
        sample.simulated("dynamic_quantile", foreseen, lambda null: null.dynamic_quantile.statistic(sample.var)[0]),
    ]


def shortfall_tests(sample: Sample, es: Floats, volatility: Floats, quantiles: Floats) -> list[Backtest]:
    """The size of the exceptions. The arrays cover all periods, and ES and volatility are positive in observed ones."""
    z1 = z2 = t = u = c = np.nan
    tail, lags = sample.tail, sample.settings.du_escanciano_lags
    es, volatility, quantiles = (values[sample.observed] for values in (es, volatility, quantiles))

    def sizes(of: Records, losses: Floats) -> tuple[Floats, ...]:
        return *shortfall.acerbi_szekely(of, losses, es, tail), shortfall.mcneil_frey(of, losses, es, volatility)

    null: tuple[Floats, ...] = ()
    if sample.enough:
        observed, losses = sample.records, sample.losses[sample.hits]
        beyond = [1 - loss_probability(PROBABILITIES, quantiles[day], sample.losses[day]) for day in observed.day]
        depths = np.maximum(1 - np.array(beyond) / tail, 0.0)
        z1, z2, t, u, c = (
            float(x[0]) for x in (*sizes(observed, losses), *shortfall.du_escanciano(observed, depths, tail, lags))
        )
        null = sizes(sample.null.records, sample.null.losses(quantiles))

    def either_side(deviation: float) -> float:
        return min(1.0, 2 * min(simulated_p_value(deviation, -null[0]), simulated_p_value(-deviation, null[0])))

    return [
        sample.tested("acerbi_szekely_1", TestResult(z1, np.nan), lambda z: simulated_p_value(-z, -null[0])),
        sample.tested("acerbi_szekely_2", TestResult(z2, np.nan), lambda z: simulated_p_value(-z, -null[1])),
        sample.simulated("mcneil_frey", TestResult(t, float(ndtr(-t))), lambda _: null[2]),
        sample.tested(
            "du_escanciano", _two_sided(u), lambda u: simulated_p_value(abs(u), np.abs(sample.null.du_escanciano[0]))
        ),
        sample.simulated("du_escanciano_conditional", chi_square(c, lags), lambda null: null.du_escanciano[1]),
        sample.tested("shortfall_deviation", TestResult(-z1, np.nan), either_side),
    ]


def joint_score(sample: Sample, es: Floats) -> Backtest:
    """Ranks models on VaR and ES together. Undefined if an ES is not positive."""
    row, es = sample.untested("fissler_ziegel_loss"), es[sample.observed]
    if not sample.enough or es.min() <= 0:
        return row
    score = shortfall.fissler_ziegel_loss(sample.losses, sample.var, es, sample.tail)
    return row._replace(statistic=score, verdict="score")


def attribution_tests(hypothetical: Floats, theoretical: Floats, min_days: int, rules: BacktestRules) -> list[Backtest]:
    """The desk's zone is the worse of the two (MAR32.42)."""
    both = np.isfinite(hypothetical) & np.isfinite(theoretical)
    days, pair = int(both.sum()), (hypothetical[both], theoretical[both])
    correlation = supervisory.spearman(*pair) if days > 1 else None
    distance = supervisory.kolmogorov_smirnov(*pair) if days else None

    def row(test: str, statistic: float | None, zone: Callable[[float, BacktestRules], str]) -> Backtest:
        untested = Backtest(test, days, 0, both.size - days, np.nan if statistic is None else statistic)
        return untested if statistic is None or days < min_days else untested._replace(verdict=zone(statistic, rules))

    return [
        row("attribution_spearman", correlation, supervisory.spearman_zone),
        row("attribution_ks", distance, supervisory.ks_zone),
    ]


def _two_sided(score: float) -> TestResult:
    return TestResult(score, float(2 * ndtr(-abs(score))))
