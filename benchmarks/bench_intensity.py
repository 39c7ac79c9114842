"""Speed of the intensity models' pricing call and particle filter, on synthetic curves."""

import numpy as np
from measure import Row, best_seconds, timed
from scipy.special import ive, logsumexp

from spreadrisk.models.intensity.measurement import log_likelihoods, peaks
from spreadrisk.models.intensity.particle_filter import WIDENING, filter_table, first_roots
from spreadrisk.models.intensity.state_space import DAY, Curves, Parameters
from spreadrisk.models.intensity.transition import FAR_FROM_ZERO
from spreadrisk.pricing.intensity_spreads import INTENSITIES, Legs, log_spreads

GOLDMAN = Parameters(kappa_p=0.6985, sigma=0.2216, mu=0.000699, kappa_q=-0.4261, zeta=0.21, alpha=2.7927)
MATURITIES = np.array([4, 8, 12, 20, 28, 40])
SAMPLE_DAYS, FILTER_DAYS, ROUNDS = 2500, 250, 5
SLIDES_CALLS, PARTICLES = 100_000_000, 5000


def numpy_filter(tabulated, parameters, count, rng):
    """The same auxiliary particle filter on the same table, vectorised over the particles."""
    kappa, sigma, mu, _, _, alpha = parameters
    guides, order = peaks(tabulated, INTENSITIES.levels), 2 * mu / sigma**2 - 1

    def fit(row, roots):
        place = np.minimum(np.log1p(roots**2 / INTENSITIES.shift) / INTENSITIES.step, len(row) - 1)
        k = np.clip(place.astype(int) - 1, 0, len(row) - 4)
        x = place - k
        low, high = x * (x - 1), (x - 2) * (x - 3)
        return high * (x * row[k + 1] / 2 - (x - 1) * row[k] / 6) + low * (
            (x - 2) * row[k + 3] / 6 - (x - 3) * row[k + 2] / 2
        )

    def normalised(logs):
        weights = np.exp(logs - (top := logs.max()))
        return weights / (total := weights.sum()), top + np.log(total)

    roots, logs = first_roots(*guides[0, :2], count, rng)
    logs, predictive = logs + fit(tabulated[0], roots), []
    logs -= logsumexp(logs)
    for row, (seen, noise, _) in zip(tabulated[1:], guides[1:] * [1, WIDENING, 1], strict=True):
        steps = rng.wald(DAY, alpha * DAY**2, count)
        rate = 2 * kappa / (sigma**2 * -np.expm1(-kappa * steps))
        unit, old = np.sqrt(rate), np.sqrt(rate * np.exp(-kappa * steps)) * roots
        mean, precision = np.sqrt(old**2 + max(order + 0.5, 0)), 1 / (0.5 + noise * rate)
        ahead = (np.log(precision * rate) - (seen * unit - mean) ** 2 * precision) / 2
        weights, first = normalised(logs + ahead)
        parents = np.minimum(weights.cumsum().searchsorted((np.arange(count) + rng.random()) / count), count - 1)
        unit, old, mean, gain = unit[parents], old[parents], mean[parents], precision[parents] / 2
        width, shocks = np.sqrt(gain * noise) * unit, rng.standard_normal(count)
        new, logs = mean + gain * (seen * unit - mean) + width * shocks, np.full(count, -np.inf)
        near = old**2 < FAR_FROM_ZERO
        far = ~near & (new > 0)
        a, b = old[far], new[far]
        density = np.log(2 * np.sqrt(2 * np.pi) * b * width[far] * ive(order, 2 * a * b)) + order * np.log(b / a)
        logs[far] = density - (a - b) ** 2 + shocks[far] ** 2 / 2
        new[near], logs[near] = np.sqrt(rng.standard_gamma(order + 1 + rng.poisson(old[near] ** 2))), 0.0
        roots = new / unit
        logs += fit(row, roots) - ahead[parents]
        second = normalised(logs)[1]
        logs -= second
        predictive.append(first + second - np.log(count))
    return np.array(predictive)


def price(calls, levels, legs):
    """As a sampler does: new parameters, and so a new table, for every pass over the sample."""
    for sweep in range(calls // len(levels)):
        log_spreads(GOLDMAN._replace(kappa_q=-0.4 - 1e-6 * sweep).table(), levels, legs, MATURITIES)


def rows():
    rng = np.random.Generator(np.random.SFC64(1))
    levels = (0.12 + 0.05 * np.sin(np.arange(SAMPLE_DAYS) / 40)) ** 2
    legs = Legs.of([lambda times: np.exp(-0.03 * times)] * SAMPLE_DAYS, 0.4)
    exact = log_spreads(GOLDMAN.table(), levels, legs, MATURITIES)

    what = f"{SLIDES_CALLS:,} pricing calls of six maturities, with new parameters every {SAMPLE_DAYS:,}"
    yield Row(what, timed(price, SLIDES_CALLS, levels, legs)[0], at_most=600)

    curves = Curves(exact + GOLDMAN.zeta * rng.standard_normal(exact.shape), MATURITIES, legs).on(slice(FILTER_DAYS))
    terms, own, plain = (log_likelihoods(curves, GOLDMAN.table(), GOLDMAN.zeta), GOLDMAN, PARTICLES, rng), [], []
    ours, theirs = best_seconds(
        lambda: own.append(filter_table(*terms).predictive.sum()),
        lambda: plain.append(numpy_filter(*terms).sum()),
        repeats=ROUNDS,
    )
    gaps = np.subtract(own, plain)
    if not abs(gaps.mean()) < 4 * gaps.std(ddof=1) / np.sqrt(len(gaps)) + 0.05:
        raise RuntimeError(f"The two filters disagree: log likelihoods of {np.mean(own):.2f} and {np.mean(plain):.2f}")
    what = f"Particle filter, {PARTICLES:,} particles over {FILTER_DAYS} synthetic days"
    yield Row(what, ours, peer="The same filter in NumPy and SciPy", theirs=theirs, at_least=10)
