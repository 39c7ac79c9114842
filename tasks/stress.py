"""Stage `stress`: each portfolio's loss in each stress scenario."""

from datetime import date

from ..risk.book import Book
from ..risk.history import History
from ..risk.market import Market
from ..risk.one_year_stress import SeriesStress, one_year_losses
from ..risk.stress import stress_losses
from ..schemas.results import STRESS_RESULTS
from ..schemas.settings import Settings
from .output import Output
from .spread_stress_inputs import official_stresses
from .stage_inputs import StageInputs

Job = tuple[History, dict[date, list[SeriesStress]]]


def read(inputs: StageInputs, days: list[date]) -> Job:
    return inputs.history(days), official_stresses(inputs, days)


def compute(job: Job, settings: Settings, days: list[date]) -> Output:
    (history, official), output = job, Output()
    for day in days:
        book = Book(Market(history, day, settings))
        output.add(STRESS_RESULTS, day, ((day, *row) for row in stress_losses(book)))
        losses, notices = one_year_losses(book, official[day])
        output.add(STRESS_RESULTS, day, ((day, *row) for row in losses))
        output.note(day, [*book.notices, *notices])
    return output
