"""Gathers what the data-quality report shows."""

from datetime import date
from operator import itemgetter

import pandas as pd

from ...pricing.calendars import TradingCalendar
from ...reports.data_quality import QualityData, quality_sections
from ...reports.document import Document
from ...reports.lineage import Lineage
from ...schemas.errors import NothingToReportError
from ...schemas.tables.inputs import QUOTES
from ...schemas.workspace import Workspace
from ...warehouse import ledger
from ...warehouse.connection import Connection, Warehouse
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import report as report_queries
from ...warehouse.queries import summaries
from ..engine.doubts import doubts_of
from ..engine.graph import SPECS
from ..engine.latest_date import latest_date
from ..engine.planning import Plan
from ..ingest.remapped import remapped_loads

_DAILY_UP_TO = 130  # Trading days. A longer history is shown by month.


def quality_report(workspace: Workspace, as_of: date | None) -> Document:
    settings = workspace.settings
    with Warehouse.of(workspace).reading() as connection:
        if not ledger.last_load_id(connection):
            raise NothingToReportError("Nothing is loaded yet. Put files into the inbox, and run `spreadrisk ingest`.")
        extents, span = summaries.input_extents(connection), queries.input_span(connection, QUOTES)
        latest = latest_date(connection, settings) if span else None
        as_of = as_of or (
            latest.day if latest else max((row["last"] for row in extents if row["last"]), default=date.today())
        )
        days = TradingCalendar(settings.calendar).between(span[0], min(span[1], as_of)).tolist() if span else []
        plan = Plan(connection, settings)
        checked = [plan.steps["validate"][day].run_id for day in days if day in plan.steps.get("validate", {})]
        refusals = [row for row in summaries.standing_refusals(connection) if (workspace.root / row["file"]).exists()]
        sets = queries.position_sets(connection, ledger.last_load_id(connection), as_of)
        in_force = {row["portfolio"]: row for row in sorted(sets, key=itemgetter("portfolio"))}
        data = QualityData(
            *_coverage(connection, days),
            findings=report_queries.findings_with_decisions(connection, as_of),
            quarantine=report_queries.open_quarantine(connection),
            decisions=report_queries.decisions(connection),
            refusals=pd.DataFrame(refusals),
            late=pd.DataFrame(summaries.late_loads(connection)),
            remapped=pd.DataFrame(remapped_loads(connection, workspace)),
            inputs=pd.DataFrame(extents),
            books=pd.DataFrame(list(in_force.values()), dtype=object),
            doubts=[*doubts_of(connection, settings, as_of), *([latest.warning] if latest and latest.warning else [])],
            unchecked=any(state != "current" for state in plan.states(SPECS["validate"], days).values()),
            lineage=Lineage(*report_queries.lineage(connection, list(set(checked)), all_loads=True)),
        )
    return Document(
        "Data quality", as_of, settings.workspace.title, settings.workspace.synthetic, quality_sections(data)
    )


def _coverage(connection: Connection, days: list[date]) -> tuple[pd.DataFrame, int]:
    if not days:
        return pd.DataFrame(), 0
    periods = [str(day) if len(days) <= _DAILY_UP_TO else f"{day:%Y-%m}" for day in days]
    counts, set_aside = report_queries.coverage(connection, days, periods)
    possible = pd.Series(periods).value_counts().sort_index()
    quoted = counts.pivot(index="name", columns="period", values="days").reindex(columns=possible.index)
    return quoted.fillna(0) / possible, set_aside
