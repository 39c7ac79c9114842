"""The charts of the capital report."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..backtest.data import percent
from ..charts import AMBER, BLUE, GREY, INK, PALE, money_scale, styled_figure
from .data import COMPONENT_NAMES

_LINES = {"spread": (BLUE, "--"), "default": (AMBER, ":"), "total": (INK, "-")}
_BINS = 30


def loss_distribution(distributions: pd.DataFrame, level: float, quantile: float) -> Figure:
    """One portfolio: the body of the total loss, and the tails of all three."""
    by_component = distributions.set_index("component").to_dict("index")
    probabilities, losses = (
        np.asarray(by_component["total"]["probabilities"]),
        np.asarray(by_component["total"]["losses"]),
    )
    divisor, unit = money_scale(float(np.abs(losses).max()), by_component["total"]["currency"])
    with styled_figure(3.3) as figure:
        body, tail = figure.subplots(1, 2)
        low, high = np.interp([0.002, max(level, 0.998)], probabilities, losses)
        edges = np.linspace(low, high, _BINS + 1)
        shares = 100 * np.diff(np.interp(edges, losses, probabilities))
        body.stairs(shares, edges / divisor, fill=True, facecolor=PALE, edgecolor=BLUE, linewidth=0.8)
        body.axvline(quantile / divisor, color=INK, linewidth=1, label=f"{percent(level)} quantile")
        body.set(title="Spread and default together", xlabel=f"Loss, {unit}", ylabel="Share of years, %")
        body.legend(loc="upper center")

        upper = probabilities >= 0.5
        for component, (colour, style) in _LINES.items():
            values, label = np.asarray(by_component[component]["losses"])[upper] / divisor, COMPONENT_NAMES[component]
            tail.semilogy(values, 1 - probabilities[upper], style, color=colour, label=label)
        tail.axhline(1 - level, color=GREY, linewidth=0.6)
        tail.set_yticks([0.1, 0.01, 0.001, 0.0001], ["10%", "1%", "0.1%", "0.01%"])
        tail.set(title="The tail", xlabel=f"Loss, {unit}", ylabel="Chance of a greater loss")
        tail.legend()
    return figure
