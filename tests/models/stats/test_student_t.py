import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats
from statsmodels.tools.numdiff import approx_hess

from spreadrisk.models.stats.student_t import fit_scaled_t, log_constant, log_constant_derivatives

pytestmark = pytest.mark.filterwarnings("error")

BOUNDS = (2.05, 100.0)


def draw(nu, size, seed):
    return np.random.default_rng(seed).standard_t(nu, size)


def log_likelihood(sample, scale, nu):
    return stats.t.logpdf(sample, nu, scale=scale).sum()


@pytest.mark.parametrize("nu", [0.5, 2.05, 7.0, 23.5, 500.0])
def test_constant_and_its_derivatives_match_scipy(nu):
    assert log_constant(nu) == pytest.approx(stats.t.logpdf(0, nu) + np.log(nu) / 2, abs=1e-11)
    expected = [(special.polygamma(n, (nu + 1) / 2) - special.polygamma(n, nu / 2)) / 2 ** (n + 1) for n in (0, 1)]
    assert_allclose(log_constant_derivatives(nu), expected, rtol=1e-10)


@pytest.mark.parametrize("nu", [3, 5, 8])
def test_matches_scipy(nu):
    sample = 0.7 * draw(nu, 1000, nu)
    expected_nu, _, expected_scale = stats.t.fit(sample, floc=0)
    scale, nu, error = fit_scaled_t(sample, BOUNDS)
    assert (scale, nu) == pytest.approx((expected_scale, expected_nu), rel=1e-3)
    hessian = approx_hess(np.array([scale, nu]), lambda point: log_likelihood(sample, *point))
    assert error == pytest.approx(np.sqrt(np.linalg.inv(-hessian)[1, 1]), rel=1e-3)


def test_recovers_known_parameters():
    scale, nu, error = fit_scaled_t(2.5 * draw(4, 100_000, 0), BOUNDS)
    assert scale == pytest.approx(2.5, rel=0.01)
    assert abs(nu - 4) < 3 * error < 0.2


@pytest.mark.parametrize("unit", [1e-200, 1e-6, 1e6, 1e200])
def test_units_and_gaps_do_not_matter(unit):
    sample = draw(4, 500, 1)
    scale, nu, error = fit_scaled_t(np.insert(unit * sample, [0, 100, 500], np.nan), BOUNDS)
    assert_allclose((scale / unit, nu, error), fit_scaled_t(sample, BOUNDS), rtol=1e-9)


@pytest.mark.parametrize(
    ("sample", "bounds", "bound"),
    [(draw(1, 500, 2), BOUNDS, 2.05), (np.linspace(-1, 1, 500), BOUNDS, 100.0), (draw(4, 500, 2), (6.0, 6.0), 6.0)],
)
def test_nu_on_a_bound_has_no_standard_error(sample, bounds, bound):
    scale, nu, error = fit_scaled_t(sample, bounds)
    assert nu == bound
    assert np.isnan(error)
    assert scale == pytest.approx(stats.t.fit(sample, fdf=bound, floc=0)[2], rel=1e-3)


@pytest.mark.parametrize(
    ("sample", "nu"), [([], 100.0), ([np.nan, np.inf], 100.0), ([0.0] * 9, 100.0), ([0.0] * 7 + [1.0, -2.0, 3.0], 2.05)]
)
def test_scale_is_zero_where_the_likelihood_has_no_maximum(sample, nu):
    assert_array_equal(fit_scaled_t(np.array(sample), BOUNDS), (0.0, nu, np.nan))


@pytest.mark.parametrize("bounds", [(0.0, 5.0), (5.0, 3.0), (3.0, np.inf), (np.nan, 5.0)])
def test_bad_bounds_are_refused(bounds):
    with pytest.raises(ValueError, match="nu_bounds"):
        fit_scaled_t(np.ones(5), bounds)


@given(st.lists(st.floats(), max_size=30))
def test_any_sample_gives_a_finite_answer_and_is_left_unchanged(values):
    sample = np.array(values)
    scale, nu, _ = fit_scaled_t(sample, BOUNDS)
    assert 0 <= scale < np.inf
    assert BOUNDS[0] <= nu <= BOUNDS[1]
    assert_array_equal(sample, values)


@given(st.floats(*BOUNDS), st.integers(5, 500), st.integers(0, 1000))
def test_fit_is_at_least_as_likely_as_the_truth(truth, size, seed):
    sample = draw(truth, size, seed)
    assert log_likelihood(sample, *fit_scaled_t(sample, BOUNDS)[:2]) >= log_likelihood(sample, 1.0, truth)
