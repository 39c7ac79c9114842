"""How several names' smoothed states move together."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..window import Floats

_WEEK = 5  # Smoothing blurs single days, and names are not all marked at the same hour.
FEWEST_WEEKS = 30


class Comovement(NamedTuple):
    correlation: Floats
    communality: Floats
    """The share of each name's variance that the first principal component explains."""
    common: Floats
    """(T,). That component, as a weighted mean of the names' standardised series on their average scale."""


def comovement(series: Floats) -> Comovement:
    """Of (T, names)."""
    correlation, mean, std = np.corrcoef(series.T), series.mean(axis=0), series.std(axis=0)
    variances, directions = np.linalg.eigh(correlation)
    first = directions[:, -1] * np.copysign(1.0, directions[:, -1].sum())
    scores = (series - mean) / std @ first / np.abs(first).sum()
    return Comovement(np.asarray(correlation), variances[-1] * first**2, mean.mean() + std.mean() * scores)


def shock_correlation(intensities: Floats) -> Floats:
    """Of weekly changes in the square roots of (T, names), which are near to sums of the Brownian shocks.

    Unquoted days are NaN. A pair uses the changes that it shares, and is NaN with under `FEWEST_WEEKS` of them.
    """
    roots = np.sqrt(intensities)
    return pd.DataFrame(roots[_WEEK:] - roots[:-_WEEK]).corr(min_periods=FEWEST_WEEKS).to_numpy()
