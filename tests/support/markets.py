"""Markets and windows made straight from arrays, for tests of pure code."""

import numpy as np
import pandas as pd

from spreadrisk.risk.market.as_of import Market
from spreadrisk.risk.market.history import History
from spreadrisk.risk.market.panel import Panel
from spreadrisk.risk.var.calibration_window import modelled_market
from spreadrisk.schemas.curves import Curve
from spreadrisk.schemas.factors import CdsSpread
from spreadrisk.schemas.settings.root import Settings


def panel_of(spreads):
    """`spreads` maps a name, or a (name, tenor), to its daily quotes from 3 January 2000."""
    factors = [CdsSpread(Curve(key[0]), key[1]) if isinstance(key, tuple) else CdsSpread(Curve(key)) for key in spreads]
    matrix = np.column_stack([np.asarray(quotes, dtype=float) for quotes in spreads.values()])
    days = pd.bdate_range("2000-01-03", periods=len(matrix)).to_numpy().astype("datetime64[D]")
    rows, columns = np.nonzero(np.isfinite(matrix))
    return Panel.from_rows(days, factors, columns, days[rows], matrix[rows, columns], np.full(rows.size, np.nan))


def market_of(spreads, index=None, sectors=None, **sections):
    panel = panel_of(spreads)
    entities = [{"name": name, "date": None, "sector": sector} for name, sector in (sectors or {}).items()]
    entities += [{"name": index, "date": None, "kind": "index"}] if index else []
    return Market(History(panel, entities), panel.day(-1), Settings.model_validate(sections))


def window_of(returns, index=None, **models):
    """The window whose log returns, by name, are `returns`. NaN removes that day's quote."""
    spreads = {}
    for name, moves in returns.items():
        level = 100 * np.exp(np.nancumsum([0, *moves]))
        spreads[name] = np.where(np.isnan([0, *moves]), np.nan, level)
    days = len(next(iter(returns.values())))
    unscreened = {"history_years": 100, "frozen_days": 0}  # The models must cope with whatever series reaches them.
    market = market_of(spreads, index, models={"window_days": days, **models}, market=unscreened)
    return modelled_market(market).window
