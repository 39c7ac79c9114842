"""The exact CIR step, the particle filters, and what is computed from filtered states."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from intensities import (
    CLOCKED,
    PLAIN,
    activity_paths,
    clock_draws,
    exact_step,
    flat_legs,
    simulated_curves,
    simulated_names,
)
from scipy import stats
from scipy.interpolate import RectBivariateSpline
from scipy.special import logsumexp
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from spreadrisk.models.intensity.coupled import Coupled
from spreadrisk.models.intensity.kurtosis import spread_kurtosis
from spreadrisk.models.intensity.many_names import basket
from spreadrisk.models.intensity.many_names.guided_steps import guided_steps
from spreadrisk.models.intensity.many_names.look_ahead import eliminate, likeliest
from spreadrisk.models.intensity.many_names.model import MultiParameters, Quotes, business_time, model_log_spreads
from spreadrisk.models.intensity.many_names.particle_filter import filter_names
from spreadrisk.models.intensity.measurement import log_likelihoods
from spreadrisk.models.intensity.particle_filter import filter_curves, filter_table, resampled
from spreadrisk.models.intensity.state_space import DAY, Parameters
from spreadrisk.models.intensity.transition import root_log_densities
from spreadrisk.pricing.activity_clock import BUSINESS_TIMES, activity_expectations, exponential_fit
from spreadrisk.pricing.intensity_spreads import (
    INTENSITIES,
    QUARTER_ENDS,
    business_defaults,
    default_table,
    par_spreads,
)
from spreadrisk.pricing.time_change import survival

FACTORS = MultiParameters(0.7, 0.2, -0.3, 0.2, 2.0, 1.0, np.array([0.002, 0.001, 0.003]))


def within_error(found, draws, errors=3.5):
    return found == pytest.approx(draws.mean(), abs=errors * draws.std() / np.sqrt(len(draws)))


@given(st.floats(1e-6, 0.5), st.floats(1e-4, 3), st.floats(2e-4, 0.2), st.floats(0.01, 0.99))
def test_the_step_density_is_scipys_noncentral_chi_square(level, t, mu, chance):
    scale = 0.04 * -np.expm1(-0.7 * t) / 2.8
    law = stats.ncx2(100 * mu, level * np.exp(-0.7 * t) / scale, scale=scale)
    new = max(law.ppf(chance), 1e-30)
    found = root_log_densities(np.sqrt([level, new]), np.array([t]), mu, 0.7, 0.2)
    assert found[0] == pytest.approx(law.logpdf(new) + np.log(2 * np.sqrt(new)), abs=3e-6)


@given(st.lists(st.floats(0, 1), min_size=2, max_size=30).filter(lambda each: sum(each) > 0.01), st.floats(0.01, 0.99))
def test_resampling_gives_each_particle_its_share_to_within_one(weights, offset):
    counts = np.bincount(resampled(np.array(weights), offset), minlength=len(weights))
    assert np.abs(counts - len(weights) * np.array(weights) / sum(weights)).max() < 1


def test_the_filter_agrees_with_a_kalman_filter_on_a_linear_case():
    """With mu = sigma^2 / 4 and far from zero, the intensity's root is exactly a normal AR(1), seen with noise."""
    rng, kappa, sigma, noise = np.random.default_rng(0), 0.5, 0.2, 0.01
    slope, variance = np.exp(-kappa * DAY / 2), sigma**2 * -np.expm1(-kappa * DAY) / (4 * kappa)
    seen = 0.4 + (variance**0.5 * rng.standard_normal(100)).cumsum() + noise * rng.standard_normal(100)
    seen[40:43] = np.nan
    kalman = KalmanFilter(1, 1, design=[1], obs_cov=[noise**2], transition=[slope], selection=[1], state_cov=[variance])
    kalman.bind(seen)
    kalman.initialize_diffuse()
    expected = kalman.filter()

    tabulated = np.nan_to_num(stats.norm.logpdf(seen[:, None], np.sqrt(INTENSITIES.levels), noise))
    found = filter_table(tabulated, Parameters(kappa, sigma, sigma**2 / 4, 0.0, noise), 20_000, rng)
    assert found.predictive == pytest.approx(expected.llf_obs[1:], abs=0.05)
    assert found.predictive.sum() == pytest.approx(expected.llf_obs[1:].sum(), abs=0.15)
    assert np.sqrt(found.intensities).mean() == pytest.approx(expected.filtered_state[0, -1], abs=2e-4)
    assert np.sqrt(found.intensities).var() == pytest.approx(expected.filtered_state_cov[0, 0, -1], rel=0.05)


