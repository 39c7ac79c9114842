"""The report of why VaR moved."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..schemas.tables.stress import CAUSES
from .backtest.data import model_name, percent
from .charts import BLUE, GREY, PALE, money_scale, styled_figure
from .document import Block, Callout, Chart, Field, Paragraph, Section, Table, table_of
from .lineage import Lineage, lineage_section

_MOST_CHARTS = 8
_AMOUNT = Field("", "amount").text
_AMOUNTS = {"var_from": "VaR before", **CAUSES, "var_to": "VaR after"}
_MEANINGS = {
    "settings": "The settings. Shown only if they mattered",
    "sampling": "The random numbers of the simulation. This part is noise, and no change in risk",
    "volatility": "The window of past returns, under the earlier parameters",
    "recalibration": "The model's parameters, fitted to the later window",
    "spread_levels": "The spreads to which the model's proportional moves apply",
    "time_and_rates": "The valuation date, with its rolls, maturities, credit events, interest rates and FX rates",
    "positions": "The holdings",
}
_METHOD = (
    "One thing at a time moves to the later date's, and VaR is recomputed by full revaluation, so the parts add up to "
    "the change in the stored VaR. Another order would split the same change differently: where two causes act "
    "together, the later one has their joint effect. Where VaR is simulated, the volatility and recalibration parts "
    "also hold some sampling noise."
)


def var_change_sections(changes: pd.DataFrame, cautions: Sequence[str], lineage: Lineage) -> list[Section]:
    """`changes` share their later date. The nearest earlier date comes first."""
    spans = [rows for _, rows in changes.groupby("date_from")][::-1]
    summary: list[Block] = [Callout("neutral", _terms(rows), list(_findings(rows))) for rows in map(_headline, spans)]
    if cautions:
        summary.append(Callout("caution", "Before you rely on these figures", cautions))
    parts = [(title, _MEANINGS[cause]) for cause, title in CAUSES.items()]
    return [
        Section("Summary", summary),
        *(Section(f"Since {rows['date_from'].iloc[0]:%Y-%m-%d}", _span(rows)) for rows in spans),
        Section(
            "Method", [Paragraph(_METHOD), Table("The parts, in order", [Field("Part"), Field("What moves")], parts)]
        ),
        lineage_section(lineage),
    ]


def summary_lines(changes: pd.DataFrame) -> Iterator[str]:
    """The headline figures as plain text."""
    rows = _headline(changes)
    yield _terms(rows)
    for row in rows.to_dict("records"):
        yield f"\n{row['portfolio']} ({row['currency']})"
        for column, title in _shown(rows).items():
            yield f"  {title:<16}{row[column]:>{'+' * (column in CAUSES)}z16,.0f}"


def _headline(changes: pd.DataFrame) -> pd.DataFrame:
    """The official model, at its shortest horizon and its level nearest to 99%."""
    ranked = changes.assign(other=~changes["official"].astype(bool), gap=(changes["level"] - 0.99).abs())
    terms = ["model", "horizon_days", "level"]
    best = ranked.sort_values(["other", "horizon_days", "gap", "model"]).iloc[0]
    return changes[(changes[terms] == best[terms]).all(axis=1)]


def _terms(rows: pd.DataFrame) -> str:
    row = rows.iloc[0]
    return (
        f"{row['horizon_days']}-day {percent(row['level'])} VaR from {row['date_from']:%Y-%m-%d} to "
        f"{row['as_of']:%Y-%m-%d}: {model_name(row['model'])}"
    )


def _shown(rows: pd.DataFrame) -> dict[str, str]:
    """Settings seldom change, and are shown only if they did."""
    return {name: title for name, title in _AMOUNTS.items() if name != "settings" or (rows[name].abs() >= 0.5).any()}


def _findings(rows: pd.DataFrame) -> Iterator[str]:
    for row in rows.to_dict("records"):
        before, after, cause = row["var_from"], row["var_to"], max(CAUSES, key=lambda name: abs(row[name]))
        share = f" ({_signed(100 * (after / before - 1))}%)" if before >= 0.5 else ""
        largest = f"The largest part is {CAUSES[cause].lower()}, {_signed(row[cause])}."
        yield (
            f"{row['portfolio']}: from {_AMOUNT(before)} to {_AMOUNT(after)} {row['currency']}{share}. "
            + (largest if abs(row[cause]) >= 0.5 else "Nothing moved it.")
        )


def _signed(amount: float) -> str:
    return "+" * int(amount > 0.5) + _AMOUNT(amount)


def _span(changes: pd.DataFrame) -> list[Block]:
    rows, portfolio = _headline(changes), {"portfolio": Field("Portfolio"), "currency": Field("Currency")}
    amounts = {name: Field(title, "amount") for name, title in _shown(changes).items()}
    note = "A positive part raised VaR. The section Method says what each part is."
    note += f" The charts are of the {_MOST_CHARTS} portfolios with the largest VaR." * (len(rows) > _MOST_CHARTS)
    blocks: list[Block] = [table_of(_terms(rows), rows, portfolio | amounts, note)]
    for row in rows.nlargest(_MOST_CHARTS, "var_to").sort_values("portfolio").to_dict("records"):
        blocks.append(
            Chart(
                f"{row['portfolio']}: VaR from {row['date_from']:%Y-%m-%d} to {row['as_of']:%Y-%m-%d}",
                _waterfall(row, _shown(rows)),
            )
        )
    terms = {"horizon_days": Field("Horizon, days", "count"), "level": Field("Level", "percent", 1)}
    for model, of_model in changes.groupby("model"):
        caption = f"{model_name(str(model))}: every horizon and level"
        blocks.append(table_of(caption, of_model, portfolio | terms | amounts, folded=True))
    return blocks


def _waterfall(row: dict[Any, Any], titles: dict[str, str]) -> Figure:
    amounts = np.array([row[name] for name in titles])
    reached = amounts[:-1].cumsum()
    divisor, unit = money_scale(np.abs(reached).max(), row["currency"])
    colours = [GREY, *(BLUE if part > 0 else PALE for part in amounts[1:-1]), GREY]
    with styled_figure(1.9) as figure:
        axes = figure.subplots()
        bottoms = np.minimum(np.r_[0, reached[:-1], 0], np.r_[reached, amounts[-1]]) / divisor
        bars = axes.bar(list(titles.values()), np.abs(amounts) / divisor, 0.6, bottom=bottoms, color=colours)
        axes.bar_label(bars, [(_signed if name in CAUSES else _AMOUNT)(row[name]) for name in titles], padding=2)
        steps = np.arange(len(reached))
        axes.hlines(reached / divisor, steps - 0.3, steps + 1.3, color=GREY, linewidth=0.5, zorder=0)
        axes.use_sticky_edges = False
        axes.margins(y=0.15)
        axes.set_ylim(bottom=0 if reached.min() >= 0 else None)
        axes.set_ylabel(f"VaR, {unit}")
    return figure
