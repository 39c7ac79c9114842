"""Stage `capital_measures`: the capital and margin figures that a date's own book and history give."""

from dataclasses import dataclass, replace
from datetime import date

from ...risk.capital.day import day_measures
from ...risk.capital.figures import Figure, Findings
from ...risk.market.as_of import Market
from ...risk.market.history import History, Row
from ...risk.portfolio.book import Book
from ...schemas.notices import Notice, NoticeKind
from ...schemas.rules.capital_measures import MEASURES, PEAK_TO_TROUGH
from ...schemas.settings.root import Settings
from ...schemas.tables import inputs as tables
from ...schemas.tables.capital import CAPITAL, CAPITAL_WORKINGS
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import bond as bond_queries
from ..engine import graph
from ..engine.output import Output
from ..engine.stage import Stage
from ..engine.stage_inputs import StageInputs


@dataclass(frozen=True)
class Job:
    history: History
    default_rates: list[Row]
    transitions: list[Row]


def read(inputs: StageInputs, days: list[date]) -> Job:
    history = inputs.history(days)
    with inputs.warehouse.reading() as connection:
        return Job(
            history,
            queries.input_rows(connection, tables.DEFAULT_RATES, inputs.last_load_id, days[-1]),
            bond_queries.one_year_transitions(connection, inputs.last_load_id),
        )


def compute(job: Job, settings: Settings, days: list[date]) -> Output:
    output = Output()
    for day in days:
        book = Book(Market(job.history, day, settings), needs_spreads=False)
        for portfolio, findings in day_measures(book, job.default_rates, job.transitions):
            store(output, day, portfolio.name, portfolio.currency, findings)
        output.note(day, (notice for notice in book.notices if notice.severity != "info"))
        if not (book.portfolios or book.failures):
            output.note(
                day,
                [Notice(NoticeKind.MODEL_SKIPPED, "info", "Nothing is held, so there is no capital.", name="capital")],
            )
    return output


def store(output: Output, day: date, portfolio: str, currency: str, findings: Findings) -> None:
    for finding in findings:
        if not isinstance(finding, Figure):
            output.note(day, [replace(finding, portfolio=portfolio)])
            continue
        key, unit = (day, portfolio, finding.measure), "" if finding.measure.endswith(PEAK_TO_TROUGH) else currency
        output.add(
            CAPITAL, day, [(*key, float(finding.value), unit, finding.model, MEASURES[finding.measure].reference)]
        )
        lines = enumerate(finding.working, 1)
        output.add(CAPITAL_WORKINGS, day, ((*key, n, x.item, x.base, x.factor, x.amount, currency) for n, x in lines))


STAGE = Stage(graph.CAPITAL_MEASURES, read, compute)
