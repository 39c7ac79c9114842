"""Stage `simulate`: value the book, and forecast each portfolio's losses under each fitted model."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import pandas as pd

from ...models.interface import Forecast, random_stream
from ...models.registry import configured_models
from ...pricing.calendars import TradingCalendar
from ...risk.market.as_of import Market
from ...risk.market.history import History
from ...risk.portfolio.book import Book, Portfolio
from ...risk.portfolio.completeness import book_notices, unmatched_events
from ...risk.portfolio.revaluation import Revaluation, in_groups, revalue
from ...risk.var.calibration_window import BOND_HISTORY, ModelledMarket, TooLittleHistoryError, modelled_market
from ...risk.var.forecast import loss_distribution
from ...risk.var.measures import PROBABILITIES
from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.root import Settings
from ...schemas.tables import daily as results
from ...warehouse import housekeeping
from ...warehouse.queries import as_of as queries
from ..engine import graph
from ..engine.output import Block, Output
from ..engine.stage import Stage
from ..engine.stage_inputs import StageInputs
from .stored_fits import stored_fit

_CELLS_AT_ONCE = 25_000_000  # Of priced units by scenarios: 200 MB.


@dataclass(frozen=True)
class Job:
    history: History
    estimates: pd.DataFrame
    arrays: pd.DataFrame
    pruned_before: date
    """Fits of earlier dates have lost their arrays, and are made again: a fit depends on its window alone."""


def read(inputs: StageInputs, days: list[date]) -> Job:
    history = inputs.history(days, reach_days=1)
    with inputs.warehouse.reading() as connection:
        estimates, arrays = (
            queries.result_rows(connection, table, days[0], days[-1], inputs.run_id)
            for table in (results.CALIBRATIONS, results.CALIBRATION_ARRAYS)
        )
        return Job(history, estimates, arrays, housekeeping.pruned_before(connection, results.CALIBRATION_ARRAYS.name))


def compute(job: Job, settings: Settings, days: list[date]) -> Output:
    output, calendar = Output(), TradingCalendar(settings.calendar)
    for day in days:
        book, day_before = Book(Market(job.history, day, settings)), calendar.back(day, 1)
        output.note(day, book_notices(book.market, day_before, job.history.held(day_before, day_before)))
        output.note(day, unmatched_events(book.market))
        output.add(results.VALUATIONS, day, _valuations(book))
        output.note(day, book.notices)
        if book.portfolios:
            _forecast(book, job, output)
        elif not book.failures and book.market.panel.factors:
            output.note(
                day, [Notice(NoticeKind.NO_POSITIONS, "info", "No positions are loaded, so nothing was forecast.")]
            )
    return output


def _forecast(book: Book, job: Job, output: Output) -> None:
    day, settings = book.market.as_of, book.market.settings
    try:
        modelled = modelled_market(book.market)
    except TooLittleHistoryError as lack:
        for portfolio in book.portfolios:
            output.note(day, [_lacking(book, portfolio, str(lack) if portfolio.needs_cds_quotes else BOND_HISTORY)])
        return
    lacks = {portfolio: modelled.lacks(portfolio) for portfolio in book.portfolios}
    output.note(day, (_lacking(book, portfolio, lack) for portfolio, lack in lacks.items() if lack))
    portfolios = [portfolio for portfolio, lack in lacks.items() if not lack]
    output.note(day, _proxied_names(book, modelled))
    horizons = settings.forecast.horizons_days
    for name, model in configured_models(settings.models).items():
        official = name == settings.models.official
        lacking = model.lacks(modelled.window)
        if lacking:
            output.note(day, _unforecast(book, f"{name} needs {lacking}") if official else [])
            continue
        pruned = day < job.pruned_before
        fit = model.fit(modelled.window) if pruned else stored_fit(job.estimates, job.arrays, day, name)
        rng = random_stream(settings.forecast.seed, day, name)
        forecasts = dict(model.simulate(model.update(fit, modelled.window), horizons, settings.forecast.paths, rng))
        for horizon in horizons:
            if horizon in forecasts:
                _store(book, portfolios, modelled, name, horizon, forecasts.pop(horizon), output)
            else:
                message = f"The window is too short for a {horizon}-day forecast by {name}."
                output.note(
                    day, [Notice(NoticeKind.HORIZON_SKIPPED, "error" if official else "warning", message, name=name)]
                )


def _store(
    book: Book,
    portfolios: list[Portfolio],
    modelled: ModelledMarket,
    model: str,
    horizon: int,
    forecast: Forecast,
    output: Output,
) -> None:
    scenarios = modelled.scenarios(forecast)
    for group in in_groups(portfolios, _CELLS_AT_ONCE // scenarios.count):
        revalued = revalue(group, scenarios)
        for portfolio in group:
            store_forecast(book, portfolio, revalued, model, horizon, forecast, output)
        del revalued


def store_forecast(
    book: Book,
    portfolio: Portfolio,
    revalued: Revaluation,
    model: str,
    horizon: int,
    forecast: Forecast,
    output: Output,
) -> None:
    day, settings = book.market.as_of, book.market.settings
    official = model == settings.models.official
    losses = loss_distribution(portfolio, revalued, forecast, settings.forecast.levels)
    key, currency = (day, portfolio.name, model, horizon), portfolio.currency
    output.add(results.DISTRIBUTIONS, day, [(*key, losses.mean, losses.std, PROBABILITIES, losses.quantiles, currency)])
    for at in losses.levels:
        figures = at.risk.var, at.risk.es, at.risk.var_std_error, at.risk.es_std_error
        output.add(results.FORECASTS, day, [(*key, at.level, official, *figures, losses.scenarios, currency)])
    gaining = [at.level for at in losses.levels if at.risk.var < 0 and at.level >= 0.95]
    if official and gaining:
        message = (
            f"{portfolio.name} has a negative {horizon}-day VaR at {100 * max(gaining):g}%: {model} expects a gain so "
            "large that it outweighs the risk. Do not read it as an absence of risk."
        )
        output.note(day, [Notice(NoticeKind.NEGATIVE_VAR, "warning", message, portfolio.name, f"{horizon}-day")])
    for at in losses.levels:
        block = Block((*key, at.level), portfolio.labels, (at.var_contributions, at.es_contributions), currency)
        output.add_block(results.CONTRIBUTIONS, day, block)


def _valuations(book: Book) -> Iterator[tuple[object, ...]]:
    """Amounts are in each position's own currency. The jump to default is that of the worst of its names."""
    for holding in book.all_holdings:
        position, unit = holding.position, holding.unit
        figures: tuple[object, ...] = position.coupon_bp, None, 0.0, 0.0, 0.0, None
        if unit:
            notional = position.signed_notional
            jump = min((notional * leg.weight * unit.jump_to_default(leg) for leg in holding.legs), default=0.0)
            amounts = notional * unit.value, notional * unit.cs01, jump
            figures = unit.coupon_bp, unit.par_spread_bp, *amounts, unit.quote_date
        terms = position.instrument, position.side, position.notional, holding.currency, holding.maturity
        yield book.market.as_of, *position.key, holding.name, *terms, *figures, holding.status


