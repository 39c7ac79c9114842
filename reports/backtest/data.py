"""The stored results that the backtest report shows."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from ...schemas.rules.backtest import is_exception
from ...schemas.settings.root import Settings
from ..lineage import Lineage
from ..model_names import MODEL_NAMES


@dataclass(frozen=True)
class BacktestData:
    as_of: date
    model: str
    horizon_days: int
    level: float
    """The official model, and the horizon and level of the verdict."""
    forecasts: pd.DataFrame
    backtests: pd.DataFrame
    contributions: pd.DataFrame
    stress: pd.DataFrame
    valuations: pd.DataFrame
    """These five are the views' rows of `as_of`."""
    periods: pd.DataFrame
    """The tested periods: portfolio, date, var, hypothetical, actual, proxied_share, market_days, probability."""
    drivers: pd.DataFrame
    comments: pd.DataFrame
    """These two are the views' rows of the tested periods."""
    settings: Settings
    parameters: pd.DataFrame
    fit_statuses: dict[str, int]
    notices: pd.DataFrame
    """Those of the tested periods: kind, severity, portfolio, name, message, dates, last."""
    findings: dict[str, int]
    cautions: list[str]
    """Reasons not to rely on the stored results as they are."""
    doubts: list[str]
    """About the date's book and quotes."""
    proxied_risk: dict[str, float]
    """By portfolio, the share of its expected shortfall that rests on proxies."""
    lineage: Lineage

    @property
    def terms(self) -> str:
        return f"{self.horizon_days}-day {percent(self.level)} VaR"

    @property
    def exceptions(self) -> pd.DataFrame:
        """The periods in which either P&L lost more than the VaR, with the worse loss as a `multiple` of it."""
        loss, var = -self.periods[["hypothetical", "actual"]].min(axis=1), self.periods["var"]
        exceeded: pd.Series[bool] = is_exception(loss, var)
        return self.periods.assign(multiple=loss / var.where(var > 0))[exceeded]

    def headline_rows(self, frame: pd.DataFrame, *, any_model: bool = False) -> pd.DataFrame:
        chosen = (frame["horizon_days"] == self.horizon_days) & (frame["level"] == self.level)
        return frame[chosen if any_model else chosen & (frame["model"] == self.model)]


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def model_name(model: str) -> str:
    return f"{MODEL_NAMES[model]} ({model})" if model in MODEL_NAMES else model
