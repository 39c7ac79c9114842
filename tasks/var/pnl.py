"""Stage `pnl`: the P&L of every horizon that ends on each date."""

from datetime import date

from ...pricing.calendars import TradingCalendar
from ...risk.market.as_of import Market
from ...risk.market.history import History
from ...risk.pnl.attribution import Attribution
from ...risk.pnl.hypothetical import Realisation
from ...risk.portfolio.book import Book
from ...schemas.settings.root import Settings
from ...schemas.tables.daily import PNL, PNL_DRIVERS, THEORETICAL_PNL
from ..engine import graph
from ..engine.output import Output
from ..engine.stage import Stage
from ..engine.stage_inputs import StageInputs


def read(inputs: StageInputs, days: list[date]) -> History:
    return inputs.history(days, reach_days=max(inputs.settings.forecast.horizons_days))


def compute(history: History, settings: Settings, days: list[date]) -> Output:
    output, calendar = Output(), TradingCalendar(settings.calendar)
    books: dict[date, Book] = {}
    last_use = {calendar.back(day, horizon): day for day in days for horizon in settings.forecast.horizons_days}

    def book_of(day: date) -> Book:
        if day not in books:
            books[day] = Book(Market(history, day, settings))
            books[day].market.drop_working()
        return books[day]

    for day in days:
        for horizon in settings.forecast.horizons_days:
            as_of = calendar.back(day, horizon)
            book = book_of(as_of)
            if not book.portfolios:
                continue
            later = book_of(day).market
            if settings.market.universe == "held":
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


STAGE = Stage(graph.PNL, read, compute)
