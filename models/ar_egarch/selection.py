"""The choices behind the spread models: which terms (4.2, 4.4), how heavy a tail (4.3.1), and how stable (4.5)."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.stats import chi2

from ..window import Floats
from .calibration import Calibration, spreads_at
from .copula import Copula
from .generator import BLOCK_PATHS, Generator, Streams
from .recursion import FALL, RISE, SHOCK
from .residual_tests import overall_fit_tests, tail_count
from .sampling import draw
from .spreads import COUNTERPART, MODELS, Spec, SpreadFit, demeaned_logs, fit_pair, fit_spread

Study = dict[str, dict[str, float]]
"""Measures by item."""

RESTRICTED = {"2": "1", "5": "4", "6": "4", "7": "6", "8": "1", "9": "1", "8+9": "8", "8+10": "10"}
"""The smaller model against which each is tested. The others are tested against constant variance."""


def information_criteria(log_likelihood: float, parameters: int, count: int) -> dict[str, float]:
    """(3.10) and (3.11)."""
    return {
        "log_likelihood": log_likelihood,
        "parameters": parameters,
        "aic": 2 * parameters - 2 * log_likelihood,
        "bic": math.log(count) * parameters - 2 * log_likelihood,
    }


def likelihood_ratio(larger: SpreadFit, smaller: SpreadFit) -> float:
    """The p-value of (3.9)."""
    if not (larger.converged and smaller.converged):
        return math.nan
    extra = len(larger.spec.terms) - len(smaller.spec.terms)
    return float(chi2.sf(2 * (larger.log_likelihood - smaller.log_likelihood), extra))


def compare_models(specs: Mapping[str, Spec], logs: Mapping[str, Floats]) -> dict[str, Study]:
    """Every model for each segment, at its degrees of freedom. Models 9 and 10 take the other's Model 1 variance."""
    first = fit_pair({segment: replace(spec, model="1") for segment, spec in specs.items()}, logs)
    studies = {}
    for segment, spec in specs.items():
        y, x, other = logs[segment], logs[COUNTERPART[segment]], first[COUNTERPART[segment]]
        constant = fit_spread(replace(spec, model="constant"), y, x)
        fits, study = {"constant": constant, "1": first[segment]}, {}
        for model in MODELS:
            candidate, smaller = replace(spec, model=model), fits[RESTRICTED.get(model, "constant")]
            if model not in fits:
                start = smaller.theta.copy()
                start[RISE], start[FALL] = start[SHOCK] / 2, -start[SHOCK] / 2  # Model 1, written as Model 2.
                fits[model] = fit_spread(candidate, y, x, other.h, [start], thorough=model not in RESTRICTED)
            fit = fits[model]
            proper = fit.converged and (other.converged or not candidate.follows)
            study[model] = _criteria(fit, proper)
            study[model]["p_value"] = likelihood_ratio(fit, smaller) if proper and model != "ar" else math.nan
        studies[segment] = study
    return studies


def compare_noise(fits: Mapping[str, SpreadFit], logs: Mapping[str, Floats], bins: int) -> dict[str, Study]:
    """The chosen models under symmetric and skewed noise, each with the other segment as it is."""
    studies = {}
    for segment, fit in fits.items():
        turned = _refitted(replace(fit.spec, skewed=not fit.spec.skewed), fits, logs)
        plain, skewed = (turned, fit) if fit.spec.skewed else (fit, turned)
        studies[segment] = study = {
            name: _criteria(fit, fit.converged) | _noise_fit(fit, bins)
            for name, fit in (("t", plain), ("skewed_t", skewed))
        }
        if skewed.converged:
            study["skewed_t"] |= {"p_value": likelihood_ratio(skewed, plain), "skew": skewed.parameters["skew"]}
    return studies


