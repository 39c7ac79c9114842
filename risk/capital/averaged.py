"""The capital measures that rest on earlier days too: 60-day means with multipliers, and peak-to-trough ratios."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from ...models.window import Floats
from ...schemas.rules.backtest import RULE_DAYS, BacktestRules
from ...schemas.rules.capital import Rules
from ...schemas.rules.capital_measures import BASEL, INTERNAL, MARGINS, MEASURES, PEAK_TO_TROUGH
from ...schemas.settings.capital import MEAN_DAYS, WEEK_DAYS, CapitalSettings
from ..backtesting.supervisory import capital_factors
from .figures import Figure, Findings, Line, caution, lacking, product

_BACKTEST = "a backtest of the official model's one-day 99% VaR"


class Backtest(NamedTuple):
    """Of the official one-day 99% VaR: the larger of the actual and hypothetical counts."""

    exceptions: int
    days: int
    plus_factor: float
    multiplier: float

    @classmethod
    def of(cls, exceptions: int, days: int, rules: BacktestRules) -> Self:
        """With the backtest's own factors. While it is too short for a zone, the count so far is looked up."""
        row = min(exceptions, len(rules.plus_factors) - 1)
        factors = capital_factors(exceptions, days, rules) or (rules.plus_factors[row], rules.multipliers[row])
        return cls(exceptions, days, *factors)


class _LackError(Exception):
    """The message says what a measure needs."""


class Averages:
    """One portfolio on one date. `series` holds each measure by trading day up to it, NaN where none is stored."""

    def __init__(
        self,
        series: Mapping[str, Floats],
        models: Mapping[str, str],
        backtest: Backtest | None,
        rules: Rules,
        settings: CapitalSettings,
    ) -> None:
        self._series, self._models, self._backtest = series, models, backtest
        self._rules, self._settings = rules, settings

    def findings(self) -> Findings:
        irc_days = WEEK_DAYS * self._settings.irc_mean_weeks
        for measure, parts, days, regime in (
            ("basel25_capital", ("basel25_var", "basel25_stressed_var"), MEAN_DAYS, BASEL),
            ("basel25_irc_capital", ("basel25_irc",), irc_days, ""),
            ("frtb_ima_capital", ("frtb_ima_imcc",), MEAN_DAYS, INTERNAL),
            ("frtb_ima_drc_capital", ("frtb_ima_drc",), MEAN_DAYS, ""),
        ):
            try:
                yield from self._charge(measure, parts, days, regime)
            except _LackError as need:
                yield from lacking(str(need), measure)
        for measure in MARGINS:
            try:
                yield self._peak_to_trough(measure)
            except _LackError as need:
                yield from lacking(str(need), measure + PEAK_TO_TROUGH)
        yield from self._reduced_share()

    def _charge(self, measure: str, parts: tuple[str, ...], days: int, regime: str) -> Findings:
        """The sum over `parts` of the larger of the latest figure and its mean, times any regime's multiplier."""
        needed = days - (MEAN_DAYS - self._settings.min_mean_days) * days // MEAN_DAYS
        stored = {part: self._stored(part, days, needed) for part in parts}
        multiplier, lines = self._multiplier(regime) if regime else (1.0, [])
        total = 0.0
        for part, values in stored.items():
            title, mean = MEASURES[part].title, float(values.mean())
            lines += [
                Line(f"{title}, latest", values[-1]),
                product(f"{title}, {values.size}-day mean", mean, multiplier),
            ]
            total += max(float(values[-1]), multiplier * mean)
            if values.size < days:
                yield caution(part, f"{title}: the mean is of {values.size} days, where the rule asks for {days}.")
        if regime and self._backtest and self._backtest.days != RULE_DAYS:
            message = f"The multipliers rest on a backtest of {self._backtest.days} days, not {RULE_DAYS}."
            yield caution("backtest", message)
        yield Figure(measure, total, " and ".join(dict.fromkeys(self._models[part] for part in parts)), lines)

    def _multiplier(self, regime: str) -> tuple[float, list[Line]]:
        if self._backtest is None:
            raise _LackError(_BACKTEST)
        exceptions, days, plus_factor, frtb = self._backtest
        settings = self._settings
        multiplier = settings.basel_multiplier + plus_factor if regime == BASEL else frtb + settings.frtb_add_on
        return multiplier, [Line(f"Multiplier, with {exceptions} of {days} days as exceptions", factor=multiplier)]

    def _peak_to_trough(self, measure: str) -> Figure:
        values = self._stored(measure, self._settings.peak_to_trough_days, MEAN_DAYS)
        peak, trough = float(values.max()), float(values.min())
        if trough <= 0:
            raise _LackError("a margin above zero on every day")
        lines = [Line(f"Highest of {values.size} days", peak), Line("Lowest", trough)]
        return Figure(measure + PEAK_TO_TROUGH, peak / trough, self._models[measure], lines)

    def _reduced_share(self) -> Findings:
        if "frtb_ima_es" in self._models:
            full, reduced = (self._series[measure][-MEAN_DAYS:] for measure in ("frtb_ima_es", "frtb_ima_reduced_es"))
            shares, least = reduced[full > 0] / full[full > 0], self._rules["internal_models"]["least_reduced_share"]
            if shares.size and shares.mean() < least:
                message = f"FRTB: the reduced set explains {shares.mean():.0%} of ES; the rule asks for {least:.0%}."
                yield caution("reduced_share", message)

    def _stored(self, measure: str, days: int, needed: int) -> Floats:
        if measure not in self._models:
            raise _LackError(f"a figure that is missing: {MEASURES[measure].title}")
        values = self._series[measure][-days:]
        values = values[np.isfinite(values)]
        if values.size < needed:
            raise _LackError(f"{needed} days of figures, and has {values.size}; a backfill gives the earlier ones")
        return values
