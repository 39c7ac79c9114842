from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from spread_series import log_walk, terms, walk

from spreadrisk.models.extremes.evidence import diagnostics, largest_moves
from spreadrisk.models.extremes.monthly import Monthly, RuledOutError, monthly, require_history
from spreadrisk.models.extremes.track_record import count_exceedances, past_stresses, realised_changes


def test_a_past_stress_does_not_change_with_what_came_later():
    values = log_walk(160)
    crisis = np.append(values[:137], 3 * values[137:])
    calm, wild = (past_stresses(Monthly(0, each), terms()) for each in (values, crisis))
    assert np.isnan(calm[:, :131]).all()
    assert np.isfinite(calm[:, 131:]).all()
    np.testing.assert_array_equal(calm[:, :137], wild[:, :137])
    assert (wild[:, 143, -1] > calm[:, 143, -1]).all()


def test_one_jump_is_twelve_exceedances_and_one_episode():
    changes = np.zeros(611)
    changes[300] = 500
    found = count_exceedances(np.full(612, 100.0), realised_changes(walk(changes)), 0.98)
    assert found == (600, 12, 1, 1.0)
    changes[[100, 400, 450, 500, 550]] = 500
    found = count_exceedances(np.full(612, -100.0), realised_changes(walk(-changes)), 0.02)
    assert found == (600, 72, 6, pytest.approx(12 * stats.binomtest(6, 50, 0.02, "greater").pvalue))


def test_the_exceedance_test_keeps_its_size_under_overlap_and_has_power():
    true_bp = np.full(961, np.sqrt(12) * stats.norm.ppf(0.95))
    years = [realised_changes(walk(changes)) for changes in np.random.default_rng(0).standard_normal((300, 960))]
    right, halved = ([count_exceedances(share * true_bp, each, 0.95).p_value for each in years] for share in (1, 0.5))
    assert np.mean(np.array(right) < 0.05) <= 0.05
    assert np.mean(np.array(halved) < 0.05) > 0.9


@given(st.lists(st.integers(-50, 50), min_size=20, max_size=90))
def test_the_largest_moves_are_ranked_and_never_overlap(changes):
    series = walk(np.array(changes, float))
    moves = pd.DataFrame(largest_moves(series), columns=["months", "direction", "rank", "end", "bp"])
    for (months, direction), own in moves.groupby(["months", "direction"]):
        every = pd.Series(series.values).diff(months)
        assert own["bp"].iloc[0] == (every.max() if direction == "up" else every.min())
        assert own["bp"].abs().is_monotonic_decreasing
        assert (np.diff(sorted(12 * day.year + day.month for day in own["end"])) >= months).all()


def test_the_diagnostics_tell_a_geometric_walk_from_a_gaussian_one():
    changes = np.random.default_rng(1).standard_normal(3000)
    plain, geometric = diagnostics(walk(changes)), diagnostics(Monthly(0, np.exp(walk(0.05 * changes).values)))
    assert min(plain.level_p_value, plain.normal_p_value) > 0.01
    assert abs(plain.magnitude_autocorrelations[0]) < 0.05
    assert geometric.level_slope == pytest.approx(0.05 * np.sqrt(2 / np.pi), rel=0.15)
    assert max(geometric.level_p_value, geometric.normal_p_value) < 1e-6
    assert geometric.magnitude_autocorrelations[0] > 0.2


def test_a_daily_series_gives_each_month_its_last_value_unless_it_stops_early():
    days = pd.to_datetime(["2020-01-15", "2020-01-31", "2020-02-10", "2020-03-27", "2020-04-14"])
    found = monthly(pd.DataFrame({"date": days, "value": [1.0, 2, 3, 4, 5], "frequency": "daily"}))
    np.testing.assert_array_equal(found.values, [2, np.nan, 4])
    assert found.month_end() == date(2020, 3, 31)
    assert found.changes().size == 0


@pytest.mark.parametrize(("values", "reason"), [(log_walk(120), "119 monthly changes"), (np.ones(200), "stands still")])
def test_a_short_or_flat_history_is_refused(values, reason):
    with pytest.raises(RuledOutError, match=reason):
        require_history(Monthly(0, values), min_years=10)
