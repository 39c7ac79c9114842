"""Synthetic bond books and panels, and the procedure of Zhao (2011) in plain NumPy and SciPy."""

import numpy as np
import pandas as pd
from scipy import stats

from spreadrisk.models.integrated.copula import Copula
from spreadrisk.models.integrated.exposures import Exposures

TABLE_1 = np.array([0.0, 0.515, 0.333, 0.454]) / 100
TABLE_4 = (
    np.array(
        [
            [85.81, 59.69, 71.86, 50.50, 68.42],
            [42.98, 34.94, 31.48, 39.01, 56.30],
            [45.35, 34.33, 27.99, 33.13, 32.80],
            [42.48, 30.11, 38.57, 33.24, 50.40],
        ]
    )
    / 100
)
TABLE_5 = (
    np.array(
        [
            [18.26, 15.84, 8.50, 13.47],
            [15.84, 14.92, 9.10, 11.48],
            [8.50, 9.10, 10.43, 7.15],
            [13.47, 11.48, 7.15, 10.93],
        ]
    )
    / 100
)
PAPER_COPULA = Copula(TABLE_5, 3.0)


def random_book(bonds, seed=0):
    """Investment-grade bonds of as many issuers, with the paper's parameters, worth 100 in all."""
    rng = np.random.default_rng(seed)
    grade, bucket, size = rng.integers(4, size=bonds), rng.integers(5, size=bonds), rng.uniform(0.2, 2, bonds)
    return Exposures(
        issuer_grade=grade,
        default_rate=TABLE_1[grade],
        issuer=np.arange(bonds),
        size=100 * size / size.sum(),
        spread_bp=rng.uniform(30, 90, bonds) * (1 + grade),
        volatility=TABLE_4[grade, bucket],
        duration=2.5 + 2.5 * bucket,
        recovery=np.full(bonds, 0.4),
        claim=np.ones(bonds),
        recovery_base=np.ones(bonds),
    )


def plain_losses(book, copula, paths, rng):
    """Sections 2.2 and 3, step by step: the spread, default and total loss of each path."""
    matrix = copula.correlation[np.ix_(book.issuer_grade, book.issuer_grade)]
    np.fill_diagonal(matrix, 1.0)
    y = rng.standard_normal((paths, len(matrix))) @ np.linalg.cholesky(matrix).T
    if nu := copula.degrees:
        y = stats.norm.ppf(stats.t.cdf(y / np.sqrt(rng.chisquare(nu, (paths, 1)) / nu), nu))
    change = book.spread_bp / 1e4 * (np.exp(book.volatility * y) - 1)
    widening, defaulted = 1 - (1 + change) ** -book.duration, y > stats.norm.ppf(1 - book.default_rate)
    on_default = 1 - book.recovery
    total = np.where(defaulted, on_default, np.minimum(widening, on_default))
    return np.array([widening @ book.size, defaulted * on_default @ book.size, total @ book.size])


def underlyings(first="2021-01-04", last="2021-09-30", ratings=("A",) * 4 + ("BBB",) * 4, seed=1):
    """A small universe in the iBoxx layout: bond XS0 to XS7, two to an issuer, at a price of 102 and duration 6."""
    rng, days = np.random.default_rng(seed), pd.bdate_range(first, last)
    moves = 0.012 * rng.standard_t(5, (len(days), 1)) + 0.015 * rng.standard_t(5, (len(days), len(ratings)))
    spreads = (np.exp(moves.cumsum(axis=0)) * np.linspace(90, 220, len(ratings))).round(3)
    terms = {"Level 0": "USD", "Level 1": "Corporates", "Level 2": "Utilities", "Final Maturity": "2029-06-30"}
    figures = {"Dirty Index Price": 102.0, "Annual Modified Duration": 6.0}
    bonds = (
        {"ISIN": f"XS{n}", "Ticker": f"ISSUER{n // 2}", "Markit iBoxx Rating": rating, "OAS": spreads[:, n]}
        for n, rating in enumerate(ratings)
    )
    return pd.concat((pd.DataFrame({"Date": days} | bond | terms | figures) for bond in bonds), ignore_index=True)
