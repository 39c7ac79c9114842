"""Finds a month-end's stored scenarios, for the report and for the export of paths."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from ...schemas.errors import NothingToReportError
from ...schemas.notices import OF_ALL_SCENARIOS
from ...schemas.settings.root import Settings
from ...schemas.tables.daily import CALIBRATIONS, NOTICES
from ...schemas.tables.scenario import MODEL_ID
from ...warehouse.connection import Connection
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import report as report_queries
from ..engine.graph import SPECS
from ..engine.planning import OUTDATED, Plan
from ..engine.running import month_end

_STAGE = "scenarios"


@dataclass(frozen=True, eq=False)
class StoredScenarios:
    as_of: date
    run_id: int
    settings: Settings
    """Those of the run that stored them."""
    calibrations: pd.DataFrame
    notices: pd.DataFrame
    cautions: list[str]


def stored_scenarios(connection: Connection, present: Settings, asked: date | None) -> StoredScenarios:
    """Those of the last month-end on or before the date asked for; by default, the latest that there are."""
    plan = Plan(connection, present)
    steps = plan.steps.get(_STAGE, {})
    wanted = month_end(asked) if asked else None
    fitted = queries.result_rows(connection, CALIBRATIONS, wanted or date.min, wanted or date.max, model=MODEL_ID)
    fitted = fitted[fitted["status"] != "failed"]
    day = wanted or (fitted["as_of"].max().date() if len(fitted) else max(steps, default=None))
    if day is None or day not in steps:
        remedy = f"Make them with `spreadrisk run{f' --as-of {day}' if day else ''}`."
        raise NothingToReportError(f"No long-horizon scenarios are stored{f' for {day}' if day else ''}. {remedy}")
    notices = queries.result_rows(connection, NOTICES, day, day, stage=_STAGE)
    if fitted.empty:
        reasons = notices.loc[notices["kind"].isin(OF_ALL_SCENARIOS), "message"]
        raise NothingToReportError(f"{day}: {' '.join(reasons)}")
    state = plan.states(SPECS[_STAGE], [day])[day]
    cautions = [] if state == "current" else [f"These scenarios {OUTDATED[state]}, and have not been restated."]
    settings = Settings.model_validate_json(report_queries.settings_of(connection, steps[day].run_id))
    of_day = fitted[fitted["as_of"] == pd.Timestamp(day)]
    return StoredScenarios(day, steps[day].run_id, settings, of_day, notices, cautions)
