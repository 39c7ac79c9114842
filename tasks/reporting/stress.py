"""Gathers the stored results of the stress report."""

from datetime import date

import pandas as pd

from ...pricing.calendars import TradingCalendar
from ...reports.document import Document
from ...reports.lineage import Lineage
from ...reports.stress.data import OneYearData, StressData
from ...reports.stress.sections import stress_sections
from ...schemas.errors import NothingToReportError
from ...schemas.settings.root import Settings
from ...schemas.settings.spread_stress import CALIBRATION_PREFIX
from ...schemas.tables import daily as results
from ...schemas.tables import spread_stress as tables
from ...schemas.tables.capital import SPREAD_STRESSES
from ...schemas.tables.declaration import Table
from ...schemas.tables.stress import REVERSE_STRESSES
from ...schemas.workspace import Workspace
from ...sources.demo.moodys_spread import CREDIT, REAL_SPREAD
from ...warehouse.connection import Connection, Warehouse
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import report as report_queries
from ..engine.doubts import doubts_of
from ..engine.graph import SPECS
from ..engine.planning import OUTDATED, Plan
from ..engine.running import month_end

_SUBJECTS = {"stress": "The portfolio scenarios", "spread_stress": "The one-year stresses"}


def stress_report(workspace: Workspace, as_of: date | None) -> Document:
    with Warehouse.of(workspace).reading() as connection:
        data, synthetic = _gather(connection, workspace, as_of)
    return Document("Spread stress", data.as_of, workspace.settings.workspace.title, synthetic, stress_sections(data))


def _gather(connection: Connection, workspace: Workspace, asked: date | None) -> tuple[StressData, bool]:
    plan = Plan(connection, workspace.settings)
    as_of = asked or max((day for name in _SUBJECTS for day in plan.steps.get(name, {})), default=None)
    if as_of is None:
        raise NothingToReportError("No stresses are stored yet. Make them with `spreadrisk run`.")
    trading_day = TradingCalendar(workspace.settings.calendar).back(as_of)
    wanted = {"stress": as_of if as_of in plan.steps.get("stress", {}) else trading_day}
    wanted["spread_stress"] = month_end(as_of)
    days = {name: day for name, day in wanted.items() if day in plan.steps.get(name, {})}
    run_ids = {name: plan.steps[name][day].run_id for name, day in days.items()}
    used = {
        name: Settings.model_validate_json(report_queries.settings_of(connection, n)) for name, n in run_ids.items()
    }

    scenarios = _on(connection, results.STRESS_RESULTS, wanted["stress"])
    year = _one_year(connection, days["spread_stress"], used["spread_stress"]) if "spread_stress" in days else None
    if scenarios.empty and not year:
        raise NothingToReportError(
            f"No stress is stored for {as_of}. Load positions or a spread series, and make it with "
            f"`spreadrisk run --as-of {as_of}`."
        )
    notices = pd.concat([_on(connection, results.NOTICES, day, stage=name) for name, day in wanted.items()])
    cautions = doubts_of(connection, used["stress"], days["stress"]) if "stress" in days else []
    cautions += [f"{_SUBJECTS[name]} have not been computed for {wanted[name]}." for name in wanted if name not in days]
    for name, day in days.items():
        words = OUTDATED.get(plan.states(SPECS[name], [day])[day])
        if words:
            cautions.append(f"{_SUBJECTS[name]} {words}, and have not been restated.")
    if len(scenarios) and wanted["stress"] != as_of:
        cautions.append(f"{as_of} is not a trading day; the portfolio scenarios are those of {trading_day}.")
    synthetic = any(settings.workspace.synthetic for settings in (workspace.settings, *used.values()))
    real = synthetic and year is not None and (year.evidence["name"] == REAL_SPREAD).any()
    data = StressData(
        as_of,
        scenarios,
        _on(connection, REVERSE_STRESSES, wanted["stress"]),
        used.get("stress", workspace.settings).stress.historical_days,
        year,
        notices.drop_duplicates("message").sort_values("severity", key=_gravity, kind="stable", ignore_index=True),
        cautions,
        [CREDIT] if real else [],
        Lineage(*report_queries.lineage(connection, sorted(set(run_ids.values())))),
    )
    return data, synthetic


def _one_year(connection: Connection, day: date, settings: Settings) -> OneYearData | None:
    stresses, returns = (_on(connection, table, day) for table in (SPREAD_STRESSES, tables.RETURN_STRESSES))
    if stresses.empty and returns.empty:
        return None
    fits = _on(connection, results.CALIBRATIONS, day)
    fits = fits[fits["model"].str.startswith(CALIBRATION_PREFIX)]
    fits = fits.assign(method=fits["model"].str.removeprefix(CALIBRATION_PREFIX))
    return OneYearData(
        day,
        settings.spread_stress,
        stresses=stresses,
        evidence=_on(connection, tables.SPREAD_EVIDENCE, day),
        moves=_on(connection, tables.SPREAD_MOVES, day),
        history=_on(connection, tables.SPREAD_STRESS_HISTORY, day),
        joint=_on(connection, tables.JOINT_SPREAD_STRESSES, day),
        returns=returns,
        parameters=fits.pivot(index=["name", "method"], columns="parameter", values="value").reset_index(),
    )


def _on(connection: Connection, table: Table, day: date, stage: str | None = None) -> pd.DataFrame:
    rows = queries.result_rows(connection, table, day, day)
    return rows if stage is None else rows[rows["stage"] == stage]


def _gravity(severities: "pd.Series[str]") -> "pd.Series[int]":
    return severities.map({"error": 0, "warning": 1, "info": 2})