def bootstrap_likelihoods(states, step, log_likelihood, dates, rng):
    """The plainest particle filter, from draws of the prior."""
    found = []
    for date in range(dates):
        states = step(states) if date else states
        logs = log_likelihood(date, states)
        found.append(logsumexp(logs) - np.log(len(logs)))
        states = states[rng.choice(len(logs), len(logs), p=np.exp(logs - logsumexp(logs)))]
    return np.array(found)


@pytest.mark.parametrize("start", [2e-4, 0.01])
def test_the_filter_agrees_with_a_bootstrap_filter_near_zero_and_away(start):
    truth, rng = CLOCKED._replace(zeta=0.2), np.random.default_rng(3)
    curves = simulated_curves(truth, 25, 4, start)[0]
    grid = np.linspace(0, 0.4, 2000)
    fitted = np.log(par_spreads(default_table(grid**2, *truth.pricing), flat_legs())[:, curves.maturities - 1])
    table = stats.norm.logpdf(curves.log_spreads[:, None], fitted, truth.zeta).sum(axis=2)
    assert log_likelihoods(curves, default_table(grid**2, *truth.pricing), truth.zeta) == pytest.approx(table)
    expected = bootstrap_likelihoods(
        rng.uniform(0, 0.2, 40_000) ** 2,
        lambda h: exact_step(h, clock_draws(DAY, truth.alpha, len(h), rng), truth.mu, truth.kappa_p, truth.sigma, rng),
        lambda day, h: np.interp(np.sqrt(h), grid, table[day]),
        len(curves),
        rng,
    )
    assert filter_curves(curves, truth, 40_000, rng).predictive.sum() == pytest.approx(expected[1:].sum(), abs=0.2)


@pytest.mark.parametrize("noise", [0.3, 30.0])
@pytest.mark.parametrize(("count", "shape", "seen"), [(0.0, 0.1, 2.0), (1.5, 0.05, -1.0), (40.0, 0.3, 40.5)])
def test_guided_steps_are_unbiased_with_the_feller_condition_broken(count, shape, seen, noise):
    rng, ones, log_weights = np.random.default_rng(5), np.ones(50_000), np.zeros(50_000)
    levels = guided_steps(count * ones, shape, ones, ones / noise, seen / noise * ones, rng, log_weights)
    exact = rng.noncentral_chisquare(2 * shape, 2 * count, 2_000_000) / 2
    for function in (np.ones_like, np.sqrt, lambda level: level < count + 0.005):
        guided, blind = (function(each) * np.exp(-((each - seen) ** 2) / (2 * noise)) for each in (levels, exact))
        guided = guided * np.exp(log_weights)
        error = np.sqrt(guided.var() / len(guided) + blind.var() / len(blind))
        assert guided.mean() == pytest.approx(blind.mean(), abs=3.5 * error)


def test_business_time_has_the_exact_mean():
    kappa, t, start = 3.0, 0.4, 0.2
    ending = 1 + (start - 1) * np.exp(-kappa * t)
    found = business_time(np.array([start]), np.array([ending]), t, kappa)
    assert found == pytest.approx(t + (start - 1) * -np.expm1(-kappa * t) / kappa)


