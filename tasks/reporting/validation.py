"""Gathers the stored results of the validation report."""

from datetime import date

import pandas as pd

from ...reports.document import Document
from ...reports.lineage import Lineage
from ...reports.validation.data import StudyPeriod, ValidationData
from ...reports.validation.sections import validation_sections
from ...reports.validation.verdict import recommendation
from ...schemas.errors import NothingToReportError
from ...schemas.settings.root import Settings
from ...schemas.tables.capital import STUDY_RESULTS
from ...schemas.tables.daily import NOTICES
from ...schemas.tables.declaration import Table
from ...schemas.tables.study import STUDY_BANDS, STUDY_COMPARISONS, STUDY_EXCEPTIONS, STYLISED_PROPERTIES
from ...schemas.workspace import Workspace
from ...warehouse import runs
from ...warehouse.connection import Connection, Warehouse
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import report as report_queries
from ...warehouse.queries import summaries
from ..engine.planning import Plan
from ..engine.study_steps import STUDY, Period, stage_of, study_steps

_TABLES = (STUDY_RESULTS, STUDY_COMPARISONS, STUDY_BANDS, STUDY_EXCEPTIONS, STYLISED_PROPERTIES)


def validation_report(workspace: Workspace, as_of: date | None) -> Document:
    """Of the latest study, or of the latest that ends on `as_of`."""
    data, synthetic = _gather(workspace, as_of)
    return Document(
        "Model validation", data.whole.last, workspace.settings.workspace.title, synthetic, validation_sections(data)
    )


def study_headlines(workspace: Workspace) -> tuple[str, ...]:
    """The latest study's ranking and recommendation, for the end of its run."""
    data, _ = _gather(workspace, None)
    level = data.levels[0]
    ranking = (
        f"{model}: {row['exception_rate']:.2%} exceptions at {100 * level:g}%, "
        f"quantile loss {1e4 * row['quantile_loss']:.3f} bp"
        for model, row in data.whole.overall(level).iterrows()
    )
    return (*ranking, *data.notes, recommendation(data).headline)


def _gather(workspace: Workspace, as_of: date | None) -> tuple[ValidationData, bool]:
    with Warehouse.of(workspace).reading() as connection:
        plan = Plan(connection, workspace.settings)
        run_id, steps = _chosen_study(connection, plan, as_of)
        settings = Settings.model_validate_json(report_queries.settings_of(connection, run_id))

        def rows(table: Table, period: Period) -> pd.DataFrame:
            rows = queries.step_rows(connection, table, run_id, stage_of(period[0]), [period[1]])
            return rows.sort_values(list(table.key), ignore_index=True)

        whole, *parts = (StudyPeriod(*period, *(rows(table, period) for table in _TABLES)) for period in steps)
        then, now = steps[whole.first, whole.last].fingerprint, plan.fingerprints(STUDY, [whole.last])[whole.last]
        changes = {
            "Settings or methods that move its figures have changed since.": then.settings_digest
            != now.settings_digest,
            "Inputs that bear on it have been loaded or corrected since.": then.last_load_id != now.last_load_id,
        }
        data = ValidationData(
            whole,
            parts,
            settings.models.official,
            sorted(settings.study.levels, key=lambda level: abs(level - summaries.BASEL_LEVEL)),
            settings.backtest.significance,
            settings.models.window_days,
            notes=rows(NOTICES, (whole.first, whole.last))["message"].tolist(),
            cautions=[words for words, changed in changes.items() if changed],
            lineage=Lineage(*report_queries.lineage(connection, [run_id])),
        )
    return data, settings.workspace.synthetic or workspace.settings.workspace.synthetic


def _chosen_study(connection: Connection, plan: Plan, as_of: date | None) -> tuple[int, dict[Period, runs.Step]]:
    for run_id in sorted({step.run_id for step in study_steps(plan.steps).values()}, reverse=True):
        steps = study_steps(runs.steps(connection, run_id))
        run_steps = {period: step for period, step in steps.items() if step.run_id == run_id}
        if as_of in (None, next(iter(run_steps))[1]):
            return run_id, run_steps
    stored = f"No stored study ends on {as_of}" if as_of else "No study is stored yet"
    raise NothingToReportError(f"{stored}. Make one with `spreadrisk study --from DATE --to {as_of or 'DATE'}`.")
