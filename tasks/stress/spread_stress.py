"""Stage `spread_stress`: the one-year stress of each spread series and total-return index, at each month-end."""

from datetime import date

from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.root import Settings
from ...warehouse.queries import as_of as queries
from ..engine import graph
from ..engine.output import Output
from ..engine.stage import Stage
from ..engine.stage_inputs import StageInputs
from .spread_stress_inputs import ChosenSeries, chosen_series

_NO_SERIES = Notice(
    NoticeKind.SPREAD_STRESS_SKIPPED,
    "info",
    "The one-year spread stress needs a spread series, such as Moody's yields with long government yields.",
)


def read(inputs: StageInputs, days: list[date]) -> dict[date, ChosenSeries]:
    with inputs.warehouse.reading() as connection:
        known = {day: queries.series_rows(connection, inputs.last_load_id, day) for day in days}
    return {day: chosen_series(rows, inputs.settings) for day, rows in known.items()}


def compute(job: dict[date, ChosenSeries], settings: Settings, days: list[date]) -> Output:
    output = Output()
    for day in days:
        chosen = job[day]
        output.note(day, chosen.notices)
        if chosen.spreads or chosen.indices:
            from .spread_stress_rows import MonthEnd

            MonthEnd(day, chosen, settings, output).write()
        elif not chosen.notices:
            output.note(day, [_NO_SERIES])
    return output


STAGE = Stage(graph.SPREAD_STRESS, read, compute)
