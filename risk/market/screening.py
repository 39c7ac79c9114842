"""Quotes that are not believed: a change of unit, and a value that has frozen. Both count as missing.

A panel is screened as it is known on its last day. So a level that later quotes confirm comes back into the history,
and a repeat that proves to be frozen leaves it, but neither changes a date before that was known.
"""

import math
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ...models.window import Columns, Flags, Floats
from ...schemas.factors import CdsSpread
from ...schemas.settings.risk import MarketSettings
from .panel import Panel

MIN_PEERS = 3  # Fewer names are not a market, nor a sector.

_HELD, _FROZEN, _CONFIRMED, _DOUBTED, _FIRST_DOUBTED = 1, 2, 4, 8, 16
_LEAST_CHANGE_BP = 10.0  # Short tenors of a few basis points move severalfold by rounding alone.
_LEAST_BOND_CHANGE_BP = 50.0  # A short bond's spread can swing from a few basis points to a few tens.
_STEEP_BP = 50.0  # Nor is a new tenor doubted that is within this of the next.
_DISTRESSED_BP = 2000.0  # A name that emerges from default can fall from here by any factor.
_NEAR_POWER_OF_TEN = 0.1  # In decimal logarithms: within about a quarter.
_RECENT_DAYS, _OLD_DAYS = 5, 60  # The age of the quote that a new one is compared with, in trading days.

Verdicts = NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Screening:
    loaded: Panel
    verdicts: Verdicts
    """(T, N). Bit flags."""

    @cached_property
    def panel(self) -> Panel:
        """Without the quotes that are held out or frozen, or a factor that has no others.

        The step to a confirmed level may be a change of unit, so it is no move: earlier quotes are scaled to meet it.
        """
        if not self.verdicts.any():
            return self.loaded
        spreads_bp = np.where(self.verdicts & (_HELD | _FROZEN), np.nan, self.loaded.spreads_bp)
        for row, column in self.confirmed(len(spreads_bp)):
            earlier = spreads_bp[:row, column]
            earlier *= spreads_bp[row, column] / earlier[np.isfinite(earlier)][-1]
        return replace(self.loaded, spreads_bp=spreads_bp).between(date.min, date.max)

    @cached_property
    def frozen(self) -> set[CdsSpread]:
        """The factors whose latest quote is a frozen one."""
        latest = len(self.verdicts) - 1 - self.loaded.quoted[::-1].argmax(axis=0)
        columns = np.flatnonzero(self.verdicts[latest, np.arange(len(latest))] & _FROZEN)
        return {self.loaded.factors[column] for column in columns}

    @property
    def doubted(self) -> Flags:
        """(T, N). The quotes that were held out on their own day, whatever became of them."""
        return np.asarray(self.verdicts & _DOUBTED > 0)

    @property
    def first_doubted(self) -> Flags:
        """(T, N). Of those, each that follows a quote that was believed."""
        return np.asarray(self.verdicts & _FIRST_DOUBTED > 0)

    def held_out(self, days: int) -> list[tuple[int, int]]:
        """The row and column of each quote of the latest `days` that is held out."""
        return self._cells(_HELD, days)

    def confirmed(self, days: int) -> list[tuple[int, int]]:
        """The same for the first quote of each level that later ones have confirmed."""
        return self._cells(_CONFIRMED, days)

    def believed_before(self, row: int, column: int) -> float | None:
        """The latest quote before a row that is not held out, if there is one."""
        believed = self.loaded.quoted[:row, column] & (self.verdicts[:row, column] & _HELD == 0)
        return float(self.loaded.spreads_bp[:row, column][believed][-1]) if believed.any() else None

    def was_used(self, row: int, column: int) -> bool:
        """Whether a quote was believed on its own day."""
        return not self.verdicts[row, column] & _DOUBTED

    def _cells(self, flag: int, days: int) -> list[tuple[int, int]]:
        first = max(len(self.verdicts) - days, 0)
        rows, columns = np.nonzero(self.verdicts[first:] & flag)
        return list(zip((first + rows).tolist(), columns.tolist(), strict=True))


