"""What the history shows before any model: sections 4 and 5.3 to 5.7."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
from scipy.stats import shapiro

from ..window import Floats
from .monthly import YEAR, Monthly

LAGS = 24
RANKED = {1: 10, 12: 3, 18: 3}
"""How many moves of each length in months are listed, as in sections 4.2 and 4.3."""


class Move(NamedTuple):
    months: int
    direction: str
    rank: int
    end_date: date
    move_bp: float


class Diagnostics(NamedTuple):
    level_slope: float
    level_p_value: float
    autocorrelations: Floats
    magnitude_autocorrelations: Floats
    shapiro_wilk: float
    normal_p_value: float


def largest_moves(series: Monthly) -> Iterator[Move]:
    """For each length and direction: the largest move, then the largest that does not overlap it, and so on."""
    for months, count in RANKED.items():
        moves = (series.values[months:] - series.values[:-months]).round(8)
        for direction, sign in (("up", 1), ("down", -1)):
            free = np.nan_to_num(sign * moves)
            for rank in range(1, count + 1):
                if not (free > 0).any():
                    break
                start = int(free.argmax())
                yield Move(months, direction, rank, series.month_end(start + months), float(moves[start]))
                free[max(start - months + 1, 0) : start + months] = 0


def diagnostics(series: Monthly) -> Diagnostics:
    from statsmodels.regression.linear_model import OLS
    from statsmodels.tsa.stattools import acf

    changes = np.diff(series.values)
    seen = np.isfinite(changes)
    design = np.column_stack([np.ones(seen.sum()), series.values[:-1][seen]])
    line = OLS(np.abs(changes[seen]), design).fit(cov_type="HAC", cov_kwds={"maxlags": YEAR})
    with np.errstate(invalid="ignore"):  # Moves that are all of one size have no autocorrelation.
        signed, absolute = (
            acf(values, nlags=LAGS, missing="conservative")[1:] for values in (changes, np.abs(changes))
        )
    normality = shapiro(changes[seen])
    return Diagnostics(line.params[1], line.pvalues[1], signed, absolute, normality.statistic, normality.pvalue)
