"""What a run's stages may read: the inputs up to its last load, and the results up to itself."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from ..pricing.calendars import TradingCalendar
from ..risk.history import History, history_start
from ..risk.panel import Panel
from ..schemas import inputs
from ..schemas.curves import Curve, Factor
from ..schemas.settings import Settings
from ..warehouse import bond_queries, queries
from ..warehouse.connection import Warehouse
from .bond_inputs import bond_history


@dataclass(frozen=True, eq=False)
class StageInputs:
    warehouse: Warehouse
    settings: Settings
    last_load_id: int
    run_id: int
    first: date
    last: date
    """The span of the dates that will be computed."""

    @cached_property
    def calendar(self) -> TradingCalendar:
        return TradingCalendar(self.settings.calendar)

    def history(self, days: list[date], reach_days: int = 0) -> History:
        """The history for some as-of dates, and for the `reach_days` trading days before them."""
        return self._history.for_days(self.calendar.back(days[0], reach_days), days[-1], self.settings.market)

    def panel(self, first: date, last: date, *, recoveries: bool = True) -> Panel:
        with self.warehouse.reading() as connection:
            rows = queries.quote_rows(connection, self.last_load_id, first, last)
        days = self.calendar.between(rows.day.min().item() if rows.day.size else last, last)
        factors = [Factor(Curve(*factor[:-1]), factor[-1]) for factor in rows.factors]
        recovery = rows.recovery if recoveries else np.full_like(rows.recovery, np.nan)
        return Panel.from_rows(days, factors, rows.factor, rows.day, rows.spread_bp, recovery)

    @cached_property
    def _history(self) -> History:
        first = self.calendar.back(self.first, max(self.settings.forecast.horizons_days))
        upto, last = self.last_load_id, self.last
        panel = self.panel(history_start(first, self.settings.market), last)
        with self.warehouse.reading() as connection:
            history = History(
                panel,
                entities=queries.input_rows(connection, inputs.ENTITIES, upto, last),
                credit_events=queries.input_rows(connection, inputs.CREDIT_EVENTS, upto, last),
                positions=queries.rows_in_effect(connection, inputs.POSITIONS, upto, first, last, ["portfolio"]),
                position_sets=queries.position_sets(connection, upto, last),
                rates=queries.rows_in_effect(connection, inputs.RATES, upto, first, last, ["currency"]),
                fx_rates=queries.rows_in_effect(connection, inputs.FX_RATES, upto, first, last, ["base", "quote"]),
                actual_pnl=queries.input_rows(connection, inputs.ACTUAL_PNL, upto, last, first),
            )
        return self.with_bonds(history)

    def with_bonds(self, history: History) -> History:
        """The history with the data of the bonds that it holds."""
        if not (bonds := [row for row in history.positions if row["instrument"] == "bond"]):
            return history
        first = self.calendar.back(self.first, max(self.settings.forecast.horizons_days))
        upto, last = self.last_load_id, self.last
        with self.warehouse.reading() as connection:
            isins = sorted({row["isin"] for row in bonds if row["isin"]})
            days = self.calendar.between(history_start(first, self.settings.market), last)
            return replace(
                history,
                bond_terms=bond_queries.bond_terms(connection, upto, isins, first, last),
                bonds=bond_history(connection, upto, isins, days, self.settings.bonds),
            )
