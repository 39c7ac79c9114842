"""Gathers a quarter's summary, which opens a quarterly pack."""

from datetime import date

from ..pricing.calendars import TradingCalendar
from ..reports.document import Document
from ..reports.quarter import quarter_sections
from ..schemas.workspace import Workspace
from ..warehouse import report_queries
from ..warehouse.connection import Warehouse
from .report_backtest import backtest_data


def quarter_report(first: date, last: date, workspace: Workspace, as_of: date | None) -> Document:
    calendar = TradingCalendar(workspace.settings.calendar)
    with Warehouse.of(workspace).reading() as connection:
        data, synthetic = backtest_data(connection, workspace, as_of, since=first)
        var = report_queries.quarter_var(connection, data.model, data.level, first, data.as_of)
        zones = report_queries.month_end_zones(connection, data.model, data.horizon_days, data.level, first, data.as_of)
    sections = quarter_sections(data, var, zones, calendar.between(first, last).tolist())
    title = f"Summary of quarter {last.month // 3}, {last.year}"
    return Document(title, data.as_of, workspace.settings.workspace.title, synthetic, sections)
