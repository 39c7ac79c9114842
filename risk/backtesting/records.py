"""Statistics of the timing of exceptions, for many records at once: observed, or simulated under the null hypothesis.

A record is one series of days, each with or without an exception. Each function gives (records,), with NaN for a record
on which the statistic is undefined. `tail` is one minus the confidence level.
"""

from functools import cached_property

import numpy as np

from ...models.window import Columns, Flags, Floats
from .classical import count_both, coverage_ratio, independence_ratio

SHAPE_BOUNDS = (0.001, 10.0)  # Of the Weibull shape, as in rugarch.
_MOST_STEPS, _CONVERGED = 60, 1e-7
_COLLINEAR = 1e-9  # A regressor of which the others leave less than this share adds nothing.


class Records:
    """The exceptions of many records, both as a table of flags and as a list of their places."""

    def __init__(self, hits: Flags) -> None:
        """`hits` is (days, records)."""
        self.hits = hits
        self.days, self.size = hits.shape
        self.record, self.day = np.divmod(np.flatnonzero(hits.T), self.days)
        """Of each exception, by record and then by day."""
        self.exceptions = np.bincount(self.record, minlength=self.size)

    def total(self, values: Floats) -> Floats:
        """Each record's sum of a value that each exception has."""
        return np.asarray(np.bincount(self.record, values, self.size), dtype=np.float64)

    @cached_property
    def is_first(self) -> Flags:
        return np.asarray(np.diff(self.record, prepend=-1) > 0)

    @cached_property
    def waits(self) -> Columns:
        """The days since the exception before; for the first, its day counting from 1."""
        return np.where(self.is_first, self.day + 1, np.diff(self.day, prepend=0))


def independence(records: Records) -> Floats:
    """The likelihood ratio of Christoffersen's (1998) test of independence. Zero where all days are alike."""
    hits, exceptions = records.hits, records.exceptions
    n11 = count_both(hits[1:], hits[:-1])
    n01, n10 = exceptions - hits[0] - n11, exceptions - hits[-1] - n11
    return independence_ratio(records.days - 1 - n01 - n10 - n11, n01, n10, n11)


def time_between_failures(records: Records, tail: float) -> Floats:
    """Haas's (2001) mixed statistic: Kupiec's proportion of failures, plus his first-failure statistic of each wait.

    With x exceptions it is referred to a chi-square with x + 1 degrees of freedom.
    """
    of_wait = coverage_ratio(1, np.arange(1, records.days + 1), tail)
    statistic = coverage_ratio(records.exceptions, records.days, tail) + records.total(of_wait[records.waits - 1])
    return np.where(records.exceptions > 0, statistic, np.nan)


def duration(records: Records) -> tuple[Floats, Floats]:
    """The duration test of Christoffersen and Pelletier (2004): Weibull waits between exceptions against exponential.

    Returns the likelihood ratio 2 (L(b) - L(1)) and the fitted shape b. A shape below 1 means clustering. With waits D
    in days, the profile log-likelihood is

        L(b) = m ln(m / sum D^b) + m ln b + (b - 1) sum ln D - m

    The first sum includes the censored waits at either end, and the second is over the m uncensored ones. L is concave,
    so Newton's method finds its maximum. The ratio needs two exceptions.
    """
    is_last = np.diff(records.record, append=records.size) > 0
    kept, rest = records.day > 0, records.days - 1 - records.day[is_last]
    record = np.concatenate([records.record[kept], records.record[is_last][rest > 0]])
    logs = np.log(np.concatenate([records.waits[kept], rest[rest > 0]]))
    uncensored, defined = np.maximum(records.exceptions - 1, 1), records.exceptions > 1
    mean_log = records.total(np.log(records.waits) * ~records.is_first) / uncensored

    def sums(values: Floats) -> Floats:
        return np.where(defined, np.bincount(record, values, records.size), 1.0)

    shape = np.ones(records.size)
    for _ in range(_MOST_STEPS):
        powers = np.exp(shape[record] * logs)
        total = sums(powers)
        mean, square = sums(powers * logs) / total, sums(powers * logs**2) / total
        step = (1 / shape + mean_log - mean) / (1 / shape**2 + square - mean**2)
        shape, before = np.clip(np.maximum(shape + step * defined, shape / 2), *SHAPE_BOUNDS), shape
        if np.abs(shape - before).max() < _CONVERGED:
            break
    gain = np.log(shape * sums(np.exp(logs)) / sums(np.exp(shape[record] * logs))) + (shape - 1) * mean_log
    return np.where(defined, 2 * uncensored * gain, np.nan), shape


