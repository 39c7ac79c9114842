"""The capital report's one-year part: each bond portfolio's one-year loss from spread widening and default."""

import pandas as pd

from ...schemas.settings.bond import GRADES
from ..backtest.data import percent
from ..document import Block, Callout, Chart, Field, Section, Table, counted, listed, table_of
from .charts import loss_distribution
from .data import COMPONENT_NAMES, CapitalData, caution_blocks, failure_blocks, messages
from .method import METHOD, method_section

_LARGEST = 10
_SHARE = Field("% of value", "percent")


def capital_sections(data: CapitalData) -> list[Section]:
    portfolios = [Section(f"Portfolio {name}", _portfolio(data, name)) for name in data.quantiles["portfolio"].unique()]
    return [_summary(data), *portfolios, method_section(data)]


def _summary(data: CapitalData) -> Section:
    blocks = failure_blocks(data.notices)
    at = data.quantiles[data.quantiles["level"] == data.level]
    if len(at):
        losses = at.pivot(index="portfolio", columns="component", values="loss")
        values = data.distributions.groupby("portfolio")["market_value"].first()
        total = at[at["component"] == "total"].join(losses, on="portfolio").join(values, on="portfolio")
        points = [
            f"{row['portfolio']}: {row['loss']:,.0f} {row['currency']}"
            + ("." if pd.isna(row["loss_pct"]) else f", or {row['loss_pct']:.2f}% of the value of its bonds.")
            for row in total.to_dict("records")
        ]
        fields = {
            "portfolio": Field("Portfolio"),
            "currency": Field("Currency"),
            "market_value": Field("Value of bonds", "amount"),
            **{component: Field(name, "amount") for component, name in COMPONENT_NAMES.items()},
            "es": Field("Expected shortfall", "amount"),
        }
        note = "Spread and default losses do not add up. Interest rates and exchange rates are held fixed."
        blocks.append(Callout("neutral", f"The loss that is exceeded one year in {1 / (1 - data.level):,.0f}", points))
        blocks.append(table_of(f"One-year loss at {percent(data.level)}", total, fields, note))
    blocks += caution_blocks([*data.cautions, *messages(data.notices, "warning")], METHOD)
    return Section("One-year loss from spreads and default", blocks)


def _portfolio(data: CapitalData, name: str) -> list[Block]:
    quantiles, distributions, held, scenarios, sensitivities = (
        frame[frame["portfolio"] == name]
        for frame in (data.quantiles, data.distributions, data.contributions, data.scenarios, data.sensitivities)
    )
    quantiles = quantiles.assign(percentile=quantiles["level"].map(percent), share=quantiles["loss_pct"] / 100)
    total, currency = quantiles[quantiles["component"] == "total"], quantiles["currency"].iloc[0]
    headline = float(total.loc[total["level"] == data.level, "loss"].iloc[0])
    held = held.assign(position=_position_names(held), sector=held["sector"].fillna("Not stated"))
    return [
        Chart("The distribution of the one-year loss", loss_distribution(distributions, data.level, headline)),
        _percentiles(quantiles, currency),
        _intervals(quantiles, currency),
        *(_contributions(held, by, data.level, currency) for by in ("rating", "sector", "issuer", "position")),
        *_scenarios(scenarios.assign(position=_position_names(scenarios)), data.level, currency),
        *_sensitivities(sensitivities, total, currency),
        _positions(held, currency),
    ]


def _position_names(rows: pd.DataFrame) -> "pd.Series[str]":
    return rows["position_id"] + (" in " + rows["desk"] if rows["desk"].nunique() > 1 else "")


def _percentiles(quantiles: pd.DataFrame, currency: str) -> Table:
    wide = quantiles.pivot(index="level", columns="component", values=["loss", "share", "interaction"])
    fields, columns = [Field("Percentile")], []
    for component, name in COMPONENT_NAMES.items():
        fields += [Field(name, "amount"), _SHARE]
        columns += [("loss", component), ("share", component)]
    rows = [(percent(level), *figures) for level, *figures in wide[[*columns, ("interaction", "total")]].itertuples()]
    note = "Spread interaction is what spreads add to the loss from default alone, as a multiple of that loss."
    return Table(f"Percentiles of the loss, {currency}", [*fields, Field("Spread interaction", "number")], rows, note)


