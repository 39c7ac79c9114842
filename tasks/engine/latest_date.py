"""The date that a night runs for: the market's last day, which one stray date does not make."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from statistics import median

from ...pricing.calendars import TradingCalendar
from ...schemas.errors import InputError
from ...schemas.phrases import listed
from ...schemas.settings.root import Settings
from ...schemas.tables import inputs
from ...schemas.workspace import Workspace
from ...warehouse.connection import Connection, Warehouse
from ...warehouse.queries import as_of as queries

_USUAL_OF = 20  # Dates, from which the usual number of names and the usual spacing are taken.
_NEXT_DAYS = timedelta(days=7)
LONGEST_PAUSE = timedelta(days=21)
"""Shorter than the least error from a swapped day and month."""


@dataclass(frozen=True)
class LatestDate:
    day: date
    strays: tuple[date, ...] = ()
    """The later dates that were passed over."""

    @property
    def warning(self) -> str | None:
        if not self.strays:
            return None
        return (
            f"The market's last day is {self.day}. The quotes dated {listed([str(day) for day in self.strays])} are "
            "too few, or too long after it, to make a later one. If their date is wrong, withdraw or exclude them."
        )


def latest_date(connection: Connection, settings: Settings) -> LatestDate | None:
    """The latest trading day with quotes; in a workspace without quotes, the latest date of its other market data."""
    calendar = TradingCalendar(settings.calendar)
    for table in (inputs.QUOTES, inputs.BONDS):
        counts = queries.subjects_by_date(connection, table)
        if counts:
            trading = set(calendar.between(counts[0][0], counts[-1][0]).tolist())
            counts = [(day, count) for day, count in counts if day in trading] or counts
            strays = []
            while _ends_with_stray(counts, settings.schedule.arrived_share):
                strays.append(counts.pop()[0])
            return LatestDate(counts[-1][0], tuple(reversed(strays)))
    span = queries.input_span(connection, inputs.SERIES)
    return LatestDate(span[1]) if span else None


def latest_data_date(workspace: Workspace) -> date:
    with Warehouse.of(workspace).reading() as connection:
        latest = latest_date(connection, workspace.settings)
    if not latest:
        raise InputError("No market data is loaded, so there is no latest date. Load some, or give --as-of DATE.")
    return latest.day


def _ends_with_stray(counts: list[tuple[date, int]], least_share: float) -> bool:
    """A date with far fewer names than usual, or far beyond the others, is stray unless it continues the one before."""
    *earlier, (day, count) = counts[-_USUAL_OF - 1 :]
    if len(earlier) < 2:
        return False
    pause, count_before = day - earlier[-1][0], earlier[-1][1]
    if pause <= _NEXT_DAYS and count >= least_share * count_before:
        return False
    usual_spacing = timedelta(median((second - first).days for (first, _), (second, _) in pairwise(earlier)))
    return count < least_share * median(names for _, names in earlier) or pause > max(LONGEST_PAUSE, 5 * usual_spacing)
