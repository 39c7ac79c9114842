"""Stage `intensity_history`: the systemic measures at each earlier month-end of a new estimate's sample."""

from datetime import date

from ..schemas.settings import Settings
from .intensity_inputs import Job, idle_notice, read_job, sample_reach
from .output import Output
from .stage_inputs import StageInputs


def read(inputs: StageInputs, days: list[date]) -> Job | None:
    own = inputs.settings.intensity
    if all(idle_notice(day, own) for day in days):
        return None
    from ..risk.systemic import FILTER_DAYS

    return read_job(inputs, days, sample_reach(own) + FILTER_DAYS, set(days))


def compute(job: Job | None, settings: Settings, days: list[date]) -> Output:
    output = Output()
    for day in days:
        if idle := idle_notice(day, settings.intensity):
            output.note(day, [idle])
        elif job:
            from .intensity_filtering import Filtering

            Filtering(job, settings, output).history(day)
    return output
