"""Synthetic CDS curves from the intensity models, drawn with NumPy's own distributions."""

import numpy as np
import pandas as pd

from spreadrisk.models.intensity.state_space import DAY, Curves, Parameters
from spreadrisk.pricing.activity_clock import BUSINESS_TIMES, activity_expectations, exponential_fit
from spreadrisk.pricing.intensity_spreads import QUARTER_ENDS, Legs, business_defaults, default_table, par_spreads

MATURITIES = np.array([4, 8, 12, 20, 28, 40])
CLOCKED = Parameters(kappa_p=0.7, sigma=0.2, mu=0.001, kappa_q=-0.4, zeta=0.05, alpha=3.0)
PLAIN = CLOCKED._replace(alpha=np.inf)


def discount(times):
    return np.exp(-0.03 * times)


def flat_legs(days=1):
    return Legs.of([discount] * days, 0.4)


def exact_step(level, t, mu, kappa, sigma, rng):
    scale = sigma**2 * -np.expm1(-kappa * t) / (4 * kappa)
    return scale * rng.noncentral_chisquare(4 * mu / sigma**2, level * np.exp(-kappa * t) / scale)


def clock_draws(t, alpha, size, rng):
    return np.full(size, t) if np.isinf(alpha) else rng.wald(t, alpha * t**2, size)


def noisy_curves(defaults, zeta, rng):
    legs = flat_legs(len(defaults))
    logs = np.log(par_spreads(defaults, legs)[:, MATURITIES - 1])
    return Curves(np.ascontiguousarray(logs + zeta * rng.standard_normal(logs.shape)), MATURITIES, legs)


def simulated_curves(truth, days, seed, start=0.03):
    """The curves, and the true intensities."""
    rng, levels = np.random.default_rng(seed), [start]
    for step in clock_draws(DAY, truth.alpha, days - 1, rng):
        levels.append(exact_step(levels[-1], step, truth.mu, truth.kappa_p, truth.sigma, rng))
    return noisy_curves(default_table(np.array(levels), *truth.pricing), truth.zeta, rng), np.array(levels)


def activity_paths(start, years, steps, kappa, sigma, rng):
    """The last activity, and business time by the trapezoid rule."""
    activity, total = start, 0.0
    for _ in range(steps):
        before, activity = activity, exact_step(activity, years / steps, kappa, kappa, sigma, rng)
        total = total + (before + activity) / 2 * years / steps
    return activity, total


def simulated_names(truth, dates, step_years, seed):
    rng, states = np.random.default_rng(seed), [np.array([1.0, *np.full(len(truth.mu), 0.015)])]
    for _ in range(dates - 1):
        activity, step = activity_paths(states[-1][0], step_years, 10, truth.kappa_nu, truth.sigma_nu, rng)
        factors = exact_step(states[-1][1:], step, truth.mu, truth.kappa_p, truth.sigma, rng)
        states.append(np.append(activity, factors))
    activity, common, *own = np.array(states).T
    clock, names = activity_expectations(QUARTER_ENDS, activity, truth.kappa_nu, truth.sigma_nu), []
    for factor, mu in zip(own, truth.mu[1:], strict=True):
        defaults = business_defaults(BUSINESS_TIMES, common + factor, truth.mu[0] + mu, truth.kappa_q, truth.sigma)
        names.append(noisy_curves(np.einsum("sqe,es->sq", clock, exponential_fit(defaults)), truth.zeta, rng))
    return names


def curve_quotes(names, first, last):
    """In the native layout."""
    days, frames = pd.bdate_range(first, last), []
    for seed, name in enumerate(names):
        spreads = 1e4 * np.exp(simulated_curves(CLOCKED, len(days), seed)[0].log_spreads)
        wide = pd.DataFrame(spreads.round(3), days.rename("date"), [f"{quarters // 4}Y" for quarters in MATURITIES])
        frames.append(wide.reset_index().melt("date", var_name="tenor", value_name="spread_bp").assign(name=name))
    return pd.concat(frames, ignore_index=True)