def _proxied_names(book: Book, modelled: ModelledMarket) -> Iterator[Notice]:
    for desk, holdings in book.holdings.items():
        for holding in holdings:
            if holding.unit and modelled.is_proxied(holding.unit):
                message = f"{holding.name} has too little history for a fit of its own, and is proxied by its peers."
                yield Notice(NoticeKind.PROXIED_NAME, "warning", message, desk, holding.name)


def _lacking(book: Book, portfolio: Portfolio, lack: str) -> Notice:
    """Bonds in a workspace with no bond history at all are there for the one-year figures, which is no failure."""
    message = f"{portfolio.name} has no forecast: the models need {lack}."
    if portfolio.needs_cds_quotes or book.market.bonds.has_history or book.market.settings.bonds.indices:
        return Notice(NoticeKind.PORTFOLIO_FAILED, "error", message, portfolio.name)
    return Notice(NoticeKind.FORECAST_SKIPPED, "warning", message, portfolio.name)


def _unforecast(book: Book, reason: str) -> Iterator[Notice]:
    for portfolio in book.portfolios:
        yield Notice(
            NoticeKind.PORTFOLIO_FAILED, "error", f"{portfolio.name} has no forecast: {reason}.", portfolio.name
        )


STAGE = Stage(graph.SIMULATE, read, compute)