class DynamicQuantile:
    """The dynamic quantile test of Engle and Manganelli (2004): whether exceptions can be predicted.

    h[t] = exception[t] - `tail` is regressed on X: a constant, the previous `lags` days' exceptions and the day's VaR.

        DQ = h' X (X'X)^-1 X' h / (tail (1 - tail))

    Under the null hypothesis DQ is asymptotically chi-square with rank(X) degrees of freedom. The regression without
    the VaR is made once, and `statistic` adds that regressor (Frisch and Waugh, 1933).
    """

    def __init__(self, records: Records, tail: float, lags: int) -> None:
        self._records, self._tail, self._lags = records, tail, lags
        rows = records.days - lags
        lagged = [records.hits[lags - lag :][:rows] for lag in range(lags + 1)]
        columns = [np.ones_like(lagged[0]), *lagged[1:], lagged[0]]
        bits = np.stack(columns)
        gram = np.empty((lags + 2, lags + 2, records.size))
        for i in range(lags + 2):
            gram[i, i:] = gram[i:, i] = count_both(bits[i], bits[i:])
        self._moments = gram[:-1, -1] - tail * gram[:-1, 0]
        self._inverse, self._rank = _generalised_inverse(gram[:-1, :-1])
        self._slopes = np.einsum("ijn,jn->in", self._inverse, self._moments)

    def statistic(self, var: Floats) -> tuple[Floats, Columns]:
        """DQ and its degrees of freedom, each (records,). `var` is (days,), the same for all records."""
        records, lags = self._records, self._lags
        centred = var[lags:] - var[lags:].mean()
        squares = float(centred @ centred) if np.ptp(centred) > _COLLINEAR * np.abs(var).max() else 0.0
        padded = np.concatenate([np.zeros(lags), centred, np.zeros(lags)])
        cross = np.array([records.total(padded[lag:][records.day]) for lag in range(lags + 1)])
        with_hits, cross[0] = cross[0].copy(), 0.0
        left = squares - np.einsum("in,in->n", np.einsum("ijn,jn->in", self._inverse, cross), cross)
        counts = (left > _COLLINEAR * squares) & (squares > 0)
        added = (with_hits - np.einsum("in,in->n", self._slopes, cross)) ** 2 / np.where(counts, left, np.inf)
        explained = np.einsum("in,in->n", self._slopes, self._moments) + added
        return explained / (self._tail * (1 - self._tail)), self._rank + counts


def ratio(numerator: Floats, denominator: Floats | Columns) -> Floats:
    """NaN, without a warning, where the denominator is not positive."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def _generalised_inverse(gram: Floats) -> tuple[Floats, Columns]:
    """Of each of (k, k, records) matrices, with its rank, by Goodnight's (1979) sweep. Collinear columns drop out."""
    swept, used = gram.copy(), np.zeros(gram.shape[1:], dtype=bool)
    for k in range(len(gram)):
        used[k] = swept[k, k] > _COLLINEAR * gram[k, k]
        scale = 1 / np.where(used[k], swept[k, k], np.inf)
        column = swept[k] * scale
        swept -= swept[k][:, None] * column
        swept[k] = swept[:, k] = column
        swept[k, k] = -scale
    return -swept * (used[:, None] & used), used.sum(axis=0)