def test_the_many_name_filter_agrees_with_a_bootstrap_filter():
    truth, rng, count = FACTORS._replace(zeta=0.3), np.random.default_rng(6), 12_000
    names = simulated_names(truth, 4, 0.02, 7)
    activities, levels = np.linspace(0, 5, 40), np.linspace(0, 0.4, 80)
    clock = activity_expectations(QUARTER_ENDS, activities, truth.kappa_nu, truth.sigma_nu)
    tables = []
    for curves, mu in zip(names, truth.mu[1:], strict=True):
        fit = exponential_fit(
            business_defaults(BUSINESS_TIMES, levels**2, truth.mu[0] + mu, truth.kappa_q, truth.sigma)
        )
        fitted = np.log(par_spreads((clock @ fit).mT, flat_legs())[..., curves.maturities - 1])
        tables.append(stats.norm.logpdf(curves.log_spreads[:, None, None], fitted, truth.zeta).sum(axis=-1))

    def log_likelihood(date, states):
        return sum(
            RectBivariateSpline(activities, levels, table[date]).ev(states[:, 0], np.sqrt(states[:, 1] + own))
            for table, own in zip(tables, states[:, 2:].T, strict=True)
        )

    def step(states):
        activity, time = activity_paths(states[:, 0], 0.02, 4, truth.kappa_nu, truth.sigma_nu, rng)
        return np.c_[activity, exact_step(states[:, 1:], time[:, None], truth.mu, truth.kappa_p, truth.sigma, rng)]

    below = 2 * stats.norm.cdf(0.28) - 1  # Larger first roots are ruled out by the quotes.
    first = np.c_[rng.gamma(4, 1 / 4, 5 * count), stats.halfnorm.ppf(below * rng.random((5 * count, 3))) ** 2]
    expected = bootstrap_likelihoods(first, step, log_likelihood, 4, rng).sum() + 3 * np.log(below)
    assert filter_names(names, 0.02, truth, count, rng)[0] == pytest.approx(expected, abs=0.2)


def test_few_particles_give_the_likelihood_of_many_without_bias():
    rng, names = np.random.default_rng(0), simulated_names(FACTORS._replace(zeta=0.05), 30, 0.02, 1)
    names[0].log_spreads[5:9], names[1].log_spreads[::3, 1:] = np.nan, np.nan
    few = np.array([filter_names(names, 0.02, FACTORS._replace(zeta=0.05), 50, rng)[0] for _ in range(150)])
    assert within_error(1.0, np.exp(few - filter_names(names, 0.02, FACTORS._replace(zeta=0.05), 20_000, rng)[0]))
    assert few.std() < 1.2


def test_interpolated_spreads_are_the_plain_formulas():
    rng, names = np.random.default_rng(1), simulated_names(FACTORS, 2, 0.02, 1)
    activity, levels = np.exp(rng.uniform(-4, 3, 50)), np.exp(rng.uniform(-10, -1, 50))
    clock = activity_expectations(QUARTER_ENDS, activity, FACTORS.kappa_nu, FACTORS.sigma_nu)
    fit = exponential_fit(business_defaults(BUSINESS_TIMES, levels, 0.005, FACTORS.kappa_q, FACTORS.sigma))
    plain = np.log(par_spreads(np.einsum("sqe,es->sq", clock, fit), flat_legs())[:, names[1].maturities - 1])
    found = model_log_spreads(FACTORS.tables(), Quotes.of(names), 0, 1, activity, levels)
    assert pytest.approx(plain, abs=5e-4) == found.T


def test_eliminating_a_message_is_the_normal_integral():
    rng = np.random.default_rng(2)
    slopes, seen = rng.standard_normal((3, 4)), rng.standard_normal(3)
    means, variances = rng.standard_normal((4, 2)), rng.uniform(0.1, 2, (4, 2))
    message = slopes.T @ slopes, slopes.T @ seen
    for i, (mean, variance) in enumerate(zip(means.T, variances.T, strict=True)):
        spread = slopes * variance @ slopes.T + np.eye(3)
        integral = stats.multivariate_normal(slopes @ mean, spread).logpdf(seen) - stats.norm.logpdf(seen).sum()
        assert eliminate(*message, means, variances)[2][i] == pytest.approx(integral)
        peak = mean + variance * (slopes.T @ np.linalg.solve(spread, seen - slopes @ mean))
        assert likeliest(*message, means, variances)[:, i] == pytest.approx(peak)


def test_kurtosis_stays_possible_at_a_high_volatility():
    assert 100 < spread_kurtosis(Parameters(0.485, 0.6, 0.00573, -0.064, 0.14), DAY, flat_legs()) < 1000  # About 500.


