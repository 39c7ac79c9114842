"""Stored estimates put to use: on a night, and over the history of their own sample."""

from collections.abc import Iterable, Mapping
from datetime import date

import numpy as np

from ...models.intensity.many_names.model import SHARED, MultiParameters
from ...models.intensity.state_space import Parameters
from ...models.interface import Scenarios
from ...models.window import Floats
from ...pricing.calendars import TradingCalendar
from ...risk.instruments.base import Holding
from ...risk.intensity.curve_history import CurveHistory, Discounting, subjects
from ...risk.intensity.curve_scenarios import curve_moves
from ...risk.intensity.systemic import Estimates, FilteredDay
from ...risk.market.as_of import Market
from ...risk.market.screening import believed_on_the_day
from ...risk.portfolio.book import Book
from ...risk.portfolio.revaluation import ScenarioSet, revalue
from ...schemas.factors import Spread
from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.intensity import MULTI_NAME, SINGLE_NAME
from ...schemas.settings.root import Settings
from ...schemas.tables.intensity import COMMON, SYSTEMIC_RISK
from ..engine.output import Output
from ..engine.progress import report_progress
from ..var.simulate import store_forecast
from .inputs import Job, estimated_at, sample_reach


class Filtering:
    def __init__(self, job: Job, settings: Settings, output: Output) -> None:
        self._job, self._settings, self._output = job, settings, output
        self._calendar = TradingCalendar(settings.calendar)
        discounting = Discounting(job.rates, settings.market)
        panel = believed_on_the_day(job.history.panel, settings.market)
        self._history = CurveHistory(panel, discounting, settings.intensity.tenors_years)
        self._estimates = {day: self._read_back(day) for day in job.fits}

    def history(self, as_of: date) -> None:
        """At the last trading day of each month before that of `as_of`."""
        days = self._calendar.between(self._calendar.back(as_of, sample_reach(self._settings.intensity)), as_of)
        months = days.astype("datetime64[M]")
        ends = days[:-1][months[:-1] != months[1:]].tolist()
        for done, day in enumerate(ends, 1):
            figures = self._filtered(day, self._estimates[as_of]).figures()
            self._output.add(SYSTEMIC_RISK, as_of, ((as_of, day, *figure) for figure in figures))
            report_progress("systemic history", done, len(ends))

    def night(self, day: date) -> None:
        own, output = self._settings.intensity, self._output
        end = estimated_at(day, own)
        if own.names and end not in self._estimates:
            message = (
                f"The intensity models have no estimate at {end} under the present settings. "
                f"Make it with `spreadrisk run --as-of {end} --only intensity_history`."
            )
            early = f"{day} is before the first of intensity.month_ends, so the intensity models have no estimate."
            output.note(day, [Notice(NoticeKind.FILTER_SKIPPED, "warning", message if end else early)])
        nothing = Estimates(day, {}, {model: {} for model in SINGLE_NAME}, {}, None)
        filtered = self._filtered(day, self._estimates.get(end or date.min, nothing))
        output.add(SYSTEMIC_RISK, day, ((day, day, *figure) for figure in filtered.figures()))
        output.note(day, filtered.notices())
        if models := [model for model in SINGLE_NAME if model in self._settings.models.run]:
            book = Book(Market(self._job.history, day, self._settings))
            for model in models:
                self._forecast(book, filtered, model)

    def _forecast(self, book: Book, filtered: FilteredDay, model: str) -> None:
        """A portfolio is forecast whole or not at all. Scenarios from another model would not move with these."""
        day, paths, factors = filtered.day, self._settings.forecast.paths, book.market.panel.factors
        usable = set(filtered.intensities[model]) - filtered.at_floor[model]
        curves = {filtered.estimates.subjects[name].curve for name in usable}
        driven = {factor for factor in factors if factor.curve in curves}
        whole = []
        for portfolio in book.portfolios:
            lacking = {
                holding.name for holding, _ in portfolio.live if not driven.issuperset(holding.live_unit.spreads)
            }
            if lacking:
                self._output.note(day, [self._unforecast(portfolio.name, model, sorted(lacking))])
            else:
                whole.append(portfolio)
        if not whole:
            return
        by_horizon: Iterable[tuple[int, Mapping[Spread, Floats]]]
        if any(unit.spreads and driven.issuperset(unit.spreads) for unit in book.units):
            by_horizon = curve_moves(filtered, model, factors)
        else:
            by_horizon = ((horizon, {}) for horizon in self._settings.forecast.horizons_days)
        for horizon, moves in by_horizon:
            revalued, kind = revalue(whole, _scenarios(moves, paths)), Scenarios(np.empty((0, paths)))
            for portfolio in whole:
                store_forecast(book, portfolio, revalued, model, horizon, kind, self._output)

    def _unforecast(self, portfolio: str, model: str, names: list[str]) -> Notice:
        shown = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
        message = (
            f"{portfolio} has no {model} forecast: the model has no usable estimate of what it holds in {shown}. "
            "It covers CDS on the main curve of each name under [intensity] whose chains have converged, "
            "and whose spreads are above the model's floor."
        )
        return Notice(NoticeKind.FORECAST_SKIPPED, "warning", message, portfolio, model)

    def _filtered(self, day: date, estimates: Estimates) -> FilteredDay:
        return FilteredDay(
            day, estimates, self._history, self._job.history.credit_events, self._settings, self._calendar
        )

    def _read_back(self, day: date) -> Estimates:
        fit = self._job.fits[day]
        means: dict[str, dict[str, dict[str, float]]] = {model: {} for model in (*SINGLE_NAME, MULTI_NAME)}
        for model, name, parameter, mean in fit.posteriors[["model", "name", "parameter", "mean"]].to_numpy():
            means[model].setdefault(name, {})[parameter] = mean
        single = {model: {name: Parameters(**own) for name, own in means[model].items()} for model in SINGLE_NAME}
        pairs = fit.correlations[["model", "name", "other_name", "value"]].to_numpy()
        multi = None
        if factors := means[MULTI_NAME]:
            mu = (factors[name]["mu"] for name in (COMMON, *self._settings.intensity.names))
            multi = MultiParameters.of(np.array([*(factors[COMMON][label] for label in SHARED), *mu]))
        known = subjects(self._job.history, day, self._settings)
        estimated = {name: each for name, each in known.items() if any(name in own for own in means.values())}
        return Estimates(day, estimated, single, {(model, a, b): value for model, a, b, value in pairs}, multi)


def _scenarios(moves: Mapping[Spread, Floats], paths: int) -> ScenarioSet:
    def moves_of(holding: Holding) -> Floats:
        return np.array([moves[spread] for spread in holding.live_unit.spreads]).reshape(-1, paths)

    return ScenarioSet(paths, moves_of)
