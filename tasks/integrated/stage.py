"""Stage `integrated`: the one-year loss of each portfolio that holds bonds (Zhao, 2011)."""

from calendar import monthrange
from dataclasses import dataclass, field
from datetime import date

from ...models.integrated.calibration import BondPanel
from ...pricing.calendars import Days, TradingCalendar
from ...risk.market.history import History, Row
from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.root import Settings
from ...schemas.tables import inputs as tables
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import bond as bond_queries
from ..engine import graph
from ..engine.output import Output
from ..engine.stage import Stage
from ..engine.stage_inputs import StageInputs


@dataclass(frozen=True)
class Job:
    history: History
    days: Days
    """The trading days of all the batch's windows."""
    universe: BondPanel
    """The rated corporates on those days."""
    default_rates: list[Row] = field(default_factory=list)
    transitions: list[Row] = field(default_factory=list)


def read(inputs: StageInputs, days: list[date]) -> Job | None:
    upto = inputs.last_load_id
    with inputs.warehouse.reading() as connection:
        if not (due := _due(inputs.settings, days)) or not bond_queries.holds_bonds(connection, upto):
            return None
        grid = inputs.calendar.between(inputs.calendar.back(due[0], inputs.settings.integrated.window_days), due[-1])
        default_rates = queries.input_rows(connection, tables.DEFAULT_RATES, upto, due[-1])
        transitions = bond_queries.one_year_transitions(connection, upto)
    return Job(inputs.history(due), grid, inputs.bond_universe(grid), default_rates, transitions)


def compute(job: Job | None, settings: Settings, days: list[date]) -> Output:
    output = Output()
    for day in _due(settings, days):
        held = job.history.for_days(day, day, settings.market).positions if job else []
        if job and any(position.spec.funded for position in held):
            from .day import compute_day  # It brings in SciPy, which a workspace without bonds is spared.

            compute_day(job, settings, day, output)
        else:
            message = "No bonds are held, so there is no one-year loss of bonds."
            output.note(day, [Notice(NoticeKind.MODEL_SKIPPED, "info", message, name="integrated")])
    return output


def _due(settings: Settings, days: list[date]) -> list[date]:
    if settings.integrated.dates != "month_end":
        return days if settings.integrated.dates == "all" else []
    calendar = TradingCalendar(settings.calendar)
    return [day for day in days if calendar.back(day.replace(day=monthrange(day.year, day.month)[1])) == day]


STAGE = Stage(graph.INTEGRATED, read, compute)