@pytest.mark.parametrize("days", [21, 250])
def test_kurtosis_agrees_with_simulation(days):
    """On the parameters of Gordy and Szerszen's figure."""
    truth, rng = Parameters(0.2, 0.1, 0.004, 0.2, 0.0, 10.0), np.random.default_rng(8)
    start = rng.gamma(0.8, 0.025, 600_000)
    end = exact_step(start, clock_draws(days * DAY, truth.alpha, len(start), rng), 0.004, 0.2, 0.1, rng)
    grid = np.linspace(0, 0.6, 300)
    spreads = par_spreads(default_table(grid, *truth.pricing), flat_legs())[:, 19]
    batches = stats.kurtosis(
        (np.interp(end, grid, spreads) - np.interp(start, grid, spreads)).reshape(-1, 10), fisher=False
    )
    assert within_error(spread_kurtosis(truth, days * DAY, flat_legs()), batches)


@pytest.mark.parametrize("truth", [CLOCKED, PLAIN])
def test_joined_names_keep_their_own_laws(truth):
    rng, other = np.random.default_rng(9), truth._replace(sigma=0.35, alpha=truth.alpha * 4)
    pair = Coupled([truth, other], [np.array([0.02]), np.array([0.004])], np.array([[1, 0.6], [0.6, 1]]))
    alive, weights = pair.survival_paths(3.0, 30_000, rng)
    assert within_error(1 - survival(3.0, 0.02, *truth.pricing), weights * (1 - alive[0]))
    assert within_error(1 - survival(3.0, 0.004, *other.pricing), weights * (1 - alive[1]))
    *_, ending = pair.daily_paths(10, 30_000, rng)
    exact = exact_step(
        0.02, clock_draws(10 * DAY, truth.alpha, 200_000, rng), truth.mu, truth.kappa_p, truth.sigma, rng
    )
    for chance in (0.01, 0.5, 0.99):
        assert within_error(chance, ending[0] < np.quantile(exact, chance))
    assert np.corrcoef(np.sqrt(ending))[0, 1] == pytest.approx(0.6, abs=0.1)


def test_the_factor_models_defaults_agree_with_simulation():
    rng, state, paths = np.random.default_rng(10), np.array([[1.5, 0.1, 0.02, 0.05]]), 30_000
    steps = activity_paths(np.full(paths, 1.5), 1.0, 20, FACTORS.kappa_nu, FACTORS.sigma_nu, rng)[1][:, None] / 12
    levels, hazards = np.tile(state[0, 1:], (paths, 1)), 0.0
    for _ in range(12):
        before, levels = levels, exact_step(levels, steps, FACTORS.mu, FACTORS.kappa_q, FACTORS.sigma, rng)
        hazards = hazards + (before + levels) / 2 * steps
    first, second = -np.expm1(-hazards[:, :1] - hazards[:, 1:]).T
    counts = basket.factor_default_counts(FACTORS, state, 1.0)[:, 0]
    assert counts.sum() == pytest.approx(1.0)
    assert within_error(counts[2], first * second)
    assert within_error(counts[0], (1 - first) * (1 - second))
    assert within_error(basket.factor_default_probabilities(FACTORS, state, np.array([1.0]))[1, 0], second)


def test_basket_measures_of_independent_names_are_binomial():
    counts = basket.default_counts(np.full((5, 2), 0.9))
    assert basket.at_least(counts, 2).value == pytest.approx(stats.binom.sf(1, 5, 0.1))
    expected = 0.97 * sum(0.12 * k * stats.binom.pmf(k, 5, 0.1) for k in range(2, 6))
    assert basket.distress_premium(counts, 0.6, 0.15, 0.97).value == pytest.approx(expected)


@pytest.mark.parametrize("seen", [1e-5, 1e-3, 1.0])
def test_a_sharp_message_far_below_the_step_is_still_hit(seen):
    rng, ones, log_weights = np.random.default_rng(0), np.ones(2000), np.zeros(2000)
    precision = (50 / seen) ** 2
    levels = guided_steps(0 * ones, 0.5, ones / 2, precision * ones, precision * seen * ones, rng, log_weights)
    weights = np.exp(log_weights) * stats.norm.pdf(levels, seen, seen / 50)
    assert weights.mean() == pytest.approx(stats.chi2.pdf(seen, 1), rel=0.02)
