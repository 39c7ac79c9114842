"""The daily report: VaR, its backtest, contributions and stress."""

from itertools import product

import pandas as pd

from ...schemas.instruments import funded_instruments
from ..data_quality import FINDING_NAMES
from ..document import Block, Chart, Field, Paragraph, Section, Table, counted, table_of
from ..lineage import lineage_section
from ..stress.scenarios import footnotes
from .charts import parameters_through_time, pnl_against_var
from .data import BacktestData, model_name, percent
from .exceptions import exception_blocks
from .rules import supervisory_blocks
from .tests import statistical_blocks
from .verdict import verdict_section

_PORTFOLIO, _CURRENCY = Field("Portfolio"), Field("Currency")
_TOP_NAMES = 5


def backtest_sections(data: BacktestData) -> list[Section]:
    sections = [
        verdict_section(data),
        Section("P&L against VaR", _pnl(data)),
        Section("Supervisory tests", supervisory_blocks(data)),
        Section("Exceptions", exception_blocks(data) if len(data.periods) else []),
        Section("Statistical tests", statistical_blocks(data)),
        Section("Forecasts", _forecasts(data)),
        Section("Contributions", _contributions(data)),
        Section("Stress", _stress(data)),
        Section("Parameters", _parameters(data)),
        Section("Data quality", _data_quality(data)),
        lineage_section(data.lineage),
    ]
    return [section for section in sections if section.blocks]


def _pnl(data: BacktestData) -> list[Block]:
    periods = data.periods
    if periods.empty:
        return [Paragraph("No forecast has met its P&L yet.")]
    blocks: list[Block] = []
    for portfolio, days in periods.groupby("portfolio"):
        currency = next(iter(days["currency"].dropna()[::-1]), "")
        blocks.append(Chart(f"{portfolio}: P&L against {data.terms}", pnl_against_var(days, currency)))
    return blocks


def _forecasts(data: BacktestData) -> list[Block]:
    forecasts = data.forecasts.assign(name=data.forecasts["model"].map(model_name))
    if forecasts.empty:
        return []
    official = forecasts[forecasts["model"] == data.model]
    wide = official.pivot(index=["portfolio", "horizon_days", "currency"], columns="level", values=["var", "es"])
    fields = [_PORTFOLIO, Field("Horizon, days", "count"), _CURRENCY]
    fields += [
        Field(f"{'VaR' if measure == 'var' else 'ES'} {percent(level)}", "amount")
        for measure, level in product(("var", "es"), sorted(set(official["level"])))
    ]
    everything = {
        "portfolio": _PORTFOLIO,
        "name": Field("Model"),
        "horizon_days": Field("Horizon, days", "count"),
        "level": Field("Level", "percent", 1),
        "var": Field("VaR", "amount"),
        "var_std_error": Field("Error", "amount"),
        "es": Field("ES", "amount"),
        "es_std_error": Field("Error", "amount"),
        "scenarios": Field("Scenarios", "count"),
        "currency": _CURRENCY,
    }
    note = "An error is one standard error of sampling, given the fit. It leaves out the uncertainty of the fit itself."
    bonds = (
        "Bonds carry spread risk only: interest rates are held fixed in their VaR, P&L and stress losses."
        if data.valuations["instrument"].isin(funded_instruments()).any()
        else ""
    )
    return [
        Table(
            "Value at risk and expected shortfall of the official model",
            fields,
            list(wide.reset_index().itertuples(index=False)),
            bonds,
        ),
        table_of("Every model, with Monte Carlo errors", forecasts, everything, note, folded=True),
    ]


