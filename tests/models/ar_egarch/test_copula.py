import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scenario_markets import CORRELATION, plain_uniforms
from scipy import integrate, stats
from statsmodels.distributions.copula.api import GaussianCopula, StudentTCopula

from spreadrisk.models.ar_egarch.copula import Copula, fit_copula, kendall_correlation, pseudo_observations
from spreadrisk.models.ar_egarch.noise import Noise
from spreadrisk.models.ar_egarch.sampling import binomial_quantile, draw, margin

POINTS = st.lists(st.floats(1e-4, 1 - 1e-4), min_size=5, max_size=5).map(lambda point: np.array([point]))


@given(POINTS, st.floats(2.5, 100))
def test_the_density_is_the_t_copulas_when_the_groups_agree(point, nu):
    expected = StudentTCopula(CORRELATION, nu, 5).logpdf(point)
    for second in (nu, nu * (1 + 1e-12)):  # The second takes the route of two groups.
        found = Copula(CORRELATION, np.array([nu] * 3 + [second] * 2)).log_density(point)
        assert found == pytest.approx(expected, abs=1e-6)


@given(POINTS)
def test_infinite_degrees_of_freedom_give_the_gaussian_copula(point):
    expected = GaussianCopula(CORRELATION, 5).logpdf(point)
    assert Copula(CORRELATION, np.full(5, np.inf)).log_density(point) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("point", [(0.3, 0.6, 0.5, 0.8, 0.7), (0.99, 0.98, 0.03, 0.1, 0.05)])
def test_the_density_of_two_groups_is_the_integral_of_appendix_b(point):
    nu, normal = np.array([4.0, 4, 4, 12, 12]), stats.multivariate_normal(cov=CORRELATION)
    x = stats.t.ppf(point, nu)

    def integrand(u):
        w = np.sqrt(stats.chi2.ppf(u, nu) / nu)
        return normal.pdf(x * w) * w.prod()

    expected = integrate.quad(integrand, 0, 1, epsabs=0, epsrel=1e-8)[0] / stats.t.pdf(x, nu).prod()
    assert Copula(CORRELATION, nu).log_density(np.array([point])) == pytest.approx(np.log(expected), abs=1e-6)


def test_correlations_and_both_degrees_of_freedom_are_recovered():
    normals = np.random.default_rng(4).standard_normal((4000, 6, 1))
    uniforms = pseudo_observations(np.hstack(plain_uniforms(normals, [4, 4, 4, 12, 12])))
    correlation, _ = kendall_correlation(uniforms)
    np.testing.assert_allclose(correlation, CORRELATION, atol=0.04)
    np.testing.assert_allclose(
        1 / fit_copula(uniforms, correlation, [0, 0, 0, 1, 1]).nu[2:4], [1 / 4, 1 / 12], atol=0.03
    )


@given(st.floats(2.5, 30), st.floats(-0.95, 0.95))
def test_tail_dependence_matches_the_integral_over_angles(nu, rho):
    """X is a radius with tail index nu, times the cosine of a uniform angle; the other variable's angle is shifted."""

    def mass(start):
        return integrate.quad(lambda angle: np.cos(angle) ** nu, start, np.pi / 2)[0]

    copula = Copula(np.array([[1, rho], [rho, 1]]), np.full(2, nu))
    assert copula.tail_dependence(0, 1) == pytest.approx(mass(np.arccos(abs(rho)) / 2) / mass(0), abs=1e-7)


@pytest.mark.parametrize(("copula_nu", "nu"), [(2.5, 100), (8.8, 11), (100, 2.5), (np.inf, 4)])
def test_the_tables_match_scipy_inside_and_beyond_their_range(copula_nu, nu):
    x = -np.linspace(0.001, 14, 3001)
    expected = stats.t.ppf(stats.t.cdf(x, copula_nu), nu) * np.sqrt(1 - 2 / nu)
    np.testing.assert_allclose(margin(copula_nu, Noise(nu))(-x)[x > -6], -expected[x > -6], rtol=2e-4, atol=2e-5)
    np.testing.assert_allclose(margin(copula_nu, Noise(nu))(x)[x < -10], expected[x < -10], rtol=1e-9)


@pytest.mark.parametrize("copula_nu", [5.0, np.inf])
def test_skewed_noise_has_mean_0_and_variance_1(copula_nu):
    x = draw(Copula(np.eye(1), np.array([copula_nu])), 400, 1000, np.random.default_rng(0))[0]
    z = margin(copula_nu, Noise(11, 0.4))(x)
    assert (z.mean(), z.var()) == pytest.approx((0, 1), abs=0.012)
    assert stats.skew(z.ravel()) > 0.5


@pytest.mark.parametrize("n", [1, 50, 5000])
def test_binomial_draws_match_scipy(n):
    rng = np.random.default_rng(n)
    uniforms, hazard = rng.random((40, 50)), np.exp(rng.uniform(-9, 2, (40, 50)))
    np.testing.assert_array_equal(
        binomial_quantile(uniforms, n, hazard), stats.binom.ppf(uniforms, n, -np.expm1(-hazard))
    )
    assert binomial_quantile(np.full((1, 3), 0.5), n, np.array([[0, np.inf, np.nan]])).tolist() == [[0, n, n]]
