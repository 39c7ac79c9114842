"""What a stage is: the terms on which its stored results stay up to date, and the two functions that make them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Generic, Protocol, TypeVar

import pandas as pd

from ... import __version__
from ...schemas.settings.root import Settings
from .graph import StageSpec
from .stage_inputs import StageInputs

Job = TypeVar("Job")
Frames = dict[str, pd.DataFrame]


class Rows(Protocol):
    """What a computation returns. For a stage that is an `Output`."""

    def frames(self, stage: str) -> Frames: ...


Compute = Callable[[Job, Settings, list[date]], Rows]


@dataclass(frozen=True)
class Stage(Generic[Job]):
    """A stage's module exports one of these. It does not import Prefect, so that workers start quickly."""

    spec: StageSpec
    read: Callable[[StageInputs, list[date]], Job]
    """Gathers from the warehouse all that some dates need. It runs in the flow's process."""
    compute: Compute[Job]
    """A pure function of what was read, the settings and the dates. It runs on any worker."""

    def batch(self, inputs: StageInputs, days: list[date]) -> "Batch[Job]":
        return Batch(self.spec.name, self.compute, self.read(inputs, days), inputs.settings, days)


@dataclass(frozen=True)
class Batch(Generic[Job]):
    """Some dates of one computation, with all that a worker needs for them."""

    stage: str
    compute: Compute[Job]
    job: Job
    settings: Settings
    days: list[date]
    release: str = __version__
