"""Stage `calibrate`: refit every daily model on the window that ends at each date."""

from collections.abc import Iterator
from datetime import date

from ...models.registry import configured_models
from ...risk.market.as_of import Market
from ...risk.market.history import History
from ...risk.var.calibration_window import TooLittleHistoryError, modelled_market
from ...schemas.notices import Notice, NoticeKind, Severity
from ...schemas.settings.root import Settings
from ...schemas.tables.daily import CALIBRATION_ARRAYS, CALIBRATIONS
from ..engine import graph
from ..engine.output import Output
from ..engine.stage import Stage
from ..engine.stage_inputs import StageInputs
from .stored_fits import array_rows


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
    if not market.panel.factors:
        return
    if not market.has_data:
        yield Notice(
            NoticeKind.NO_MARKET_DATA, "warning", f"Nothing was quoted on {market.as_of}; every spread is carried."
        )
    index = market.settings.market.index
    if index and index not in market.curves_by_name:
        message = f"The index {index} (market.index) has no quote yet; the panel's mean is used."
        yield Notice(NoticeKind.INDEX_MISSING, "warning", message, name=index)


STAGE = Stage(graph.CALIBRATE, read, compute)
