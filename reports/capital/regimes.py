"""The capital report's regulatory part: a section for each regime, with its figures, workings and limits."""

from dataclasses import dataclass
from datetime import date

import pandas as pd
from matplotlib.figure import Figure

from ...schemas.notices import NoticeKind
from ...schemas.rules.capital import capital_rules
from ...schemas.rules.capital_measures import (
    BASEL,
    INTERNAL,
    MARGIN,
    MARGINS,
    MEASURES,
    PEAK_TO_TROUGH,
    SOLVENCY,
    STANDARDISED,
)
from ...schemas.settings.root import Settings
from ..charts import AMBER, BLUE, GREY, INK, date_axis, money_scale, styled_figure
from ..document import Block, Callout, Chart, Field, Kind, Paragraph, Section, Table, listed
from .data import caution_blocks, failure_blocks, notice_blocks
from .terms import LEFT_OUT, footnotes, method, model_title

_HEADLINES = {
    "basel25_capital": "Basel 2.5, VaR and stressed VaR",
    "basel25_irc_capital": "Basel 2.5, incremental risk",
    "frtb_ima_capital": "FRTB internal models, spread risk",
    "frtb_ima_drc_capital": "FRTB internal models, default risk",
    "frtb_sa_capital": "FRTB standardised, spread delta and default",
    "solvency2_spread": "Solvency II, spread risk",
    "margin": "Clearing margin, before any buffer",
}
_STYLES = ((INK, "-"), (BLUE, "--"), (AMBER, "-."), (GREY, ":"))
_MOST_COLUMNS, _MOST_CHARTS = 4, 6
_NOTES = "Rules and notices"


@dataclass(frozen=True)
class RegimeData:
    """Each frame but `margins` holds its view's rows of `as_of`."""

    as_of: date
    settings: Settings
    """Those of the run that made the figures."""
    figures: pd.DataFrame
    workings: pd.DataFrame
    notices: pd.DataFrame
    margins: pd.DataFrame
    """The margins of the days that the peak-to-trough ratios cover."""
    internal: pd.DataFrame
    """The one-year total loss at 99.5%."""
    cautions: list[str]


def regime_sections(data: RegimeData) -> list[Section]:
    regimes = (BASEL, INTERNAL, STANDARDISED, SOLVENCY, MARGIN)
    return [_summary(data), *(Section(regime, _regime(data, regime)) for regime in regimes), _notes(data)]


def _summary(data: RegimeData) -> Section:
    notices = data.notices
    blocks = failure_blocks(notices)
    note = "The regimes are alternatives and do not add up, nor do portfolios. A dash is explained in its section."
    blocks += _by_portfolio("Capital for credit-spread and default risk", data.figures, _HEADLINES, note)
    warned = notices[notices["severity"] == "warning"].sort_values(
        "kind", key=lambda kind: kind != NoticeKind.CAPITAL_CAUTION, kind="stable"
    )
    cautions = data.cautions + [
        f"{listed([name for name in portfolios.unique() if name], 3) or 'All portfolios'}: {message}"
        for message, portfolios in warned.groupby("message", sort=False)["portfolio"]
    ]
    blocks += caution_blocks(cautions, _NOTES)
    blocks.append(
        Paragraph(
            "These figures cover credit-spread and default risk only. They leave out interest-rate, currency, equity, "
            "commodity and counterparty risk, options and securitisations."
        )
    )
    return Section("Regulatory capital", blocks)


def _by_portfolio(
    caption: str, figures: pd.DataFrame, titles: dict[str, str], note: str = "", kind: Kind = "amount"
) -> list[Block]:
    """Measures down and portfolios across, in as many tables as fit a page."""
    values = figures.set_index(["portfolio", "measure"])["value"].to_dict()
    currencies = figures.groupby("portfolio")["currency"].max().to_dict()
    names, tables = list(currencies), list[Block]()
    for start in range(0, len(names), _MOST_COLUMNS):
        shown = names[start : start + _MOST_COLUMNS]
        headers = [f"{name}, {currencies[name]}" if kind == "amount" else str(name) for name in shown]
        rows = [(title, *(values.get((name, measure)) for name in shown)) for measure, title in titles.items()]
        fields = [Field("Measure"), *(Field(header, kind) for header in headers)]
        tables.append(Table(caption + ", continued" * bool(start), fields, rows, note))
    return tables


