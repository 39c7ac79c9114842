"""The charts of the backtest report."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...schemas.rules.backtest import is_exception
from ..charts import AMBER, BLUE, GREY, INK, PALE, RED, date_axis, money_scale, styled_figure

PARAMETERS = {
    "phi": "Autocorrelation (phi)",
    "alpha": "Reaction to a shock (alpha)",
    "beta": "Persistence (beta)",
    "nu": "Degrees of freedom (nu)",
}


def pnl_against_var(days: pd.DataFrame, currency: str) -> Figure:
    """`days` has a row for each period, with `date`, `var`, `hypothetical` and `actual`."""
    divisor, unit = money_scale(days[["var", "hypothetical", "actual"]].abs().max().max(), currency)
    var, pnl, actual = (days[column] / divisor for column in ("var", "hypothetical", "actual"))
    dates, exception, missing = days["date"], is_exception(-pnl, var), pnl.isna() | var.isna()
    with styled_figure(2.7) as figure:
        axes = figure.subplots()
        axes.axhline(0, color=GREY, linewidth=0.5)
        axes.vlines(dates, 0, pnl.fillna(0), color=GREY, linewidth=1.6, label="Hypothetical P&L")
        if actual.notna().any():
            axes.plot(dates, actual, ".", color=INK, markersize=3, label="Actual P&L")
        axes.plot(dates, -var, color=BLUE, linewidth=1.3, drawstyle="steps-mid", label="VaR, as a loss")
        axes.plot(dates[exception], pnl[exception], "v", color=RED, label=f"Exception ({exception.sum()})")
        breach = is_exception(-actual, var)
        if breach.any():
            axes.plot(dates[breach], actual[breach], "x", color=RED, label=f"Actual exception ({breach.sum()})")
        if missing.any():
            at_top = np.full(missing.sum(), 0.97)
            label = f"No P&L or no VaR ({missing.sum()})"
            axes.plot(dates[missing], at_top, "|", color=AMBER, transform=axes.get_xaxis_transform(), label=label)
        axes.margins(x=0.01, y=0.12)
        axes.set(xlabel="Day of the P&L", ylabel=f"P&L, {unit}")
        date_axis(axes)
        figure.legend(loc="outside upper right", ncols=6)
    return figure


def parameters_through_time(quartiles: pd.DataFrame) -> Figure:
    """`quartiles` has `as_of`, `parameter`, and the `lower`, `median` and `upper` quartiles across names."""
    with styled_figure(2.4) as figure:
        for axes, (parameter, title) in zip(figure.subplots(1, len(PARAMETERS)), PARAMETERS.items(), strict=True):
            rows = quartiles[quartiles["parameter"] == parameter]
            axes.fill_between(rows["as_of"], rows["lower"], rows["upper"], color=PALE, label="Middle half of the names")
            axes.plot(rows["as_of"], rows["median"], color=BLUE, marker="o" if len(rows) == 1 else "", label="Median")
            axes.set(title=title, xlabel="Date of the fit", ylabel="Estimate")
            if len(rows) == 1:
                axes.set_xticks(rows["as_of"], [f"{rows['as_of'].iloc[0]:%Y-%m-%d}"])
            else:
                date_axis(axes, most_ticks=5)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure
