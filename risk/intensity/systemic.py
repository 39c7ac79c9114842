"""From stored estimates and the quotes up to a day: filtered intensities, default probabilities and basket measures."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from ...models.intensity.coupled import Coupled
from ...models.intensity.floor import at_floor
from ...models.intensity.many_names import basket
from ...models.intensity.many_names.model import MultiParameters, latest_misfit
from ...models.intensity.many_names.particle_filter import filter_names
from ...models.intensity.particle_filter import filter_curves
from ...models.intensity.state_space import DAY, Curves, Parameters
from ...models.interface import random_stream
from ...models.window import Floats
from ...pricing.calendars import Days, TradingCalendar
from ...pricing.time_change import survival
from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.intensity import MULTI_NAME, SINGLE_NAME, IntensitySettings
from ...schemas.settings.root import Settings
from ...schemas.tables.intensity import BASKET
from ..market.as_of import AUCTION_PERIOD
from ..market.history import Row
from .curve_history import CurveHistory, Subject

FILTER_DAYS = 60
"""The nightly filter starts afresh this many trading days back. A day's quotes make it forget its start within days."""
_STATES_PRICED = 200
_MOST_MISFIT = 4.0  # In units of zeta. An estimate from a calm year cannot follow a crisis, and would understate it.

Figure = tuple[str, str, str, float, float, float | None]
"""Model, name, measure, horizon in years, value and standard error."""


@dataclass(frozen=True, eq=False)
class Estimates:
    """The converged estimates of one month-end."""

    as_of: date
    subjects: dict[str, Subject]
    single: dict[str, dict[str, Parameters]]
    """By model and name."""
    correlations: dict[tuple[str, str, str], float]
    """Of the shocks, by model and the two names."""
    multi: MultiParameters | None


def multi_name_days(calendar: TradingCalendar, last: date, settings: IntensitySettings) -> Days:
    step = settings.multi_name_step_days
    return calendar.between(calendar.back(last, step * (settings.multi_name_dates - 1)), last)[::step]


