"""Heavy and joint tails: properties 3, 6 and 9. Tables are (days, names), with NaN; left tails are those of -table."""

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from ..window import Floats
from .serial import EXTREME_SHARE, MIN_OBSERVATIONS, SIGNIFICANCE

HILL_SHARE = 0.025
_FEWEST_EXTREMES = 5


def hill_indices(table: Floats, share: float = HILL_SHARE) -> tuple[Floats, Floats]:
    """Hill's (1975) index of each column's right tail, and the number k of values that it rests on. Each is (names,).

        index = 1 / mean(log x(i) - log x(k + 1)),    over the k largest values x(1) >= ... >= x(k)

    k is `share` of the observed values, and at least five. A lower index is a heavier tail. It is NaN where the
    threshold x(k + 1) is not positive, or nothing exceeds it.
    """
    descending = -np.sort(-table, axis=0)
    seen = np.isfinite(table).sum(axis=0)
    used = np.maximum(np.round(share * seen).astype(np.intp), _FEWEST_EXTREMES)
    top = descending[: used.max() + 1]
    logs, columns = np.log(np.where(top > 0, top, np.nan)), np.arange(table.shape[1])
    last = np.minimum(used, len(top) - 1)
    excess = logs.cumsum(axis=0)[last - 1, columns] / used - logs[last, columns]
    return 1 / np.where((excess > 1e-12) & (seen > used), excess, np.nan), used.astype(np.float64)


def joint_tail_probabilities(table: Floats) -> Floats:
    """(2), for each ordered pair: how often one name is in its top 5% when the other is, on the days they share."""
    extreme = (table > np.nanquantile(table, 1 - EXTREME_SHARE, axis=0)).astype(np.float64)
    given = extreme.T @ np.isfinite(table)
    probabilities: Floats = extreme.T @ extreme / np.where(given > 0, given, np.nan)
    return probabilities[~np.eye(table.shape[1], dtype=bool)]


def tail_dependence(table: Floats) -> tuple[Floats, Floats]:
    """For each pair of names, chi of equation (3), and 1 where chi = 0 is rejected.

    chi = 2 / index - 1, where index is Hill's for the smaller of the two after each is given a unit Pareto margin. It
    is 0 for independent names, and 1 for asymptotically dependent ones. The paper's Frechet margins have the same
    limit, but give independent names a chi of 0.07.
    """
    ranks = rankdata(table, axis=0, nan_policy="omit") / (np.isfinite(table).sum(axis=0) + 1)
    pareto, (first, second) = 1 / (1 - ranks), np.triu_indices(table.shape[1], 1)
    lesser = np.minimum(pareto[:, first], pareto[:, second])
    index, used = hill_indices(lesser, EXTREME_SHARE)
    chi = np.where(np.isfinite(lesser).sum(axis=0) >= MIN_OBSERVATIONS, 2 / index - 1, np.nan)
    return chi, np.where(np.isnan(chi), np.nan, np.abs(chi) * np.sqrt(used) > ndtri(1 - SIGNIFICANCE / 2))
