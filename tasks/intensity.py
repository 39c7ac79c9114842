"""Stage `intensity`: filter the estimated intensities to each date, for the systemic measures and for VaR."""

from datetime import date

from ..schemas.intensity_settings import SINGLE_NAME
from ..schemas.settings import Settings
from .intensity_inputs import NO_NAMES, Job, estimated_at, read_job
from .output import Output
from .stage_inputs import StageInputs


def read(inputs: StageInputs, days: list[date]) -> Job | None:
    own = inputs.settings.intensity
    if not own.names and set(SINGLE_NAME).isdisjoint(inputs.settings.models.run):
        return None
    from ..models.registry import configured_models
    from ..risk.systemic import FILTER_DAYS

    configured_models(inputs.settings.models)  # It refuses one of these models as the official one.
    return read_job(inputs, days, FILTER_DAYS, {end for day in days if (end := estimated_at(day, own))})


def compute(job: Job | None, settings: Settings, days: list[date]) -> Output:
    output = Output()
    if not settings.intensity.names:
        for day in days:
            output.note(day, [NO_NAMES])
    if job:
        from .intensity_filtering import Filtering

        filtering = Filtering(job, settings, output)
        for day in days:
            filtering.night(day)
    return output
