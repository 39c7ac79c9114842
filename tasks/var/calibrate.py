"""Stage `calibrate`: refit every daily model on the window that ends at each date."""

from collections.abc import Iterator
from datetime import date

from ...models.registry import configured_models
from ...risk.market.as_of import Market
from ...risk.market.history import History
from ...risk.market.screening import Screening
from ...risk.var.calibration_window import TooLittleHistoryError, modelled_market
from ...schemas.notices import Notice, NoticeKind, Severity
from ...schemas.phrases import listed
from ...schemas.settings.root import Settings
from ...schemas.tables.daily import CALIBRATION_ARRAYS, CALIBRATIONS
from ..engine import graph
from ..engine.output import Output
from ..engine.stage import Stage
from ..engine.stage_inputs import StageInputs
from .stored_fits import array_rows

_HELD_OUT_TOLD_DAYS, _CONFIRMED_TOLD_DAYS = 5, 20  # Trading days for which each is named.


def read(inputs: StageInputs, days: list[date]) -> History:
    return inputs.history(days)


def compute(history: History, settings: Settings, days: list[date]) -> Output:
    output = Output()
    for day in days:
        market = Market(history, day, settings)
        output.note(day, _market_notices(market))
        try:
            window = modelled_market(market).window
        except TooLittleHistoryError as lack:
            severity: Severity = "warning" if market.panel.factors or market.bonds.factors else "info"
            output.note(
                day,
                [Notice(NoticeKind.MODEL_SKIPPED, severity, f"The daily models were not fitted. They need {lack}.")],
            )
            continue
        for name, model in configured_models(settings.models).items():
            lacking = model.lacks(window)
            if lacking:
                output.note(day, [Notice(NoticeKind.MODEL_SKIPPED, "warning", f"{name} needs {lacking}.", name=name)])
                continue
            fit = model.fit(window)
            output.add(CALIBRATIONS, day, ((day, name, *estimate) for estimate in fit.estimates))
            output.add(CALIBRATION_ARRAYS, day, ((day, name, *array) for array in array_rows(fit)))
            output.note(day, fit.notices)
    return output


def _market_notices(market: Market) -> Iterator[Notice]:
    yield from _bond_unit_changes(market)
    if not market.panel.factors:
        return
    yield from _unit_changes(market.screening)
    if not market.has_data:
        yield Notice(
            NoticeKind.NO_MARKET_DATA, "warning", f"Nothing was quoted on {market.as_of}; every spread is carried."
        )
    index = market.settings.market.index
    if index and index not in market.curves_by_name:
        message = f"The index {index} (market.index) has no quote yet; the panel's mean is used."
        yield Notice(NoticeKind.INDEX_MISSING, "warning", message, name=index)


def _bond_unit_changes(market: Market) -> Iterator[Notice]:
    bonds = market.history.bonds
    recent_days = bonds.days[-_HELD_OUT_TOLD_DAYS:].tolist()
    for day, name, spread_bp in reversed([spread for spread in bonds.held_out if spread.day in recent_days]):
        if name in market.bonds.indices or any(factor.isin == name for factor in market.bonds.factors):
            message = (
                f"{name} has a spread of {spread_bp:,g} bp on {day}. That looks like a change of unit, so it is held "
                "out until it is corrected, or later spreads confirm it."
            )
            yield Notice(NoticeKind.QUOTE_HELD_OUT, "warning", message, name=name)


def _unit_changes(screening: Screening) -> Iterator[Notice]:
    """Each name's latest, while it is recent."""
    for name, (row, columns) in _latest_by_name(screening, screening.held_out(_HELD_OUT_TOLD_DAYS)).items():
        advice = (
            "That looks like a change of unit, so it is held out and a proxy is used. Correct whichever quote is "
            f"wrong, or if both are true, `spreadrisk release` it ({name}, {screening.loaded.day(row)})."
        )
        if screening.was_used(row, columns[0]):
            advice = (
                "It was used then, but the quotes have since returned to their old level, and it is now held out. "
                "Correct or exclude the quotes between, and restate their dates."
            )
        yield Notice(NoticeKind.QUOTE_HELD_OUT, "warning", f"{_quoted(screening, row, columns)} {advice}", name=name)
    for name, (row, columns) in _latest_by_name(screening, screening.confirmed(_CONFIRMED_TOLD_DAYS)).items():
        message = (
            f"{_quoted(screening, row, columns)} Later quotes have stayed at that level, so it is now used, but the "
            "step is left out of the models' history. If either level is wrong, correct its quotes. If the move is "
            "true, release the first."
        )
        yield Notice(NoticeKind.LEVEL_CONFIRMED, "warning", message, name=name)


def _latest_by_name(screening: Screening, cells: list[tuple[int, int]]) -> dict[str, tuple[int, list[int]]]:
    """Of cells in order of their rows: each name's last row, and its columns there."""
    latest: dict[str, tuple[int, list[int]]] = {}
    for row, column in cells:
        name = screening.loaded.factors[column].curve.name
        if name not in latest or latest[name][0] < row:
            latest[name] = row, []
        latest[name][1].append(column)
    return latest


def _quoted(screening: Screening, row: int, columns: list[int]) -> str:
    panel, (column, *others) = screening.loaded, columns
    (curve, tenor), before = panel.factors[column], screening.believed_before(row, column)
    against = f"after {before:,g}" if before else "far from the rest of its curve"
    alike = f", and likewise {listed([panel.factors[other].tenor for other in others], 12)}" if others else ""
    return f"{curve} {tenor} is quoted at {panel.spreads_bp[row, column]:,g} bp on {panel.day(row)}, {against}{alike}."


STAGE = Stage(graph.CALIBRATE, read, compute)
