import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from spreadrisk.models.stats.newton_step import newton_step


def take_step(gradient, hessian, lowest, highest):
    step = np.empty(len(gradient))
    return newton_step(*(np.array(values, float) for values in (gradient, hessian, lowest, highest)), step), step


def test_a_free_step_solves_the_newton_equations():
    slope, step = take_step([3, 3], [[-2, -1], [-1, -2]], [-9, -9], [9, 9])
    assert_allclose(step, [1, 1])
    assert slope == pytest.approx(6)


def test_the_other_coordinates_aim_again_when_one_meets_its_limit():
    # With x held at 0.5, the best y solves 3 - 0.5 - 2 y = 0.
    assert_allclose(take_step([3, 3], [[-2, -1], [-1, -2]], [-9, -9], [0.5, 9])[1], [0.5, 1.25])


def test_a_maximum_in_a_corner_has_no_slope():
    assert take_step([-1, 1], [[1, 0], [0, 1]], [0, -1], [1, 0])[0] == 0


def test_derivatives_that_are_not_finite_give_no_slope():
    assert np.isnan(take_step([1, 1], [[np.nan, 0], [0, -1]], [-1, -1], [1, 1])[0])


@given(st.integers(0, 10_000))
def test_a_step_climbs_and_stays_in_its_box_whatever_the_curvature(seed):
    rng = np.random.default_rng(seed)
    gradient, matrix = rng.normal(size=6), rng.normal(size=(6, 6))
    lowest, highest = -rng.random(6) * (np.arange(6) > 1), rng.random(6)
    slope, step = take_step(gradient, matrix + matrix.T, lowest, highest)
    assert slope > 0
    assert ((lowest <= step) & (step <= highest)).all()
