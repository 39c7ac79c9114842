"""The backtests of one series of forecasts, by the regulatory counting rules."""

from typing import NamedTuple

import numpy as np

from ..models.window import Floats
from ..schemas.risk_settings import BacktestSettings
from . import backtests
from .backtests import NOT_ENOUGH_DATA, TestResult


class Backtest(NamedTuple):
    test: str
    observations: int
    exceptions: int
    missing: int
    statistic: float
    p_value: float
    verdict: str


def backtest_window(var: Floats, pnl: Floats, level: float, settings: BacktestSettings) -> list[Backtest]:
    """Test consecutive periods that do not overlap, with NaN where a VaR or a P&L is missing.

    An exception is a loss strictly greater than the VaR. `traffic_light` also counts each missing period as one
    (MAR32.5); `traffic_light_observed` and the statistical tests leave those out.
    """
    tail = round(1 - level, 12)
    observed = np.isfinite(var) & np.isfinite(pnl)
    hits = -pnl[observed] > var[observed]
    days, exceptions, missing = hits.size, int(hits.sum()), int((~observed).sum())

    def row(test: str, result: TestResult | None) -> Backtest:
        if result is None:
            return Backtest(test, days, exceptions, missing, np.nan, np.nan, NOT_ENOUGH_DATA)
        verdict = result.verdict(settings.significance) if backtests.enough_data(days, tail) else NOT_ENOUGH_DATA
        return Backtest(test, days, exceptions, missing, result.statistic, result.p_value, verdict)

    def zone(test: str, counted: int, among: int) -> Backtest:
        if not among:
            return row(test, None)
        verdict, result = backtests.traffic_light(counted, among, tail)
        return Backtest(test, among, counted, missing, result.statistic, result.p_value, verdict)

    coverage = backtests.kupiec(exceptions, days, tail) if days else None
    clustering = backtests.independence(*backtests.transition_counts(hits)) if days > 1 else None
    return [
        zone("traffic_light", exceptions + missing, days + missing),
        zone("traffic_light_observed", exceptions, days),
        row("kupiec", coverage),
        row("christoffersen_independence", clustering if 0 < exceptions < days else None),
        row(
            "christoffersen_conditional_coverage",
            coverage and clustering and backtests.conditional_coverage(coverage, clustering),
        ),
        row("ljung_box", backtests.ljung_box(hits, settings.ljung_box_lags)),
    ]
