"""The scenario report's charts."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from ...schemas.tables.scenario import INDICES, RATES, SEGMENTS, UNITS
from ..charts import AMBER, BLUE, GREY, INK, PALE, styled_figure
from .data import NAMES, NORMAL_95, UNIT_WORDS, ScenarioData

_ROW_INCHES = 2.6
_SHOWN_MONTHS = 240  # Of history, beside a fan.


def fan_chart(data: ScenarioData, names: Sequence[str]) -> Figure:
    columns = 2 if len(names) % 2 == 0 else len(names)
    with styled_figure(_ROW_INCHES * math.ceil(len(names) / columns) + 0.3) as figure:
        for name, axes in _panels(figure, names, columns):
            fan = data.fan(name)
            years, levels = _years(data, fan.index.to_numpy()), list(fan.columns)
            for low, high in zip(levels[: len(levels) // 2], reversed(levels), strict=False):
                axes.fill_between(years, fan[low], fan[high], color=BLUE, alpha=0.14, linewidth=0)
            axes.plot(years, fan[0.5], color=BLUE, label="Median")
            past = data.arrays.get(f"{name}:history")
            if past is not None:
                past = past[-_SHOWN_MONTHS:] * (100 / past[-1] if UNITS[name] == "index" else 1)
                axes.plot(_past_years(data, len(past)), past, color=INK, linewidth=0.9, label="History")
            _label(axes, name)
        _legend(figure)
    return figure


def replay_chart(data: ScenarioData) -> Figure:
    names, months = data.among((*SEGMENTS, *INDICES.values())), data.arrays["band_months"]
    count = int(months[-1]) + 1
    with styled_figure(_ROW_INCHES * math.ceil(len(names) / 2) + 0.3) as figure:
        for name, axes in _panels(figure, names, 2):
            lower, median, upper = data.arrays[f"{name}:band"].reshape(3, -1)
            years, past = _years(data, months - months[-1]), data.arrays[f"{name}:history"][-count:]
            axes.fill_between(years, lower, upper, color=PALE, linewidth=0, label="95% of paths")
            axes.plot(years, median, color=BLUE, label="Median")
            past = past * (100 / past[0] if UNITS[name] == "index" else 1)
            axes.plot(_past_years(data, count), past, color=INK, linewidth=0.9, label="History")
            _label(axes, name)
        _legend(figure)
    return figure


def rebuilt_chart(data: ScenarioData) -> Figure:
    with styled_figure(_ROW_INCHES + 0.3) as figure:
        for name, axes in _panels(figure, data.among(INDICES.values()), 2):
            real, rebuilt = data.arrays[f"{name}:history"], data.arrays[f"{name}:rebuilt"]
            axes.plot(_past_years(data, len(real)), 100 * real / real[0], color=INK, linewidth=0.9, label="Real")
            axes.plot(_past_years(data, len(real)), rebuilt, color=AMBER, linestyle="--", label="Rebuilt")
            _label(axes, name)
        _legend(figure)
    return figure


def stability_chart(data: ScenarioData) -> Figure:
    estimates = {segment: data.estimates(segment) for segment in SEGMENTS}
    columns = max(map(len, estimates.values()))
    with styled_figure(3.8) as figure:
        for row, (segment, whole) in enumerate(estimates.items()):
            windows = data.study("stability", segment)
            ends = pd.DatetimeIndex(windows.index)
            widening = math.sqrt(data.parameters(segment)["residuals"] / (data.settings.stability_months - 2))
            for column, (name, value, error) in enumerate(whole[["value", "std_error"]].itertuples()):
                axes = figure.add_subplot(2, columns, row * columns + column + 1)
                if pd.notna(error):
                    reach = NORMAL_95 * error * widening
                    axes.axhspan(value - reach, value + reach, color=PALE, linewidth=0)
                axes.axhline(value, color=INK, linewidth=0.8)
                axes.plot(ends.year + ends.month / 12, windows[name], color=BLUE, marker=".", markersize=3)
                axes.locator_params("x", nbins=3, integer=True)
                axes.ticklabel_format(axis="x", useOffset=False)
                axes.set_title(f"{segment}: {name}")
        figure.supxlabel("Last year of the window", fontsize=9)
        figure.supylabel("Estimate", fontsize=9)
    return figure


def correlogram_chart(data: ScenarioData) -> Figure:
    titles = {
        "spread_acf": "log spread, ACF",
        "spread_pacf": "log spread, PACF",
        "residual_acf": "residuals, ACF",
        "residual_pacf": "residuals, PACF",
    }
    with styled_figure(3.6) as figure:
        for segment, row in zip(SEGMENTS, figure.subplots(2, len(titles)), strict=True):
            study, reach = data.study("correlogram", segment), NORMAL_95 / data.parameters(segment)["residuals"] ** 0.5
            for (measure, title), axes in zip(titles.items(), row, strict=True):
                axes.axhspan(-reach, reach, color=PALE, linewidth=0)
                axes.vlines(study.index.astype(int), 0, study[measure], color=BLUE, linewidth=2)
                axes.set_title(f"{segment} {title}")
        figure.supxlabel("Lag (months)", fontsize=9)
        figure.supylabel("Correlation", fontsize=9)
    return figure


def bridge_chart(data: ScenarioData, names: Sequence[str]) -> Figure:
    grid = np.linspace(0, 1, 201)
    with styled_figure(2.2) as figure:
        for name, axes in _panels(figure, names, 2):
            uniforms = np.sort(data.arrays[f"{name}:uniforms"])
            reach = NORMAL_95 * np.sqrt(grid * (1 - grid) / len(uniforms))
            axes.fill_between(grid, -reach, reach, color=PALE, linewidth=0)
            axes.axhline(0, color=GREY, linewidth=0.8)
            axes.plot(grid, np.searchsorted(uniforms, grid, "right") / len(uniforms) - grid, color=BLUE)
            axes.set(title=NAMES[name], xlabel="The model's probability", ylabel="History less model")
    return figure


def _panels(figure: Figure, names: Sequence[str], columns: int) -> Iterator[tuple[str, Axes]]:
    for place, name in enumerate(names, 1):
        yield name, figure.add_subplot(math.ceil(len(names) / columns), columns, place)


def _years(data: ScenarioData, months: np.typing.ArrayLike) -> np.typing.NDArray[np.float64]:
    return data.as_of.year + (data.as_of.month + np.asarray(months, dtype=np.float64)) / 12


def _past_years(data: ScenarioData, count: int) -> np.typing.NDArray[np.float64]:
    return _years(data, np.arange(1 - count, 1))


def _label(axes: Axes, name: str) -> None:
    axes.set(title=NAMES[name], xlabel="Year", ylabel=UNIT_WORDS[UNITS[name]])
    axes.locator_params("x", nbins=6, integer=True)
    if name not in RATES:
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        steps = (1, 1.5, 2, 3, 5, 7) if high < 10 * low else (1, 2, 5) if high < 1000 * low else (1,)
        axes.yaxis.set_major_locator(LogLocator(subs=steps))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())


def _legend(figure: Figure) -> None:
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
