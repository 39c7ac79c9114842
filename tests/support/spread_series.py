"""Synthetic monthly spreads whose one-year distribution is known."""

import numpy as np
import pandas as pd

from spreadrisk.models.extremes.monthly import Monthly
from spreadrisk.models.extremes.terms import Terms
from spreadrisk.schemas.settings.spread_stress import SpreadStressSettings

JANUARY_1970 = 0
FEW = {"paths": 20_000, "refit_paths": 2000, "resamples": 20}


def terms(**settings):
    return Terms.of(SpreadStressSettings(**FEW | settings), seed=1)


def walk(changes, start=0.0):
    return Monthly(JANUARY_1970, start + np.append(0, np.cumsum(changes)))


def log_walk(months=180, start_bp=150.0, volatility=0.06, seed=0):
    return start_bp * np.exp(np.random.default_rng(seed).normal(0, volatility, months).cumsum())


def series_rows(name, values, last="2021-09-01", unit="bp", kind="spread", rating=""):
    """Monthly values dated the 1st, in the native layout."""
    dates = pd.date_range(end=last, periods=len(values), freq="MS")
    columns = {"date": dates, "name": name, "value": np.round(values, 4), "unit": unit, "kind": kind, "rating": rating}
    return pd.DataFrame(columns)
