"""One month-end of the stage `spread_stress`: from its series to rows and notices."""

from dataclasses import replace
from datetime import date

import numpy as np

from ...models.extremes.evidence import diagnostics, largest_moves
from ...models.extremes.garch_family import GARCH_METHODS
from ...models.extremes.joint import joint_changes
from ...models.extremes.judgement import Adjusted, adjust
from ...models.extremes.methods import Stress, stress_series
from ...models.extremes.monthly import YEAR, Monthly, RuledOutError, require_history
from ...models.extremes.terms import Terms, quantiles
from ...models.extremes.track_record import count_exceedances, past_stresses, realised_changes
from ...models.extremes.transformed import TransformModel
from ...models.interface import random_stream
from ...models.window import Floats
from ...schemas.notices import Notice, NoticeKind, Severity
from ...schemas.settings.root import Settings
from ...schemas.settings.spread_stress import CALIBRATION_PREFIX, METHOD_TITLES, series_title
from ...schemas.tables import spread_stress as tables
from ...schemas.tables.capital import SPREAD_STRESSES
from ...schemas.tables.daily import CALIBRATIONS
from ..engine.output import Output
from .spread_stress_inputs import LOG_BP, ChosenSeries, refusal

_NO_LINK = 0.01  # A fitted power leaves a correlation this large only when it has stopped at an end of its range.


