"""Gathers the stored results of the systemic report."""

from datetime import date

from ...pricing.calendars import TradingCalendar
from ...reports.document import Document
from ...reports.lineage import Lineage
from ...reports.systemic.sections import SystemicData, systemic_sections
from ...schemas.errors import NothingToReportError
from ...schemas.settings.root import Settings
from ...schemas.tables import intensity as tables
from ...schemas.tables.daily import NOTICES
from ...schemas.workspace import Workspace
from ...warehouse.connection import Warehouse
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import report as report_queries
from ..engine.graph import SPECS
from ..engine.planning import OUTDATED, Plan
from ..intensity.inputs import estimated_at

_NOTHING = (
    "No default intensities are stored{}. List names under [intensity] in spreadrisk.toml, "
    "and make them with `spreadrisk run`."
)
_RESULTS = {"intensity_fit": "The estimates", "intensity_history": "The past figures", "intensity": "The day's figures"}


def systemic_report(workspace: Workspace, as_of: date | None) -> Document:
    """Of the date asked for; for a weekend or holiday, the trading day before; by default, the latest."""
    with Warehouse.of(workspace).reading() as connection:
        plan = Plan(connection, workspace.settings)
        nights, fits = plan.steps.get("intensity", {}), plan.steps.get("intensity_fit", {})
        day = TradingCalendar(workspace.settings.calendar).back(as_of) if as_of else max(nights, default=None)
        if day is None or day not in nights:
            raise NothingToReportError(_NOTHING.format(f" for {as_of}" if as_of else ""))
        settings = Settings.model_validate_json(report_queries.settings_of(connection, nights[day].run_id))
        end = estimated_at(day, settings.intensity)
        if not settings.intensity.names or end is None or end not in fits:
            raise NothingToReportError(_NOTHING.format(f" for {day}"))
        figures = queries.result_rows(connection, tables.SYSTEMIC_RISK, end, day)
        figures = figures[(figures["date"] == figures["as_of"]) | (figures["as_of"].dt.date == end)]
        steps = {"intensity_fit": end, "intensity_history": end, "intensity": day}
        notices = queries.result_rows(connection, NOTICES, end, day)
        notices = notices[notices["stage"].map(steps) == notices["as_of"].dt.date]
        states = {name: plan.states(SPECS[name], [step])[step] for name, step in steps.items()}
        run_ids = {fits[end].run_id, nights[day].run_id, *figures["run_id"].tolist()}
        data = SystemicData(
            day,
            end,
            settings.intensity,
            settings.systemic,
            figures,
            queries.result_rows(connection, tables.POSTERIORS, end, end),
            queries.result_rows(connection, tables.INTENSITY_STATISTICS, end, end),
            queries.result_rows(connection, tables.INTENSITY_STATES, end, end),
            cautions=[
                *(f"{_RESULTS[name]} {OUTDATED[state]}." for name, state in states.items() if state in OUTDATED),
                *notices.loc[(notices["severity"] != "info") & (notices["portfolio"] == ""), "message"],
            ],
            remarks=notices.loc[notices["severity"] == "info", "message"].tolist(),
            lineage=Lineage(*report_queries.lineage(connection, sorted(run_ids))),
        )
    identity = workspace.settings.workspace
    synthetic = identity.synthetic or settings.workspace.synthetic
    return Document("Default risk and joint distress", day, identity.title, synthetic, systemic_sections(data))
