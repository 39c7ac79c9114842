"""The validation report: the models side by side, the tables of Cont and Kan (2011), and a recommendation."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.ticker import PercentFormatter

from ..charts import BLUE, PALE, date_axis, styled_figure
from ..document import Block, Callout, Chart, Field, Paragraph, Section, Table, counted, table_of
from ..lineage import lineage_section
from .data import StudyPeriod, ValidationData, model_name
from .properties import properties_section
from .verdict import recommendation

_SIDES = {"short": "Sells protection", "long": "Buys protection", "long_short": "Half sold, half bought"}
_PAPER_MODELS = ("ajd", "random_walk", "mag")
# Each table's caption, its decimals, and the paper's averages in percent for those models, by period.
_TABLES: dict[str, tuple[str, int, dict[str, tuple[float, float, float]]]] = {
    "exception_rate": (
        "Days with an exception (Table 17)",
        2,
        {"2005-07": (2.2, 0.4, 1.0), "2007-09": (0.7, 2.6, 1.0)},
    ),
    "kupiec_reject_rate": (
        "Portfolios failing Kupiec's test (Table 18)",
        1,
        {"2005-07": (83.9, 34.7, 11.3), "2007-09": (65.0, 62.3, 2.4)},
    ),
    "ljung_box_reject_rate": (
        "Portfolios failing the Ljung-Box test (Table 19)",
        1,
        {"2005-07": (23.8, 8.6, 4.6), "2007-09": (13.9, 52.6, 7.2)},
    ),
    "shortfall_deviation": (
        "Mean excess of an exception's loss over ES (Table 20)",
        1,
        {"2005-07": (6.6, -1.7, -17.2), "2007-09": (11.0, 21.5, 2.2)},
    ),
    "shortfall_reject_rate": ("Portfolios failing the test of ES (Table 21)", 1, {"2005-09": (47.9, 45.2, 41.6)}),
}
_PAPER_LEVEL = 0.99


def validation_sections(data: ValidationData) -> list[Section]:
    verdict, level = recommendation(data), data.levels[0]
    cautions = [Callout("caution", "This study is out of date.", data.cautions)] if data.cautions else []
    summary: list[Block] = [
        Callout(verdict.tone, verdict.headline),
        *cautions,
        _scope(data),
        _ranking(data.whole, level),
    ]
    sections = [Section("Summary", [*summary, *(_ranking(data.whole, other) for other in data.levels[1:])])]
    if data.parts:
        sections.append(Section("By period", [_ranking(part, level) for level in data.levels for part in data.parts]))
    sections += [
        Section("Significance", [_comparison(data, period) for period in (data.whole, *data.parts)]),
        Section("By type of portfolio", list(_by_type(data))),
        Section("Exceptions over time", [_exceptions_chart(data.whole, level)]),
        properties_section(data),
    ]
    if data.notes:
        sections.append(Section("Left out or replaced", [Paragraph(note) for note in data.notes]))
    return [*sections, Section("Recommendation", [verdict]), lineage_section(data.lineage)]


def _scope(data: ValidationData) -> Paragraph:
    row = data.whole.overall(data.levels[0]).iloc[0]
    return Paragraph(
        f"Each model forecast the next day's loss of {row['portfolios']:,} random portfolios of five-year CDS on "
        f"{row['names']:,} names, on the same {counted(row['days'], 'day')} from {data.whole.label}, using only the "
        f"data known the day before. The official model is {model_name(data.official)}. The reasons for the "
        "recommendation are at the end."
    )


def _ranking(period: StudyPeriod, level: float) -> Table:
    rows = period.overall(level)
    fields = {
        "name": Field("Model"),
        "exception_rate": Field("Exceptions", "percent"),
        "kupiec_reject_rate": Field("Fail Kupiec", "percent", 1),
        "ljung_box_reject_rate": Field("Fail Ljung-Box", "percent", 1),
        "loss_bp": Field("Quantile loss, bp of notional", "number", 3),
        "against_hs": Field("Against historical simulation", "number"),
        "fz0_loss": Field("FZ0 loss", "number", 3),
    }
    bands = [
        f"{fields[measure].text(band[0])} to {fields[measure].text(band[1])} {words}"
        for measure, words in (
            ("exception_rate", "exceptions"),
            ("kupiec_reject_rate", "failing Kupiec"),
            ("ljung_box_reject_rate", "failing Ljung-Box"),
        )
        if (band := period.band(level, measure))
    ]
    note = (
        f"Lower losses are better. The portfolios share one history, so 95 times in 100 a perfect model would show "
        f"{', '.join(bands)}."
    )
    caption = f"One-day {100 * level:g}% VaR and ES, {period.label} ({counted(rows['days'].iloc[0], 'day')})"
    return table_of(caption, rows.assign(loss_bp=1e4 * rows["quantile_loss"]), fields, note)


def _comparison(data: ValidationData, period: StudyPeriod) -> Table:
    fields = {"name": Field("Model")}
    for score, words in (("quantile_loss", "Quantile loss"), ("fz0_loss", "FZ0")):
        fields[f"{score}_dm_statistic"] = Field(f"{words}: Diebold-Mariano", "number")
        fields[f"{score}_dm_p_value"] = Field("Its p-value", "p_value")
        fields[f"{score}_mcs_p_value"] = Field("Confidence set p-value", "p_value")
    note = (
        "Diebold-Mariano sets each model's daily mean loss against the best model's. The model confidence set allows "
        f"for having tried them all, and holds those whose p-value is at least {data.significance:g}."
    )
    rows = period.overall(data.levels[0])
    return table_of(f"Differences in loss, {period.label}", rows, fields, note, folded=period is not data.whole)


def _by_type(data: ValidationData) -> Iterator[Block]:
    yield Paragraph("The tables of section 6.2 of Cont and Kan (2011), on this data, with their averages beneath.")
    level = data.levels[0]
    models = data.whole.overall(level).index.tolist()
    for measure, (caption, decimals, published) in _TABLES.items():
        table = _of_level(data.whole, level).pivot(index="portfolio_type", columns="model", values=measure)[models]
        sizes = _of_level(data.whole, level).groupby("portfolio_type")["names"].first()
        rows = [
            [f"{words}, {sizes[f'{side}_{size}']} names", *table.loc[f"{side}_{size}"]]
            for side, words in _SIDES.items()
            for size in ("large", "medium", "small")
        ]
        for period in (data.whole, *data.parts):
            label = "All portfolios" if period is data.whole else f"All, {period.label}"
            rows.append([label, *period.overall(level)[measure][models]])
        for years, percents in published.items() if level == _PAPER_LEVEL else ():
            theirs = {model: percent / 100 for model, percent in zip(_PAPER_MODELS, percents, strict=True)}
            rows.append([f"Cont and Kan, {years}", *map(theirs.get, models)])
        fields = [Field("Portfolio"), *(Field(model_name(model), "percent", decimals) for model in models)]
        yield Table(caption, fields, rows, folded=measure != "exception_rate")


def _of_level(period: StudyPeriod, level: float) -> pd.DataFrame:
    return period.results[period.results["level"] == level]


def _exceptions_chart(period: StudyPeriod, level: float) -> Chart:
    models, rows = period.overall(level).index, period.exceptions[period.exceptions["level"] == level]
    with styled_figure(0.5 + 0.95 * len(models)) as figure:
        panels = figure.subplots(len(models), sharex=True, sharey=True, squeeze=False)[:, 0]
        top = max(float(rows["exception_rate"].max()), 0.05)
        for axes, model in zip(panels, models, strict=True):
            of_model = rows[rows["model"] == model]
            axes.vlines(of_model.loc[of_model["carried_share"] > 0.5, "date"], 0, top, color=PALE, linewidth=0.8)
            axes.vlines(of_model["date"], 0, of_model["exception_rate"], color=BLUE, linewidth=0.9)
            axes.set_title(model_name(model), fontsize=9, pad=2)
            axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
        date_axis(panels[-1])
    caption = "Share of portfolios with an exception. Pale lines mark losses that follow a day with most names unquoted"
    return Chart(caption, figure)
