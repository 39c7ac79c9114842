"""The noise, the recursion and its likelihood. All data is synthetic."""

import numpy as np
import pytest
from arch.univariate import SkewStudent
from hypothesis import given
from hypothesis import strategies as st
from scenario_markets import PARAMETERS, synthetic_levels
from scipy import stats
from statsmodels.tools.numdiff import approx_hess3

from spreadrisk.models.ar_egarch.noise import Noise, fit_nu
from spreadrisk.models.ar_egarch.recursion import LAG1, LAG2, NU, SKEW, run_filter, run_pair
from spreadrisk.models.ar_egarch.selection import best_nu, compare_models, compare_noise
from spreadrisk.models.ar_egarch.spreads import MODELS, Spec, fit_pair, fit_spread, largest_root

FINAL = {"IG": Spec("IG", "1", 11.0), "HY": Spec("HY", "8+10", 15.0)}
MEAN_SIZE = stats.t(11).expect(abs) * np.sqrt(9 / 11)
# Equations (4.1) to (4.13) as printed, each with true values for its variance. g is the other segment's log variance.
EQUATIONS = {
    "ar": (lambda w, h, z, y, g: w, [-5]),
    "1": (lambda w, a, b, h, z, y, g: w + a * h + b * z, [-1.5, 0.7, 0.3]),
    "2": (lambda w, a, b, c, h, z, y, g: w + a * h + b * (abs(z) + z) + c * (abs(z) - z), [-1.7, 0.7, 0.25, 0.05]),
    "3": (lambda w, a, b, h, z, y, g: w + a * h + b * (abs(z) - MEAN_SIZE), [-1.5, 0.7, 0.4]),
    "4": (lambda w, a, h, z, y, g: w + a * y, [-5, 0.8]),
    "5": (lambda w, a, b, h, z, y, g: w + a * h + b * y, [-2.5, 0.5, 0.7]),
    "6": (lambda w, a, b, h, z, y, g: w + a * z + b * y, [-5, 0.3, 0.6]),
    "7": (lambda w, a, b, c, h, z, y, g: w + a * h + b * z + c * y, [-2.5, 0.5, 0.3, 0.3]),
    "9": (lambda w, a, b, c, h, z, y, g: w + a * h + b * z + c * g, [-1, 0.5, 0.3, 0.3]),
    "10": (lambda w, a, h, z, y, g: w + a * g, [-2, 0.6]),
}
EQUATIONS |= {"8": EQUATIONS["1"], "8+9": EQUATIONS["9"], "8+10": EQUATIONS["10"]}


def simulated(model, months, skew=0.0):
    """y, the other segment's y and log variance, the noise, and the true parameters."""
    rng, (equation, values) = np.random.default_rng(5), EQUATIONS[model]
    z = SkewStudent().ppf(rng.random(months), [11, skew])
    x, g, y, h = rng.normal(0, 0.3, months), rng.normal(-5, 0.8, months), np.zeros(months), -5.0
    mean = [1.1, -0.25, *([0.1] if "8" in model else [])]
    for t in range(2, months):
        h = equation(*values, h, z[t - 1], y[t - 1], g[t])
        y[t] = sum(a * lag for a, lag in zip(mean, (y[t - 1], y[t - 2], x[t - 1]), strict=False)) + np.exp(h / 2) * z[t]
    return y, x, g[2:], z, [*mean, *values]


def true_logs(months, seed=0):
    levels = synthetic_levels(months, seed)
    return {segment: np.log(levels[segment]) - PARAMETERS[segment]["mean_log_bp"] for segment in FINAL}


@given(st.floats(2.5, 60), st.floats(-0.9, 0.9), st.floats(1e-6, 1 - 1e-6))
def test_noise_matches_the_skewed_t_of_arch(nu, skew, u):
    z = Noise(nu, skew).quantile(np.array([u]), np.array([1 - u]))
    assert z == pytest.approx(SkewStudent().ppf(np.array([u]), [nu, skew]), rel=1e-7, abs=1e-7)
    assert Noise(nu, skew).cdf(z) == pytest.approx(u, abs=1e-8)


def test_degrees_of_freedom_are_recovered():
    assert fit_nu(np.random.default_rng(1).standard_t(6, 50_000) * np.sqrt(4 / 6)) == pytest.approx(6, abs=0.3)


@pytest.mark.parametrize("model", MODELS)
def test_every_model_recovers_the_parameters_of_its_printed_equation(model):
    y, x, g, _, truth = simulated(model, 2500)
    fit = fit_spread(Spec("IG", model, 11.0), y, x, g)
    errors = np.array(list(fit.std_errors.values()))
    assert fit.converged
    assert (np.abs(np.array(list(fit.parameters.values())) - truth) < 3.5 * errors).all()
    assert (errors[:2] < 0.025).all()


