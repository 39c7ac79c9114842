"""Gathers the stored explanations of why VaR moved."""

from datetime import date

from ...reports.document import Document
from ...reports.lineage import Lineage
from ...reports.var_change import var_change_sections
from ...schemas.errors import NothingToReportError
from ...schemas.notices import NoticeKind
from ...schemas.settings.root import Settings
from ...schemas.tables.daily import NOTICES
from ...schemas.tables.stress import VAR_CHANGES
from ...schemas.workspace import Workspace
from ...warehouse import runs
from ...warehouse.connection import Warehouse
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import report as report_queries


def var_change_report(workspace: Workspace, as_of: date | None) -> Document:
    """Every explanation that ends on the date."""
    with Warehouse.of(workspace).reading() as connection:
        changes = queries.result_rows(connection, VAR_CHANGES, as_of or date.min, as_of or date.max)
        if changes.empty:
            raise NothingToReportError(
                f"No change in VaR has been explained{f' up to {as_of}' if as_of else ''}. "
                f"Run `spreadrisk explain --from DATE --to {as_of or 'DATE'}`."
            )
        changes = changes[changes["as_of"] == changes["as_of"].max()]
        day, steps = changes["as_of"].iloc[0].date(), runs.steps(connection)["simulate"]
        notices = queries.result_rows(connection, NOTICES, day, day, kind=NoticeKind.VAR_CHANGE_UNEXPLAINED.value)
        run_ids = sorted(set(changes[["run_id", "from_run_id", "to_run_id"]].to_numpy().ravel().tolist()))
        used = [Settings.model_validate_json(report_queries.settings_of(connection, run_id)) for run_id in run_ids]
        lineage = Lineage(*report_queries.lineage(connection, run_ids))
    cautions = list(notices["message"].drop_duplicates())
    for row in changes.drop_duplicates("date_from").to_dict("records"):
        first = row["date_from"].date()
        if (steps[first].run_id, steps[day].run_id) != (row["from_run_id"], row["to_run_id"]):
            cautions.append(
                f"The forecasts have been recomputed since the change from {first} was explained. "
                f"`spreadrisk explain --from {first} --to {day}` explains the new ones."
            )
    synthetic = any(settings.workspace.synthetic for settings in (workspace.settings, *used))
    sections = var_change_sections(changes, cautions, lineage)
    return Document("Why VaR moved", day, workspace.settings.workspace.title, synthetic, sections)
