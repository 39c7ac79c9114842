"""What a run's stages may read: the inputs up to its last load, and the results up to itself."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from ...models.integrated.calibration import BondPanel
from ...models.window import Floats
from ...pricing.calendars import Days, TradingCalendar
from ...risk.market.bond_history import BondHistory, HeldOut, RatingMoves, RatingSeries
from ...risk.market.history import History, history_start
from ...risk.market.panel import Panel
from ...risk.market.screening import MIN_PEERS, doubted_bond_spreads
from ...schemas.curves import Curve
from ...schemas.factors import CdsSpread
from ...schemas.positions import Position
from ...schemas.settings.root import Settings
from ...schemas.tables import inputs
from ...warehouse.connection import Connection, Warehouse
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import bond as bond_queries

_READ_AHEAD = timedelta(days=366)


@dataclass(frozen=True, eq=False)
class StageInputs:
    warehouse: Warehouse
    settings: Settings
    last_load_id: int
    run_id: int
    first: date
    last: date
    """The span of the dates that will be computed."""
    _universe: list[tuple[Days, BondPanel]] = field(default_factory=list, init=False, repr=False)

    @cached_property
    def calendar(self) -> TradingCalendar:
        return TradingCalendar(self.settings.calendar)

    @cached_property
    def most_positions(self) -> int:
        with self.warehouse.reading() as connection:
            return queries.most_positions(connection, self.last_load_id)

    @property
    def most_series(self) -> int:
        """Of CDS quotes, and of held bonds' spreads."""
        return len(self._history.panel.factors) + len(self._history.bonds.spreads_bp)

    def history(self, days: list[date], reach_days: int = 0) -> History:
        """The history for some as-of dates, and for the `reach_days` trading days before them."""
        first, last = self.calendar.back(days[0], reach_days), days[-1]
        return self._with_terms(self._history.for_days(first, last, self.settings.market), first, last)

    def panel(self, first: date, last: date, *, recoveries: bool = True) -> Panel:
        with self.warehouse.reading() as connection:
            rows = queries.quote_rows(connection, self.last_load_id, first, last)
        days = self.calendar.between(rows.day.min().item() if rows.day.size else last, last)
        factors = [CdsSpread(Curve(*factor[:-1]), factor[-1]) for factor in rows.factors]
        recovery = rows.recovery if recoveries else np.full_like(rows.recovery, np.nan)
        return Panel.from_rows(days, factors, rows.factor, rows.day, rows.spread_bp, recovery, rows.released)

    def bond_universe(self, days: Days) -> BondPanel:
        """Successive batches want nearly the same trading days, so up to a year more is read, and kept for them."""
        if not any(read[0] <= days[0] and days[-1] <= read[-1] for read, _ in self._universe):
            self._universe.clear()
            last = days[-1].item()
            read = self.calendar.between(days[0].item(), max(last, min(last + _READ_AHEAD, self.last)))
            with self.warehouse.reading() as connection:
                self._universe.append((read, bond_universe(connection, self.last_load_id, read)))
        ((read, whole),) = self._universe
        rows = slice(read.searchsorted(days[0]), read.searchsorted(days[-1], "right"))
        return BondPanel(whole.spreads_bp[rows], whole.grade[rows], whole.bucket[rows])

    def with_holdings_after(self, load_id: int, history: History, first: date, last: date) -> History:
        """The history with the holdings of some days as they stood after an earlier load."""
        with self.warehouse.reading() as connection:
            rows = queries.positions(connection, load_id, first, last, self.last_load_id)
            sets = queries.position_sets(connection, load_id, last)
        return self.with_bonds(replace(history, positions=[Position(**row) for row in rows], position_sets=sets))

    def with_bonds(self, history: History) -> History:
        """The history with the data of the bonds that it holds."""
        return self._with_terms(self._with_spreads(history), self._earliest, self.last)

    @cached_property
    def _earliest(self) -> date:
        """The date of the first forecast whose P&L ends in the span."""
        return self.calendar.back(self.first, max(self.settings.forecast.horizons_days))

    @cached_property
    def _history(self) -> History:
        """All but the bonds' terms, which have a row a day for each bond, and are read for a few days at a time."""
        upto, first, last = self.last_load_id, self._earliest, self.last
        panel = self.panel(history_start(first, self.settings.market), last)
        with self.warehouse.reading() as connection:
            positions = queries.positions(connection, upto, first, last, upto)
            history = History(
                panel,
                entities=queries.input_rows(connection, inputs.ENTITIES, upto, last),
                credit_events=queries.input_rows(connection, inputs.CREDIT_EVENTS, upto, last),
                positions=[Position(**row) for row in positions],
                position_sets=queries.position_sets(connection, upto, last),
                rates=queries.rate_rows(connection, upto, first, last),
                fx_rates=queries.rows_in_effect(connection, inputs.FX_RATES, upto, first, last, ["base", "quote"]),
                actual_pnl=queries.input_rows(connection, inputs.ACTUAL_PNL, upto, last, first),
            )
        return self._with_spreads(history)

    def _with_spreads(self, history: History) -> History:
        if not history.bond_positions:
            return history
        isins = sorted({position.isin for position in history.bond_positions if position.isin})
        with self.warehouse.reading() as connection:
            # Of the empty years before all data, no more is kept than a model's window can reach.
            quoted = bond_queries.first_spread_date(connection, list(self.settings.bonds.indices.values()))
            starts = quoted, self._earliest, *history.panel.days[:1].tolist()
            first = self.calendar.back(min(starts), self.settings.models.window_days + 1)
            days = self.calendar.between(max(first, history_start(self._earliest, self.settings.market)), self.last)
            return replace(history, bonds=bond_history(connection, self.last_load_id, isins, days, self.settings))

    def _with_terms(self, history: History, first: date, last: date) -> History:
        if not (isins := list(history.bonds.spreads_bp)):
            return history
        with self.warehouse.reading() as connection:
            terms = bond_queries.bond_terms(connection, self.last_load_id, isins, first, last)
        held_out = {(spread.day, spread.name) for spread in history.bonds.held_out}
        terms = [row | {"spread_bp": None} if (row["date"], row["isin"]) in held_out else row for row in terms]
        return replace(history, bond_terms=terms)


