from datetime import date

import numpy as np
import pandas as pd
import pytest
from bond_books import TABLE_4, TABLE_5
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from spreadrisk.models.integrated.calibration import BondPanel, estimate
from spreadrisk.models.integrated.default_rates import table_rates, transition_matrix
from spreadrisk.models.integrated.degrees import fit_degrees
from spreadrisk.models.integrated.parameters import complete_correlation, complete_means, complete_volatility


def simulated_panel(days, bonds, degrees=None, seed=0):
    """With the paper's parameters. Bonds enter, leave, age, change rating, and miss 3% of their days."""
    rng, day = np.random.default_rng(seed), np.arange(days)[:, None]
    grade = np.where(day < rng.integers(3 * days, size=bonds), *rng.integers(4, size=(2, bonds)))
    bucket = ((rng.uniform(9, 30, bonds) - day / 260) // 5).clip(0, 4).astype(int)
    factors = rng.multivariate_normal(np.zeros(4), TABLE_5, days)
    z = np.take_along_axis(factors, grade, 1) + np.sqrt(1 - TABLE_5.diagonal())[grade] * rng.normal(size=grade.shape)
    if degrees:
        z = special.ndtri(special.stdtr(degrees, z / np.sqrt(rng.chisquare(degrees, (days, 1)) / degrees)))
    moves = TABLE_4[grade, bucket] / np.sqrt(260) * z
    spreads = 100 * np.exp(moves.cumsum(axis=0) - moves)
    enters = rng.integers(-days // 2, days // 2, bonds)
    absent = (day < enters) | (day > enters + days) | (rng.random(grade.shape) < 0.03)
    return BondPanel(np.where(absent, np.nan, spreads), grade.astype(np.int8), bucket.astype(np.int8))


def test_known_parameters_are_recovered_from_a_panel_of_the_papers_size():
    found = estimate(simulated_panel(2443, 1159), 40)
    assert found.volatility[:4] == pytest.approx(TABLE_4, rel=0.02)
    # Three standard errors of a factor's variance, which is rho (1 - rho) sqrt(2 / days).
    assert found.correlation[:4, :4] == pytest.approx(TABLE_5, abs=0.013)
    assert np.isnan(found.volatility[4:]).all()


@pytest.mark.parametrize("degrees", [3.0, 8.0])
def test_the_degrees_of_freedom_are_recovered(degrees):
    found = estimate(simulated_panel(1500, 120, degrees), 40)
    assert fit_degrees(found.residuals, complete_correlation(found.correlation)[0]) == pytest.approx(degrees, rel=0.15)


def test_gaussian_data_gives_many_degrees_of_freedom():
    found = estimate(simulated_panel(1000, 100), 40)
    assert fit_degrees(found.residuals, complete_correlation(found.correlation)[0]) > 50


def test_without_gaps_the_estimates_are_the_papers_averages():
    rng = np.random.default_rng(0)
    spreads = pd.DataFrame(100 * np.exp(0.02 * (rng.normal(size=(500, 1)) + rng.normal(size=(500, 6))).cumsum(axis=0)))
    grade = np.tile(np.array([0, 0, 0, 5, 5, 5], np.int8), (500, 1))
    found, returns = estimate(BondPanel(spreads.to_numpy(), grade, 0 * grade), 40), np.log(spreads).diff()
    assert found.mean_spread_bp[5, 0] == pytest.approx(spreads.iloc[:-1, 3:].mean().mean())
    assert found.volatility[0, 0] == pytest.approx(returns.std()[:3].mean() * np.sqrt(260))
    assert found.correlation[0, 5] == pytest.approx(returns.corr().to_numpy()[:3, 3:].mean(), rel=1 / 490)
    assert found.correlation[0, 0] == pytest.approx(returns.corr().to_numpy()[[0, 0, 1], [1, 2, 2]].mean(), rel=1 / 490)


def test_empty_buckets_take_the_nearest():
    volatility = np.full((7, 5), np.nan)
    volatility[1, [0, 2]], volatility[3, 4] = [0.1, 0.2], 0.5
    filled = complete_volatility(volatility)
    assert filled[0].tolist() == filled[1].tolist() == [0.1, 0.1, 0.2, 0.2, 0.2]
    assert (filled[2:] == 0.5).all()
    assert complete_means(np.array([np.nan, 50, np.nan, 200, np.nan])) == pytest.approx([25, 50, 100, 200, 400])


@given(st.lists(st.floats(-0.9, 0.9), min_size=16, max_size=16))
def test_any_matrix_is_made_valid_and_keeps_its_diagonal(entries):
    matrix = np.reshape(entries, (4, 4)).round(3)
    matrix = (matrix + matrix.T) / 2
    valid, repaired = complete_correlation(matrix)
    assert np.linalg.eigvalsh(valid)[0] > -1e-8
    assert valid.diagonal() == pytest.approx(matrix.diagonal().clip(0))
    assert repaired == (np.linalg.eigvalsh(matrix)[0] < -1e-10)


def test_default_rates_of_a_year_a_span_and_a_matrix():
    rows = [{"date": date(2000 + n, 12, 31), "rating": "BBB", "default_rate_pct": n} for n in (1, 2, 6)]
    assert [table_rates(rows, years)[3] for years in ([2002], [2001, 2002], [])] == pytest.approx([0.02, 0.015, 0.03])
    ends = {"CCC": 60, "D": 20, "NR": 20}
    matrix = transition_matrix(
        [{"from_rating": "CCC", "to_rating": to, "probability_pct": p} for to, p in ends.items()]
    )
    assert matrix[6, 6:] == pytest.approx([0.75, 0.25])
    assert np.isnan(matrix[:6]).all()