def compare_nu(calibration: Calibration, streams: Streams) -> dict[str, Study]:
    """Refit and simulate the pair with each segment at each of the grid's degrees of freedom, on the same draws."""
    history, settings, fits = calibration.history, calibration.settings, calibration.fits
    logs, whole = demeaned_logs(history.levels), calibration.generator.copula
    copula = Copula(whole.correlation[:2, :2], whole.nu[:2])
    studies: dict[str, Study] = {segment: {} for segment in fits}
    trials = []
    for segment, fit in fits.items():
        for nu in settings.nu_grid:
            trial = _refitted(replace(fit.spec, nu=nu), fits, logs)
            studies[segment][f"{nu:g}"] = measures = {"exploding_share": math.nan}
            if trial.converged:
                measures |= {"exploding_share": 0.0, "log_likelihood": trial.log_likelihood}
                measures |= _noise_fit(trial, settings.pearson_bins)
                spreads = spreads_at(history, fits | {segment: trial}, settings, len(history.months) - 1)
                trials.append((segment, Generator(spreads, copula), measures))
    base = Generator(calibration.generator.spreads, copula)
    for first in range(0, settings.paths, BLOCK_PATHS):
        size = min(BLOCK_PATHS, settings.paths - first)
        draws = dict(zip(fits, draw(copula, 12 * settings.years, size, streams(str(first))), strict=True))
        noise = {segment: base.noise(segment, x) for segment, x in draws.items()}
        for segment, generator, measures in trials:
            y = generator.log_spreads(noise | {segment: generator.noise(segment, draws[segment])})[segment]
            spread = generator.spreads[segment]
            with np.errstate(over="ignore"):
                peaks_bp = np.exp(y.max(axis=0, keepdims=True) + spread.mean_log_bp)
            measures["exploding_share"] += int(spread.exploded(peaks_bp).sum())
    for _, _, measures in trials:
        measures["exploding_share"] /= settings.paths
    return studies


def best_nu(study: Study, max_exploding_share: float) -> str | None:
    """Among those that seldom explode, the one whose lower p-value is highest; failing any, the one that does least."""
    proper = {nu: measures for nu, measures in study.items() if "log_likelihood" in measures}
    calm = [nu for nu, measures in proper.items() if measures["exploding_share"] <= max_exploding_share]
    if calm:
        return max(calm, key=lambda nu: min(proper[nu]["kolmogorov_smirnov_p"], proper[nu]["pearson_p"]))
    return min(proper, key=lambda nu: proper[nu]["exploding_share"], default=None)


def rolling_fits(calibration: Calibration) -> dict[str, Study]:
    """The pair on each rolling window, by its last month. The windows are counted back from the latest."""
    history, settings, fits = calibration.history, calibration.settings, calibration.fits
    specs, length = {segment: fit.spec for segment, fit in fits.items()}, settings.stability_months
    studies: dict[str, Study] = {segment: {} for segment in fits}
    for end in range(len(history.months), length - 1, -settings.stability_step_months):
        window = {segment: history.levels[segment][end - length : end] for segment in fits}
        pair = fit_pair(specs, demeaned_logs(window), fits)
        for segment, fit in pair.items():
            proper = fit.converged and (pair[COUNTERPART[segment]].converged or not fit.spec.follows)
            values = fit.parameters if proper else dict.fromkeys(fit.parameters, math.nan)
            studies[segment][str(history.months[end - 1])] = values
    return studies


def _refitted(spec: Spec, fits: Mapping[str, SpreadFit], logs: Mapping[str, Floats]) -> SpreadFit:
    fitted, other = fits[spec.segment], fits[COUNTERPART[spec.segment]]
    if spec == fitted.spec:
        return fitted
    return fit_spread(spec, logs[spec.segment], logs[other.spec.segment], other.h, [fitted.theta], thorough=False)


def _criteria(fit: SpreadFit, proper: bool) -> dict[str, float]:
    return information_criteria(fit.log_likelihood if proper else math.nan, len(fit.spec.terms), len(fit.z))


def _noise_fit(fit: SpreadFit, bins: int) -> dict[str, float]:
    if not fit.converged:
        return {}
    uniforms = fit.noise.cdf(fit.z)
    tail = tail_count(1 - uniforms)
    overall = {f"{name}_p": outcome.p_value for name, outcome in overall_fit_tests(uniforms, bins).items()}
    return overall | {"upper_tail_count": tail.statistic, "upper_tail_p": tail.p_value}
