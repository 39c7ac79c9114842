"""A batch of a study's days, on any worker: each model's forecasts on the eve, and the losses that followed."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ...models.interface import Fit, Model, random_stream
from ...models.registry import MODELS
from ...models.window import Floats, Window
from ...pricing.calendars import TradingCalendar
from ...risk.instruments.cds import CdsUnit
from ...risk.market.as_of import Market
from ...risk.market.history import History
from ...risk.pnl.hypothetical import Realisation
from ...risk.portfolio.book import Book
from ...risk.study.forecasts import TailForecasts, name_changes, tail_forecasts
from ...risk.study.portfolios import Portfolios
from ...risk.study.tables import Record
from ...risk.var.calibration_window import TooLittleHistoryError, modelled_market
from ...schemas.errors import InputError
from ...schemas.notices import FALLBACKS
from ...schemas.settings.root import Settings, nearest

REACH_DAYS = 25
"""Trading days from a day back to the month-end before its eve, at most."""


@dataclass(frozen=True)
class Job:
    history: History
    """With the study's unit positions."""
    portfolios: Portfolios


@dataclass
class DayOutput:
    """Each array is a row of the frame of its name. A day that is left out has a reason instead."""

    rows: dict[str, list[Floats]] = field(default_factory=dict)
    days: list[date] = field(default_factory=list)
    left_out: dict[date, str] = field(default_factory=dict)
    fallbacks: list[str] = field(default_factory=list)

    def frames(self, stage: str) -> dict[str, pd.DataFrame]:
        arrays = {name: pd.DataFrame(np.array(rows), index=self.days) for name, rows in self.rows.items()}
        return arrays | {
            "left_out": pd.DataFrame({"reason": list(self.left_out.values())}, index=list(self.left_out)),
            "fallbacks": pd.DataFrame({"model": self.fallbacks}),
        }


class _LeftOutError(Exception):
    """A day that cannot be used. No model is scored on it, so that all are scored on the same days."""


def studied_models(settings: Settings) -> dict[str, Model[Any]]:
    for key, names in (
        ("study.models", settings.study.models),
        ("study.refit_monthly", settings.study.refit_monthly),
        ("models.official", [settings.models.official]),
    ):
        unknown = [name for name in names if name not in MODELS]
        if unknown:
            raise InputError(f"spreadrisk.toml: {key}: {unknown[0]!r} is not a model. {nearest(unknown[0], MODELS)}")
    return {name: MODELS[name](settings.models) for name in (settings.models.official, *settings.study.models)}


def compute(job: Job, settings: Settings, days: list[date]) -> DayOutput:
    output, calendar = DayOutput(), TradingCalendar(settings.calendar)
    fits = _Fits(job.history, settings, calendar)
    for day in days:
        try:
            rows, fallbacks = _study_day(job, settings, fits, calendar.back(day, 1), day)
        except _LeftOutError as reason:
            output.left_out[day] = str(reason)
            continue
        output.days.append(day)
        output.fallbacks += fallbacks
        for name, row in rows.items():
            output.rows.setdefault(name, []).append(row)
    return output


def record_of(frames: dict[str, pd.DataFrame], settings: Settings) -> Record:
    """The batches' frames, joined, as arrays again."""
    losses = frames["losses"]
    forecasts = {}
    for name in studied_models(settings):
        table = frames[f"model {name}"].to_numpy().reshape(len(losses), -1, losses.shape[1])
        var, es = np.split(table[:, 1:], 2, axis=1)
        forecasts[name] = TailForecasts(var, es, table[:, 0])
    days = np.array(losses.index.tolist(), dtype="datetime64[D]")
    return Record(days, losses.to_numpy(), frames["carried_share"].to_numpy()[:, 0], forecasts)


def _study_day(
    job: Job, settings: Settings, fits: "_Fits", eve: date, day: date
) -> tuple[dict[str, Floats], list[str]]:
    later = Market(job.history, day, settings)
    book = Book(Market(job.history, eve, settings))
    if book.failures:
        raise _LeftOutError(f"a name cannot be valued: {next(iter(book.failures.values())).rstrip('.')}")
    realised, holdings = Realisation(book, later), [portfolio.holdings[0] for portfolio in book.portfolios]
    outcomes = [realised.outcome(holding) for holding in holdings]
    if not (later.has_data or any(outcome.defaulted for outcome in outcomes)):
        raise _LeftOutError("nothing was quoted")
    try:
        modelled = modelled_market(book.market)
    except TooLittleHistoryError as lack:
        raise _LeftOutError("the models had too little history") from lack

    curves = [holding.unit.curve for holding in holdings if isinstance(holding.unit, CdsUnit)]
    unquoted = sum(curve not in later.panel.curves or later.days_unquoted(curve) > 0 for curve in curves)
    rows = {
        "losses": -job.portfolios.weights @ np.array([outcome.change for outcome in outcomes]),
        "carried_share": np.array([np.mean([holding.status == "carried" for holding in holdings])]),
        "proxied_share": np.array([unquoted / len(holdings)]),
    }
    fallbacks = []
    for name, model in studied_models(settings).items():
        lacking = model.lacks(modelled.window)
        if lacking:
            raise _LeftOutError(f"{name} needs {lacking}")
        fit, rng = fits.of(name, model, modelled.window), random_stream(settings.forecast.seed, eve, name)
        forecast = model.simulate(model.update(fit, modelled.window), [1], settings.forecast.paths, rng).get(1)
        if forecast is None:
            raise _LeftOutError(f"the window is too short for {name}")
        tails = tail_forecasts(job.portfolios, name_changes(book, modelled, forecast), forecast, settings.study.levels)
        rows[f"model {name}"] = np.vstack([tails.volatility, tails.var, tails.es]).ravel()
        fallbacks += [name] if any(notice.kind in FALLBACKS for notice in fit.notices) else []
    return rows, fallbacks


class _Fits:
    """A monthly model's fit is that of the last month-end, wherever a batch starts; if there is none, the day's own."""

    def __init__(self, history: History, settings: Settings, calendar: TradingCalendar) -> None:
        self._history, self._settings, self._calendar = history, settings, calendar
        self._monthly: dict[tuple[str, date], Fit | None] = {}

    def of(self, name: str, model: Model[Any], window: Window) -> Fit:
        if name not in self._settings.study.refit_monthly:
            return model.fit(window)
        key = name, self._calendar.back(window.as_of.replace(day=1) - timedelta(days=1))
        if key not in self._monthly:
            try:
                earlier = modelled_market(Market(self._history, key[1], self._settings)).window
                self._monthly[key] = None if model.lacks(earlier) else model.fit(earlier)
            except TooLittleHistoryError:
                self._monthly[key] = None
        return self._monthly[key] or model.fit(window)
