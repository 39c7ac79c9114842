"""Stage `validate`: the data-quality checks on quotes."""

from datetime import date

import numpy as np

from ...risk.market.history import history_start
from ...risk.market.panel import Panel
from ...risk.market.quality import check_quotes
from ...schemas.settings.root import Settings
from ...schemas.tables.daily import FINDINGS
from ...schemas.workspace import Workspace
from ...warehouse.connection import Warehouse
from ...warehouse.queries import summaries
from ..engine import graph
from ..engine.output import Output
from ..engine.planning import Plan
from ..engine.running import end_run, open_run, run_stage, stage_days
from ..engine.stage import Stage
from ..engine.stage_inputs import StageInputs


def read(inputs: StageInputs, days: list[date]) -> Panel:
    return inputs.panel(history_start(days[0], inputs.settings.market), days[-1], recoveries=False)


def compute(panel: Panel, settings: Settings, days: list[date]) -> Output:
    output = Output()
    if panel.factors:
        wanted = np.isin(panel.days, np.array(days, dtype="datetime64[D]"))
        for finding in check_quotes(panel, wanted, settings.quality, settings.market):
            output.add(FINDINGS, finding.date, [finding])
    return output


STAGE = Stage(graph.VALIDATE, read, compute)


def check_loaded_quotes(workspace: Workspace) -> int:
    """Run the stage `validate` alone, if any date needs it. Returns the number of findings on those dates."""
    warehouse, stage = Warehouse.of(workspace), STAGE.spec
    with warehouse.reading() as connection:
        days = stage_days(connection, stage, workspace.settings, date.min, date.min)
        due = [
            day for day, state in Plan(connection, workspace.settings).states(stage, days).items() if state != "current"
        ]
    if not due:
        return 0
    with open_run(workspace, "ingest", due[0], due[-1], [stage.name]) as run:
        run_stage(run, STAGE)
        end_run(run, "completed")
    with warehouse.reading() as connection:
        return summaries.findings_of_run(connection, run.id)