@pytest.mark.parametrize("model", MODELS)
def test_the_filter_returns_the_noise_that_drove_the_printed_equation(model):
    y, x, g, noise, truth = simulated(model, 200)
    theta, z, h = np.zeros(NU + 1), np.empty(198), np.empty(198)
    theta[[*Spec("IG", model, 11.0).terms.values(), NU, SKEW]] = [*truth, 11, 0.3]
    value = run_filter(theta, y, x, g, z, h)
    np.testing.assert_allclose(z[100:], noise[102:], atol=1e-7)  # By then the start is forgotten.
    assert value == pytest.approx(SkewStudent().loglikelihood([11, 0.3], z * np.exp(h / 2), np.exp(h)))


@pytest.mark.parametrize("model", MODELS)
def test_filtering_a_simulated_path_returns_its_noise(model):
    thetas = np.zeros((2, NU + 1))
    for theta, own in zip(thetas, ("1", model), strict=True):
        theta[[*Spec("IG", own, 11.0).terms.values(), NU]] = [*simulated(own, 3)[-1], 11]
    noise = np.random.default_rng(2).normal(size=(2, 250, 1))
    lead, follower = run_pair(thetas, np.array([[0, 0, -5.0, 0]] * 2), *noise)[:, :, 0]
    z, g, h = np.empty((3, 249))
    run_filter(thetas[0], lead, follower, np.zeros(249), z, g)
    run_filter(thetas[1], follower, lead, g, z, h)
    np.testing.assert_allclose(z[150:], noise[1, 151:, 0], atol=1e-7)


def test_the_final_pair_is_recovered_under_its_stored_names():
    fits = fit_pair(FINAL, true_logs(6000))
    assert list(fits["IG"].parameters) == ["a1", "a2", "omega", "alpha1", "alpha2"]
    assert list(fits["HY"].parameters) == ["a1", "a2", "omega", "alpha"]
    for segment, fit in fits.items():
        for name, value in fit.parameters.items():
            assert value == pytest.approx(PARAMETERS[segment][name], abs=3 * fit.std_errors[name])


def test_standard_errors_match_the_hessian_of_a_plain_likelihood():
    y, x, *_ = simulated("1", 150)
    fit = fit_spread(Spec("IG", "1", 11.0), y, x)

    def plain(p):
        shocks = y[2:] - p[0] * y[1:-1] - p[1] * y[:-2]
        h = [np.log(shocks.var())]
        for shock in shocks[:-1]:
            h.append(p[2] + p[3] * h[-1] + p[4] * shock / np.exp(h[-1] / 2))
        return stats.t.logpdf(shocks, 11, scale=np.exp(np.array(h) / 2) * np.sqrt(9 / 11)).sum()

    point = np.array(list(fit.parameters.values()))
    assert fit.log_likelihood == pytest.approx(plain(point))
    expected = np.sqrt(np.diag(np.linalg.inv(-approx_hess3(point, plain, 2e-5))))
    np.testing.assert_allclose(list(fit.std_errors.values()), expected, rtol=2e-3)


def test_skew_is_recovered_and_found_significant_only_where_it_is():
    logs = {"IG": simulated("1", 3000, skew=0.3)[0], "HY": true_logs(3000)["HY"]}
    found = compare_noise(fit_pair(FINAL | {"HY": Spec("HY", "1", 15.0)}, logs), logs, 10)
    assert found["IG"]["skewed_t"]["skew"] == pytest.approx(0.3, abs=0.06)
    assert found["IG"]["skewed_t"]["p_value"] < 1e-6 < 0.01 < found["HY"]["skewed_t"]["p_value"]


def test_bic_picks_the_true_pair_and_the_ratio_is_chi_squared():
    found = compare_models(FINAL, true_logs(2000))
    for segment, spec in FINAL.items():
        assert min(found[segment], key=lambda model: found[segment][model]["bic"]) == spec.model
    larger, smaller = found["IG"]["7"], found["IG"]["6"]
    gain = larger["log_likelihood"] - smaller["log_likelihood"]
    assert larger["p_value"] == pytest.approx(2 * stats.norm.sf(np.sqrt(2 * gain)), rel=1e-6, abs=0)
    assert larger["aic"] - smaller["aic"] == pytest.approx(2 - 2 * gain)
    assert larger["bic"] - smaller["bic"] == pytest.approx(np.log(1998) - 2 * gain)


def test_a_series_without_noise_is_a_failed_fit():
    y = 0.9 ** np.arange(120)
    assert not fit_spread(FINAL["IG"], y, y).converged


def test_the_best_degrees_of_freedom_fit_well_and_seldom_explode():
    def row(share, p):
        return {"log_likelihood": 0, "exploding_share": share, "kolmogorov_smirnov_p": p, "pearson_p": 0.9}

    study = {"4": row(0.2, 0.8), "8": row(0.03, 0.5), "15": row(0.01, 0.3), "25": {"exploding_share": np.nan}}
    assert [best_nu(study, most) for most in (0.5, 0.05, 0.001)] == ["4", "8", "15"]


def test_the_largest_root_is_that_of_the_characteristic_polynomial():
    ig, hy = np.zeros((2, NU + 1))
    ig[[LAG1, LAG2]], hy[LAG1] = (1.25, -0.24), 0.9
    assert largest_root({"IG": ig, "HY": hy}) == pytest.approx(np.roots([1, -1.25, 0.24]).max())
