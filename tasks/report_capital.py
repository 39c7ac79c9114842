"""Gathers the stored results of the capital report."""

from datetime import date

import pandas as pd

from ..pricing.calendars import TradingCalendar
from ..reports.capital import capital_sections
from ..reports.capital_data import CapitalData
from ..reports.document import Document
from ..reports.lineage import Lineage
from ..schemas import loss_results, results
from ..schemas.capital_results import LOSS_QUANTILES
from ..schemas.errors import NothingToReportError
from ..schemas.settings import Settings
from ..schemas.table import Table
from ..schemas.workspace import Workspace
from ..warehouse import bond_queries, queries, report_queries
from ..warehouse.connection import Connection, Warehouse
from .planning import Plan
from .stages import STAGES

_STAGE = "integrated"
_OUTDATED = {
    "correction": "These figures rest on inputs that have since been corrected, and have not been restated.",
    "new data": "These figures were computed before some of their data arrived.",
    "settings": "These figures were computed under settings other than the present ones.",
}


def capital_report(workspace: Workspace, as_of: date | None) -> Document:
    with Warehouse.of(workspace).reading() as connection:
        data = capital_data(connection, workspace, _stored_date(connection, workspace, as_of))
    own = workspace.settings.workspace
    synthetic = own.synthetic or data.settings.workspace.synthetic
    return Document("One-year loss from spreads and default", data.as_of, own.title, synthetic, capital_sections(data))


def _stored_date(connection: Connection, workspace: Workspace, asked: date | None) -> date:
    """The date asked for; for a weekend or holiday, the trading day before; by default, the latest."""
    latest = bond_queries.last_one_year_date(connection, asked or date.max)
    if latest is None:
        raise NothingToReportError(
            f"No one-year loss is stored{f' up to {asked}' if asked else ''}. Load bond positions, and bond-level "
            "spreads and default rates or the parameters under [integrated], and use `spreadrisk run`."
        )
    if asked and latest < TradingCalendar(workspace.settings.calendar).back(asked):
        raise NothingToReportError(f"No one-year loss is stored for {asked}. The latest before it is of {latest}.")
    return latest


def capital_data(connection: Connection, workspace: Workspace, as_of: date) -> CapitalData:
    def today(table: Table, **equal: object) -> pd.DataFrame:
        return queries.result_rows(connection, table, as_of, as_of, **equal)  # type: ignore[arg-type]

    plan = Plan(connection, workspace.settings)
    run_id, state = plan.steps[_STAGE][as_of].run_id, plan.states(STAGES[_STAGE], [as_of])[as_of]
    tails = today(loss_results.LOSS_TAILS).drop(columns=["as_of", "currency", "run_id"])
    return CapitalData(
        as_of,
        Settings.model_validate_json(report_queries.settings_of(connection, run_id)),
        quantiles=today(LOSS_QUANTILES, model=_STAGE).merge(tails, on=["portfolio", "component", "level"]),
        distributions=today(loss_results.LOSS_DISTRIBUTIONS),
        contributions=today(loss_results.LOSS_CONTRIBUTIONS),
        scenarios=today(loss_results.LOSS_SCENARIOS, component="total"),
        sensitivities=today(loss_results.LOSS_SENSITIVITIES),
        parameters=today(results.CALIBRATIONS, model=_STAGE),
        notices=today(results.NOTICES, stage=_STAGE),
        cautions=[_OUTDATED[state]] if state in _OUTDATED else [],
        lineage=Lineage(*report_queries.lineage(connection, [run_id])),
    )
