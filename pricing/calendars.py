"""Trading days."""

from datetime import date
from functools import cache

import numpy as np
import QuantLib as ql
from numpy.typing import NDArray

from ..schemas.settings.risk import CalendarSettings

Days = NDArray[np.datetime64]

_HOLIDAY_YEARS = (date(1950, 1, 1), date(2100, 12, 31))


class TradingCalendar:
    def __init__(self, settings: CalendarSettings) -> None:
        holidays = np.array([*_holidays(settings.market), *settings.holidays], dtype="datetime64[D]")
        self._days = np.busdaycalendar(holidays=holidays)

    def is_trading_day(self, day: date) -> bool:
        return bool(np.is_busday(np.datetime64(day, "D"), busdaycal=self._days))

    def between(self, first: date, last: date) -> Days:
        """The trading days from `first` to `last`, both included."""
        days = np.arange(np.datetime64(first, "D"), np.datetime64(last, "D") + 1)
        return days[np.is_busday(days, busdaycal=self._days)]

    def back(self, day: date, steps: int = 0) -> date:
        """The trading day `steps` before the last one on or before `day`."""
        earlier = np.busday_offset(np.datetime64(day, "D"), -steps, roll="backward", busdaycal=self._days)
        return date.fromisoformat(str(earlier))

    def after(self, day: date) -> date:
        """The first trading day after `day`."""
        return self.back(day, -1)


@cache
def _holidays(market: str) -> list[date]:
    if market == "weekdays":
        return []
    calendar = {
        "us": ql.UnitedStates(ql.UnitedStates.GovernmentBond),
        "uk": ql.UnitedKingdom(),
        "target": ql.TARGET(),
        "japan": ql.Japan(),
    }[market]
    first, last = (ql.Date.from_date(day) for day in _HOLIDAY_YEARS)
    return [day.to_date() for day in calendar.holidayList(first, last)]
