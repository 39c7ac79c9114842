"""A day of the study for `mag`, beside the same work with `arch`, SciPy and QuantLib.

The work is a refit of 125 synthetic names to 500 days, 10,000 scenarios, full revaluation, and VaR of 900 portfolios.
QuantLib is spared the bootstrap: its hazard rate moves in proportion with the spread.
"""

import itertools

import numpy as np
import pandas as pd
import QuantLib as ql
from arch import arch_model
from measure import Row, best_seconds, timed
from scipy import stats

from spreadrisk.models.stats.correlation import repair
from spreadrisk.pricing.schedule import standard_maturity
from spreadrisk.risk.market.as_of import Market
from spreadrisk.risk.market.history import History
from spreadrisk.risk.market.panel import Panel
from spreadrisk.risk.study.portfolios import holding, random_portfolios, unit_positions
from spreadrisk.schemas.curves import Curve
from spreadrisk.schemas.factors import CdsSpread
from spreadrisk.schemas.settings.root import Settings
from spreadrisk.tasks.study import days as study_days

NAMES, DAYS, SCENARIOS = 125, 500, 10_000


def synthetic_panel(rng):
    """The last column is the index."""
    noise = 0.6 * rng.standard_t(5, (DAYS + 2, 1)) + 0.5 * rng.standard_t(4, (DAYS + 2, NAMES + 1))
    variance, returns = np.full(NAMES + 1, 4e-4), [np.zeros(NAMES + 1)]
    for z in noise:
        error = variance**0.5 * z
        returns.append(0.2 * returns[-1] + error)
        variance = 3e-5 + 0.12 * error**2 + 0.8 * variance
    days = pd.bdate_range("2010-01-04", periods=DAYS + 2).to_numpy().astype("datetime64[D]")
    factors = tuple(CdsSpread(Curve(f"N{i:03d}")) for i in range(NAMES + 1))
    return Panel(days, factors, 120 * np.exp(np.cumsum(returns[1:], axis=0)))


def library_moves(returns, rng):
    """Section 5.2 of Cont and Kan (2011), and one day's log moves of the single names."""
    fits = [arch_model(100 * own, mean="ar", lags=1, dist="t").fit(disp="off", show_warning=False) for own in returns.T]
    residuals = np.column_stack([fit.std_resid[1:] for fit in fits])
    common, own = residuals[:, -1], residuals[:, :-1]
    a = common @ own / (common @ common)
    noise = own - np.outer(common, a)
    nu, nu0 = np.mean([np.clip(stats.t.fit(each, floc=0)[0], 2.05, 30) for each in noise.T]), fits[-1].params["nu"]
    correlation = np.eye(NAMES)
    for i, j in itertools.combinations(range(NAMES), 2):
        correlation[i, j] = correlation[j, i] = np.sin(np.pi / 2 * stats.kendalltau(noise[:, i], noise[:, j])[0])
    draws = stats.multivariate_t(shape=repair(correlation)[0], df=nu).rvs(SCENARIOS, rng)
    factor = rng.standard_t(nu0, (SCENARIOS, 1)) * np.sqrt((nu0 - 2) / nu0)
    ahead = np.array([(each.mean.iloc[-1, 0], each.variance.iloc[-1, 0]) for each in (f.forecast() for f in fits[:-1])])
    z = a * factor + np.sqrt((noise**2).mean(axis=0) * (nu - 2) / nu) * draws
    return (ahead[:, 0] + np.sqrt(ahead[:, 1]) * z).T / 100


def quantlib_changes(day, spread_bp, moves):
    today = ql.Settings.instance().evaluationDate = ql.Date.from_date(day)
    rates = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.03, ql.Actual365Fixed()))
    start = spread_bp / 1e4 / 0.6 * 365 / 360
    hazard = ql.SimpleQuote(start)
    credit = ql.FlatHazardRate(today, ql.QuoteHandle(hazard), ql.Actual365Fixed())
    end = ql.Date.from_date(standard_maturity(day, "5Y"))
    schedule = ql.MakeSchedule(today, end, ql.Period("3M"), calendar=ql.WeekendsOnly(), rule=ql.DateGeneration.CDS)
    swap = ql.CreditDefaultSwap(ql.Protection.Buyer, 1.0, spread_bp / 1e4, schedule, ql.Following, ql.Actual360())
    swap.setPricingEngine(ql.IsdaCdsEngine(ql.DefaultProbabilityTermStructureHandle(credit), 0.4, rates))
    values = []
    for level in (start * np.exp(np.append(0.0, moves))).tolist():
        hazard.setValue(level)
        values.append(swap.NPV())
    return np.array(values[1:]) - values[0]


def library_var(panel, weights, rng):
    moves = library_moves(np.diff(np.log(panel.spreads_bp[:-1]), axis=0), rng)
    changes = [quantlib_changes(panel.day(-2), *each) for each in zip(panel.spreads_bp[-2, :-1], moves, strict=True)]
    return np.quantile(-weights @ np.array(changes), 0.99, axis=1)


def rows():
    rng = np.random.default_rng(0)
    panel = synthetic_panel(rng)
    eve, day = panel.day(-2), panel.day(-1)
    only_mag = {"models": {"official": "mag"}, "study": {"models": ["mag"]}, "market": {"index": f"N{NAMES:03d}"}}
    settings, history = Settings.model_validate(only_mag), History(panel)
    portfolios = random_portfolios(NAMES, settings.study.size_shares, 100, rng)
    job = study_days.Job(holding(history, unit_positions(Market(history, eve, settings))), portfolios)

    (ours,) = best_seconds(lambda: study_days.compute(job, settings, [day]), repeats=5)
    theirs, var = timed(library_var, panel, portfolios.weights, rng)
    what = f"A study day: {NAMES} synthetic names, {SCENARIOS:,} scenarios, {len(var)} portfolios"
    yield Row(what, ours, peer="`arch`, SciPy and QuantLib", theirs=theirs, at_least=30)
    own = study_days.compute(job, settings, [day]).rows["model mag"][0].reshape(3, -1)[1]
    yield Row("Our 99% VaR as a share of theirs, median", 100 * np.median(own / var), "%", at_least=90, at_most=110)
