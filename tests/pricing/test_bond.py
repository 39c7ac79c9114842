import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spreadrisk.pricing.bond import BondContract

MOVES = np.concatenate([np.linspace(-6, 6, 41), [1e-12, -1e-12, -np.inf, 49.0]])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@given(duration=st.floats(0.01, 40), spread_bp=st.floats(0.1, 20_000))
def test_scenarios_follow_equation_5_of_zhao(dtype, duration, spread_bp):
    bond, moves = BondContract(0.97, duration, spread_bp, None, 1.0), MOVES.astype(dtype)
    changes_bp = spread_bp * np.expm1(moves.astype(float))
    expected = 0.97 * ((1 + np.maximum(changes_bp / 1e4, -0.9)) ** -duration - 1)
    assert bond.changes(moves[None]) == pytest.approx(expected, rel=1e-12, abs=1e-13)
    assert bond.changes(moves[None]) == pytest.approx([*map(bond.shifted, changes_bp)], rel=1e-12, abs=0)


def test_no_move_changes_nothing_an_endless_one_loses_all_and_an_unknown_one_stays_unknown():
    found = BondContract(0.97, 6.0, 150.0, None, 1.0).changes(np.tile([0.0, np.inf, np.nan], (1, 11)))
    assert np.array_equal(found, np.tile([0.0, -0.97, np.nan], 11), equal_nan=True)
