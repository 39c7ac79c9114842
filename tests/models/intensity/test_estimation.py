"""The two samplers, on short chains, and the statistics that judge them."""

import numpy as np
import pytest
from intensities import CLOCKED, PLAIN, simulated_curves, simulated_names
from scipy import stats
from scipy.signal import lfilter
from scipy.special import softmax

from spreadrisk.models.intensity import posterior, priors
from spreadrisk.models.intensity.block_sampler import SAMPLED, BlockChain
from spreadrisk.models.intensity.comovement import comovement, shock_correlation
from spreadrisk.models.intensity.comparison import compare_densities
from spreadrisk.models.intensity.convergence import effective_size, r_hat
from spreadrisk.models.intensity.least_squares import starting_point
from spreadrisk.models.intensity.many_names.model import MultiParameters
from spreadrisk.models.intensity.many_names.pmmh import MarginalChain
from spreadrisk.models.intensity.many_names.start import Coordinates, multi_start
from spreadrisk.models.intensity.measurement import log_likelihoods
from spreadrisk.models.intensity.particle_filter import filter_table
from spreadrisk.models.intensity.proposals import Proposal
from spreadrisk.models.intensity.state_space import Parameters
from spreadrisk.pricing.intensity_spreads import INTENSITIES


def autoregression(slope, shape, seed=0):
    return lfilter([1], [1, -slope], np.random.default_rng(seed).standard_normal(shape))


@pytest.mark.parametrize(("truth", "start"), [(CLOCKED, 0.03), (PLAIN, 0.03), (CLOCKED._replace(mu=0.003), 0.002)])
def test_the_block_sampler_recovers_known_parameters_and_states(truth, start):
    curves, levels = simulated_curves(truth, 500, 11, start)
    curves.log_spreads[100:104], curves.log_spreads[::7, 2] = np.nan, np.nan
    clocked = np.isfinite(truth.alpha)
    chain = BlockChain(curves, starting_point(curves, clocked), 300, np.random.default_rng(0))
    chain.advance(800)
    found = dict(zip([*SAMPLED[: 4 + clocked], "zeta"], posterior.summaries([chain]), strict=True))
    for name, summary in found.items():
        assert summary.mean == pytest.approx(getattr(truth, name), abs=3 * summary.std), name
        assert name == "kappa_p" or summary.std < 0.25 * abs(getattr(truth, name)), name
    mean, std, _ = posterior.smoothed_states([chain]).T
    assert np.mean(np.abs(mean - levels) < 2 * std) > 0.85
    moments = posterior.residual_moments([chain])
    assert moments["measurement_std"] == pytest.approx(1, abs=0.02)
    assert moments["measurement_kurtosis"] == pytest.approx(3, abs=0.4)


def test_the_block_sampler_and_the_particle_filter_give_one_posterior_at_zero(monkeypatch):
    """The two share the model and nothing of the method. Narrow priors let the filter weigh draws from the prior."""
    truth, labels = CLOCKED._replace(mu=0.003, sigma=0.35, zeta=0.15, alpha=8.0), [*SAMPLED, "zeta"]
    centre = priors.Prior(labels).point([getattr(truth, name) for name in labels])
    for name, place in zip(SAMPLED, centre, strict=False):
        monkeypatch.setitem(priors._PRIORS, name, (place, 0.3 if name == "alpha" else 0.015))
    prior, rng = priors.Prior(SAMPLED), np.random.default_rng(2)
    curves, levels = simulated_curves(truth, 40, 3, 2e-4)
    assert levels[-1] < 1e-6
    chain = BlockChain(curves, (centre[1:5], np.diag(prior.width[1:] ** 2), truth.zeta), 100, rng)
    monkeypatch.setattr(chain, "_move_zeta", lambda: None)
    chain.advance(1600)
    sampled = np.array([prior.point(draw[:5]) for draw in chain.draws])

    points, logs, ends = prior.centre + prior.width * rng.standard_normal((700, 5)), [], []
    for point in points:
        parameters = Parameters(**dict(zip(SAMPLED, prior.values(point), strict=True)), zeta=truth.zeta)
        tabulated = log_likelihoods(curves, parameters.table(), truth.zeta)
        filtered = filter_table(tabulated, parameters, 200, rng)
        logs.append(np.log(np.trapezoid(np.exp(tabulated[0]), np.sqrt(INTENSITIES.levels))) + filtered.predictive.sum())
        ends.append(filtered.intensities.mean())
    weights = softmax(logs)
    assert (np.abs(sampled.mean(axis=0) - weights @ points) < 0.3 * sampled.std(axis=0)).all()
    assert sampled.std(axis=0) == pytest.approx(np.sqrt(weights @ (points - weights @ points) ** 2), rel=0.2)
    assert posterior.smoothed_states([chain])[-1, 0] == pytest.approx(weights @ ends, rel=0.3)


