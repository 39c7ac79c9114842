"""Why VaR moved: a walk from one date's forecast to another's that changes one thing at each step."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from ...models.interface import Fit, Forecast, Model, Moves, random_stream
from ...models.registry import configured_models
from ...models.window import Columns, Floats, Window
from ...pricing.bond import BondContract
from ..instruments.cds import Exposure, Holding
from ..market.as_of import Market
from ..portfolio.book import Book
from .calibration_window import ModelledMarket, modelled_market
from .forecast import loss_distribution

Key = tuple[str, int, float]
"""A portfolio, a horizon and a level."""
Forecasts = Mapping[int, Forecast]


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
        modelled = self.modelled
        rows = {each: modelled.driver[each.factors] for each in self.book.exposures if modelled.drives(each)}
        return _values_at_risk(self.book, rows, forecasts)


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
    rows = _later_rows(book, carried)
    yield "volatility", _values_at_risk(book, rows, carried.forecasts(model, old_fit, now, window))
    refitted = carried.forecasts(model, carried.fit(model), now)
    yield "recalibration", _values_at_risk(book, rows, refitted)
    remarked = _at_later_spreads(book, carried.book.market)
    bonds = _bonds_at_later_spreads(remarked, carried.book)
    yield "spread_levels", _values_at_risk(remarked, _later_rows(remarked, carried), refitted, bonds)
    yield "time_and_rates", carried.values_at_risk(refitted)
    yield "positions", last.values_at_risk(last.forecasts(model, last.fit(model), now))


def _values_at_risk(
    book: Book,
    rows: Mapping[Exposure, Columns],
    forecasts: Forecasts,
    repriced: Mapping[Exposure, Callable[[Moves], Floats]] | None = None,
) -> dict[Key, float]:
    """`rows` are each exposure's rows of the forecasts. A portfolio with an exposure that has none is left out."""
    whole = [each for each in book.portfolios if all(one.exposure in rows for one in each.holdings if one.exposure)]
    found = {}
    for horizon, forecast in forecasts.items():
        changes = np.zeros((len(book.exposures) + 1, forecast.log_moves.shape[1]))
        for row, exposure in enumerate(book.exposures):
            if exposure in rows:
                revalue = (repriced or {}).get(exposure, exposure.contract.changes)
                changes[row] = revalue(forecast.log_moves[rows[exposure]])
        for portfolio in whole:
            for at in loss_distribution(portfolio, changes, forecast, book.market.settings.forecast.levels).levels:
                found[portfolio.name, horizon, at.level] = at.risk.var
    return found


def _later_rows(book: Book, later: Day) -> dict[Exposure, Columns]:
    """The rows of a later day's forecasts that move a book's exposures."""
    market, modelled = later.book.market, later.modelled
    columns = {factor: column for column, factor in enumerate(market.panel.factors)}
    as_given = {(row["portfolio"], row["position_id"], row["date"]): row for row in market.history.positions}
    found = {}
    for holding in _live(book):
        assert holding.exposure
        if holding.bond:
            given = as_given.get((*_held(holding), holding.position["date"]), holding.position)
            number = market.bonds.links.get(market.bonds.link(given))
            factors = [None if number is None else len(columns) + number]
        else:
            factors = [columns.get(book.market.panel.factors[column]) for column in holding.exposure.factors]
        if None not in factors and ((rows := modelled.driver[np.array(factors)]) < len(modelled.window.factors)).all():
            found[holding.exposure] = rows
    return found


def _as_labelled(window: Window, earlier: Window) -> Window:
    """A fit knows a factor by its label, which changes when a name gains a second curve."""
    labels = dict(zip(earlier.factors, earlier.labels, strict=True))
    return replace(window, labels=tuple(map(labels.get, window.factors, window.labels)))


def _at_later_spreads(book: Book, later: Market) -> Book:
    """The book on its own date, with its CDS marked, and those at par struck, at a later day's spreads."""
    market = Market(book.market.history, book.market.as_of, book.market.settings)
    if market.panel.factors and later.panel.factors:
        marks = dict(zip(later.panel.factors, later.marks_bp, strict=True))
        market.marks_bp = np.array(list(map(marks.get, market.panel.factors, market.marks_bp)))
    return Book(market)


def _bonds_at_later_spreads(book: Book, later: Book) -> dict[Exposure, Callable[[Moves], Floats]]:
    spreads_bp = {_held(each): each.bond.spread_bp for each in _live(later) if each.bond}
    found: dict[Exposure, Callable[[Moves], Floats]] = {}
    for holding in _live(book):
        if holding.exposure and isinstance(bond := holding.exposure.contract, BondContract):
            spread_bp = spreads_bp.get(_held(holding), bond.par_spread_bp)
            value = bond.value + bond.shifted(spread_bp - bond.par_spread_bp)
            found[holding.exposure] = replace(bond, value=value, par_spread_bp=spread_bp).changes
    return found


def _live(book: Book) -> list[Holding]:
    return [holding for holdings in book.holdings.values() for holding in holdings if holding.exposure]


def _held(holding: Holding) -> tuple[str, str]:
    return holding.position["portfolio"], holding.position["position_id"]
