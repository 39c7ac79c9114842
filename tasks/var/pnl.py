"""Stage `pnl`: the P&L of every horizon that ends on each date, on the holdings that its forecast was made for."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from ...pricing.calendars import TradingCalendar
from ...risk.market.as_of import Market
from ...risk.market.history import History
from ...risk.pnl.attribution import Attribution
from ...risk.pnl.hypothetical import Realisation
from ...risk.portfolio.book import Book
from ...risk.portfolio.completeness import unmatched_actual_pnl
from ...schemas.notices import Notice, NoticeKind
from ...schemas.positions import portfolio_ancestors
from ...schemas.settings.root import Settings
from ...schemas.tables.daily import PNL, PNL_DRIVERS, THEORETICAL_PNL
from ...warehouse.queries import as_of as queries
from ..engine import graph
from ..engine.output import Output
from ..engine.stage import Stage
from ..engine.stage_inputs import StageInputs


@dataclass(frozen=True)
class Job:
    history: History
    as_forecast: dict[date, History]
    """For each date whose holdings have changed since its stored forecast: the history with those it was made for."""


def read(inputs: StageInputs, days: list[date]) -> Job:
    horizons = inputs.settings.forecast.horizons_days
    history = inputs.history(days, reach_days=max(horizons))
    with inputs.warehouse.reading() as connection:
        changed = queries.forecasts_of_changed_books(connection, inputs.last_load_id, inputs.run_id)
    by_load: dict[int, list[date]] = {}
    for as_of in sorted({inputs.calendar.back(day, horizon) for day in days for horizon in horizons} & changed.keys()):
        by_load.setdefault(changed[as_of], []).append(as_of)
    as_forecast: dict[date, History] = {}
    for seen, dates in by_load.items():
        then = inputs.with_holdings_after(seen, history, dates[0], dates[-1])
        as_forecast |= {day: then for day in dates if _has_changed(then, history, day)}
    return Job(history, as_forecast)


def compute(job: Job, settings: Settings, days: list[date]) -> Output:
    output, calendar = Output(), TradingCalendar(settings.calendar)
    books: dict[date, Book] = {}
    last_use = {calendar.back(day, horizon): day for day in days for horizon in settings.forecast.horizons_days}

    def book_of(day: date) -> Book:
        if day not in books:
            books[day] = Book(Market(job.as_forecast.get(day, job.history), day, settings))
            books[day].market.drop_working()
        return books[day]

    for day in days:
        if job.history.actual_pnl:
            output.note(day, unmatched_actual_pnl(book_of(day).market.history, calendar.back(day, 1), day))
        for horizon in settings.forecast.horizons_days:
            as_of = calendar.back(day, horizon)
            book, history = book_of(as_of), job.as_forecast.get(as_of, job.history)
            if not book.portfolios:
                continue
            if as_of in job.as_forecast:
                output.note(day, [_corrected_since(as_of)])
            later = book_of(day).market
            if settings.market.universe == "held" or job.as_forecast.keys() & {as_of, day}:
                later = Market(history, day, settings, also_held=book.market.curves_by_name)
            realisation = Realisation(book, later)
            for portfolio in book.portfolios:
                hypothetical, proxied_share = realisation.hypothetical(portfolio) or (None, None)
                actual = realisation.actual(portfolio, calendar.between(as_of, day)[1:])
                figures = hypothetical, actual, proxied_share, horizon + realisation.days_without_data(portfolio)
                output.add(PNL, day, [(as_of, portfolio.name, horizon, day, *figures, portfolio.currency)])
            if horizon == settings.forecast.horizons_days[0]:
                attribution = Attribution(book, later, realisation)
                output.add(PNL_DRIVERS, day, attribution.driver_rows(horizon))
                output.add(THEORETICAL_PNL, day, attribution.theoretical_rows() if horizon == 1 else [])
            output.note(day, realisation.notices)
        for done in [as_of for as_of in books if last_use.get(as_of, day) <= day]:
            del books[done]
    return output


def _has_changed(then: History, now: History, day: date) -> bool:
    """Whether a portfolio that was forecast on a day now has other holdings, or fails otherwise. A new one has not."""
    forecast = {portfolio_ancestors(row["portfolio"])[0] for row in then.sets(day, day)}

    def book(history: History) -> set[tuple[object, ...]]:
        desks = {(row["portfolio"], row["problem"]) for row in history.sets(day, day)}
        rows: set[tuple[Any, ...]] = {*desks, *(position._replace(date=None) for position in history.held(day, day))}
        return {row for row in rows if portfolio_ancestors(row[0])[0] in forecast}

    return book(then) != book(now)


def _corrected_since(as_of: date) -> Notice:
    message = (
        f"The holdings of {as_of} have changed since its forecast, which is judged on those that it was made for. "
        "`spreadrisk backfill --restate` makes both again."
    )
    return Notice(NoticeKind.BOOK_AS_FORECAST, "warning", message)


STAGE = Stage(graph.PNL, read, compute)
