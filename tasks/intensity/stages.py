"""The three stages of the default-intensity models.

`intensity_fit` estimates the models at a month-end. `intensity_history` gives the systemic measures at each earlier
month-end of that estimate's sample. `intensity` filters the estimated intensities to each date, for the systemic
measures and for VaR.
"""

from datetime import date
from pathlib import Path

from ...schemas.settings.intensity import SINGLE_NAME
from ...schemas.settings.root import Settings
from ...schemas.workspace import Workspace
from ..engine import graph
from ..engine.output import Output
from ..engine.stage import Stage
from ..engine.stage_inputs import StageInputs
from .inputs import NO_NAMES, Job, estimated_at, idle_notice, read_job, sample_reach


def _read_fit(inputs: StageInputs, days: list[date]) -> tuple[Job, Path] | None:
    settings = inputs.settings
    if all(idle_notice(day, settings.intensity) for day in days):
        return None
    state = Workspace(inputs.warehouse.path.parent, settings).state
    return read_job(inputs, days, sample_reach(settings.intensity), set()), state


def _compute_fit(job: tuple[Job, Path] | None, settings: Settings, days: list[date]) -> Output:
    output = Output()
    for day in days:
        if idle := idle_notice(day, settings.intensity):
            output.note(day, [idle])
        elif job:
            from .estimation import Estimation

            Estimation(*job, settings, day, output).run()
    return output


def _read_history(inputs: StageInputs, days: list[date]) -> Job | None:
    own = inputs.settings.intensity
    if all(idle_notice(day, own) for day in days):
        return None
    from ...risk.intensity.systemic import FILTER_DAYS

    return read_job(inputs, days, sample_reach(own) + FILTER_DAYS, set(days))


def _compute_history(job: Job | None, settings: Settings, days: list[date]) -> Output:
    output = Output()
    for day in days:
        if idle := idle_notice(day, settings.intensity):
            output.note(day, [idle])
        elif job:
            from .filtering import Filtering

            Filtering(job, settings, output).history(day)
    return output


def _read_night(inputs: StageInputs, days: list[date]) -> Job | None:
    own = inputs.settings.intensity
    if not own.names and set(SINGLE_NAME).isdisjoint(inputs.settings.models.run):
        return None
    from ...models.registry import configured_models
    from ...risk.intensity.systemic import FILTER_DAYS

    configured_models(inputs.settings.models)  # It refuses one of these models as the official one.
    return read_job(inputs, days, FILTER_DAYS, {end for day in days if (end := estimated_at(day, own))})


def _compute_night(job: Job | None, settings: Settings, days: list[date]) -> Output:
    output = Output()
    if not settings.intensity.names:
        for day in days:
            output.note(day, [NO_NAMES])
    if job:
        from .filtering import Filtering

        filtering = Filtering(job, settings, output)
        for day in days:
            filtering.night(day)
    return output


FIT = Stage(graph.INTENSITY_FIT, _read_fit, _compute_fit)
HISTORY = Stage(graph.INTENSITY_HISTORY, _read_history, _compute_history)
DAILY = Stage(graph.INTENSITY, _read_night, _compute_night)
