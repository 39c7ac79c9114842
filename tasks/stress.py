"""Stage `stress`: each portfolio's loss in each stress scenario, and its reverse stresses."""

from datetime import date
from typing import NamedTuple

from ..risk.book import Book
from ..risk.history import History, Row
from ..risk.market import Market
from ..risk.one_year_stress import SeriesStress, one_year_losses
from ..risk.past_moves import PastMoves
from ..risk.replays import replay_losses
from ..risk.reverse_stress import reverse_stresses
from ..risk.shocks import shock_losses
from ..risk.stress import stress_losses
from ..risk.stress_library import scenarios_on
from ..schemas.results import STRESS_RESULTS
from ..schemas.settings import Settings
from ..schemas.stress_results import REVERSE_STRESSES
from ..warehouse.stress_queries import fed_rows
from .output import Output
from .spread_stress_inputs import official_stresses
from .stage_inputs import StageInputs


class Job(NamedTuple):
    history: History
    official: dict[date, list[SeriesStress]]
    fed_rows: list[Row]


def read(inputs: StageInputs, days: list[date]) -> Job:
    with inputs.warehouse.reading() as connection:
        loaded = fed_rows(connection, inputs.last_load_id, days[-1])
    return Job(inputs.history(days), official_stresses(inputs, days), loaded)


def compute(job: Job, settings: Settings, days: list[date]) -> Output:
    output = Output()
    for day in days:
        book = Book(Market(job.history, day, settings))
        output.note(day, book.notices)
        if not book.portfolios:
            continue
        past = PastMoves(book)
        scenarios, unusable = scenarios_on(day, settings, job.fed_rows)
        output.note(day, unusable)
        for losses, notices in (
            stress_losses(past),
            one_year_losses(book, job.official[day]),
            replay_losses(past, scenarios),
            shock_losses(book, [scenario for scenario in scenarios if scenario.shocks]),
        ):
            output.add(STRESS_RESULTS, day, ((day, *row) for row in losses))
            output.note(day, notices)
        moves, notices = reverse_stresses(past)
        output.add(REVERSE_STRESSES, day, ((day, *row) for row in moves))
        output.note(day, notices)
    return output