@dataclass(frozen=True, eq=False)
class FilteredDay:
    day: date
    estimates: Estimates
    history: CurveHistory
    credit_events: list[Row]
    settings: Settings
    calendar: TradingCalendar

    @cached_property
    def samples(self) -> dict[str, Days]:
        """The days that each name is filtered over. A name without a quote in them, or in default, has none."""
        days = self.calendar.between(self.calendar.back(self.day, FILTER_DAYS), self.day)
        found = {}
        for name, subject in self.estimates.subjects.items():
            quoted = days[self.history.quoted(subject, days) > 0]
            if len(quoted) and not self._in_default(name, quoted[-1].item()):
                found[name] = days[days >= quoted[0]]
        return found

    def _in_default(self, name: str, last_quoted: date) -> bool:
        """Quotes linger after a default. Only later ones are of the reorganised entity."""
        return any(
            (event["name"], event["event"]) == (name, "default")
            and last_quoted - AUCTION_PERIOD <= event["date"] <= self.day
            for event in self.credit_events
        )

    @cached_property
    def _curves(self) -> dict[str, Curves]:
        return {name: self.history.curves(self.estimates.subjects[name], days) for name, days in self.samples.items()}

    @cached_property
    def intensities(self) -> dict[str, dict[str, Floats]]:
        """By model and name."""
        found: dict[str, dict[str, Floats]] = {model: {} for model in SINGLE_NAME}
        for name, curves in self._curves.items():
            for model in SINGLE_NAME:
                if parameters := self.estimates.single[model].get(name):
                    rng = self._stream(f"{model} {name}")
                    found[model][name] = filter_curves(curves, parameters, self.settings.intensity.particles, rng)[1]
        return found

    @cached_property
    def at_floor(self) -> dict[str, set[str]]:
        """By model, the names whose spreads are as low as the model can go, so that its scenarios hardly move."""
        found: dict[str, set[str]] = {model: set() for model in SINGLE_NAME}
        for name, curves in self._curves.items():
            for model, by_name in self.intensities.items():
                if name in by_name and at_floor(curves, self.estimates.single[model][name], by_name[name]):
                    found[model].add(name)
        return found

    def coupled(self, model: str) -> Coupled:
        """Of the names in `intensities`, in that order."""
        names, known = list(self.intensities[model]), self.estimates.correlations
        correlation = np.array([[1.0 if a == b else known[model, a, b] for b in names] for a in names])
        parameters = [self.estimates.single[model][name] for name in names]
        return Coupled(parameters, list(self.intensities[model].values()), correlation)

    def figures(self) -> Iterator[Figure]:
        """A model gives basket measures only if it covers every name."""
        systemic, everyone = self.settings.systemic, len(self.settings.intensity.names)
        horizons = np.array(systemic.horizons_years)
        for model, by_name in self.intensities.items():
            for name, values in by_name.items():
                evenly = np.quantile(values, (np.arange(_STATES_PRICED) + 0.5) / _STATES_PRICED)
                alive = survival(horizons[:, None], evenly, *self.estimates.single[model][name].pricing)
                yield from _defaults(model, name, horizons, 1 - alive.mean(axis=1))
            if len(by_name) == everyone > 1:
                rng = self._stream(f"{model} {BASKET}")
                alive, weights = self.coupled(model).survival_paths(systemic.basket_horizon_years, systemic.paths, rng)
                yield from self._basket(model, weights * basket.default_counts(alive))
        if (multi := self.estimates.multi) and (states := self._factor_states) is not None:
            chances = basket.factor_default_probabilities(multi, states, horizons)
            for name, own in zip(self.settings.intensity.names, chances, strict=True):
                yield from _defaults(MULTI_NAME, name, horizons, own)
            yield from self._basket(
                MULTI_NAME, basket.factor_default_counts(multi, states, systemic.basket_horizon_years)
            )

    def notices(self) -> Iterator[Notice]:
        for name in self.settings.intensity.names:
            if name in self.estimates.subjects and name not in self.samples:
                message = (
                    f"{name} has defaulted or had no quote in the last {FILTER_DAYS} trading days, and is not filtered."
                )
                yield Notice(NoticeKind.FILTER_SKIPPED, "warning", message, name=name)
            elif name in self.samples:
                subject, days = self.estimates.subjects[name], self.samples[name]
                if not self.history.quoted(subject, days[-1 - self.settings.market.stale_days :]).any():
                    message = f"{name} has not been quoted lately, so its intensity rests on the model alone."
                    yield Notice(NoticeKind.STALE_QUOTE, "warning", message, name=name)
                yield from self.history.discounting.notices([self.day], subject.curve.currency)
        for model, names in self.at_floor.items():
            if names:
                message = (
                    f"{model} cannot go lower for {', '.join(sorted(names))}: spreads are at its floor. "
                    "It gives no VaR there, and its default probabilities are the floor's, which may be too high."
                )
                yield Notice(NoticeKind.INTENSITY_AT_FLOOR, "warning", message, name=model)
        if self.estimates.multi and self._factor_states is None:
            message = f"{MULTI_NAME} gives no figures: a name lacks recent quotes, or the estimate does not fit them."
            yield Notice(NoticeKind.FILTER_SKIPPED, "warning", message, name=MULTI_NAME)

    @cached_property
    def _factor_states(self) -> Floats | None:
        own = self.settings.intensity
        if self.estimates.multi is None or len(self.samples) < len(own.names):
            return None
        everyone = [self.estimates.subjects[name] for name in own.names]
        days = self.history.since_quoted(everyone, multi_name_days(self.calendar, self.day, own))
        if not len(days):
            return None
        names, rng = [self.history.curves(each, days) for each in everyone], self._stream(MULTI_NAME)
        states = filter_names(names, own.multi_name_step_days * DAY, self.estimates.multi, own.particles, rng)[1]
        if latest_misfit(names, self.estimates.multi, states.mean(axis=0)) > _MOST_MISFIT * self.estimates.multi.zeta:
            return None
        return states[:: max(len(states) // _STATES_PRICED, 1)]

    def _basket(self, model: str, counts: Floats) -> Iterator[Figure]:
        systemic, subjects = self.settings.systemic, self.estimates.subjects.values()
        years = systemic.basket_horizon_years
        for defaults in range(1, len(counts)):
            yield (model, BASKET, f"at_least_{defaults}", years, *basket.at_least(counts, defaults))
        loss = 1 - float(np.mean([each.recovery for each in subjects]))
        discount = np.mean(
            [self.history.discounting.on(self.day, each.curve.currency)(np.array([years])) for each in subjects]
        )
        premium = basket.distress_premium(counts, loss, systemic.distress_threshold, float(discount))
        yield (model, BASKET, "distress_premium", years, *premium)

    def _stream(self, purpose: str) -> np.random.Generator:
        return random_stream(self.settings.intensity.seed, self.day, purpose)


def _defaults(model: str, name: str, horizons: Floats, chances: Floats) -> Iterator[Figure]:
    for years, chance in zip(horizons.tolist(), chances.tolist(), strict=True):
        yield model, name, "default", years, chance, None
