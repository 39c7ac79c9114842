"""Fits and backtests of a user's own frames, by the code that the pipeline uses."""

from typing import Any

import numpy as np
import pandas as pd

from ..models.interface import Estimate
from ..models.registry import MODELS, configured_models
from ..models.window import Floats
from ..pricing.calendars import TradingCalendar
from ..schemas.curves import Curve
from ..schemas.errors import InputError
from ..schemas.factors import CdsSpread
from ..schemas.settings.intensity import SINGLE_NAME
from ..schemas.settings.risk import BacktestSettings, MarketSettings, ModelSettings
from ..schemas.settings.root import Settings, nearest
from .backtesting import suite as backtest_window
from .market.as_of import Market
from .market.history import History
from .market.panel import Panel
from .var.calibration_window import TooLittleHistoryError, modelled_market

_MIN_WINDOW_DAYS = 60


def fit_frame(spreads_bp: pd.DataFrame, model_id: str, index: str, window_days: int) -> pd.DataFrame:
    names, dates = [str(name) for name in spreads_bp.columns], _dates(spreads_bp.index)
    if model_id not in (*MODELS, *SINGLE_NAME):
        raise InputError(f"{model_id!r} is not a model. {nearest(model_id, MODELS)}")
    if len(set(names)) < len(names):
        raise InputError("The frame has two columns of one name. Rename one.")
    if index and index not in names:
        raise InputError(f"The index {index!r} is not a column. {nearest(index, names)}")
    if window_days < _MIN_WINDOW_DAYS:
        raise InputError(f"window_days must be at least {_MIN_WINDOW_DAYS}.")
    values = spreads_bp.apply(pd.to_numeric, errors="coerce").to_numpy(dtype=np.float64, na_value=np.nan)
    quoted = np.isfinite(values) & (values > 0)
    bad = np.argwhere(spreads_bp.notna().to_numpy() & ~quoted)
    if bad.size:
        row, column = bad[0]
        raise InputError(
            f"{names[column]} on {dates[row]:%Y-%m-%d} is not a positive spread. Make it NaN if it is a gap."
        )

    models = ModelSettings(run=(model_id,), official=model_id, window_days=window_days, min_days=window_days // 2)
    settings = Settings(models=models, market=MarketSettings(index=index))
    model, calendar = configured_models(models)[model_id], TradingCalendar(settings.calendar)
    days, (rows, columns) = dates.tz_localize(None).to_numpy().astype("datetime64[D]"), np.nonzero(quoted)
    trading = calendar.between(days.min().item(), days.max().item())
    factors, none = [CdsSpread(Curve(name)) for name in names], np.full(rows.size, np.nan)
    panel = Panel.from_rows(trading, factors, columns, days[rows], values[rows, columns], none)
    try:
        window = modelled_market(Market(History(panel), calendar.back(days.max().item()), settings)).window
    except TooLittleHistoryError as lack:
        raise InputError(f"The frame is too short. The models need {lack}.") from None
    lacking = model.lacks(window)
    if lacking:
        raise InputError(f"{model_id} needs {lacking}.")
    return pd.DataFrame(model.fit(window).estimates, columns=Estimate._fields)


def _dates(index: "pd.Index[Any]") -> pd.DatetimeIndex:
    """Text counts only as 2008-12-31, which cannot be misread."""
    if index.inferred_type in ("date", "string"):
        index = pd.to_datetime(index.astype("str"), format="%Y-%m-%d", errors="coerce")
    if not isinstance(index, pd.DatetimeIndex) or index.empty or index.hasnans or not index.normalize().is_unique:
        raise InputError(
            "The frame needs a DatetimeIndex with each date once, and a column for each name. "
            "Use set_index on its date column, or pivot if it has a row for each quote."
        )
    return index


def backtest_frame(pnl: Floats, var: Floats, level: float) -> pd.DataFrame:
    if pnl.ndim != 1 or var.shape not in (pnl.shape, ()):
        raise InputError(f"pnl and var must be series of one length, not of shapes {pnl.shape} and {var.shape}.")
    if not 0.5 <= level < 1:
        raise InputError(f"level must be a fraction such as 0.99, not {level}.")
    if (var < 0).sum() > (var > 0).sum():
        raise InputError("var is mostly negative. Give it as a positive amount of loss.")
    var = np.broadcast_to(var, pnl.shape)
    first = int(np.argmax(np.isfinite(var) & np.isfinite(pnl))) if pnl.size else 0  # A warm-up is not an outage.
    sample = backtest_window.Sample(var[first:], pnl[first:], level, BacktestSettings())
    groups = backtest_window.traffic_lights, backtest_window.coverage_tests, backtest_window.timing_tests
    tests = pd.DataFrame([test for group in groups for test in group(sample)])
    return tests.drop(columns=["plus_factor", "multiplier"])
