"""Stage `stress`: each portfolio's loss in each stress scenario."""

from datetime import date

from ..risk.book import Book
from ..risk.history import History
from ..risk.market import Market
from ..risk.stress import stress_losses
from ..schemas.results import STRESS_RESULTS
from ..schemas.settings import Settings
from .output import Output
from .stage_inputs import StageInputs


def read(inputs: StageInputs, days: list[date]) -> History:
    return inputs.history(days)


def compute(history: History, settings: Settings, days: list[date]) -> Output:
    output = Output()
    for day in days:
        book = Book(Market(history, day, settings))
        output.add(STRESS_RESULTS, day, ((day, *row) for row in stress_losses(book)))
        output.note(day, book.notices)
    return output
