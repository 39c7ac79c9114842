"""Gathers the stored results of the backtest report."""

from datetime import date
from pathlib import PurePath

import numpy as np
import pandas as pd

from ...pricing.calendars import TradingCalendar
from ...reports.backtest.data import BacktestData
from ...reports.backtest.sections import backtest_sections
from ...reports.document import Document, counted
from ...reports.lineage import Lineage
from ...risk.var.measures import loss_probability
from ...schemas.errors import NothingToReportError
from ...schemas.settings.root import Settings
from ...schemas.tables import daily as results
from ...schemas.tables.declaration import Table
from ...schemas.workspace import Workspace
from ...warehouse.connection import Connection, Warehouse
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import report as report_queries
from ...warehouse.queries import summaries
from ..engine.doubts import doubts_of
from ..engine.graph import SPECS
from ..engine.planning import OUTDATED, Plan

_STAGES = ("calibrate", "simulate", "pnl", "backtest", "stress")


def backtest_report(workspace: Workspace, as_of: date | None) -> Document:
    with Warehouse.of(workspace).reading() as connection:
        data, synthetic = backtest_data(connection, workspace, as_of)
    owner = workspace.settings.workspace.title
    return Document("Credit-spread VaR and backtest", data.as_of, owner, synthetic, backtest_sections(data))


def _stored_date(connection: Connection, workspace: Workspace, asked: date | None) -> date:
    """The date asked for; for a weekend or holiday, the trading day before; by default, the latest."""
    span = report_queries.step_span(connection, "simulate")
    if not span:
        raise NothingToReportError(
            "No forecasts are stored yet. Make them with `spreadrisk run` or `spreadrisk backfill`."
        )
    wanted = TradingCalendar(workspace.settings.calendar).back(asked) if asked else span[1]
    for day in (asked, wanted):
        simulated = report_queries.step_span(connection, "simulate", day) if day else None
        if day and simulated and simulated[1] == day:
            return day
    raise NothingToReportError(
        f"No results are stored for {wanted}; the stored ones lie between {span[0]} and {span[1]}. "
        f"Make them with `spreadrisk run --as-of {wanted}`."
    )


def backtest_data(
    connection: Connection, workspace: Workspace, asked: date | None, since: date | None = None
) -> tuple[BacktestData, bool]:
    """The data, and whether it is synthetic. Its periods are the tested ones, or those that end from `since` on."""
    as_of = _stored_date(connection, workspace, asked)

    def today(table: Table, **equal: object) -> pd.DataFrame:
        return queries.result_rows(connection, table, as_of, as_of, **equal)  # type: ignore[arg-type]

    forecasts = today(results.FORECASTS)
    if forecasts.empty and not summaries.failures(connection, as_of, as_of):
        raise NothingToReportError(f"Nothing was forecast for {as_of}. Load positions, and run that date again.")
    plan = Plan(connection, workspace.settings)
    step = plan.steps.get("backtest", {}).get(as_of) or plan.steps["simulate"][as_of]
    settings = Settings.model_validate_json(report_queries.settings_of(connection, step.run_id))
    model, horizon, level = summaries.headline_terms(connection, as_of) or (
        settings.models.official,
        1,
        summaries.BASEL_LEVEL,
    )

    calendar = TradingCalendar(settings.calendar)
    count = -(-len(calendar.between(since, as_of)) // horizon) if since else settings.backtest.window_periods
    edges: list[date] = calendar.between(calendar.back(as_of, horizon * count), as_of)[::horizon].tolist()
    periods = report_queries.tested_periods(connection, model, horizon, level, edges[:-1], edges[1:])
    periods["probability"] = [
        loss_probability(probabilities, losses, -pnl) if np.isfinite([pnl, var]).all() else np.nan
        for probabilities, losses, pnl, var in periods[["probabilities", "losses", "hypothetical", "var"]].itertuples(
            index=False
        )
    ]
    used = {
        name: [day for day in (edges if name in ("simulate", "pnl") else [as_of]) if day in plan.steps.get(name, {})]
        for name in _STAGES
    }
    run_ids = {plan.steps[name][day].run_id for name, days in used.items() for day in days}
    garch = report_queries.garch_model(connection, as_of)
    drivers, comments = report_queries.exception_notes(connection, horizon, edges[0], as_of)
    data = BacktestData(
        as_of,
        model,
        horizon,
        level,
        forecasts=forecasts,
        backtests=today(results.BACKTESTS),
        contributions=today(results.CONTRIBUTIONS, model=model, horizon_days=horizon, level=level),
        stress=today(results.STRESS_RESULTS),
        valuations=today(results.VALUATIONS),
        periods=periods,
        drivers=drivers,
        comments=comments,
        settings=settings,
        parameters=report_queries.parameter_quartiles(connection, garch, edges[0], as_of),
        fit_statuses=report_queries.fit_statuses(connection, garch, as_of),
        notices=report_queries.notice_summary(connection, edges[0], as_of, (*_STAGES, "intensity")),
        findings=report_queries.finding_counts(connection, edges[0], as_of),
        cautions=[*_cautions(plan, used), *_refusals(connection, workspace)],
        doubts=doubts_of(connection, settings, as_of),
        proxied_risk=summaries.proxied_risk(connection, as_of),
        lineage=Lineage(*report_queries.lineage(connection, list(run_ids))),
    )
    return data, settings.workspace.synthetic or workspace.settings.workspace.synthetic


def _cautions(plan: Plan, used: dict[str, list[date]]) -> list[str]:
    cautions = [f"The stage {name} has not been run for this date." for name, days in used.items() if not days]
    versions = len({plan.steps["simulate"][day].fingerprint.settings_digest for day in used["simulate"]})
    if versions > 1:
        cautions.append(
            f"The tested forecasts were made under {versions} different sets of settings. "
            "`spreadrisk backfill --restate` brings them all to the present one."
        )
    states = [(day, state) for name, days in used.items() for day, state in plan.states(SPECS[name], days).items()]
    for state, words in OUTDATED.items():
        days = sorted({day for day, day_state in states if day_state == state})
        if days:
            span = f"{counted(len(days), 'date')} from {days[0]} to {days[-1]}" if len(days) > 1 else days[0]
            cautions.append(f"The figures of {span} {words}, and have not been restated.")
    return cautions


def _refusals(connection: Connection, workspace: Workspace) -> list[str]:
    files = [row["file"] for row in summaries.standing_refusals(connection)]
    waiting = [file for file in files if not PurePath(file).is_absolute() and (workspace.root / file).exists()]
    return [f"{file} was refused, and nothing of it is used." for file in waiting]
