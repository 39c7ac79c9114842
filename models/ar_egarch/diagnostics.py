"""The studies that go with a calibration, in the shape in which they are stored."""

import math
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from ...schemas.settings.scenario import INDEX_VARIANTS
from ...schemas.tables.scenario import COPULA, INDICES, RATES
from ..window import Floats
from .bootstrap import YEAR, Bootstrap
from .calibration import Calibration, index_history, index_terms
from .copula import Copula, fit_copula
from .index import fit_index, tracking
from .markets import compounded
from .residual_tests import Outcome, correlograms, distribution_tests, independence_tests
from .selection import Study, compare_models, compare_noise, information_criteria, rolling_fits
from .spreads import demeaned_logs


def studies(calibration: Calibration, replay: Bootstrap) -> dict[str, dict[str, Study]]:
    """By study and variable."""
    settings, fits, logs = calibration.settings, calibration.fits, demeaned_logs(calibration.history.levels)
    lags, bins = settings.test_lags, settings.pearson_bins
    return {
        "models": compare_models({segment: fit.spec for segment, fit in fits.items()}, logs),
        "noise": compare_noise(fits, logs, bins),
        "stability": rolling_fits(calibration),
        "residual_tests": {
            segment: _outcomes(independence_tests(fit.z, lags) | distribution_tests(fit.noise.cdf(fit.z), bins))
            for segment, fit in fits.items()
        },
        "correlogram": {segment: _correlogram(logs[segment], fit.z, lags) for segment, fit in fits.items()},
        "copulas": {COPULA: _copulas(calibration)},
        "tail_dependence": _tail_limits(calibration),
        "tracking": {INDICES[segment]: _tracking(calibration, segment) for segment in calibration.generator.indices},
        "issuers": {
            INDICES[segment]: {str(n): {"distance": distance} for n, distance in distances.items()}
            for segment, distances in calibration.issuer_distances.items()
        },
        **{
            f"return_tests_{span}m": {
                name: _outcomes(distribution_tests(uniforms, min(bins, max(len(uniforms) // 5, 2))))  # Five to a class.
                for (name, uniforms_span), uniforms in replay.uniforms.items()
                if uniforms_span == span
            }
            for span in (1, YEAR)
        },
    }


def chart_arrays(calibration: Calibration, replay: Bootstrap) -> dict[str, Floats]:
    """What the report draws. Arrays with a value for each month end at the as-of date."""
    history = calibration.history
    arrays = {f"{name}:history": values for name, values in history.levels.items()}
    arrays |= {f"{segment}:uniforms": fit.noise.cdf(fit.z) for segment, fit in calibration.fits.items()}
    arrays |= {"band_months": np.array(replay.band_months, float)}
    arrays |= {f"{name}:band": band.ravel() for name, band in replay.bands.items()}
    for segment, index in calibration.generator.indices.items():
        arrays[f"{INDICES[segment]}:rebuilt"] = compounded(index_history(history, segment).rebuilt_returns(index))
        arrays[f"{INDICES[segment]}:uniforms"] = replay.uniforms[INDICES[segment], 1]
    return arrays


def _outcomes(tests: Mapping[str, Outcome]) -> Study:
    return {name: outcome._asdict() for name, outcome in tests.items()}


def _correlogram(y: Floats, z: Floats, lags: int) -> Study:
    table = np.column_stack([*correlograms(y, lags), *correlograms(z, lags)]).tolist()
    measures = ("spread_acf", "spread_pacf", "residual_acf", "residual_pacf")
    return {str(lag): dict(zip(measures, row, strict=True)) for lag, row in enumerate(table, 1)}


def _copulas(calibration: Calibration) -> Study:
    """The three copulas, and the thesis's estimate of the grouped one: a t copula fitted to each group alone."""
    uniforms, copulas = calibration.uniforms, dict(calibration.copulas)
    is_rate = np.isin(calibration.generator.drivers, RATES)
    if is_rate.any():
        correlation, nu = copulas["t"].correlation, np.empty(len(is_rate))
        for in_group in (~is_rate, is_rate):
            nu[in_group] = fit_copula(
                uniforms[:, in_group], correlation[np.ix_(in_group, in_group)], [0] * int(in_group.sum())
            ).nu
        copulas["groups_alone"] = Copula(correlation, nu)
    else:
        del copulas["grouped_t"]  # With one group it is the t copula.
    study = {}
    for name, copula in copulas.items():
        parameters = math.comb(len(is_rate), 2) + {"gaussian": 0, "t": 1}.get(name, 2)
        study[name] = information_criteria(float(copula.log_density(uniforms).sum()), parameters, len(uniforms))
        study[name] |= {"nu_credit": copula.nu[0], "nu_rates": copula.nu[-1] if is_rate.any() else math.nan}
    return study


def _tail_limits(calibration: Calibration) -> dict[str, Study]:
    generator = calibration.generator
    limits: dict[str, Study] = {}
    for (i, first), (j, second) in combinations(enumerate(generator.drivers), 2):
        limits.setdefault(first, {})[second] = {"limit": generator.copula.tail_dependence(i, j)}
    return limits


def _tracking(calibration: Calibration, segment: str) -> Study:
    """Each variant with its own blend, gamma and omega; and (3.16), in which the Treasury index stands for rates."""
    history, past, study = calibration.history, index_history(calibration.history, segment), {}
    for name, (convexity, roll_down) in INDEX_VARIANTS.items():
        terms = index_terms(history, calibration.settings, segment, convexity, roll_down)
        index = fit_index(past, terms, calibration.settings.blend_on)
        rebuilt = past.rebuilt_returns(index)
        study[name] = tracking(rebuilt, past.returns) | {"blend": index.blend, "omega": index.omega}
        if name == "plain":
            on_treasury = rebuilt - past.rate_returns(index) + past.treasury_returns
    return study | {"treasury_index": tracking(on_treasury, past.returns)}
