"""Stage `stress`: each portfolio's loss in each stress scenario, and its reverse stresses."""

from datetime import date
from typing import NamedTuple

from ...risk.market.as_of import Market
from ...risk.market.history import History, Row
from ...risk.portfolio.book import Book
from ...risk.portfolio.historical_moves import HistoricalMoves
from ...risk.stress.historical import replay_losses
from ...risk.stress.library import scenarios_on
from ...risk.stress.one_year import SeriesStress, one_year_losses
from ...risk.stress.reverse import reverse_stresses
from ...risk.stress.shocks import shock_losses
from ...risk.stress.standard import stress_losses
from ...schemas.settings.root import Settings
from ...schemas.tables.daily import STRESS_RESULTS
from ...schemas.tables.stress import REVERSE_STRESSES
from ...warehouse.queries.as_of import fed_rows
from ..engine import graph
from ..engine.output import Output
from ..engine.stage import Stage
from ..engine.stage_inputs import StageInputs
from .spread_stress_inputs import official_stresses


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
        past = HistoricalMoves(book)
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


STAGE = Stage(graph.STRESS, read, compute)