def bond_history(
    connection: Connection, upto: int, isins: Sequence[str], days: Days, settings: Settings
) -> BondHistory:
    def on_days(row: dict[str, Any], column: str, missing: float = np.nan) -> Floats:
        values = np.full(len(days), missing)
        values[row["rows"]] = row[column]
        return values

    def hold_out(spreads: Floats, names: Sequence[str], bp: float = 1) -> list[HeldOut]:
        """Blank the changes of unit in (names, days) spreads, each unit of which is so many basis points."""
        rows, columns = doubted_bond_spreads(spreads.T if bp == 1 else bp * spreads.T, settings.market)
        doubted = zip(days[rows].tolist(), columns.tolist(), (bp * spreads[columns, rows]).tolist(), strict=True)
        spreads[columns, rows] = np.nan
        return [HeldOut(day, names[column], spread_bp) for day, column, spread_bp in doubted]

    quotes, places = bond_queries.BondQuotes(connection, upto, days), {isin: n for n, isin in enumerate(isins)}
    place = np.array([places.get(isin, len(isins)) for isin in quotes.isins], dtype=np.intp)
    spreads_bp = np.full((len(isins) + 1, len(days)), np.nan)  # The last row takes the bonds that are not held.
    moves = RatingMoves(len(quotes.isins), quotes.currencies, len(days))
    for stretch in quotes.stretches():
        spreads_bp[place[stretch["bond"]], stretch["row"]] = stretch["spread_bp"]
        counted = stretch["corporate"] & (stretch["spread_bp"] > 0)
        moves.add(*(stretch[name][counted] for name in ("row", "bond", "currency", "grade", "spread_bp")))
    held_out = hold_out(spreads_bp[:-1], isins)
    series = []
    for row in bond_queries.spread_series(connection, upto, days, list(settings.bonds.indices.values())):
        values = on_days(row, "values")
        held_out += hold_out(values[None], [row["name"]], 100 if row["unit"] == "percent" else 1)
        series.append(RatingSeries(row["name"], row["rating"], values, on_days(row, "known_on", 0).astype("M8[D]")))
    by_isin = dict(zip(isins, spreads_bp[:-1], strict=True))
    return BondHistory(days, by_isin, moves.means(MIN_PEERS), tuple(series), tuple(sorted(held_out)))


def bond_universe(connection: Connection, upto: int, days: Days) -> BondPanel:
    """The positive spreads of rated corporates that have not matured, with bonds in the order of their ISINs."""
    quotes = bond_queries.BondQuotes(connection, upto, days)
    shape = len(days), len(quotes.isins)
    panel = BondPanel(np.full(shape, np.nan), np.zeros(shape, np.int8), np.zeros(shape, np.int8))
    for stretch in quotes.stretches(buckets=True):
        kept = stretch["corporate"] & (stretch["spread_bp"] > 0) & (stretch["grade"] >= 0) & (stretch["bucket"] >= 0)
        cells = stretch["row"][kept].astype(np.intp) * shape[1] + stretch["bond"][kept]
        for matrix, name in ((panel.spreads_bp, "spread_bp"), (panel.grade, "grade"), (panel.bucket, "bucket")):
            matrix.reshape(-1)[cells] = stretch[name][kept]
    return panel
