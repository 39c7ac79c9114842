"""Findings on quotes. Each day is judged on that day and earlier ones alone. `screening.py` says which are used."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple, SupportsIndex

import numpy as np

from ...models.window import Flags
from ...schemas.curves import tenor_years
from ...schemas.settings.risk import MarketSettings, QualitySettings
from .panel import Panel
from .screening import MIN_PEERS, Screening, screen

VARIANCE_DECAY = 0.97  # About two months of memory.
MIN_MOVES = 20  # Before this many moves a name's volatility is not known, and no jump is flagged.
MISSING_MEMORY = 5  # A name counts as missing if it was quoted on one of this many earlier days with data.
# Spread times tenor is roughly the expected loss, which cannot fall with the tenor. The margin allows for rounding.
CURVE_MARGIN, CURVE_ROUNDING_BP = 0.1, 1.0
_LISTED = 12


class Finding(NamedTuple):
    date: date
    finding: str
    name: str = ""
    curve: str = ""
    tenor: str = ""
    spread_bp: float = np.nan
    detail: str = ""


def check_quotes(panel: Panel, wanted: Flags, settings: QualitySettings, market: MarketSettings) -> Iterator[Finding]:
    """The findings of the `wanted` days of the panel. A release leaves a finding on record."""
    yield from _check_series(screen(replace(panel, released=None), market), wanted, settings)
    yield from _check_curves(panel, wanted)
    yield from _check_coverage(panel, wanted)


def _on_quote(panel: Panel, row: SupportsIndex, column: SupportsIndex, finding: str, detail: str) -> Finding:
    curve, tenor = panel.factors[column]
    return Finding(panel.day(row), finding, curve.name, curve.terms, tenor, panel.spreads_bp[row, column], detail)


def _check_series(screening: Screening, wanted: Flags, settings: QualitySettings) -> Iterator[Finding]:
    """Stale runs, jumps that peers do not share, and changes of unit."""
    panel, doubted, first_doubted = screening.loaded, screening.doubted, screening.first_doubted
    count, names = len(panel.factors), panel.name_numbers
    was_doubted = np.zeros(count, dtype=bool)
    previous, previous_row = np.full(count, np.nan), np.zeros(count, dtype=np.intp)
    run, moves, squares, weight = (np.zeros(count) for _ in range(4))
    for row in np.flatnonzero(panel.market_days):
        today, quoted = panel.spreads_bp[row], panel.quoted[row]
        move = np.log(today / previous)
        moved, gap = np.isfinite(move), row - previous_row
        run = np.where(quoted, np.where(move == 0, run + 1, 1), run)
        usual = moved & ~doubted[row] & ~was_doubted
        shared = np.count_nonzero(np.diff(names[usual])) + 1 >= MIN_PEERS
        peers = float(np.median(move[usual])) if shared else 0.0
        idiosyncratic = (move - peers) ** 2 / np.maximum(gap, 1)
        large = np.minimum(np.abs(move), np.abs(move - peers)) > settings.jump_min_change
        jumped = usual & large & (moves >= MIN_MOVES) & (idiosyncratic * weight > settings.jump_sigmas**2 * squares)
        if wanted[row]:
            for column in np.flatnonzero(quoted & (run == settings.stale_run_days)):
                yield _on_quote(panel, row, column, "stale_run", f"The same {settings.stale_run_days} times in a row")
            for column in np.flatnonzero(first_doubted[row]):
                before = "the rest of its curve" if np.isnan(previous[column]) else f"{previous[column]:g}"
                detail = f"From {before} to {today[column]:g} bp, which looks like a change of unit"
                yield _on_quote(panel, row, column, "unit_change", detail)
            for column in np.flatnonzero(jumped):
                beside = f", while peers moved {np.expm1(peers):+.0%}" if shared else ""
                detail = f"From {previous[column]:g} to {today[column]:g} bp ({np.expm1(move[column]):+.0%}){beside}"
                yield _on_quote(panel, row, column, "jump", detail)
        squares = np.where(usual, VARIANCE_DECAY * squares + idiosyncratic, squares)
        weight = np.where(usual, VARIANCE_DECAY * weight + 1, weight)
        moves += usual
        was_doubted = np.where(quoted, doubted[row], was_doubted)
        previous, previous_row = np.where(quoted, today, previous), np.where(quoted, row, previous_row)


def _check_curves(panel: Panel, wanted: Flags) -> Iterator[Finding]:
    """A curve so inverted that longer protection would cost less in all than shorter."""
    for columns in panel.curves.values():
        if len(columns) < 2:
            continue
        years = np.array([tenor_years(panel.factors[column].tenor) for column in columns])
        spreads = panel.spreads_bp[:, columns]
        shorter = np.fmax.accumulate((spreads - CURVE_ROUNDING_BP) * years, axis=1)[:, :-1]
        impossible = (spreads[:, 1:] + CURVE_ROUNDING_BP) * years[1:] < (1 - CURVE_MARGIN) * shorter
        for row in np.flatnonzero(impossible.any(axis=1) & wanted):
            at = int(impossible[row].argmax()) + 1
            above = int(np.nanargmax(spreads[row, :at] * years[:at]))
            detail = (
                f"{spreads[row, at]:g} bp after {spreads[row, above]:g} bp at {panel.factors[columns[above]].tenor} "
                "implies a negative default probability"
            )
            yield _on_quote(panel, row, columns[at], "impossible_curve", detail)


def _check_coverage(panel: Panel, wanted: Flags) -> Iterator[Finding]:
    """Trading days without any quote, and names that were quoted lately but not on the day."""
    for row in np.flatnonzero(wanted & ~panel.market_days):
        yield Finding(panel.day(row), "no_data", detail="No quote at all on a trading day")
    names = [factor.curve.name for factor in panel.factors]
    starts = np.flatnonzero(np.diff(panel.name_numbers, prepend=-1))
    rows = np.flatnonzero(panel.market_days)
    present = np.logical_or.reduceat(panel.quoted[rows], starts, axis=1)
    for at in np.flatnonzero(wanted[rows]):
        missing = np.flatnonzero(present[max(at - MISSING_MEMORY, 0) : at].any(axis=0) & ~present[at])
        if missing.size:
            listed = ", ".join(names[starts[i]] for i in missing[:_LISTED])
            more = f" and {missing.size - _LISTED} more" if missing.size > _LISTED else ""
            yield Finding(panel.day(rows[at]), "missing_names", detail=f"Quoted lately but not today: {listed}{more}")
