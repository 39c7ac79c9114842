"""Speed of the one-year spread stress, on a century of Moody's Baa less Aaa, which `arch` ships.

Run as a script, it prints the accuracy of the fits, the simulation and the intervals instead.
"""

from functools import partial

import numpy as np
from arch import arch_model
from arch.data import default
from measure import Row, best_seconds, timed
from scipy.optimize import minimize
from scipy.stats import norm
from threadpoolctl import threadpool_limits

from spreadrisk.models.extremes.garch_family import BOUNDS, GARCH_METHODS, fit_garch
from spreadrisk.models.extremes.methods import fit, stress_series
from spreadrisk.models.extremes.monthly import Monthly
from spreadrisk.models.extremes.terms import Shocks, Terms
from spreadrisk.models.extremes.track_record import past_stresses
from spreadrisk.schemas.settings.spread_stress import SpreadStressSettings

JANUARY_1919 = -51 * 12
TERMS = Terms.of(SpreadStressSettings(), seed=1)
WALKS = 200


def baa_less_aaa():
    yields_pct = default.load()
    return Monthly(JANUARY_1919, (100 * (yields_pct["BAA"] - yields_pct["AAA"])).round(6).to_numpy())


def rows():
    series = baa_less_aaa()
    peer = partial(arch_model(series.changes(), rescale=False).fit, disp="off")
    theirs, *ours = best_seconds(peer, *(partial(fit_garch, method, series) for method in GARCH_METHODS), calls=3)
    for method, own in zip(GARCH_METHODS, ours, strict=True):
        yield Row(f"A fit of `{method}` to a century of real months", own, peer="GARCH(1,1) in `arch`", theirs=theirs)
    # Not repeated, as a process remembers finished years.
    first, further = (
        timed(stress_series, known, TERMS)[0] + timed(past_stresses, known, TERMS)[0]
        for known in (series.head(len(series) - 1), series)
    )
    yield Row("A month-end of that series, all methods", first)
    yield Row("Each further month-end in the same process", further)


def scipy_optimum(model, y, start):
    def objective(point):
        months, scores = model.likelihood(y, point)
        return -months.sum(), -scores.sum(axis=0)

    return -minimize(objective, start, jac=True, method="L-BFGS-B", bounds=BOUNDS[model.method]).fun


def fits(series):
    rng = np.random.default_rng(0)
    for method in GARCH_METHODS:
        model = fit_garch(method, series)
        starts = (model.estimates * rng.lognormal(0, 0.7, (20, len(model.estimates)))).clip(*BOUNDS[method].T)
        best = max(scipy_optimum(model, series.changes() / model.scale, start) for start in starts)
        print(f"{method}: SciPy from 20 starts gains {best - model.log_likelihood:.3f}")


def monte_carlo_error(series):
    models = {method: fit(method, series, TERMS) for method in TERMS.methods}
    draws = (Shocks.drawn(seed, series.month_end(), TERMS.paths) for seed in range(12))
    found = np.array([[model.stresses(series, each, np.array([0.995])) for model in models.values()] for each in draws])
    errors = (found.std(axis=0, ddof=1) / found.mean(axis=0)).ravel()
    print(f"Monte Carlo error at 99.5%, over 12 seeds: at most {errors.max():.1%} ({TERMS.methods[errors.argmax()]})")


def coverage():
    terms = Terms.of(SpreadStressSettings(methods=("identity",), official="identity", paths=50_000), seed=1)
    truth_bp, covered = 10 * np.sqrt(12) * norm.ppf(0.995), 0
    for changes in np.random.default_rng(1).normal(0, 10, (WALKS, 601)):
        stress = stress_series(Monthly(-1, changes.cumsum()), terms)[0]["identity"]
        covered += stress.lower_bp[-1] <= truth_bp <= stress.upper_bp[-1]
    print(f"The 90% interval covers the true 99.5% stress in {covered / WALKS:.0%} of {WALKS} synthetic 50-year walks")


if __name__ == "__main__":
    with threadpool_limits(1):
        fits(baa_less_aaa())
        monte_carlo_error(baa_less_aaa())
        coverage()
