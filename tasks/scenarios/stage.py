"""Stage `scenarios`: the monthly model `ar_egarch`. The model is imported only once there are spreads to fit."""

import math
from dataclasses import astuple, dataclass
from datetime import date
from typing import TYPE_CHECKING

import pandas as pd

from ...risk.scenarios.history import monthly_history
from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.root import Settings
from ...schemas.tables.daily import CALIBRATION_ARRAYS, CALIBRATIONS
from ...schemas.tables.scenario import MODEL_ID, SCENARIO_CHECKS, SCENARIO_DIAGNOSTICS, SCENARIO_QUANTILES, UNITS
from ...warehouse.queries import scenario as scenario_queries
from ..engine import graph
from ..engine.output import Output
from ..engine.stage import Stage
from ..engine.stage_inputs import StageInputs

if TYPE_CHECKING:
    from ...risk.scenarios.run import ScenarioRun


@dataclass(frozen=True, eq=False)
class MonthEnds:
    series: pd.DataFrame
    rates: pd.DataFrame


def read(inputs: StageInputs, days: list[date]) -> dict[date, MonthEnds]:
    settings, upto = inputs.settings.scenarios, inputs.last_load_id
    named = [
        settings.ig_spread,
        settings.hy_spread,
        settings.ig_total_return,
        settings.hy_total_return,
        settings.equity,
    ]
    named += [*settings.treasury_indices, *settings.treasury_indices.values()]
    job = {}
    with inputs.warehouse.reading() as connection:
        for day in days:
            series = scenario_queries.month_end_series(connection, upto, day, named)
            rates = scenario_queries.month_end_rates(connection, upto, day, settings.currency) if len(series) else None
            job[day] = MonthEnds(series, pd.DataFrame() if rates is None else rates)
    return job


def compute(job: dict[date, MonthEnds], settings: Settings, days: list[date]) -> Output:
    output = Output()
    for day in days:
        history, notices = monthly_history(job[day].series, job[day].rates, day, settings.scenarios)
        output.note(day, notices)
        if history is None:
            continue
        from ...risk.scenarios.run import FitError, run_scenarios

        try:
            _store(output, day, run_scenarios(history, settings.scenarios, settings.forecast.seed, day))
        except FitError as error:
            for segment, fit in error.failed.items():
                rows = ((day, MODEL_ID, segment, name, None, None, "failed") for name in fit.parameters)
                output.add(CALIBRATIONS, day, rows)
                message = (
                    f"No long-horizon scenarios: model {fit.spec.model} has no proper maximum of the likelihood for "
                    f'{segment}. Try a simpler scenarios.{segment.lower()}_model, such as "ar", or a longer history.'
                )
                output.note(day, [Notice(NoticeKind.SCENARIOS_FAILED, "error", message, name=segment)])
    return output


def _store(output: Output, day: date, run: "ScenarioRun") -> None:
    from ...models.ar_egarch.diagnostics import chart_arrays

    calibration, key, repaired = run.calibration, (day, MODEL_ID), run.repaired()
    for name, values in calibration.generator.parameters().items():
        fit = calibration.fits.get(name)
        errors = fit.std_errors if fit else {}
        values |= {"log_likelihood": fit.log_likelihood, "residuals": len(fit.z)} if fit else {}
        rows = (
            (*key, name, parameter, value, errors.get(parameter), "repaired" if (name, parameter) in repaired else "ok")
            for parameter, value in values.items()
        )
        output.add(CALIBRATIONS, day, rows)
    quantiles = (
        (*key, name, months, level, _finite(value), UNITS[name])
        for name, table in run.forecast.quantiles.items()
        for months, row in zip(run.forecast.horizons_months, table, strict=True)
        for level, value in zip(calibration.settings.levels, row, strict=True)
    )
    output.add(SCENARIO_QUANTILES, day, quantiles)
    checks = ((*key, *what, *map(_finite, astuple(check)), check.inside) for what, check in run.replay.checks.items())
    output.add(SCENARIO_CHECKS, day, checks)
    measured = (
        (*key, study, name, item, measure, _finite(value))
        for study, names in run.studies.items()
        for name, items in names.items()
        for item, measures in items.items()
        for measure, value in measures.items()
    )
    output.add(SCENARIO_DIAGNOSTICS, day, measured)
    output.add(CALIBRATION_ARRAYS, day, ((*key, *array) for array in chart_arrays(calibration, run.replay).items()))
    output.note(day, run.notices())


def _finite(value: float) -> float:
    return float(value) if math.isfinite(value) else math.nan


STAGE = Stage(graph.SCENARIOS, read, compute)