def screen(panel: Panel, settings: MarketSettings, market_names: frozenset[str] = frozenset()) -> Screening:
    """`market_names` are those, such as an index, whose move alone shows that the market has moved."""
    spreads_bp = np.require(panel.spreads_bp, np.float64, ("C", "W"))
    verdicts = np.zeros(spreads_bp.shape, np.uint8)
    released = np.zeros((0, 0), dtype=bool) if panel.released is None else np.require(panel.released, bool, ("C", "W"))
    ratio, confirming = settings.unit_change_ratio, settings.confirming_quotes
    curves = np.zeros(len(panel.factors), np.intp)
    for number, columns in enumerate(panel.curves.values()):
        curves[columns] = number
    _hold_out(spreads_bp, panel.name_numbers, curves, released, ratio, _LEAST_CHANGE_BP, confirming, verdicts)
    if settings.frozen_days:
        leading = np.array([factor.curve.name in market_names for factor in panel.factors], dtype=bool)
        _freeze(spreads_bp, panel.name_numbers, leading, released, settings.frozen_days, verdicts)
    return Screening(panel, verdicts)


def believed_on_the_day(panel: Panel, settings: MarketSettings) -> Panel:
    """Without the quotes that were held out when they came. No row depends on a later one, so dates can share it."""
    return replace(panel, spreads_bp=np.where(screen(panel, settings).doubted, np.nan, panel.spreads_bp))


def doubted_bond_spreads(spreads_bp: Floats, settings: MarketSettings) -> tuple[Columns, Columns]:
    """The rows and columns of a (T, N) table of bonds or indices that are changes of unit, as seen on their own day."""
    highest = np.fmax.reduce(spreads_bp, axis=0, initial=0.0)
    lowest = np.fmin.reduce(spreads_bp, axis=0, initial=np.inf)
    wide = np.flatnonzero((highest >= settings.unit_change_ratio * lowest) & (highest >= _LEAST_BOND_CHANGE_BP))
    table = np.ascontiguousarray(spreads_bp[:, wide], np.float64)
    table[table <= 0] = np.nan
    verdicts, one_name, none = np.zeros(table.shape, np.uint8), np.zeros(len(wide), np.intp), np.zeros((0, 0), bool)
    ratio, confirming = settings.unit_change_ratio, settings.confirming_quotes
    _hold_out(table, one_name, np.arange(len(wide)), none, ratio, _LEAST_BOND_CHANGE_BP, confirming, verdicts)
    rows, columns = np.nonzero(verdicts & _DOUBTED)
    return rows, wide[columns]


@njit(cache=True, nogil=True)
def _is_out_of_scale(quote: float, before: float, age_days: int, ratio: float, least_bp: float) -> bool:
    """Whether a quote is too far from one that has stood for `age_days` to be a move of the market."""
    if (before < ratio * quote and quote < ratio * before) or abs(quote - before) < least_bp:
        return False
    digits = abs(math.log10(quote / before))
    like_a_unit = abs(digits - math.floor(digits + 0.5)) < _NEAR_POWER_OF_TEN
    if quote < before and before >= _DISTRESSED_BP:
        return like_a_unit and age_days <= _RECENT_DAYS
    return like_a_unit or age_days <= _OLD_DAYS or digits >= 2 * math.log10(ratio)


@njit(cache=True, nogil=True)
def _neighbour(values: Floats, skipped: Flags, curves: Columns, column: int) -> float:
    """The value at the nearest other tenor of a factor's curve that has one and is not skipped, or NaN."""
    for distance in range(1, len(curves)):
        on_curve = False
        for other in (column + distance, column - distance):
            if 0 <= other < len(curves) and curves[other] == curves[column]:
                on_curve = True
                if not np.isnan(values[other]) and not skipped[other]:
                    return float(values[other])
        if not on_curve:
            break
    return np.nan