def _contributions(data: BacktestData) -> list[Block]:
    if data.contributions.empty:
        return []
    rows = []
    for portfolio, of_portfolio in data.contributions.groupby("portfolio"):
        by_name = of_portfolio.groupby("name")[["var", "es"]].sum().sort_values("es", ascending=False, key=abs)
        total, rest = by_name["es"].sum(), by_name.iloc[_TOP_NAMES:]
        shown = list(by_name.head(_TOP_NAMES).itertuples(name=None))
        shown += [(counted(len(rest), "other name"), rest["var"].sum(), rest["es"].sum())] if len(rest) else []
        currency = of_portfolio["currency"].iloc[0]
        rows += [(portfolio, name, var, es, es / total if total else None, currency) for name, var, es in shown]
    fields = [
        _PORTFOLIO,
        Field("Name"),
        Field("VaR", "amount"),
        Field("ES", "amount"),
        Field("Share of ES", "percent", 0),
        _CURRENCY,
    ]
    note = "Each name's mean loss in the scenarios that make the figure. They add up to it; a hedge is negative."
    return [Table(f"Largest contributions to {data.terms} and expected shortfall", fields, rows, note)]


def _stress(data: BacktestData) -> list[Block]:
    stress = data.stress
    if stress.empty:
        return []
    is_shift = stress["scenario"].str.match(r"parallel_|proportional_")
    blocks: list[Block] = []
    if is_shift.any():
        wide = stress[is_shift].pivot(index=["portfolio", "currency"], columns="scenario", values="loss")
        shifts = {name: str(name).split("_") for name in wide.columns}
        order = sorted(shifts, key=lambda name: (shifts[name][0], float(shifts[name][1].rstrip("bpct"))))
        headers = [
            shifts[name][1].replace("bp", " bp").replace("pct", "%").replace("-", "\N{MINUS SIGN}") for name in order
        ]
        fields = [_PORTFOLIO, _CURRENCY, *(Field(header, "amount") for header in headers)]
        rows = list(wide[order].reset_index().itertuples(index=False))
        blocks.append(Table("Loss if every spread moves", fields, rows, "By full revaluation. A gain is negative."))
    columns = {
        "portfolio": _PORTFOLIO,
        "description": Field("Scenario"),
        "loss": Field("Loss", "amount"),
        "currency": _CURRENCY,
    }
    ranked = stress[~is_shift].sort_values(["portfolio", "loss", "scenario"], ascending=[True, False, True])
    worst = ranked.groupby("portfolio").head(3)
    note = " ".join(["The stress report has every scenario.", *footnotes(worst)])
    return [*blocks, table_of("Each portfolio's three worst other scenarios", worst, columns, note)]


def _parameters(data: BacktestData) -> list[Block]:
    if data.parameters.empty:
        return []
    words = {"ok": "fitted", "fallback": "on fixed parameters after a failed fit", "proxied": "proxied by peers"}
    told = ", ".join(f"{count:,} {words[status]}" for status, count in data.fit_statuses.items() if status in words)
    chart = Chart("AR-GARCH parameters through time", parameters_through_time(data.parameters))
    return [chart, *([Paragraph(f"Spread series on this date: {told}.")] if told else [])]


def _data_quality(data: BacktestData) -> list[Block]:
    valued = data.valuations
    shares = pd.crosstab(valued["portfolio"], valued["status"]).reset_index()
    statuses = ("quoted", "carried", "proxied", "settled", "matured")
    fields = {"portfolio": _PORTFOLIO} | {name: Field(name.capitalize(), "count") for name in statuses}
    shares = shares.reindex(columns=list(fields), fill_value=0)
    shares["risk"] = shares["portfolio"].map(data.proxied_risk)
    fields["risk"] = Field("Risk on proxies", "percent", 0)
    note = (
        "A carried position had no quote on the day, or a frozen or held-out one, and moves with its proxy from its "
        "last. Risk on proxies is the share of the contributions to expected shortfall, each by its size, from carried "
        "and proxied positions and from those modelled on peers."
    )
    counts = ", ".join(f"{FINDING_NAMES[name].lower()} {count:,}" for name, count in data.findings.items()) or "none"
    notices = {
        "severity": Field("Severity", "verdict"),
        "portfolio": _PORTFOLIO,
        "message": Field("Latest notice"),
        "dates": Field("Dates", "count"),
        "last": Field("Last", "date"),
    }
    return [
        table_of("Positions by how they were valued", shares, fields, note),
        Paragraph(f"Findings on the quotes of the tested period: {counts}. The data-quality report lists them."),
        table_of("Proxies, fallbacks, repairs and failures in the tested period", data.notices, notices, folded=True),
    ]
