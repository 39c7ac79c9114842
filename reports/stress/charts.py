"""The charts of the stress report."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter
from numpy.typing import NDArray
from scipy.special import ndtri

from ..charts import BLUE, GREY, INK, PALE, RED, date_axis, styled_figure

_ACROSS = 3
_REACH = 2  # An interval beyond this many times the largest stress ends in an arrow, so that the rest can be read.


def floats(stored: Any) -> NDArray[np.float64]:
    """A stored array, with NaN for its nulls."""
    return np.asarray(np.ma.filled(stored, np.nan), dtype=float)


def stresses_with_intervals(stresses: pd.DataFrame) -> Figure:
    """A panel for each `series`, with a row for each `approach`."""
    groups = list(stresses.groupby("series", sort=False))
    with styled_figure(2.5 * _rows(len(groups))) as figure:
        for axes, (series, rows) in zip(_panels(figure, len(groups)), groups, strict=True):
            places, official = np.arange(len(rows)), rows["official"].to_numpy(bool)
            axes.hlines(places, rows["lower_bp"], rows["upper_bp"], color=PALE, linewidth=6, label="Interval")
            axes.plot(rows["stress_bp"][~official], places[~official], "o", color=BLUE, label="Stress")
            axes.plot(rows["stress_bp"][official], places[official], "D", color=INK, label="Official stress")
            axes.set_yticks(places, rows["approach"])
            axes.set(title=series, xlabel="Widening (bp)", ylim=(len(rows) - 0.5, -0.5))
            edge = min(axes.get_xlim()[1], _REACH * rows["stress_bp"].abs().max())
            cut = places[rows["upper_bp"] > edge]
            axes.plot(np.full(len(cut), edge), cut, ">", color=GREY, clip_on=cut.size == 0)
            axes.set_xlim(min(0, rows["stress_bp"].min()), edge)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


def stresses_through_time(history: pd.DataFrame) -> Figure:
    """One series. A panel for each `approach`, with its `stress_bp` and the `realised_bp` that followed."""
    groups = list(history.groupby("approach", sort=False))
    with styled_figure(0.4 + 1.45 * _rows(len(groups))) as figure:
        panels = _panels(figure, len(groups), sharex=True, sharey=True)
        for axes, (approach, rows) in zip(panels, groups, strict=True):
            ends, stress_bp, realised_bp = rows["year_end"].dt.year, rows["stress_bp"], rows["realised_bp"]
            beyond = realised_bp > stress_bp
            axes.vlines(ends, 0, realised_bp.fillna(0).clip(lower=0), color=GREY, label="Next year's widening")
            axes.plot(ends, stress_bp, color=BLUE, marker="." if len(rows) < 15 else "", label="Stress")
            axes.plot(ends[beyond], realised_bp[beyond], "^", color=RED, markersize=5, label="Exceeded")
            axes.set_title(str(approach))
            axes.xaxis.get_major_locator().set_params(integer=True, nbins=5, min_n_ticks=1)  # type: ignore[call-arg]
        axes.set_yscale("symlog", linthresh=100)
        top = 1.3 * max(history[["stress_bp", "realised_bp"]].max().max(), 100)
        axes.set_yticks([0, *(tick for tick in (50, 100, 300, 1000, 3000, 10_000) if tick < top)])
        axes.set_ylim(0, top)
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        figure.supxlabel("Year-end", fontsize=9)
        figure.supylabel("bp (logarithmic above 100)", fontsize=9)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


def evidence_panels(
    data_date: pd.Timestamp, spreads_bp: NDArray[np.float64], signed: NDArray[np.float64], absolute: NDArray[np.float64]
) -> Figure:
    """The series, its moves against its level, their autocorrelations, and their normal Q-Q plot."""
    changes = np.diff(spreads_bp)
    seen = np.isfinite(changes)
    before, changes = spreads_bp[:-1][seen], changes[seen]
    with styled_figure(4.0) as figure:
        panels = figure.subplot_mosaic("AAA;BCD", height_ratios=[2, 3])
        history, level, lags, normal = (panels[key] for key in "ABCD")
        history.plot(pd.date_range(end=data_date, periods=len(spreads_bp), freq="ME"), spreads_bp, color=BLUE, lw=1)
        history.set_ylabel("Spread (bp)")
        date_axis(history)

        level.plot(before, np.abs(changes), ".", color=GREY, markersize=3)
        span = np.array([before.min(), before.max()])
        level.plot(span, np.polyval(np.polyfit(before, np.abs(changes), 1), span), color=BLUE)
        level.set(title="Size of move against level", xlabel="Spread before (bp)", ylabel="Absolute change (bp)")

        months, band = np.arange(1, len(signed) + 1), 1.96 / np.sqrt(len(changes))
        lags.axhspan(-band, band, color=PALE, label="95% if independent")
        lags.plot(months, absolute, "o-", color=BLUE, markersize=3, label="Absolute changes")
        lags.plot(months, signed, "x", color=INK, markersize=4, label="Changes")
        lags.set(title="Autocorrelation", xlabel="Lag (months)", ylabel="Correlation", ylim=(None, 1))
        lags.legend()

        expected = changes.mean() + changes.std() * ndtri((np.arange(len(changes)) + 0.5) / len(changes))
        normal.plot(expected, np.sort(changes), ".", color=GREY, markersize=3)
        normal.plot(expected[[0, -1]], expected[[0, -1]], color=BLUE)
        normal.set(title="Normal Q-Q plot", xlabel="If normal (bp)", ylabel="Observed change (bp)")
    return figure


def _rows(count: int) -> int:
    return -(-count // _ACROSS)


def _panels(figure: Figure, count: int, **sharing: Any) -> list[Axes]:
    panels = list(figure.subplots(_rows(count), min(count, _ACROSS), squeeze=False, **sharing).flat)
    for spare in panels[count:]:
        spare.remove()
    return panels[:count]
