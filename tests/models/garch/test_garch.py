import dataclasses

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

from spreadrisk.models.garch import likelihood as kernel
from spreadrisk.models.garch.fit import PARAMETERS, fit_garch, run_filter, start_variance

pytestmark = pytest.mark.filterwarnings("error")

INTERIOR = np.array([0.05, 0.2, 0.1, 0.15, 0.75, 6.0])
INTEGRATED = np.array([0.0, 0.2, 0.05, 0.3, 0.7, 3.5])
NAN = np.nan


def simulate(parameters, days, seed, missing=0.0):
    c, phi, omega, alpha, beta, nu = parameters
    rng = np.random.default_rng(seed)
    returns, previous, variance = np.empty(days), 0.0, 1.0
    for t, noise in enumerate(rng.standard_t(nu, days) * np.sqrt((nu - 2) / nu)):
        error = np.sqrt(variance) * noise
        returns[t] = previous = c + phi * previous + error
        variance = omega + alpha * error**2 + beta * variance
    # Quotes go missing in runs: here, whole weeks.
    returns[np.repeat(rng.random(days // 5) < missing, 5)] = NAN
    return returns


def plain_filter(returns, parameters, start):
    """The readable twin of the compiled filter: each day's residual and variance, then the next mean and variance."""
    c, phi, omega, alpha, beta, _ = parameters
    errors, variances = np.full((2, len(returns)), NAN)
    first = np.flatnonzero(~np.isnan(returns))[0]
    lags = np.nan_to_num(returns)
    variance = omega + (alpha + beta) * start
    for t in range(first + 1, len(returns)):
        errors[t], variances[t] = returns[t] - c - phi * lags[t - 1], variance
        variance = omega + alpha * (variance if np.isnan(returns[t]) else errors[t] ** 2) + beta * variance
    return errors, variances, c + phi * lags[-1], variance


def plain_log_densities(returns, parameters, start):
    errors, variances, _, _ = plain_filter(returns, parameters, start)
    nu, seen = parameters[-1], ~np.isnan(errors)
    return stats.t.logpdf(errors[seen], nu, scale=np.sqrt(variances[seen] * (nu - 2) / nu))


def differences(function, point, step):
    """Central differences, with a row for each coordinate."""
    return np.array(
        [(function(point + move) - function(point - move)) / (2 * step) for move in step * np.eye(len(point))]
    )


def compiled(returns, parameters, start):
    days, gradient, hessian = kernel.tabulate(returns), np.empty(6), np.empty((6, 6))
    value, log_tails = kernel.log_likelihood(days, parameters, start)
    kernel.derivatives(days, parameters, start, log_tails, gradient, hessian)
    return value, gradient, hessian, kernel.scores(days, parameters)[:, days[kernel.SEEN] == 1]


def arch_of(returns):
    return arch_model(returns, mean="AR", lags=1, dist="t", rescale=False)


def assert_admissible(parameters):
    c, phi, omega, alpha, beta, nu = parameters
    assert np.isfinite(c)
    assert abs(phi) < 1
    assert omega > 0
    assert min(alpha, beta) >= 0
    assert alpha + beta <= 1
    assert 2.05 <= nu <= 500


admissible = st.builds(
    lambda c, phi, omega, persistence, share, nu: np.array(
        [c, phi, omega, persistence * share, persistence * (1 - share), nu]
    ),
    *(st.floats(*limits) for limits in [(-1, 1), (-0.9, 0.9), (0.01, 2), (0, 1), (0, 1), (2.05, 500)]),
)


def test_parameter_order():
    assert PARAMETERS == ("c", "phi", "omega", "alpha", "beta", "nu")


def test_filter_steps_over_gaps_as_worked_by_hand():
    # Variances from the third day: 0.1 + 0.9 * 1 = 1, 0.1 + 0.2 * 1 + 0.7 * 1 = 1, 0.1 + 0.9 * 1 = 1,
    # 0.1 + 0.2 * 4 + 0.7 * 1 = 1.6, and 0.1 + 0.9 * 1.6 = 1.54.
    returns = np.array([NAN, 1.0, 2.0, NAN, -1.5, NAN])
    residuals, mean, variance = run_filter(returns, np.array([0.5, 0.5, 0.1, 0.2, 0.7, 5.0]), 1.0)
    assert_allclose(residuals, [NAN, NAN, 1.0, NAN, -2.0, NAN])
    assert (mean, variance) == pytest.approx((0.5, 1.54))


@pytest.mark.parametrize(("returns", "mean"), [([], 0.05), ([NAN, NAN], 0.05), ([2.0], 0.45), ([np.inf], 0.05)])
def test_filter_with_nothing_to_filter(returns, mean):
    residuals, *forecast = run_filter(np.array(returns), INTERIOR, 2.0)
    assert_array_equal(residuals, np.full(len(returns), NAN))
    assert forecast == pytest.approx([mean, 0.1 + 0.9 * 2.0])


def test_filter_has_no_residual_where_the_variance_is_zero():
    residuals, _, variance = run_filter(np.array([0.0, 0.0, 1.0]), np.array([0, 0, 0, 0.06, 0.94, 5.0]), 0.0)
    assert np.isnan(residuals).all()
    assert variance == pytest.approx(0.06)


@given(admissible, st.integers(0, 1000), st.sampled_from([0.0, 0.3]))
def test_kernels_match_their_plain_twin(parameters, seed, missing):
    returns = simulate(INTERIOR, 200, seed, missing)
    errors, variances, mean, variance = plain_filter(returns, parameters, 0.7)
    residuals, *forecast = run_filter(returns, parameters, 0.7)
    assert_allclose(residuals, errors / np.sqrt(variances), rtol=1e-10)
    assert forecast == pytest.approx([mean, variance], rel=1e-10)
    expected = plain_log_densities(returns, parameters, 0.7).sum()
    assert compiled(returns, parameters, 0.7)[0] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("omega", [1e-8, 1e4])
def test_likelihood_survives_products_beyond_the_range_of_a_float(omega):
    returns, parameters = simulate(INTERIOR, 2000, 0), np.array([0.0, 0.0, omega, 0.0, 0.0, 2.05])
    expected = plain_log_densities(returns, parameters, 1.0).sum()
    assert compiled(returns, parameters, 1.0)[0] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("missing", [0.0, 0.3])
@pytest.mark.parametrize("parameters", [INTERIOR, INTEGRATED, np.array([-0.2, -0.4, 0.8, 0.6, 0.0, 2.2])])
def test_derivatives_match_finite_differences(parameters, missing):
    returns = simulate(INTERIOR, 300, 1, missing)
    _, gradient, hessian, scores = compiled(returns, parameters, 0.7)
    expected = differences(lambda point: plain_log_densities(returns, point, 0.7), parameters, 1e-6)
    assert_allclose(scores, expected, rtol=1e-6, atol=1e-7)
    assert_allclose(gradient, expected.sum(axis=1), rtol=1e-6, atol=1e-6)
    expected = differences(lambda point: compiled(returns, point, 0.7)[1], parameters, 1e-6)
    assert_allclose(hessian, expected, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_fit_matches_arch(seed):
    returns = simulate(INTERIOR, 1500, seed)
    fit, model = fit_garch(returns), arch_of(returns)
    oracle = model.fit(disp="off", tol=1e-10)
    assert (fit.converged, fit.at_bound, fit.reason, fit.observations) == (True, False, "", oracle.nobs)
    backcast = model.volatility.backcast(model.resids(model.starting_values()))
    assert start_variance(returns) == fit.start_variance == pytest.approx(backcast, rel=1e-10)
    assert fit.log_likelihood == pytest.approx(oracle.loglikelihood, abs=1e-6)
    assert_allclose(fit.parameters, oracle.params, rtol=1e-3)
    assert_allclose(fit.std_errors, oracle.std_err, rtol=5e-3)

    residuals, mean, variance = run_filter(returns, oracle.params.to_numpy(), backcast)
    forecast = oracle.forecast(horizon=1)
    assert_allclose(residuals, oracle.std_resid, rtol=1e-9)
    assert (mean, variance) == pytest.approx((forecast.mean.iloc[-1, 0], forecast.variance.iloc[-1, 0]))


def test_boundary_fit_matches_the_model_with_beta_substituted_out():
    returns = simulate(np.array([0.0, 0.2, 0.05, 0.45, 0.7, 3.5]), 500, 3, missing=0.1)
    fit = fit_garch(returns)
    assert fit.at_bound
    assert fit.parameters[3] + fit.parameters[4] == 1.0

    def densities(free):
        return plain_log_densities(returns, np.insert(free, 4, 1 - free[3]), fit.start_variance)

    free = np.delete(fit.parameters, 4)
    scores = differences(densities, free, 1e-6)
    hessian = differences(lambda point: differences(densities, point, 1e-4).sum(axis=1), free, 1e-4)
    errors = np.linalg.norm(np.linalg.solve(hessian, scores), axis=1)
    assert_allclose(scores.sum(axis=1), 0, atol=1e-2)
    assert_allclose(fit.std_errors, np.insert(errors, 4, errors[3]), rtol=1e-3)


def test_a_parameter_on_its_bound_has_no_standard_error():
    # Uniform noise has thinner tails than any Student t.
    rng = np.random.default_rng(0)
    fit = fit_garch(rng.uniform(-1, 1, 1000) * np.repeat(rng.uniform(1, 2, 20), 50))
    assert fit.at_bound
    assert fit.parameters[5] == 500
    assert_array_equal(np.isnan(fit.std_errors), [False] * 5 + [True])


def test_no_better_point_lies_near_a_fit_with_gaps():
    returns = simulate(INTEGRATED, 500, 4, missing=0.3)
    fit = fit_garch(returns)
    oracle = optimize.minimize(
        lambda point: -plain_log_densities(returns, point, fit.start_variance).sum(),
        INTEGRATED,
        method="SLSQP",
        bounds=[(-1, 1), (-1, 1), (1e-6, 10), (0, 1), (0, 1), (2.05, 500)],
        constraints={"type": "ineq", "fun": lambda point: 1 - point[3] - point[4]},
        tol=1e-9,
    )
    assert fit.log_likelihood == pytest.approx(-oracle.fun, abs=1e-5)


@pytest.mark.parametrize("missing", [0.0, 0.3])
@pytest.mark.parametrize("truth", [INTERIOR, INTEGRATED])
def test_recovers_known_parameters(truth, missing):
    fit = fit_garch(simulate(truth, 20_000, 5, missing))
    # Crossing a gap by expectation is an approximation: the variance after it is a mixture, which fattens the tail.
    assert_allclose(fit.parameters[:5], truth[:5], atol=0.03)
    assert fit.parameters[5] == pytest.approx(truth[5], rel=0.15)
    if not missing:
        assert (abs(fit.parameters - truth) < 3.5 * fit.std_errors).all()


@pytest.mark.parametrize("unit", [1e-6, 1e-2, 1e3, 1e6])
@pytest.mark.parametrize("truth", [INTERIOR, INTEGRATED])
def test_units_do_not_matter(truth, unit):
    returns = simulate(truth, 500, 6, missing=0.2)
    fit, scaled = fit_garch(returns), fit_garch(unit * returns)
    units = np.array([unit, 1, unit**2, 1, 1, 1])
    assert_allclose(scaled.parameters / units, fit.parameters, rtol=1e-8)
    assert_allclose(scaled.std_errors / units, fit.std_errors, rtol=1e-8)
    assert scaled.log_likelihood + fit.observations * np.log(unit) == pytest.approx(fit.log_likelihood, abs=1e-8)


def test_fit_depends_on_the_observed_window_alone():
    returns = simulate(INTEGRATED, 500, 7)
    original, fit = returns.copy(), fit_garch(returns)
    fit_garch(simulate(INTERIOR, 500, 8))
    padded = np.pad(returns, 30, constant_values=NAN)
    column = np.column_stack([padded, padded])[:, 0]
    column.setflags(write=False)
    for ours, again in zip(dataclasses.astuple(fit), dataclasses.astuple(fit_garch(column)), strict=True):
        assert_array_equal(ours, again)
    assert_array_equal(returns, original)
    assert not fit.parameters.flags.writeable


@pytest.mark.parametrize(
    ("returns", "reason"),
    [
        (np.array([]), "too few observations"),
        (np.full(500, NAN), "too few observations"),
        (simulate(INTERIOR, 50, 0), "too few observations"),
        (np.zeros(500), "flat series"),
        (np.full(500, 0.01), "flat series"),
        (np.where(np.arange(500) == 200, 0.1, 0.0), "stale quotes"),
        (simulate(INTERIOR, 500, 0) * (np.random.default_rng(0).random(500) < 0.2), "stale quotes"),
        (simulate(INTERIOR, 500, 0) * (np.arange(500) < 250), "stale quotes"),
        (simulate(INTERIOR, 500, 0) * (np.arange(500) >= 100), "stale quotes"),
        (np.append(simulate(INTERIOR, 500, 0), -np.inf), "infinite return"),
        (simulate(INTERIOR, 500, 0) * 1e200, "returns out of range"),
    ],
)
def test_bad_data_fails_with_a_reason(returns, reason):
    fit = fit_garch(returns)
    assert (fit.converged, fit.reason) == (False, reason)
    assert np.isnan([*fit.parameters, *fit.std_errors, fit.log_likelihood]).all()


def test_a_panel_is_refused():
    with pytest.raises(ValueError, match="one series"):
        fit_garch(np.zeros((500, 2)))


@given(st.lists(st.floats() | st.floats(-1, 1), max_size=10), st.integers(0, 1000), st.floats(0, 1))
def test_any_data_gives_an_admissible_fit_or_a_reason(intruders, seed, stale):
    rng = np.random.default_rng(seed)
    returns = simulate(INTEGRATED, 150, seed, missing=0.1) * (rng.random(150) >= stale)
    returns[rng.choice(150, len(intruders), replace=False)] = intruders
    fit = fit_garch(returns)
    assert fit.converged == (fit.reason == "")
    if fit.converged:
        assert_admissible(fit.parameters)
        expected = plain_log_densities(returns, fit.parameters, fit.start_variance).sum()
        assert fit.log_likelihood == pytest.approx(expected, abs=1e-7)


@given(admissible, st.integers(0, 1000), st.sampled_from([0.0, 0.3]))
def test_fit_is_at_least_as_likely_as_the_truth(truth, seed, missing):
    returns = simulate(truth, 500, seed, missing)
    fit = fit_garch(returns)
    assert fit.log_likelihood >= plain_log_densities(returns, truth, fit.start_variance).sum()


@pytest.fixture(scope="module")
def real_returns(real_data):
    quotes = pd.read_csv(real_data / "first-run/cds_quotes.csv", parse_dates=["date"])
    spreads = quotes.pivot(index="date", columns="name", values="spread_bp")
    return np.log(spreads.reindex(pd.bdate_range(spreads.index[0], spreads.index[-1]))).diff()


@pytest.mark.parametrize("name", ["EMN", "FE", "HWP", "MET", "MOT", "PFE", "AIG", "CDX_IG"])
def test_real_spreads_are_fitted_at_least_as_well_as_by_arch(real_returns, name):
    returns = real_returns.loc["2007-07-01":"2009-07-17", name].dropna().to_numpy()
    returns = returns / returns.std()
    assert fit_garch(returns).log_likelihood >= arch_of(returns).fit(disp="off").loglikelihood - 0.01


def test_every_name_is_fitted_through_the_gaps_of_2008(real_returns):
    window = real_returns.loc[:"2008-12-31"].tail(500)
    for name in window.columns[window.count() >= 250]:
        fit = fit_garch(window[name].to_numpy())
        assert fit.converged, f"{name}: {fit.reason}"
        assert_admissible(fit.parameters)
