"""What each method would have said in the past, and how often the following year was worse."""

from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.stats import binom

from ..window import Floats
from .methods import fit
from .monthly import YEAR, Monthly, RuledOutError
from .terms import Shocks, Terms


class Exceedances(NamedTuple):
    tested_months: int
    exceedances: int
    episodes: int
    p_value: float


def past_stresses(series: Monthly, terms: Terms) -> Floats:
    """(methods, months, levels). Each month's stress from the fit of the last year-end; NaN where there is none."""
    stresses = np.full((len(terms.methods), len(series), len(terms.levels)), np.nan)
    for row in series.closing_rows(YEAR):
        if row >= YEAR * terms.min_years:
            stresses[:, row : row + YEAR] = _year_of_stresses(series.head(row + YEAR), int(row), terms)
    stresses[:, np.isnan(series.values)] = np.nan
    return np.where(np.isfinite(stresses), stresses, np.nan)


def realised_changes(series: Monthly) -> Floats:
    """(months,). The change over the year after each month; NaN if it is not known yet."""
    return np.append(series.values[YEAR:] - series.values[:-YEAR], np.full(YEAR, np.nan))


def count_exceedances(stresses_bp: Floats, realised_bp: Floats, level: float) -> Exceedances:
    """Test monthly stresses against the overlapping years that followed them.

    The years that start in one calendar month do not overlap, so their count is binomial. The p-value, against too
    many, is 12 times the least of those twelve tests' (Bonferroni), and holds whatever the dependence between them.
    An episode is a run of exceedances whose years overlap.
    """
    tested = np.isfinite(stresses_bp) & np.isfinite(realised_bp)
    beyond = tested & (realised_bp > stresses_bp if level >= 0.5 else realised_bp < stresses_bp)
    if not tested.any():
        return Exceedances(0, 0, 0, np.nan)
    years, counts = (np.bincount(np.flatnonzero(flags) % YEAR, minlength=YEAR) for flags in (tested, beyond))
    least = float(np.min(binom.sf(counts - 1, years, min(level, 1 - level))))
    episodes = (np.diff(np.flatnonzero(beyond), prepend=-YEAR) >= YEAR).sum()
    return Exceedances(int(tested.sum()), int(beyond.sum()), int(episodes), min(np.count_nonzero(years) * least, 1.0))


@lru_cache(maxsize=4096)
def _year_of_stresses(series: Monthly, year_end: int, terms: Terms) -> Floats:
    """A finished year is the same at every later month-end, so a backfill's worker computes it once."""
    known, origins = series.head(year_end + 1), len(series) - year_end
    shocks = Shocks.drawn(terms.seed, known.month_end(), terms.refit_paths)
    stresses = np.full((len(terms.methods), origins, len(terms.levels)), np.nan)
    for row, method in enumerate(terms.methods):
        with suppress(RuledOutError):
            stresses[row] = fit(method, known, terms).stresses(series, shocks, np.array(terms.levels), origins=origins)
    return stresses