def _regime(data: RegimeData, regime: str) -> list[Block]:
    titles = {name: measure.title for name, measure in MEASURES.items() if measure.regime == regime}
    amounts = {name: title for name, title in titles.items() if not name.endswith(PEAK_TO_TROUGH)}
    figures, stored = data.figures, data.figures[data.figures["measure"].isin(titles)]
    note = ""
    if regime == SOLVENCY:
        internal = data.internal.assign(measure="internal", value=data.internal["loss"])
        figures = pd.concat([figures, internal[["portfolio", "measure", "value", "currency"]]])
        amounts["internal"] = "Internal model: one-year loss at 99.5%"
        note = "The internal figure is the loss from spreads and default, for portfolios with bonds that have one."
    blocks = _by_portfolio(f"{regime}: figures", figures, amounts, note) if len(stored) else []
    if regime == MARGIN and stored["measure"].str.endswith(PEAK_TO_TROUGH).any():
        ratios = {name + PEAK_TO_TROUGH: measure.title for name, measure in MARGINS.items()}
        note = "Highest over lowest stored margin. Changes of positions count too, and each row has its own days."
        blocks += _by_portfolio("Peak-to-trough ratios", figures, ratios, note, "number")
        blocks.append(
            Chart(f"Margin under each option (at most {_MOST_CHARTS} portfolios)", _margin_chart(data.margins))
        )
    skipped = data.notices[(data.notices["kind"] == NoticeKind.MEASURE_SKIPPED) & data.notices["name"].isin(titles)]
    if len(skipped):
        rows = [
            (
                "; ".join(titles[name] for name in titles if name in set(lacks["name"])),
                listed(list(lacks["portfolio"].unique())),
                need,
            )
            for need, lacks in skipped.groupby("message")
        ]
        blocks.append(Table("Not computed", [Field("Measure"), Field("Portfolio"), Field("Why")], rows))
    blocks += [Paragraph(method(regime, data.settings)), Paragraph(f"Left out: {LEFT_OUT[regime]}")]
    if len(stored):
        models = stored.groupby("measure")[["model", "reference"]].first()
        sources = [
            (title, model_title(str(models.at[name, "model"])), models.at[name, "reference"])
            for name, title in titles.items()
            if name in models.index and not name.endswith(PEAK_TO_TROUGH)
        ]
        blocks.append(Table("Models and legal references", [Field("Measure"), Field("Model"), Field("Rule")], sources))
    return [*blocks, *(_working(data, str(name), rows, titles) for name, rows in stored.groupby("portfolio"))]


def _working(data: RegimeData, portfolio: str, figures: pd.DataFrame, titles: dict[str, str]) -> Table:
    lines, values = data.workings[data.workings["portfolio"] == portfolio], figures.set_index("measure")["value"]
    rows: list[tuple[object, ...]] = []
    for measure, title in titles.items():
        if measure in values.index:
            result = (values[measure], None) if measure.endswith(PEAK_TO_TROUGH) else (None, values[measure])
            of_measure = lines.loc[lines["measure"] == measure, ["item", "base", "factor", "amount"]]
            rows += [(title, "Result", None, *result), *(("", *line) for line in of_measure.itertuples(index=False))]
    fields = [
        Field("Measure"),
        Field("Item"),
        Field("Base", "amount"),
        Field("Factor", "number", 4),
        Field("Amount", "amount"),
    ]
    return Table(f"Working for {portfolio}, {figures['currency'].max()}", fields, rows, folded=True)


def _margin_chart(margins: pd.DataFrame) -> Figure:
    portfolios = list(margins.groupby(["portfolio", "currency"]))[:_MOST_CHARTS]
    columns = min(len(portfolios), 2)
    rows = -(-len(portfolios) // columns)
    with styled_figure(0.4 + 2.2 * rows) as figure:
        legend = {}
        for place, ((name, currency), of_portfolio) in enumerate(portfolios, 1):
            axes = figure.add_subplot(rows, columns, place)
            divisor, unit = money_scale(float(of_portfolio["value"].max()), str(currency))
            for (measure, terms), (colour, style) in zip(MARGINS.items(), _STYLES, strict=True):
                line = of_portfolio[of_portfolio["measure"] == measure]
                if len(line):
                    (legend[terms.title],) = axes.plot(line["as_of"], line["value"] / divisor, style, color=colour)
            axes.set(title=str(name), ylabel=unit, xlabel="Date", ylim=(0, None))
            date_axis(axes, 7)
        figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=len(legend))
    return figure


def _notes(data: RegimeData) -> Section:
    versions = [(rule["source"], rule["published"]) for rule in capital_rules(data.as_of).values()]
    note = "A date earlier than a table is still computed by it."
    blocks: list[Block] = [
        Callout("neutral", "Points not checked against the legal text", footnotes(data.settings.capital)),
        Table("The rule tables in use", [Field("Source"), Field("Version of", "date")], versions, note, folded=True),
    ]
    told = data.notices[data.notices["severity"] != "info"]
    blocks += notice_blocks("Assumptions behind the regulatory figures", told)
    return Section(_NOTES, blocks)
