"""The systemic report: default probabilities, joint distress, and the evidence for the estimates behind them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import pandas as pd

from ...schemas.settings.intensity import IntensitySettings, SystemicSettings
from ...schemas.tables.intensity import BASKET
from ..document import Block, Callout, Chart, Field, Paragraph, Section, Table, counted, listed
from ..lineage import Lineage, lineage_section
from . import charts
from .evidence import MODEL_NAMES, comparison_blocks, cross_firm_blocks, estimate_blocks


@dataclass(frozen=True)
class SystemicData:
    as_of: date
    estimated: date
    intensity: IntensitySettings
    systemic: SystemicSettings
    figures: pd.DataFrame
    """Rows of `systemic_risk`: the estimate's history, and each night since."""
    posteriors: pd.DataFrame
    statistics: pd.DataFrame
    states: pd.DataFrame
    cautions: list[str]
    remarks: list[str]
    lineage: Lineage

    @property
    def today(self) -> pd.DataFrame:
        return self.figures[self.figures["date"] == pd.Timestamp(self.as_of)]

    @property
    def basket_models(self) -> list[str]:
        """Those that have basket measures today, the preferred one first."""
        return [model for model in MODEL_NAMES if model in set(self.today.loc[self.today["name"] == BASKET, "model"])]


def systemic_sections(data: SystemicData) -> list[Section]:
    parts = {
        "Summary": _summary(data),
        "Joint distress": _joint(data),
        "Default probabilities": _defaults(data),
        "Does the clock help?": comparison_blocks(data.statistics),
        "Estimates": estimate_blocks(data.posteriors, data.statistics, data.states, data.intensity),
        "How the names move together": cross_firm_blocks(data.statistics, data.states),
    }
    sections = [Section(title, list(blocks)) for title, blocks in parts.items()]
    return [*(section for section in sections if section.blocks), lineage_section(data.lineage)]


def _summary(data: SystemicData) -> Iterator[Block]:
    names, horizon = data.intensity.names, _years(data.systemic.basket_horizon_years)
    if data.basket_models:
        model = data.basket_models[0]
        values = data.today[(data.today["model"] == model) & (data.today["name"] == BASKET)].set_index("measure")[
            "value"
        ]
        yield Callout(
            "neutral",
            f"Insuring the basket of {counted(len(names), 'name')} against distress for {horizon} costs "
            f"{1e4 * values['distress_premium']:,.1f} bp",
            [
                f"The chance of at least one default in that time is {values['at_least_1']:.2%}, and of at least two "
                f"{values['at_least_2']:.2%}.",
                f"Distress is a loss of {100 * data.systemic.distress_threshold:g}% or more on equal amounts of "
                f"{listed(names)}.",
                f"Model: {MODEL_NAMES[model]}, estimated at {data.estimated}.",
            ],
        )
    elif len(names) > 1 or data.today.empty:
        yield Callout(
            "caution",
            "No figure for the basket" if len(data.today) else "No usable estimate",
            ["A basket is measured only if one model has a converged estimate, and recent quotes, of every name."],
        )
    if data.cautions:
        yield Callout("caution", "Read these first", [_in_words(caution) for caution in data.cautions])
    yield Paragraph(
        "Every probability here is risk-neutral: it is what CDS prices imply, risk premium included, and is usually "
        "well above the real-world one. The models have common factors but no contagion, so one default does not cause "
        "another. " + " ".join(data.remarks)
    )


def _joint(data: SystemicData) -> Iterator[Block]:
    models = data.basket_models
    if not models:
        return
    today = data.today[data.today["name"] == BASKET].set_index(["measure", "model"])
    measures = {"distress_premium": "Distress insurance premium"} | {
        f"at_least_{count}": f"At least {counted(count, 'default')}"
        for count in range(1, len(data.intensity.names) + 1)
    }
    fields = [Field(header, "number") for model in models for header in (MODEL_NAMES[model], "Error")]
    rows = [
        [words, *(1e4 * today[column].loc[measure, model] for model in models for column in ("value", "std_error"))]
        for measure, words in measures.items()
    ]
    yield Table(
        f"The basket over {_years(data.systemic.basket_horizon_years)}, in basis points",
        [Field("Measure"), *fields],
        rows,
        "Error bounds the Monte Carlo standard error alone; the gap between models is the better guide to uncertainty. "
        "The single-name models are joined by correlated shocks, and by clocks that move as one.",
    )
    history = data.figures[data.figures["name"] == BASKET]
    if history["date"].nunique() > 1:
        caption = f"The basket through time. {_hindsight(data)} A line breaks where its model does not fit the quotes."
        yield Chart(caption, charts.basket_history(history, models, MODEL_NAMES))


def _defaults(data: SystemicData) -> Iterator[Block]:
    today = data.today[data.today["measure"] == "default"]
    if today.empty:
        return
    wide = today.pivot(index=["name", "model"], columns="horizon_years", values="value")
    fields = [Field("Name"), Field("Model"), *(Field(_years(float(years)), "percent") for years in wide.columns)]
    keys = [(name, model) for name in data.intensity.names for model in MODEL_NAMES if (name, model) in wide.index]
    yield Table(
        "Chance of default by horizon",
        fields,
        [[key[0], MODEL_NAMES[key[1]], *wide.loc[[key]].iloc[0]] for key in keys],
    )
    years, defaults = float(wide.columns[0]), data.figures
    defaults = defaults[(defaults["measure"] == "default") & (defaults["horizon_years"] == years)]
    model = max(MODEL_NAMES, key=lambda model: (defaults["model"] == model).sum())
    history = defaults[defaults["model"] == model]
    if history["date"].nunique() > 1:
        caption = f"Chance of default within {_years(years)} ({MODEL_NAMES[model]}). {_hindsight(data)}"
        yield Chart(caption, charts.default_history(history))


def _hindsight(data: SystemicData) -> str:
    return f"Points before {data.estimated} are month-ends: their quotes are the day's own, but the estimate is later."


def _in_words(notice: str) -> str:
    """A notice about a model starts with its id."""
    return re.sub(rf"^({'|'.join(MODEL_NAMES)})\b", lambda match: f'The model "{MODEL_NAMES[match[0]]}"', notice)


def _years(years: float) -> str:
    return f"{years:g} year{'' if years == 1 else 's'}"
