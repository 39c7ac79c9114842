"""A plain synthetic market for the models: whole curves of a few names, and fifteen years of monthly series."""

import numpy as np
import pandas as pd

from .market import csv, spread_path
from .workspaces import Files

_DAYS = pd.bdate_range("2020-06-01", "2021-09-30")
_MONTHS = pd.date_range(end=_DAYS[-1], periods=180, freq="ME")
_NAMES = ("ALFA", "BRAVO", "COBRA", "DELTA", "ECHO", "FOXTROT", "GOLF", "HOTEL", "INDEX")
_CURVE = {"1Y": 0.45, "2Y": 0.6, "3Y": 0.75, "5Y": 1.0, "7Y": 1.15, "10Y": 1.25}
_POSITIONS = """portfolio,instrument,name,side,notional,currency,maturity,coupon_bp
desk/curves,cds,ALFA,sell,10000000,USD,5Y,
desk/curves,cds,ALFA,buy,20000000,USD,2Y,100
desk/curves,cds,BRAVO,sell,5000000,USD,2028-06-20,100
desk/flat,cds,COBRA,sell,10000000,USD,5Y,
desk/flat,cds,DELTA,sell,10000000,USD,5Y,
desk/flat,cds,INDEX,buy,8000000,USD,5Y,
"""


def cds_files() -> Files:
    rng = np.random.default_rng(2)
    common = 0.015 * rng.standard_t(4, len(_DAYS))
    frames = []
    for number, name in enumerate(_NAMES):
        path = spread_path(70 + 20 * number, common, rng)
        for tenor, ratio in (_CURVE if number < 2 else {"5Y": 1.0}).items():
            spreads = ratio * path * np.exp(rng.normal(0, 0.01, len(_DAYS)))
            frames.append(pd.DataFrame({"date": _DAYS, "name": name, "tenor": tenor, "spread_bp": spreads}))
    quotes = pd.concat(frames)
    entities = pd.DataFrame(
        {
            "name": _NAMES,
            "kind": ["index" if name == "INDEX" else "single_name" for name in _NAMES],
            "sector": ["Financials", "Energy", "Technology"] * 3,
            "rating": np.repeat(["A", "BBB", "BB"], 3),
        }
    )
    return {
        "inbox/quotes.csv": csv(quotes[rng.random(len(quotes)) > 0.01]),
        "inbox/entities.csv": csv(entities),
        "inbox/positions.csv": _POSITIONS,
    }


def monthly_files() -> Files:
    """Spreads, total returns, equity and rates, which the long-horizon scenarios and the one-year stress need."""
    rng = np.random.default_rng(3)
    credit, rate_shocks = rng.standard_t(8, (2, len(_MONTHS)))

    def reverting(mean: float, volatility: float, shared: np.ndarray) -> np.ndarray:
        shocks = volatility * (0.8 * shared + 0.6 * rng.standard_t(8, len(_MONTHS)))
        return mean + np.convolve(shocks, 0.95 ** np.arange(len(_MONTHS)))[: len(_MONTHS)]

    rates_pct = {"3Y": reverting(2.5, 0.15, rate_shocks), "10Y": reverting(3.5, 0.15, rate_shocks)}
    series = [
        (
            "EQUITY",
            "index",
            "equity",
            "",
            100 * np.exp((0.006 - 0.02 * credit + rng.normal(0, 0.03, len(_MONTHS))).cumsum()),
        )
    ]
    for rating, mean_bp, duration in (("IG", 130, 6.5), ("HY", 450, 4.2)):
        spread_bp = np.exp(reverting(np.log(mean_bp), 0.07, credit))
        yields = spread_bp / 1e4 + rates_pct["3Y"] / 100
        returns = 0.9 * yields / 12 - duration * np.diff(yields, prepend=yields[0]) + rng.normal(0, 0.002, len(yields))
        series.append((f"{rating}_SPREAD", "bp", "spread", rating, spread_bp))
        series.append((f"{rating}_RETURN", "index", "total_return", rating, 100 * np.exp(returns.cumsum())))
    frames = [
        pd.DataFrame({"date": _MONTHS, "name": name, "value": values, "unit": unit, "kind": kind, "rating": rating})
        for name, unit, kind, rating, values in series
    ]
    curves = [
        pd.DataFrame({"date": _MONTHS, "currency": "USD", "tenor": tenor, "rate_pct": values, "kind": "par"})
        for tenor, values in rates_pct.items()
    ]
    return {"inbox/series.csv": csv(pd.concat(frames)), "inbox/rates.csv": csv(pd.concat(curves))}
