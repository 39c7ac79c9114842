"""Speed and accuracy of the one-year spread stress, on Moody's Baa minus Aaa and on synthetic walks, on one core.

Run with `python benchmarks/bench_spread_stress.py`. Times are process CPU time, after Numba's compilation.
"""

import time
from functools import partial

import numpy as np
from arch import arch_model
from arch.data import default
from scipy.optimize import minimize
from scipy.stats import norm
from threadpoolctl import threadpool_limits

from spreadrisk.models.extremes.garch_family import BOUNDS, GARCH_METHODS, fit_garch
from spreadrisk.models.extremes.methods import fit, stress_series
from spreadrisk.models.extremes.monthly import Monthly
from spreadrisk.models.extremes.terms import Shocks, Terms
from spreadrisk.models.extremes.track_record import past_stresses
from spreadrisk.schemas.spread_stress_settings import SpreadStressSettings

JANUARY_1919 = -51 * 12
TERMS = Terms.of(SpreadStressSettings(), seed=1)
WALKS = 200


def seconds(work, calls=1):
    start = time.process_time()
    for _ in range(calls):
        work()
    return (time.process_time() - start) / calls


def scipy_summit(model, y, start):
    def objective(point):
        months, scores = model.likelihood(y, point)
        return -months.sum(), -scores.sum(axis=0)

    return -minimize(objective, start, jac=True, method="L-BFGS-B", bounds=BOUNDS[model.method]).fun


def fits(series):
    peer = arch_model(series.changes(), rescale=False)
    peer.fit(disp="off")
    theirs, rng = seconds(partial(peer.fit, disp="off"), 10), np.random.default_rng(0)
    print(f"arch, GARCH(1,1): {1e3 * theirs:.1f} ms")
    for method in GARCH_METHODS:
        model = fit_garch(method, series)
        ours, y = seconds(partial(fit_garch, method, series), 10), series.changes() / model.scale
        starts = (model.estimates * rng.lognormal(0, 0.7, (20, len(model.estimates)))).clip(*BOUNDS[method].T)
        gain = max(scipy_summit(model, y, start) for start in starts) - model.log_likelihood
        print(f"{method}: {1e3 * ours:.1f} ms, {ours / theirs:.2f} of arch; SciPy from 20 starts gains {gain:.3f}")


def month_ends(series):
    for words, known in (("First", series.head(len(series) - 1)), ("Next", series)):
        taken = seconds(partial(stress_series, known, TERMS)) + seconds(partial(past_stresses, known, TERMS))
        print(f"{words} month-end, all methods: {taken:.1f} s")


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
    yields_pct = default.load()
    spread = Monthly(JANUARY_1919, (100 * (yields_pct["BAA"] - yields_pct["AAA"])).round(6).to_numpy())
    with threadpool_limits(1):
        for measure in (fits, month_ends, monte_carlo_error):
            measure(spread)
        coverage()