def _intervals(quantiles: pd.DataFrame, currency: str) -> Table:
    fields = {
        "name": Field("Loss from"),
        "percentile": Field("Percentile"),
        "loss": Field("Loss", "amount"),
        "loss_low": Field("Interval from", "amount"),
        "loss_high": Field("To", "amount"),
        "es": Field("Expected shortfall", "amount"),
    }
    note = "95% intervals for the error of sampling. They leave out the uncertainty of the parameters."
    rows = quantiles.assign(name=quantiles["component"].map(COMPONENT_NAMES))
    return table_of(f"Confidence intervals and expected shortfall, {currency}", rows, fields, note, folded=True)


def _contributions(held: pd.DataFrame, by: str, level: float, currency: str) -> Table:
    groups = held.groupby(by)[["market_value", "es"]].sum().sort_values("es", ascending=False)
    if by == "rating":
        groups = groups.loc[[grade for grade in GRADES if grade in groups.index]]
    rows, rest = list(groups.head(_LARGEST).itertuples(name=None)), groups.iloc[_LARGEST:]
    rows += [(counted(len(rest), f"other {by}"), *rest.sum())] if len(rest) else []
    total = held["es"].sum()
    rows = [(*row, row[-1] / total if total else None) for row in (*rows, ("Total", *groups.sum()))]
    fields = [Field(by.capitalize()), Field("Value", "amount"), Field("Contribution", "amount")]
    caption = f"{percent(level)} expected shortfall by {by}, {currency}"
    return Table(caption, [*fields, Field("Share", "percent", 1)], rows, folded=by == "position")


def _scenarios(scenarios: pd.DataFrame, level: float, currency: str) -> list[Block]:
    rows = []
    for _, year in scenarios.groupby("level"):
        gone = year[year["defaulted"] == 1].sort_values("loss", ascending=False)
        parts = gone["loss"].sum(), year["loss"].sum() - gone["loss"].sum()
        names = listed(gone["position"].tolist(), 4) or "None"
        rows.append((percent(year["level"].iloc[0]), year["change_bp"].median(), *parts, names))
    fields = [
        Field("Percentile"),
        Field("Median widening, bp", "number", 0),
        Field("Loss on defaults", "amount"),
        Field("Loss on the rest", "amount"),
        Field("Defaults"),
    ]
    note = "One simulated year with each loss. Other years lose as much in other ways."
    detail = {
        "position": Field("Position"),
        "change_bp": Field("Widening, bp", "number", 0),
        "defaulted": Field("Defaulted", "percent", 0),
        "loss": Field("Loss", "amount"),
    }
    year = scenarios[scenarios["level"] == level].sort_values("loss", ascending=False)
    return [
        Table(f"The scenario behind each percentile, {currency}", fields, rows, note),
        table_of(f"The scenario behind {percent(level)} by position, {currency}", year, detail, folded=True),
    ]


def _sensitivities(sensitivities: pd.DataFrame, total: pd.DataFrame, currency: str) -> list[Block]:
    if sensitivities.empty:
        return []
    words = {
        "degrees_of_freedom": "t copula, {:g} degrees of freedom",
        "gaussian": "Gaussian copula",
        "flat_correlation": "Every correlation {:.0%}",
    }
    rows = [("As reported", *total["loss"])]
    for parameter, pattern in words.items():
        variants = sensitivities[sensitivities["parameter"] == parameter].groupby("value")["loss"]
        rows += [(pattern.format(value), *losses) for value, losses in variants]
    fields = [Field("Dependence"), *(Field(name, "amount") for name in total["percentile"])]
    note = "Each row is a simulation of its own, so small differences are noise."
    return [Table(f"The loss under other dependence, {currency}", fields, rows, note)]


def _positions(held: pd.DataFrame, currency: str) -> Table:
    fields = {
        "position": Field("Position"),
        "issuer": Field("Issuer"),
        "rating": Field("Rating"),
        "market_value": Field("Value", "amount"),
        "spread_bp": Field("Spread, bp", "number", 0),
        "volatility_pct": Field("Volatility, %", "number", 1),
        "default_rate_pct": Field("Default rate, %", "number", 3),
        "boundary_bp": Field("Defaults at a widening of, bp", "number", 0),
        "es": Field("Contribution", "amount"),
    }
    return table_of(f"Every position and its default boundary, {currency}", held, fields, folded=True)
