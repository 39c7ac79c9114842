"""What the intensity stages read. Without names in the settings that is nothing, and nothing heavy is imported."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from ...risk.market.history import History, Row, history_start
from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.intensity import IntensitySettings
from ...schemas.tables.intensity import INTENSITY_STATISTICS, POSTERIORS
from ...warehouse import runs
from ...warehouse.queries import as_of as queries
from ..engine.graph import INTENSITY_FIT
from ..engine.running import month_end
from ..engine.stage_inputs import StageInputs

NO_NAMES = Notice(NoticeKind.NO_INTENSITY_NAMES, "info", "No names are listed under [intensity], so none is estimated.")


@dataclass(frozen=True)
class StoredFit:
    posteriors: pd.DataFrame
    correlations: pd.DataFrame


@dataclass(frozen=True)
class Job:
    history: History
    rates: list[Row]
    """Every risk-free curve as far back as a sample can reach."""
    fits: dict[date, StoredFit]
    """By month-end: those made under the present settings."""


def estimated_at(day: date, settings: IntensitySettings) -> date | None:
    """The month-end whose estimate a day uses."""
    return (
        max((end for end in settings.month_ends if end <= day), default=None) if settings.month_ends else month_end(day)
    )


def idle_notice(day: date, settings: IntensitySettings) -> Notice | None:
    """Why the monthly stages have nothing to do at a month-end."""
    if not settings.names:
        return NO_NAMES
    if estimated_at(day, settings) != day:
        return Notice(
            NoticeKind.INTENSITY_NOT_DUE, "info", f"{day} is not among intensity.month_ends, so nothing is estimated."
        )
    return None


def read_job(inputs: StageInputs, days: list[date], reach_days: int, fit_days: set[date]) -> Job:
    own, stage = inputs.settings.intensity, INTENSITY_FIT
    first = inputs.calendar.back(days[0], reach_days + own.multi_name_dates * own.multi_name_step_days)
    history, digest = inputs.history(days), f"{stage.method}:{inputs.settings.digest(stage.sections)}"
    if first < history_start(days[0], inputs.settings.market):
        history = replace(history, panel=inputs.panel(first, days[-1]))
    with inputs.warehouse.reading() as connection:
        rates = queries.rate_rows(connection, inputs.last_load_id, first, days[-1])
        done = runs.steps(connection, inputs.run_id).get(stage.name, {})
        fits = {
            day: StoredFit(
                queries.result_rows(connection, POSTERIORS, day, day, inputs.run_id, converged=True),
                queries.result_rows(
                    connection, INTENSITY_STATISTICS, day, day, inputs.run_id, statistic="shock_correlation"
                ),
            )
            for day in fit_days
            if day in done and done[day].fingerprint.settings_digest == digest
        }
    return Job(history, rates, fits)


def sample_reach(settings: IntensitySettings) -> int:
    """Trading days from a month-end back to the first of its sample."""
    return settings.window_days + settings.holdout_days - 1
