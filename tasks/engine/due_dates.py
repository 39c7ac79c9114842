"""What a scheduled night has to do: which dates are due, and whether their quotes have arrived."""

from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

from ...pricing.calendars import TradingCalendar
from ...schemas.workspace import Workspace
from ...warehouse.connection import Warehouse
from ...warehouse.queries import summaries
from .graph import SPECS
from .latest_date import latest_data_date


@dataclass(frozen=True)
class Night:
    due: date
    """The trading day that the night is for."""
    days: list[date]
    """The dates to run, in order: missed nights first, and none beyond the data."""
    late: str
    """What is wrong with the due day's quotes; empty if they have arrived."""
    worth_waiting: bool


def plan_night(workspace: Workspace, now: datetime) -> Night:
    schedule, calendar = workspace.settings.schedule, TradingCalendar(workspace.settings.calendar)
    due = calendar.back(now.astimezone(ZoneInfo(schedule.timezone)).date(), schedule.lag_days)
    latest = latest_data_date(workspace)
    with Warehouse.of(workspace).reading() as connection:
        awaited = (day for day in (due, calendar.after(latest)) if latest < day <= due)  # Neither is a stray date.
        latest = next((day for day in awaited if summaries.names_quoted(connection, day)), latest)
        last = min(due, latest)
        arrived, before, daily = (
            summaries.names_quoted(connection, day) for day in (due, calendar.back(due, 1), latest)
        )
        finished = summaries.last_finished_date(connection, last, list(SPECS))
    late = ""
    if daily and (not arrived or arrived < schedule.arrived_share * before):
        late = f"The quotes of {due} are late: " + (
            f"only {arrived} of {before} names have arrived." if arrived else f"the latest are of {latest}."
        )
    earliest = calendar.back(last, schedule.catch_up_days)
    missed = calendar.between(max(finished, earliest), last).tolist() if finished else []
    days = [day for day in missed if finished and finished < day < last] + ([last] if finished != last else [])
    # A feed that stopped longer ago than a night would catch up is not about to deliver.
    return Night(due, days, late, bool(late) and latest >= calendar.back(due, max(schedule.catch_up_days, 1)))
