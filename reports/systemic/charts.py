"""The charts of the systemic report."""

from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...schemas.tables.intensity import COMMON
from ..charts import AMBER, BLUE, GREY, INK, RED, date_axis, styled_figure

_COLOURS, _DASHES = (BLUE, AMBER, INK, RED, GREY), ("-", "--", ":", "-.")
_DAYS_A_YEAR = 250


def basket_history(figures: pd.DataFrame, models: list[str], model_names: dict[str, str]) -> Figure:
    with styled_figure(3.4) as figure:
        panels = (
            ("distress_premium", 1e4, "Distress insurance premium, bp"),
            ("at_least_2", 100, "At least two defaults, %"),
        )
        for axes, (measure, scale, title) in zip(figure.subplots(1, 2), panels, strict=True):
            wide = figures[figures["measure"] == measure].pivot(index="date", columns="model", values="value")
            _lines(axes, scale * wide[models].rename(columns=model_names), title, most_ticks=8)
        _legend(figure)
    return figure


def default_history(figures: pd.DataFrame) -> Figure:
    with styled_figure(3.4) as figure:
        _lines(figure.subplots(), 100 * figures.pivot(index="date", columns="name", values="value"), "Percent")
        _legend(figure)
    return figure


def smoothed(states: pd.DataFrame) -> Figure:
    """The clock has a panel only if it varies."""
    named = states[states["name"] != COMMON]
    intensity, clock = (
        named.pivot(index="date", columns="name", values=column) for column in ("intensity", "business_years")
    )
    clocked = bool(clock.std().max() > 1e-9)
    with styled_figure(5.0 if clocked else 3.0) as figure:
        panels = figure.subplots(1 + clocked, 1, squeeze=False)[:, 0]
        _lines(panels[0], 100 * intensity, "Intensity, percent a business year")
        if clocked:
            _lines(panels[1], _DAYS_A_YEAR * clock, "Business days that pass in a trading day")
            panels[1].set_ylim(auto=True)
            panels[1].set_yscale("log")
            panels[1].yaxis.set_major_formatter("{x:g}")
        _legend(figure)
    return figure


def _lines(axes: Axes, wide: pd.DataFrame, title: str, most_ticks: int = 13) -> None:
    for (label, values), colour, dash in zip(wide.items(), cycle(_COLOURS), cycle(_DASHES)):
        axes.plot(values.index, values, color=colour, linestyle=dash, linewidth=1.0, label=str(label))
    axes.set_title(title)
    axes.set_ylim(bottom=0)
    date_axis(axes, most_ticks)


def _legend(figure: Figure) -> None:
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower left", ncols=5)
