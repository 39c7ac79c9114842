"""The classical tests of VaR, with their large-sample p-values. Likelihoods are in logs, with 0 ln 0 = 0."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import bdtr, bdtrc, chdtrc, xlogy

from ...models.window import Columns, Flags, Floats

AMBER_FROM, RED_FROM = 0.95, 0.9999  # Cumulative binomial probabilities at which the zones start (MAR99.17).
NOT_ENOUGH_DATA = "not enough data"

Counts = int | Columns


@dataclass(frozen=True)
class TestResult:
    """A test's statistic, and its p-value under the null hypothesis that the forecasts are correct."""

    __test__ = False  # Not a class for pytest to collect.

    statistic: float
    p_value: float

    def verdict(self, significance: float) -> str:
        return "reject" if self.p_value < significance else "pass"


@lru_cache(maxsize=4096)
def traffic_light(exceptions: int, days: int, tail: float) -> tuple[str, TestResult]:
    """The Basel traffic-light zone of an exception count (Basel Committee, 1996).

    Under the null hypothesis the count X is binomial(`days`, `tail`), where `tail` is one minus the confidence level.
    The statistic is P(X <= exceptions), which sets the zone, and the p-value is P(X >= exceptions).

    A single exception is never red. In a sample too short to expect one exception, a count that would be green, or is
    below two, gives `NOT_ENOUGH_DATA`.
    """
    cumulative = float(bdtr(exceptions, days, tail))
    result = TestResult(cumulative, float(bdtrc(exceptions - 1, days, tail)) if exceptions else 1.0)
    if cumulative >= RED_FROM and exceptions > 1:
        return "red", result
    if not enough_data(days, tail) and (exceptions < 2 or cumulative < AMBER_FROM):
        return NOT_ENOUGH_DATA, result
    return "amber" if cumulative >= AMBER_FROM else "green", result


def enough_data(days: int, tail: float) -> bool:
    """Whether at least one exception is expected."""
    return round(days * tail, 9) >= 1


def kupiec(exceptions: int, days: int, tail: float) -> TestResult:
    """Likelihood-ratio test that exceptions occur at the rate `tail` (Kupiec, 1995)."""
    return chi_square(float(coverage_ratio(exceptions, days, tail)), 1)


def first_failure(day: int, tail: float) -> TestResult:
    """Likelihood-ratio test of the wait for the first exception, counting from 1 (Kupiec, 1995)."""
    return chi_square(float(coverage_ratio(1, day, tail)), 1)


def coverage_ratio(exceptions: Counts, days: Counts, tail: float) -> Floats:
    """Kupiec's (1995) statistic for x exceptions in n days at the rate p = `tail`, for one record or many.

        LR = 2 [x ln(x / n) + (n - x) ln(1 - x / n) - x ln p - (n - x) ln(1 - p)]

    Under the null hypothesis it is asymptotically chi-square with one degree of freedom.
    """
    assumed = xlogy(exceptions, tail) + xlogy(days - exceptions, 1 - tail)
    return np.asarray(2 * (_best_log_likelihood(exceptions, days - exceptions) - assumed))


def transition_counts(hits: Flags) -> tuple[int, int, int, int]:
    """n00, n01, n10 and n11: how often a day without (0) or with (1) an exception is followed by each."""
    n00, n01, n10, n11 = np.bincount(2 * hits[:-1] + hits[1:], minlength=4).tolist()
    return n00, n01, n10, n11


def independence(n00: int, n01: int, n10: int, n11: int) -> TestResult:
    """Likelihood-ratio test that an exception is no likelier the day after one (Christoffersen, 1998)."""
    return chi_square(float(independence_ratio(n00, n01, n10, n11)), 1)


def independence_ratio(n00: Counts, n01: Counts, n10: Counts, n11: Counts) -> Floats:
    """Twice the log-likelihood ratio of a first-order Markov chain to independent days. See `transition_counts`."""
    markov = _best_log_likelihood(n00, n01) + _best_log_likelihood(n10, n11)
    return np.asarray(2 * (markov - _best_log_likelihood(n00 + n10, n01 + n11)))


def conditional_coverage(coverage: TestResult, clustering: TestResult) -> TestResult:
    """The Kupiec and independence tests together (Christoffersen, 1998)."""
    return chi_square(coverage.statistic + clustering.statistic, 2)


def ljung_box(hits: Flags, lags: int) -> TestResult | None:
    """Portmanteau test for autocorrelated exceptions (Ljung and Box, 1978). Undefined if all days are alike."""
    if hits.size <= lags or hits.all() or not hits.any():
        return None
    return chi_square(float(ljung_box_statistic(hits, lags, from_counts=False)), lags)


def ljung_box_statistic(hits: Flags, lags: int, *, from_counts: bool = True) -> Floats:
    """Q = T (T + 2) sum_k r_k^2 / (T - k), where r_k is the autocorrelation of T days' exceptions at lag k.

    Under the null hypothesis Q is asymptotically chi-square with `lags` degrees of freedom (Ljung and Box, 1978). It
    is NaN where all days are alike. Lags of T or more are left out.

    With `from_counts`, `hits` is (days, records), and the autocovariances come from counts of pairs, which is quick.
    Without, it is one record, (days,), whose centred days are multiplied out. The two differ in the last digits, and
    the stored statistic of a backtest is the second.
    """
    days = len(hits)
    used = range(1, min(lags, days - 1) + 1)
    if from_counts:
        exceptions = count_both(hits, hits)
        rate, products = exceptions / days, []
        squares = exceptions * (1 - rate)
        for lag in used:
            paired = 2 * exceptions - hits[:lag].sum(axis=0) - hits[-lag:].sum(axis=0)
            products.append(count_both(hits[lag:], hits[:-lag]) - rate * paired + (days - lag) * rate**2)
    else:
        centred = hits - hits.mean()
        squares, products = centred @ centred, [centred[lag:] @ centred[:-lag] for lag in used]
    total = sum(product**2 / (days - lag) for lag, product in zip(used, products, strict=True))
    return np.asarray(days * (days + 2) * total / np.where(squares > 0, squares**2, np.nan))


def count_both(first: Flags, second: Flags) -> Columns:
    """For each record, the days on which both are true. The last two axes are (days, records)."""
    return np.asarray((first & second).view(np.uint8).sum(axis=-2, dtype=np.uint32), dtype=np.intp)


def chi_square(statistic: float, degrees: int) -> TestResult:
    statistic = max(float(statistic), 0.0)
    return TestResult(statistic, float(chdtrc(degrees, statistic)))


def _best_log_likelihood(a: Counts, b: Counts) -> Floats:
    """Of `a` outcomes of one kind and `b` of the other, at their observed rates."""
    return np.asarray(xlogy(a, a) + xlogy(b, b) - xlogy(a + b, a + b))