class MonthEnd:
    def __init__(self, day: date, chosen: ChosenSeries, settings: Settings, output: Output) -> None:
        self.day, self.chosen, self.settings, self.output = day, chosen, settings.spread_stress, output
        self.terms = Terms.of(self.settings, settings.forecast.seed)
        self.levels = np.array(self.terms.levels)
        self.headline = np.isin(self.levels, [self.settings.level, self.settings.mirror_level])

    def write(self) -> None:
        spreads = self.chosen.spreads
        stresses = {
            name: by_method
            for name, monthly in spreads.items()
            if (by_method := self._stresses(name, monthly, self.terms))
        }
        for name in sorted({*self.settings.equilibrium_bp, *self.settings.smooth_ratings} - set(stresses)):
            self._note(
                NoticeKind.JUDGEMENT_SKIPPED, name, "a judgement names this series, but it has no stress to adjust."
            )
        adjusted = {}
        for method in self.terms.methods:
            by_series = {name: by_method[method] for name, by_method in stresses.items() if method in by_method}
            adjusted[method] = adjust(by_series, spreads, self.settings, self.terms) if method != "sqrt_time" else {}
            self._joint(method, by_series)
        for name, by_method in stresses.items():
            self._evidence(name)
            self._spread(
                name, by_method, {method: by_name[name] for method, by_name in adjusted.items() if name in by_name}
            )
        garch = replace(self.terms, methods=tuple(method for method in self.terms.methods if method in GARCH_METHODS))
        for name, series in self.chosen.indices.items() if garch.methods else ():
            for method, stress in self._stresses(name, series, garch).items():
                losses = (
                    _loss_pct(move_bp / LOG_BP) for move_bp in (stress.stress_bp, stress.lower_bp, stress.upper_bp)
                )
                rows = zip(self.levels, [series.month_end()] * len(self.levels), *losses, strict=True)
                self.output.add(tables.RETURN_STRESSES, self.day, ((self.day, name, method, *row) for row in rows))

    def _stresses(self, name: str, series: Monthly, terms: Terms) -> dict[str, Stress]:
        """The unadjusted stresses. Their parameters are stored, with whatever a reader should be told."""
        try:
            require_history(series, terms.min_years)
        except RuledOutError as reason:
            self.output.note(self.day, [refusal(name, str(reason))])
            return {}
        stresses, ruled_out = stress_series(series, terms)
        end, months = series.month_end(), len(series.changes())
        age = YEAR * (self.day.year - end.year) + self.day.month - end.month
        if age > self.settings.stale_months:
            words = f"the data ends in {end:%B %Y}, {age} months before {self.day}. The stress is that month's."
            self._note(NoticeKind.SERIES_STALE, name, words)
        gaps = int(np.isnan(series.values).sum())
        if gaps:
            self._note(
                NoticeKind.SERIES_GAPS,
                name,
                f"{gaps} month(s) have no value; changes across them are left out.",
                "info",
            )
        if name in self.chosen.spreads and months < YEAR * terms.window_years:
            words = f"the history has {months // YEAR} years, short of the window of {terms.window_years}."
            self._note(NoticeKind.SHORT_HISTORY, name, words, "info")
        for reason_words in dict.fromkeys(ruled_out.values()):
            methods = [method for method, words in ruled_out.items() if words == reason_words]
            self._note(
                NoticeKind[f"{methods[0].upper()}_SKIPPED"], name, f"{_titles(methods)} ruled out: {reason_words}."
            )
            rows = ((self.day, CALIBRATION_PREFIX + method, name, "steps", None, None, "failed") for method in methods)
            self.output.add(CALIBRATIONS, self.day, rows)
        self._parameters(name, stresses)
        return stresses

    def _parameters(self, name: str, stresses: dict[str, Stress]) -> None:
        fits = {method: stress.model.parameters() for method, stress in stresses.items()}
        for method, fit in fits.items():
            rows = ((self.day, CALIBRATION_PREFIX + method, name, *pair, None, "ok") for pair in fit.items())
            self.output.add(CALIBRATIONS, self.day, rows)
        limit = self.settings.max_tail_shape
        for kind, parameter, bound, words in (
            (
                NoticeKind.NOT_STATIONARY,
                "persistence",
                1,
                "a persistence of 1 or more, so the variance has no long-run level",
            ),
            (
                NoticeKind.HEAVY_TAIL,
                "free_tail_shape",
                limit,
                f"the tail shape is held at {limit:g}, below its estimate",
            ),
        ):
            flagged = {method: fit[parameter] for method, fit in fits.items() if fit.get(parameter, 0) >= bound}
            if flagged:
                figures = ", ".join(f"{METHOD_TITLES[method]} ({value:.3f})" for method, value in flagged.items())
                self._note(kind, name, f"{words}, under {figures}.")
        link = fits.get("fitted", {}).get("level_correlation", 0)
        if abs(link) > _NO_LINK:
            words = (
                "no power from 0 to 1 removes the link of move to level. "
                f"The nearest, {fits['fitted']['power']:g}, leaves a correlation of {link:.2f}."
            )
            self._note(NoticeKind.POWER_AT_BOUND, name, words, "info")
        failed = {method: stress.failed_resamples for method, stress in stresses.items() if stress.failed_resamples}
        if failed:
            counts = ", ".join(f"{count} for {METHOD_TITLES[method]}" for method, count in failed.items())
            self._note(
                NoticeKind.RESAMPLES_FAILED, name, f"bootstrap refits failed and are left out: {counts}.", "info"
            )

    def _spread(self, name: str, stresses: dict[str, Stress], adjusted: dict[str, Adjusted]) -> None:
        day, series, settings = self.day, self.chosen.spreads[name], self.settings
        official = settings.official if settings.official in stresses else next(iter(stresses))
        if official != settings.official:
            words = f"{METHOD_TITLES[official]} stands in for the official method, {METHOD_TITLES[settings.official]}."
            self._note(NoticeKind.OFFICIAL_METHOD_REPLACED, name, words)
        start_bp, realised_bp = series.values[-1], realised_changes(series)
        history = dict(zip(self.terms.methods, past_stresses(series, self.terms), strict=True))
        for method, stress in stresses.items():
            judged = adjusted.get(method, Adjusted(*[stress.stress_bp] * 3))
            stress_bp, moved_bp = judged.stress_bp, judged.stress_bp - stress.stress_bp
            below_zero = (start_bp > 0) & (start_bp + stress_bp < 0)  # No bond would gain what the formula says.
            columns = (
                1 + stress_bp / (start_bp if start_bp > 0 else np.nan),
                np.where(below_zero, np.nan, _loss_pct(settings.duration_years * stress_bp / 1e4)),
                stress.lower_bp + moved_bp,
                stress.upper_bp + moved_bp,
                stress.stress_bp,
                judged.overridden_bp,
                judged.reverted_bp,
            )
            for i, level in enumerate(self.terms.levels):
                key, past_bp = (day, name, method, level), history[method][:, i]
                terms = start_bp, stress_bp[i], method == official and self.headline[i], series.month_end()
                tested = count_exceedances(past_bp, realised_bp, level)
                self.output.add(SPREAD_STRESSES, day, [(*key, *terms, *(column[i] for column in columns), *tested)])
                if self.headline[i]:
                    ends = [row for row in series.closing_rows(YEAR) if np.isfinite(past_bp[row])]
                    rows = ((*key, series.month_end(int(row)), past_bp[row], realised_bp[row]) for row in ends)
                    self.output.add(tables.SPREAD_STRESS_HISTORY, day, rows)

    def _evidence(self, name: str) -> None:
        series = self.chosen.spreads[name]
        facts = self.chosen.ratings[name], series.month_end(), len(series.changes()), series.values
        self.output.add(tables.SPREAD_EVIDENCE, self.day, [(self.day, name, *facts, *diagnostics(series))])
        for measure, values in (("spread", series), ("yield", self.chosen.yields.get(name))):
            moves = largest_moves(values) if values else ()
            self.output.add(tables.SPREAD_MOVES, self.day, ((self.day, name, measure, *move) for move in moves))

    def _joint(self, method: str, stresses: dict[str, Stress]) -> None:
        """The series whose data runs to the latest month, under one transform."""
        spreads = self.chosen.spreads
        latest = max((spreads[name].month_end() for name in stresses), default=self.day)
        models = {
            name: stress.model
            for name, stress in stresses.items()
            if isinstance(stress.model, TransformModel) and spreads[name].month_end() == latest
        }
        if len(models) < 2:
            return
        rng = random_stream(self.terms.seed, latest, "spread_stress_joint")
        try:
            changes = joint_changes([*models.values()], [spreads[name] for name in models], self.terms, rng)
        except RuledOutError as reason:
            notice = Notice(NoticeKind.JOINT_SKIPPED, "info", f"The series were not simulated jointly: {reason}.")
            self.output.note(self.day, [notice])
            return
        together = quantiles(changes.mean(axis=0), self.levels)
        apart = np.mean([quantiles(of_series, self.levels) for of_series in changes], axis=0)
        figures = zip(self.levels, together, apart, strict=True)
        rows = ((self.day, method, level, ", ".join(models), *pair) for level, *pair in figures)
        self.output.add(tables.JOINT_SPREAD_STRESSES, self.day, rows)

    def _note(self, kind: NoticeKind, name: str, words: str, severity: Severity = "warning") -> None:
        self.output.note(self.day, [Notice(kind, severity, f"{series_title(name)}: {words}", name=name)])


def _loss_pct(log_loss: Floats) -> Floats:
    with np.errstate(over="ignore"):
        losses = -100 * np.expm1(-log_loss)
    return np.where(np.isfinite(losses), losses, np.nan)


def _titles(methods: list[str]) -> str:
    return ", ".join(METHOD_TITLES[method] for method in methods) + (" is" if len(methods) == 1 else " are")
