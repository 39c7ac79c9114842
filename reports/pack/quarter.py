"""A quarter in brief: the range of VaR, the zone at each month's end, and the quarter's exceptions."""

from dataclasses import replace
from datetime import date

import pandas as pd

from ..backtest.data import BacktestData, model_name, percent
from ..backtest.exceptions import exception_blocks
from ..backtest.rules import FACTOR_FIELDS
from ..backtest.verdict import verdict_callouts
from ..document import Block, Callout, Field, Section, counted, table_of
from ..lineage import lineage_section


def quarter_sections(data: BacktestData, var: pd.DataFrame, zones: pd.DataFrame, days: list[date]) -> list[Section]:
    """`days` are all the quarter's trading days, and `data.periods` the quarter's periods."""
    forecast = int(var["days"].max()) if len(var) else 0
    headline = f"{counted(len(data.exceptions), 'real exception')} to {data.terms} in the quarter, over all portfolios"
    opening: list[Block] = [
        replace(callout, headline=f"{callout.headline} on {data.as_of}") for callout in verdict_callouts(data)
    ]
    opening.append(Callout("neutral", headline, [f"Official model: {model_name(data.model)}."]))
    if forecast < len(days):
        told = f"Forecasts are stored for {forecast} of its {len(days)} trading days, up to {data.as_of}."
        opening.append(Callout("caution", "The quarter is not complete", [told]))
    if data.cautions:
        opening.append(Callout("caution", "Read with these in mind", data.cautions))
    ranges = {
        "portfolio": Field("Portfolio"),
        "horizon_days": Field("Horizon, days", "count"),
        "days": Field("Forecasts", "count"),
        "low": Field("Lowest", "amount"),
        "mean": Field("Mean", "amount"),
        "high": Field("Highest", "amount"),
        "latest": Field("Last", "amount"),
        "latest_on": Field("On", "date"),
        "currency": Field("Currency"),
    }
    lights = {
        "portfolio": Field("Portfolio"),
        "as_of": Field("Date", "date"),
        "verdict": Field("Regulatory zone", "verdict"),
        "observations": Field("Days" if data.horizon_days == 1 else "Periods", "count"),
        "exceptions": Field("Regulatory count", "count"),
        "missing": Field("No P&L or VaR", "count"),
    }
    note = "Each row looks back over its own days, and so beyond the quarter. A day without P&L or VaR is in the count."
    opening += [
        table_of(f"{percent(data.level)} VaR over the quarter", var, ranges),
        table_of("The traffic light at each month's end", zones, lights | FACTOR_FIELDS, note),
    ]
    return [
        Section("The quarter", opening),
        Section("Exceptions", exception_blocks(data)),
        lineage_section(data.lineage),
    ]
