"""Stage `intensity_fit`: estimate the default-intensity models at a month-end."""

from datetime import date
from pathlib import Path

from ..schemas.settings import Settings
from ..schemas.workspace import Workspace
from .intensity_inputs import Job, idle_notice, read_job, sample_reach
from .output import Output
from .stage_inputs import StageInputs


def read(inputs: StageInputs, days: list[date]) -> tuple[Job, Path] | None:
    settings = inputs.settings
    if all(idle_notice(day, settings.intensity) for day in days):
        return None
    state = Workspace(inputs.warehouse.path.parent, settings).state
    return read_job(inputs, days, sample_reach(settings.intensity), set()), state


def compute(job: tuple[Job, Path] | None, settings: Settings, days: list[date]) -> Output:
    output = Output()
    for day in days:
        if idle := idle_notice(day, settings.intensity):
            output.note(day, [idle])
        elif job:
            from .intensity_estimation import Estimation

            Estimation(*job, settings, day, output).run()
    return output