@njit(cache=True, nogil=True)
def _hold_out(
    spreads_bp: Floats,
    names: Columns,
    curves: Columns,
    released: Flags,
    ratio: float,
    least_bp: float,
    confirming: int,
    verdicts: Verdicts,
) -> None:
    """Compare each quote with its factor's last believed one, and a new tenor's with the nearest older tenor.

    A repeat confirms nothing, since vendors carry a quote forward. Nor does a day on which most names are out of
    scale, which is a file in the wrong unit, or on which another tenor of the curve is believed. A confirmed level that
    soon returns to the old one is held out after all.
    """
    days, count = spreads_bp.shape
    believed, believed_since = np.full(count, np.nan), np.zeros(count, np.intp)
    doubted, doubted_from, confirmations = np.full(count, np.nan), np.zeros(count, np.intp), np.zeros(count, np.intp)
    old_level, left_on = np.full(count, np.nan), np.full(count, -_OLD_DAYS)
    suspect, new = np.zeros(count, np.bool_), np.ones(count, np.bool_)
    for t in range(days):
        quoted_names, suspect_names, last_quoted, last_suspect = 0, 0, -1, -1
        for i in range(count):
            new[i] = np.isnan(believed[i])
        for i in range(count):
            quote, suspect[i] = spreads_bp[t, i], False
            if np.isnan(quote):
                continue
            quoted_names, last_quoted = quoted_names + (names[i] != last_quoted), names[i]
            if released.size and released[t, i]:
                pass
            elif new[i]:
                beside = _neighbour(believed, new, curves, i)
                suspect[i] = max(quote / beside, beside / quote) > ratio * ratio and abs(quote - beside) > _STEEP_BP
            else:
                age_days = t - believed_since[i] if np.isnan(doubted[i]) else 0
                suspect[i] = _is_out_of_scale(quote, believed[i], age_days, ratio, least_bp)
            if suspect[i]:
                suspect_names, last_suspect = suspect_names + (names[i] != last_suspect), names[i]
            else:
                if quote != believed[i]:
                    believed[i], believed_since[i] = quote, t
                doubted[i] = np.nan
        whole_file = suspect_names >= MIN_PEERS and 2 * suspect_names > quoted_names
        for i in range(count if suspect_names else 0):
            if not suspect[i]:
                continue
            quote, accepted = spreads_bp[t, i], False
            if t - left_on[i] < _OLD_DAYS and not _is_out_of_scale(quote, old_level[i], 0, math.sqrt(ratio), least_bp):
                for earlier in range(left_on[i], t):
                    if not np.isnan(spreads_bp[earlier, i]):
                        verdicts[earlier, i] = verdicts[earlier, i] & ~_CONFIRMED | _HELD
                left_on[i], accepted = -_OLD_DAYS, True
            elif np.isnan(doubted[i]) or _is_out_of_scale(quote, doubted[i], 0, ratio, least_bp):
                verdicts[t, i], doubted_from[i], confirmations[i] = _FIRST_DOUBTED, t, 0
            elif (
                quote != doubted[i]
                and not (whole_file or new[i])
                and np.isnan(_neighbour(spreads_bp[t], suspect, curves, i))
            ):
                confirmations[i] += 1
                if confirmations[i] == confirming:
                    for earlier in range(doubted_from[i], t):
                        verdicts[earlier, i] &= ~_HELD
                    verdicts[doubted_from[i], i] |= _CONFIRMED
                    old_level[i], left_on[i], accepted = believed[i], doubted_from[i], True
            if accepted:
                believed[i], believed_since[i], doubted[i] = quote, t, np.nan
            else:
                verdicts[t, i] |= _HELD | _DOUBTED
                doubted[i] = quote


@njit(cache=True, nogil=True)
def _freeze(
    spreads_bp: Floats, names: Columns, leading: Flags, released: Flags, frozen_days: int, verdicts: Verdicts
) -> None:
    """A spell of one value is frozen, but for its first quote, once the market has moved on enough of its days.

    Enough is `frozen_days` times the factor's mean spell so far, which leaves an illiquid name its long flat runs.
    """
    days, count = spreads_bp.shape
    value, since, frozen = np.full(count, np.nan), np.zeros(count, np.intp), np.zeros(count, np.bool_)
    length, market_moves = np.zeros(count), np.zeros(count)
    spells, spell_quotes = np.ones(count), np.ones(count)
    repeats = np.empty(count, np.intp)
    for t in range(days):
        movers, last_mover, repeated = 0, -1, 0
        for i in range(count):
            quote = spreads_bp[t, i]
            if np.isnan(quote) or verdicts[t, i] & _HELD:
                continue
            if quote == value[i] and not (released.size and released[t, i]):
                repeats[repeated], repeated = i, repeated + 1
                continue
            if quote != value[i] and length[i]:
                movers, last_mover = movers + (MIN_PEERS if leading[i] else int(names[i] != last_mover)), names[i]
                if not frozen[i]:
                    spells[i], spell_quotes[i] = spells[i] + 1, spell_quotes[i] + length[i]
            value[i], since[i], frozen[i], length[i], market_moves[i] = quote, t, False, 1, 0
        for i in repeats[:repeated]:
            length[i] += 1
            market_moves[i] += movers >= MIN_PEERS
            if frozen[i]:
                verdicts[t, i] |= _FROZEN
            elif market_moves[i] * spells[i] >= frozen_days * spell_quotes[i]:
                frozen[i] = True
                for earlier in range(since[i] + 1, t + 1):
                    if spreads_bp[earlier, i] == value[i]:
                        verdicts[earlier, i] |= _FROZEN
