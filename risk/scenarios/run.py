"""One month-end of the long-horizon scenarios: fit, forecast and checks, with a notice for whatever went amiss."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from ...models.ar_egarch import diagnostics
from ...models.ar_egarch.bootstrap import Bootstrap, bootstrap
from ...models.ar_egarch.calibration import Calibration, calibrate, chosen_specs
from ...models.ar_egarch.forecast import PURPOSE, Forecast, forecast
from ...models.ar_egarch.generator import streams_of
from ...models.ar_egarch.history import MonthlyHistory
from ...models.ar_egarch.selection import Study, best_nu, compare_nu
from ...models.ar_egarch.spreads import SpreadFit, demeaned_logs, fit_pair, largest_root
from ...models.stats.correlation import MIN_EIGENVALUE
from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.scenario import ScenarioSettings
from ...schemas.tables.scenario import COPULA, INDICES


class FitError(Exception):
    def __init__(self, fits: dict[str, SpreadFit]) -> None:
        self.failed = {segment: fit for segment, fit in fits.items() if not fit.converged}
        super().__init__(", ".join(self.failed))


@dataclass(frozen=True, eq=False)
class ScenarioRun:
    calibration: Calibration
    forecast: Forecast
    replay: Bootstrap
    studies: dict[str, dict[str, Study]]

    def repaired(self) -> set[tuple[str, str]]:
        """The parameters, by variable, that the data would have put out of range."""
        generator = self.calibration.generator
        repairs = {(INDICES[segment], "omega") for segment, index in generator.indices.items() if index.omega in (0, 1)}
        repairs |= {(INDICES[segment], "gamma") for segment, index in generator.indices.items() if index.gamma == 0}
        if self.calibration.smallest_eigenvalue < MIN_EIGENVALUE:
            repairs |= {(COPULA, name) for name in generator.parameters()[COPULA] if name.startswith("rho")}
        return repairs

    def notices(self) -> Iterator[Notice]:
        settings, fits = self.calibration.settings, self.calibration.fits
        root = largest_root({segment: fit.theta for segment, fit in fits.items()})
        if root >= 1:
            message = (
                f"The fitted spreads do not revert to a mean (largest root {root:.3f}), so the paths drift without "
                "limit. Do not rely on the long horizons."
            )
            yield Notice(NoticeKind.SCENARIOS_NOT_STATIONARY, "warning", message)
        for segment, fit in fits.items():
            share = self.forecast.counts[segment, "exploded"] / settings.paths
            if share > settings.max_exploding_share:
                limit = self.calibration.generator.spreads[segment].explosion_bp
                message = (
                    f"{share:.1%} of the {segment} paths pass {limit:,.0f} bp within {settings.years} years, more "
                    f"than the {settings.max_exploding_share:.1%} of scenarios.max_exploding_share. They are kept."
                )
                yield Notice(NoticeKind.SCENARIOS_EXPLODE, "warning", message, name=segment)
            held = [name for name, error in fit.std_errors.items() if math.isnan(error)]
            if held:
                message = f"The estimate of {segment}'s {' and '.join(held)} is on its bound, and has no interval."
                yield Notice(NoticeKind.SCENARIO_FIT_ON_BOUND, "warning", message, name=segment)
        for segment, index in self.calibration.generator.indices.items():
            if index.blend in (0, 1):
                message = (
                    f"The {segment} index rests on the {10 if index.blend else 3}-year rate alone: no blend of the two "
                    "rates comes closer to the Treasury index."
                )
                yield Notice(NoticeKind.SCENARIO_BLEND_ON_BOUND, "info", message, name=INDICES[segment])
        for name, parameter in sorted(self.repaired()):
            if name == COPULA:
                message = "The correlations from Kendall's tau were not positive definite, and were repaired."
            else:
                drift = self.studies["tracking"][name][settings.index_variant]["drift"]
                message = (
                    f"The {name[:2]} index's {parameter} is held at the end of its range. The rebuilt index returns "
                    f"{drift:+.2%} a year against the real one, and its scenarios carry that error."
                )
            yield Notice(NoticeKind.SCENARIO_PARAMETER_REPAIRED, "warning", message, name=name)


def run_scenarios(history: MonthlyHistory, settings: ScenarioSettings, seed: int, as_of: date) -> ScenarioRun:
    """Fit the AR-EGARCH model to `history`, simulate forward from its end, and test it against that history.

    A segment whose degrees of freedom are not set is refitted with those that `best_nu` chooses, if it finds any.
    Raises `FitError` if a spread model does not converge.
    """
    logs, specs = demeaned_logs(history.levels), chosen_specs(settings)

    def calibrated() -> Calibration:
        fits = fit_pair(specs, logs)
        if not all(fit.converged for fit in fits.values()):
            raise FitError(fits)
        return calibrate(history, fits, settings)

    calibration = calibrated()
    tails = compare_nu(calibration, streams_of(seed, as_of, "nu"))
    if not (settings.ig_nu and settings.hy_nu):
        for segment, given in (("IG", settings.ig_nu), ("HY", settings.hy_nu)):
            chosen_nu = None if given else best_nu(tails[segment], settings.max_exploding_share)
            if chosen_nu:
                specs[segment] = replace(specs[segment], nu=float(chosen_nu))
        calibration = calibrated()
    for study in tails.values():
        best = best_nu(study, settings.max_exploding_share)
        for nu, measures in study.items():
            measures["best"] = float(nu == best)

    ahead = forecast(calibration.generator, settings, streams_of(seed, as_of, PURPOSE))
    replay = bootstrap(calibration, streams_of(seed, as_of, "bootstrap"))
    events: dict[str, Study] = {}
    for (name, event), count in ahead.counts.items():
        events.setdefault(name, {})[event] = {"paths": count, "share": count / settings.paths}
    studies = diagnostics.studies(calibration, replay) | {"nu": tails, "paths": events}
    return ScenarioRun(calibration, ahead, replay, studies)
