"""Gathers the stored results of the capital report."""

from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

import pandas as pd

from ...pricing.calendars import TradingCalendar
from ...reports.capital.data import CapitalData
from ...reports.capital.one_year import capital_sections
from ...reports.capital.regimes import RegimeData, regime_sections
from ...reports.document import Document, Paragraph, Section
from ...reports.lineage import Lineage, lineage_section
from ...schemas.errors import NothingToReportError
from ...schemas.rules.capital_measures import MARGINS
from ...schemas.settings.capital import MEAN_DAYS
from ...schemas.settings.root import Settings
from ...schemas.tables import daily as results
from ...schemas.tables import loss as loss_results
from ...schemas.tables.capital import CAPITAL, CAPITAL_WORKINGS, LOSS_QUANTILES
from ...schemas.tables.declaration import Table
from ...schemas.workspace import Workspace
from ...warehouse.connection import Connection, Warehouse
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import bond as bond_queries
from ...warehouse.queries import capital as capital_queries
from ...warehouse.queries import report as report_queries
from ..engine.doubts import doubts_of
from ..engine.graph import SPECS
from ..engine.planning import OUTDATED, Plan

_STAGE = "integrated"
_REGULATORY = ("capital_measures", "capital")


def capital_report(workspace: Workspace, as_of: date | None) -> Document:
    """The regulatory figures and the one-year loss, or whichever of them the date has."""
    parts: list[RegimeData | CapitalData] = []
    with Warehouse.of(workspace).reading() as connection:
        by = as_of or date.max
        regulatory, one_year = (
            capital_queries.last_capital_date(connection, by),
            bond_queries.last_one_year_date(connection, by),
        )
        day = _stored_date(workspace, as_of, max(filter(None, (regulatory, one_year)), default=None))
        plan, stages = Plan(connection, workspace.settings), []
        if regulatory == day:
            stages += [name for name in _REGULATORY if day in plan.steps.get(name, {})]
            parts.append(_regime_data(connection, plan, stages, day))
        if one_year == day:
            stages.append(_STAGE)
            parts.append(_one_year_data(connection, plan, day))
        run_ids = {plan.steps[name][day].run_id for name in stages}
        if "capital" in stages:  # Its means and multipliers rest on the steps of earlier days.
            first = TradingCalendar(workspace.settings.calendar).back(day, MEAN_DAYS - 1)
            earlier = (plan.steps.get(name, {}) for name in SPECS["capital"].looks_back_on)
            run_ids |= {step.run_id for steps in earlier for when, step in steps.items() if first <= when <= day}
        doubts = doubts_of(connection, parts[0].settings, day)
        parts[0] = replace(parts[0], cautions=[*doubts, *parts[0].cautions])
        lineage = Lineage(*report_queries.lineage(connection, sorted(run_ids)))
    sections = [
        section
        for part in parts
        for section in (regime_sections(part) if isinstance(part, RegimeData) else capital_sections(part))
    ]
    if one_year and one_year < day:
        text = f"None is stored for this date. The report of {one_year} has the latest."
        sections.append(Section("One-year loss from spreads and default", [Paragraph(text)]))
    identity = workspace.settings.workspace
    synthetic = identity.synthetic or any(part.settings.workspace.synthetic for part in parts)
    title = "Capital for credit-spread and default risk"
    return Document(title, day, identity.title, synthetic, [*sections, lineage_section(lineage)])


def _stored_date(workspace: Workspace, asked: date | None, latest: date | None) -> date:
    """The date asked for; for a weekend or holiday, the trading day before; by default, the latest."""
    if latest is None:
        raise NothingToReportError(
            f"No capital figure or one-year loss is stored{f' up to {asked}' if asked else ''}. "
            "Load positions, and use `spreadrisk run`."
        )
    if asked and latest < TradingCalendar(workspace.settings.calendar).back(asked):
        raise NothingToReportError(f"No capital figure is stored for {asked}. The latest before it is of {latest}.")
    return latest


def _regime_data(connection: Connection, plan: Plan, stages: list[str], as_of: date) -> RegimeData:
    today = partial(_rows_of, connection, as_of)
    settings = _settings(connection, plan, stages[0], as_of)
    first = TradingCalendar(settings.calendar).back(as_of, settings.capital.peak_to_trough_days - 1)
    history, notices = queries.result_rows(connection, CAPITAL, first, as_of), today(results.NOTICES)
    cautions = _cautions(plan, stages, as_of)
    if "capital" not in stages:
        cautions.append("The stage `capital` has not run for this date, so VaR and the averaged charges are missing.")
    return RegimeData(
        as_of,
        settings,
        figures=today(CAPITAL),
        workings=today(CAPITAL_WORKINGS),
        notices=notices[notices["stage"].isin(stages)],
        margins=history[history["measure"].isin(MARGINS)],
        internal=today(LOSS_QUANTILES, model=_STAGE, component="total", level=0.995),
        cautions=cautions,
    )


def _rows_of(connection: Connection, as_of: date, table: Table, **equal: Any) -> pd.DataFrame:
    return queries.result_rows(connection, table, as_of, as_of, **equal)


def _settings(connection: Connection, plan: Plan, stage: str, as_of: date) -> Settings:
    return Settings.model_validate_json(report_queries.settings_of(connection, plan.steps[stage][as_of].run_id))


def _cautions(plan: Plan, stages: list[str], as_of: date) -> list[str]:
    states = {plan.states(SPECS[name], [as_of])[as_of] for name in stages}
    return [f"These figures {words}." for state, words in OUTDATED.items() if state in states]


def _one_year_data(connection: Connection, plan: Plan, as_of: date) -> CapitalData:
    today = partial(_rows_of, connection, as_of)
    tails = today(loss_results.LOSS_TAILS).drop(columns=["as_of", "currency", "run_id"])
    return CapitalData(
        as_of,
        _settings(connection, plan, _STAGE, as_of),
        quantiles=today(LOSS_QUANTILES, model=_STAGE).merge(tails, on=["portfolio", "component", "level"]),
        distributions=today(loss_results.LOSS_DISTRIBUTIONS),
        contributions=today(loss_results.LOSS_CONTRIBUTIONS),
        scenarios=today(loss_results.LOSS_SCENARIOS, component="total"),
        sensitivities=today(loss_results.LOSS_SENSITIVITIES),
        parameters=today(results.CALIBRATIONS, model=_STAGE),
        notices=today(results.NOTICES, stage=_STAGE),
        cautions=_cautions(plan, [_STAGE], as_of),
    )