@pytest.mark.exhaustive
def test_particle_mcmc_recovers_known_parameters():
    values = np.array([0.7, 0.2, -0.3, 0.1, 2.0, 1.0, 0.002, 0.001, 0.003])
    names = simulated_names(MultiParameters.of(values), 40, 0.02, 12)
    chain = MarginalChain(names, 0.02, multi_start(names, 0.02), 150, 1500, np.random.default_rng(0))
    chain.advance(2200)
    logs = np.log(np.abs(chain.draws))
    assert (np.abs(logs.mean(axis=0) - np.log(np.abs(values))) < 3 * logs.std(axis=0)).all()
    assert (logs.std(axis=0)[1:4] < 0.2).all()
    assert np.diff(logs[:, 0]).astype(bool).mean() > 0.15


def test_the_sampling_coordinates_keep_the_prior():
    """Draws from the prior, carried into the coordinates, against its density there on a grid."""
    coordinates, rng = Coordinates(1), np.random.default_rng(3)
    common, own = np.exp(rng.normal(np.log(1e-3), 2.5, (2, 200_000)))
    odds, whole = np.meshgrid(np.linspace(-12, 12, 49), np.linspace(-14, 3, 52))
    points = np.c_[np.tile(coordinates.prior.centre[:6], (odds.size, 1)), odds.ravel(), whole.ravel()]
    weights = softmax([coordinates.log_prior(point) for point in points])
    assert weights @ points[:, 7] == pytest.approx(np.log(common + own).mean(), abs=0.02)
    assert weights @ points[:, 6] ** 2 == pytest.approx((np.log(common / own) ** 2).mean(), rel=0.02)


def test_a_proposal_finds_a_normal_law_from_noisy_densities():
    rng, centre, covariance = np.random.default_rng(4), np.array([2.0, -3.0]), np.array([[0.25, 0.6], [0.6, 4.0]])
    proposal = Proposal(np.zeros(2), np.eye(2), degrees=10_000)
    for _ in range(6):
        points = np.array([proposal.leap(centre, rng)[0] for _ in range(400)])
        proposal.fit(points, stats.multivariate_normal(centre, covariance).logpdf(points) + rng.normal(0, 0.5, 400))
    points = np.array([proposal.leap(centre, rng)[0] for _ in range(10_000)])
    assert points.mean(axis=0) == pytest.approx(centre, abs=0.15)
    assert np.cov(points.T) == pytest.approx(covariance, rel=0.15)


def test_effective_size_of_an_autoregression_is_its_textbook_value():
    draws = autoregression(0.8, (4, 40_000))
    assert effective_size(draws) == pytest.approx(draws.size * 0.2 / 1.8, rel=0.1)
    assert r_hat(draws) < 1.005


def test_r_hat_sees_chains_that_differ_drift_or_stick():
    draws = autoregression(0.0, (4, 1000))
    assert r_hat(draws + np.array([[0], [0], [0], [1]])) == pytest.approx((1 + 1.5 / 7) ** 0.5, abs=0.02)
    assert r_hat(draws * np.array([[1], [1], [1], [4]])) > 1.1
    assert r_hat(draws + np.linspace(0, 3, 1000)) > 1.1
    stuck = np.repeat([[1.0], [2.0]], 100, axis=1)
    assert not posterior.converged([posterior.Summary(0, 0, 0, 0, r_hat(stuck), effective_size(stuck))], 1.05, 1)


def test_diebold_mariano_matches_newey_and_wests_formula():
    gaps = 0.3 + autoregression(0.5, 100)
    centred = gaps - gaps.mean()
    variance = centred @ centred + 2 * sum((1 - lag / 11) * centred[lag:] @ centred[:-lag] for lag in range(1, 11))
    assert compare_densities(gaps, np.zeros(100))[0] == pytest.approx(gaps.sum() / variance**0.5)


def test_one_factor_is_found_again():
    rng = np.random.default_rng(1)
    factor = rng.standard_normal((20_000, 1))
    series = 0.8 * factor + 0.6 * rng.standard_normal((20_000, 4))
    found = comovement(series)
    assert found.communality == pytest.approx((1 + 3 * 0.64) / 4, abs=0.01)
    assert found.common == pytest.approx(series.mean(axis=1), abs=0.05)
    assert shock_correlation((1000 + series.cumsum(axis=0)) ** 2)[0, 1] == pytest.approx(0.64, abs=0.03)


def test_shocks_are_correlated_on_the_days_that_a_pair_shares():
    shocks = np.random.default_rng(5).multivariate_normal(np.zeros(3), 0.6 + 0.4 * np.eye(3), 20_000)
    levels = (1000 + shocks.cumsum(axis=0)) ** 2
    levels[:10_000, 1] = levels[10_020:, 2] = np.nan
    found = shock_correlation(levels)
    assert found[0, 1:] == pytest.approx(0.6, abs=0.04)
    assert np.isnan(found[1, 2])
