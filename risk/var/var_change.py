"""Why VaR moved: a walk from one date's forecast to another's that changes one thing at each step."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from ...models.interface import Fit, Forecast, Model, Moves, random_stream
from ...models.registry import configured_models
from ...models.window import Columns, Window
from ..instruments.base import Holding, PricedUnit
from ..market.as_of import Market
from ..portfolio.book import Book, Portfolio
from ..portfolio.revaluation import ScenarioSet, revalue
from .calibration_window import ModelledMarket, modelled_market
from .forecast import loss_distribution

Key = tuple[str, int, float]
"""A portfolio, a horizon and a level."""
Forecasts = Mapping[int, Forecast]
"""By horizon."""
Rows = Mapping[PricedUnit, Columns | slice]
"""The rows of a forecast that move each unit's spreads. A unit that nothing moves is absent."""


@dataclass(frozen=True, eq=False)
class Day:
    """A book, and the window that its models see."""

    book: Book

    @cached_property
    def modelled(self) -> ModelledMarket:
        return modelled_market(self.book.market)

    def model(self, name: str) -> Model[Any]:
        return configured_models(self.book.market.settings.models)[name]

    def fit(self, name: str) -> Fit:
        """A fit depends on its window alone, so this is the stored one, even after that has been pruned."""
        return self.model(name).fit(self.modelled.window)

    def forecasts(self, name: str, fit: Fit, stream_of: date, window: Window | None = None) -> Forecasts:
        settings, model = self.book.market.settings.forecast, self.model(name)
        state = model.update(fit, window or self.modelled.window)
        rng = random_stream(settings.seed, stream_of, name)
        return model.simulate(state, settings.horizons_days, settings.paths, rng)

    def values_at_risk(self, forecasts: Forecasts) -> dict[Key, float]:
        return _values_at_risk(self.book, _rows_on(self, self.book), forecasts)


def walk(model: str, first: Day, resettled: Day, carried: Day, last: Day) -> Iterator[tuple[str, dict[Key, float]]]:
    """The VaR at the start, and then after each cause. A portfolio that a step cannot value is missing from it.

    `resettled` is the first day under the last day's settings, and `carried` its holdings on the last day.
    """
    then, now = first.book.market.as_of, last.book.market.as_of
    yield "start", first.values_at_risk(first.forecasts(model, first.fit(model), then))
    old_fit = resettled.fit(model)
    yield "settings", resettled.values_at_risk(resettled.forecasts(model, old_fit, then))
    yield "sampling", resettled.values_at_risk(resettled.forecasts(model, old_fit, now))

    book, window = resettled.book, _as_labelled(carried.modelled.window, resettled.modelled.window)
    rows = _rows_on(carried, book)
    yield "volatility", _values_at_risk(book, rows, carried.forecasts(model, old_fit, now, window))
    refitted = carried.forecasts(model, carried.fit(model), now)
    yield "recalibration", _values_at_risk(book, rows, refitted)
    remarked = _at_later_spreads(book, carried.book.market)
    units = _remarked_units(remarked, carried.book)
    yield "spread_levels", _values_at_risk(remarked, _rows_on(carried, remarked), refitted, units)
    yield "time_and_rates", carried.values_at_risk(refitted)
    yield "positions", last.values_at_risk(last.forecasts(model, last.fit(model), now))


def _values_at_risk(
    book: Book, rows: Rows, forecasts: Forecasts, remarked: Mapping[PricedUnit, PricedUnit] | None = None
) -> dict[Key, float]:
    """A portfolio with a unit that has no rows is left out. `remarked` gives a unit to value in each one's place."""
    portfolios = [held for held in book.portfolios if all(holding.unit in rows for holding, _ in held.live)]
    if remarked:
        portfolios = _with_units(portfolios, remarked)
        rows = {remarked[unit]: unit_rows for unit, unit_rows in rows.items()}
    levels, figures = book.market.settings.forecast.levels, {}
    for horizon, forecast in forecasts.items():
        revalued = revalue(portfolios, _scenarios(rows, forecast.log_moves))
        for portfolio in portfolios:
            for at in loss_distribution(portfolio, revalued, forecast, levels).levels:
                figures[portfolio.name, horizon, at.level] = at.risk.var
    return figures


def _scenarios(rows: Rows, log_moves: Moves) -> ScenarioSet:
    return ScenarioSet(log_moves.shape[1], lambda holding: log_moves[rows[holding.live_unit]])


def _rows_on(day: Day, book: Book) -> Rows:
    """The rows of a day's forecasts for the units of a book, which may be of an earlier date."""
    rows = {}
    for holding in _live(book):
        spreads = book.instrument(holding.position).spreads_on(holding, day.book.market)
        unit_rows = day.modelled.rows_of(spreads)
        if unit_rows is not None:
            rows[holding.live_unit] = unit_rows
    return rows


def _as_labelled(window: Window, earlier: Window) -> Window:
    """A fit knows a factor by its label, which changes when a name gains a second curve."""
    labels = dict(zip(earlier.factors, earlier.labels, strict=True))
    return replace(window, labels=tuple(map(labels.get, window.factors, window.labels)))


def _at_later_spreads(book: Book, later: Market) -> Book:
    """The book on its own date, with its CDS marked, and those at par struck, at a later day's spreads."""
    market = Market(book.market.history, book.market.as_of, book.market.settings)
    if market.panel.factors and later.panel.factors:
        later_marks = map(later.marks_by_factor().get, market.panel.factors, market.marks_bp)
        market.marks_bp = np.array(list(later_marks))
    return Book(market)


def _remarked_units(book: Book, later: Book) -> dict[PricedUnit, PricedUnit]:
    """Each unit of a book, at the spread that its position has in a later one."""
    later_units = {holding.position.key: holding.live_unit for holding in _live(later)}
    remarked = {}
    for holding in _live(book):
        unit = holding.live_unit
        remarked[unit] = book.instrument(holding.position).remarked(unit, later_units.get(holding.position.key, unit))
    return remarked


def _with_units(portfolios: Sequence[Portfolio], units: Mapping[PricedUnit, PricedUnit]) -> list[Portfolio]:
    def swapped(holding: Holding) -> Holding:
        return replace(holding, unit=units[holding.unit]) if holding.unit else holding

    return [replace(portfolio, holdings=tuple(map(swapped, portfolio.holdings))) for portfolio in portfolios]


def _live(book: Book) -> list[Holding]:
    return [holding for holding in book.all_holdings if holding.unit]
