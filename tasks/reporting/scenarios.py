"""Gathers the stored results of the report on long-horizon scenarios."""

from datetime import date

import numpy as np

from ...reports.document import Document
from ...reports.lineage import Lineage
from ...reports.scenarios.data import ScenarioData
from ...reports.scenarios.outlook import scenario_sections
from ...schemas.tables.daily import CALIBRATION_ARRAYS
from ...schemas.tables.scenario import MODEL_ID, SCENARIO_CHECKS, SCENARIO_DIAGNOSTICS, SCENARIO_QUANTILES
from ...schemas.workspace import Workspace
from ...warehouse.connection import Warehouse
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import report as report_queries
from ..scenarios.stored import stored_scenarios


def scenarios_report(workspace: Workspace, as_of: date | None) -> Document:
    with Warehouse.of(workspace).reading() as connection:
        stored = stored_scenarios(connection, workspace.settings, as_of)
        quantiles, checks, diagnostics, arrays = (
            queries.result_rows(connection, table, stored.as_of, stored.as_of, model=MODEL_ID)
            for table in (SCENARIO_QUANTILES, SCENARIO_CHECKS, SCENARIO_DIAGNOSTICS, CALIBRATION_ARRAYS)
        )
        lineage = Lineage(*report_queries.lineage(connection, [stored.run_id]))
    data = ScenarioData(
        stored.as_of,
        stored.settings.scenarios,
        stored.calibrations,
        quantiles,
        checks,
        diagnostics,
        {
            name: np.ma.filled(values, np.nan)
            for name, values in zip(arrays["array_name"], arrays["elements"], strict=True)
        },
        stored.notices,
        stored.cautions,
        lineage,
    )
    synthetic = stored.settings.workspace.synthetic or workspace.settings.workspace.synthetic
    title = "Long-horizon credit scenarios"
    return Document(title, stored.as_of, workspace.settings.workspace.title, synthetic, scenario_sections(data))
