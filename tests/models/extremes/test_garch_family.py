from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from arch import arch_model
from scipy import stats
from scipy.optimize import approx_fprime
from spread_series import walk

from spreadrisk.models.extremes.garch_family import GarchModel, fit_garch
from spreadrisk.models.extremes.terms import Overlay, Shocks

LEVELS = np.array([0.005, 0.995])
SHOCKS = Shocks.drawn(1, date(2020, 12, 31), 200_000)
ESTIMATES = {
    "garch": [0.05, 0.1, 0.3, 0.75],
    "threshold_garch": [0.05, 0.1, 0.05, 0.4, 0.7],
    "switching_garch": [0.05, 0.05, 0.05, 0.7, 2.0, 0.2, 0.6, 0.97, 0.9],
}


def simulated(months, regimes, stay=(1, 0), threshold=0.0, seed=0):
    """Each regime is (omega, alpha below, alpha above, beta)."""
    rng, variances, regime, changes = np.random.default_rng(seed), [1.0] * len(regimes), 0, []
    for normal, uniform in zip(rng.standard_normal(months), rng.random(months), strict=True):
        changes.append(e := variances[regime] ** 0.5 * normal)
        pairs = zip(regimes, variances, strict=True)
        variances = [
            omega + (above if e > threshold else below) * e * e + b * v for (omega, below, above, b), v in pairs
        ]
        regime = regime if uniform < stay[regime] else 1 - regime
    return np.array(changes)


def model_of(method):
    return GarchModel(method, 0, 1.0, 1.3, np.array(ESTIMATES[method]), threshold=0.4)


def test_a_stationary_fit_is_that_of_arch():
    changes = simulated(3000, [(0.2, 0.15, 0.15, 0.75)])
    theirs, ours = arch_model(changes, rescale=False).fit(disp="off"), fit_garch("garch", walk(changes)).parameters()
    assert [ours[name] for name in ("mu", "omega", "alpha", "beta")] == pytest.approx(list(theirs.params), abs=2e-3)
    assert ours["log_likelihood"] == pytest.approx(theirs.loglikelihood, abs=1e-3)


def test_a_sum_above_one_is_recovered():
    found = fit_garch("garch", walk(simulated(6000, [(0.2, 0.6, 0.6, 0.45)]))).parameters()
    assert (found["alpha"], found["beta"]) == pytest.approx((0.6, 0.45), abs=0.05)
    assert found["persistence"] == pytest.approx(found["alpha"] + found["beta"])
    assert found["persistence"] > 1


def test_the_threshold_and_both_alphas_are_recovered():
    changes = simulated(40_000, [(0.3, 0.05, 0.6, 0.5)], threshold=1.5)
    found = fit_garch("threshold_garch", walk(changes)).parameters()
    assert np.mean(changes < found["threshold"]) == pytest.approx(np.mean(changes < 1.5), abs=0.05)
    assert [found[name] for name in ("alpha_below", "alpha_above", "beta")] == pytest.approx([0.05, 0.6, 0.5], abs=0.04)


def test_two_regimes_are_recovered():
    changes = simulated(30_000, [(0.1, 0.05, 0.05, 0.7), (2.0, 0.2, 0.2, 0.6)], stay=(0.98, 0.95))
    found = fit_garch("switching_garch", walk(changes)).parameters()
    assert (found["stay_calm"], found["stay_wild"]) == pytest.approx((0.98, 0.95), abs=0.01)
    recursions = [found[f"{name}_{regime}"] for regime in ("calm", "wild") for name in ("alpha", "beta")]
    assert recursions == pytest.approx([0.05, 0.7, 0.2, 0.6], abs=0.06)
    assert (found["omega_calm"], found["omega_wild"]) == pytest.approx((0.1, 2.0), rel=0.2)


@pytest.mark.parametrize("method", ESTIMATES)
def test_scores_are_the_likelihoods_derivatives(method):
    model, y = model_of(method), np.random.default_rng(1).standard_t(4, 200)
    numerical = approx_fprime(model.estimates, lambda point: model.likelihood(y, point)[0], 1e-7)
    assert model.likelihood(y, model.estimates)[1] == pytest.approx(numerical, rel=1e-3, abs=1e-4)


def test_the_switching_likelihood_is_hamiltons_filter_written_plainly():
    model, y = model_of("switching_garch"), np.random.default_rng(2).standard_t(4, 100)
    omega, alpha, beta = model.estimates[1:7].reshape(2, 3).T
    chain, expected = np.array([[0.97, 0.03], [0.1, 0.9]]), []
    chances, variances = np.linalg.matrix_power(chain, 2000)[0], omega + (alpha + beta) * 1.3
    for e in y - 0.05:
        joint = chances * stats.norm.pdf(e, scale=np.sqrt(variances))
        expected.append(np.log(joint.sum()))
        chances, variances = joint / joint.sum() @ chain, omega + alpha * e**2 + beta * variances
    assert model.likelihood(y, model.estimates)[0] == pytest.approx(expected)


@pytest.mark.parametrize("method", ESTIMATES)
def test_the_stress_is_that_of_a_plain_simulation(method):
    model, series = model_of(method), walk(np.random.default_rng(3).standard_t(4, 100))
    omega, below, above, beta, to_first = model.regimes.T[:, :, None]
    *variances, chance = model.states(series.changes())[-1]
    variances, total = np.array(variances)[:, None], 0
    for size, turn in zip(SHOCKS.size[:, :5000], SHOCKS.turn[:, :5000], strict=True):
        first = stats.norm.cdf(turn) < chance
        e = np.sqrt(np.where(first, *variances)) * size
        variances = omega + np.where(0.05 + e > 0.4, above, below) * e**2 + beta * variances
        total, chance = total + 0.05 + e, np.where(first, *to_first)
    assert model.stresses(series, SHOCKS.parts(5000)[0], LEVELS)[0] == pytest.approx(np.quantile(total, LEVELS))


def test_constant_variance_gives_the_normal_quantile_with_and_without_mean_reversion():
    model, series = replace(model_of("garch"), scale=10.0, estimates=np.array([0, 1.0, 0, 0])), walk([1, -1], 200)
    z, kept = stats.norm.ppf(LEVELS), 0.5 ** (1 / 12)
    assert model.stresses(series, SHOCKS, LEVELS)[0] == pytest.approx(10 * np.sqrt(12) * z, rel=0.015)
    reverting = model.stresses(series, SHOCKS, LEVELS, Overlay(equilibrium_bp=120, half_life_years=1))[0]
    assert reverting == pytest.approx(-40 + 10 * np.sqrt((1 - kept**24) / (1 - kept**2)) * z, abs=1)
