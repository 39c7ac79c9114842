"""The stress report's sections on methods, judgement, track record and index returns."""

from functools import partial

import numpy as np
import pandas as pd

from ...schemas.settings.spread_stress import METHOD_TITLES, odds, series_title
from ..document import Block, Chart, Field, Paragraph, Table, table_of
from .charts import stresses_through_time, stresses_with_intervals
from .data import OneYearData, titled

BP = partial(Field, kind="number", decimals=0)
SERIES, METHOD = {"series": Field("Series")}, {"approach": Field("Method")}
_FEWEST_MONTHS_TO_PASS = 240  # Twenty separate years: with fewer, even a 1-in-20 stress is unlikely to be caught out.
_NUMBER = partial(Field, kind="number", decimals=3)
_PARAMETERS = {
    "Transform methods": (
        "power",
        {
            "steps": Field("Steps", "count"),
            "power": _NUMBER("Power"),
            "level_correlation": _NUMBER("Correlation of size with level"),
            "magnitude_autocorrelation": _NUMBER("Autocorrelation of size"),
            "direction_autocorrelation": _NUMBER("Of direction (not simulated)"),
            "tail_count": Field("Moves in the tail", "count"),
            "tail_shape": _NUMBER("Tail shape"),
            "free_tail_shape": _NUMBER("Before its limit"),
        },
    ),
    "GARCH": ("alpha", {"omega": _NUMBER("Omega"), "alpha": _NUMBER("Alpha"), "beta": _NUMBER("Beta")}),
    "Threshold GARCH": (
        "threshold",
        {
            "threshold": Field("Threshold (bp)", "number", 1),
            "omega": _NUMBER("Omega"),
            "alpha_below": _NUMBER("Alpha below"),
            "alpha_above": _NUMBER("Alpha above"),
            "beta": _NUMBER("Beta"),
        },
    ),
    "Switching GARCH": (
        "stay_calm",
        {
            f"{name}_{regime}": _NUMBER(f"{name.capitalize()}, {regime}")
            for regime in ("calm", "wild")
            for name in ("omega", "alpha", "beta", "stay")
        },
    ),
}
_GARCH_FIT = {
    "log_likelihood": Field("Log-likelihood", "number", 1),
    "persistence": _NUMBER("Persistence"),
    "stationary": Field("Stationary"),
}


def method_blocks(year: OneYearData) -> list[Block]:
    settings, blocks = year.settings, list[Block]()
    up, down = year.at(year.stresses, settings.level), year.at(year.stresses, settings.mirror_level)
    blocks.append(Chart(f"{odds(settings.level)} widening, with its bootstrap interval", stresses_with_intervals(up)))
    rows = up.merge(down, on=["name", "method"], suffixes=("", "_down"))
    fields = dict(METHOD)
    for suffix, header in (("", "Widening"), ("_down", "Tightening")):
        rows[f"loss{suffix}"] = rows[f"loss_pct{suffix}"] / 100
        fields |= {
            f"stress_bp{suffix}": BP(f"{header} (bp)"),
            f"lower_bp{suffix}": BP("From"),
            f"upper_bp{suffix}": BP("To"),
            f"multiple{suffix}": Field("Multiple", "number"),
            f"loss{suffix}": Field("Loss of value", "percent", 1),
        }
    for series, of_series in rows.groupby("series", sort=False):
        below_zero = (of_series["start_bp"] + of_series["stress_bp_down"] < 0).any()
        note = (
            "A method that moves the spread in basis points can take it below zero, where it has no value."
            if below_zero
            else ""
        )
        caption = f"{series}: {odds(settings.level)} from {of_series['start_bp'].iloc[0]:,.0f} bp"
        blocks.append(table_of(caption, of_series, fields, note))
    blocks.append(_by_level("Every percentile, in bp", year.stresses, "stress_bp"))
    return [*blocks, *_joint(year), *_parameters(year, year.stresses)]


def judgement_blocks(year: OneYearData) -> list[Block]:
    settings = year.settings
    given = {"size": settings.magnitude_autocorrelation, "direction": settings.direction_autocorrelation}
    steps = {
        "overridden_bp": [
            f"The transform methods' autocorrelation of {what} is set to {value:g}."
            for what, value in given.items()
            if value != ""
        ],
        "reverted_bp": [
            f"{series_title(name)} reverts to {level_bp:g} bp, with a half-life of {settings.half_life_years:g} years."
            for name, level_bp in settings.equilibrium_bp.items()
        ],
        "stress_bp": ["Stresses are smoothed across percentiles."] if settings.smooth_levels else [],
    }
    if settings.smooth_ratings:
        steps["stress_bp"].append(
            f"Stresses are smoothed down {', '.join(map(series_title, settings.smooth_ratings))}."
        )
    if not any(steps.values()):
        return [Paragraph("No judgement is applied: every stress is as estimated.")]
    headers = {
        "overridden_bp": "After overrides",
        "reverted_bp": "After mean reversion",
        "stress_bp": "After smoothing",
    }
    fields = SERIES | METHOD | {"percentile": Field("Percentile"), "unadjusted_bp": BP("Unadjusted")}
    fields |= {column: BP(header) for column, header in headers.items() if steps[column]}
    rows = titled(year.stresses[year.stresses["method"] != "sqrt_time"])
    rows = rows.assign(percentile=rows["level"].map(_percentile))
    note = "In bp. Each column includes those before it. The naive rule is never adjusted."
    headline = rows["level"] == settings.level
    return [
        Paragraph(" ".join(words for step in steps.values() for words in step)),
        Paragraph(f"Reason recorded: {settings.judgement_reason or 'none.'}"),
        table_of("The effect of each judgement", rows[headline], fields, note),
        table_of("The same at the other percentiles", rows[~headline], fields, folded=True),
    ]


def stability_blocks(year: OneYearData) -> list[Block]:
    settings = year.settings
    history = year.at(year.history, settings.level)
    if history.empty:
        return [Paragraph("No past year-end has enough history for a fit.")]
    blocks: list[Block] = [
        Paragraph(
            "Each method is refitted at every year-end on the data up to then, without judgement. A stress that "
            "falls in calm years and leaps after a crisis is procyclical."
        )
    ]
    swings = history.groupby(["name", "method"])["stress_bp"].agg(least="min", most="max").reset_index()
    rows = titled(year.stresses.merge(swings, on=["name", "method"], how="left"))
    rows = rows.assign(
        percentile=rows["level"].map(_percentile),
        rate=rows["exceedances"] / rows["tested_months"].where(rows["tested_months"] > 0),
        expected=np.minimum(rows["level"], 1 - rows["level"]),
        verdict=np.select(
            [rows["p_value"] < settings.significance, rows["tested_months"] < _FEWEST_MONTHS_TO_PASS],
            ["reject", "not enough data"],
            "pass",
        ),
    )
    record = {
        "tested_months": Field("Months tested", "count"),
        "exceedances": Field("Exceeded", "count"),
        "rate": Field("Rate", "percent", 1),
        "expected": Field("Expected", "percent", 1),
        "episodes": Field("Episodes", "count"),
        "p_value": Field("p-value", "p_value"),
        "verdict": Field("Verdict", "verdict"),
    }
    note = (
        "Each month's stress, from the last year-end's fit, meets the change over the next twelve months. Those years "
        "overlap, so one crisis gives many exceedances and one episode. The p-value allows for this, and so has "
        "little power: a pass does not show that a stress is high enough."
    )
    headline = rows["level"] == settings.level
    swing = {"least": BP("Lowest (bp)"), "most": BP("Highest (bp)")}
    others = SERIES | METHOD | {"percentile": Field("Percentile")} | record
    wide = history.pivot(index=["series", "year_end", "realised_bp"], columns="method", values="stress_bp")
    by_year = SERIES | {"year_end": Field("Year-end", "date")}
    by_year |= {method: BP(title) for method, title in METHOD_TITLES.items() if method in wide}
    by_year["realised_bp"] = BP("Next year's change")
    for series, of_series in history.groupby("series", sort=False):
        tested = rows[headline & (rows["series"] == series)]
        blocks += [
            Chart(f"{series}: {odds(settings.level)} widening at each year-end", stresses_through_time(of_series)),
            table_of(f"{series}: how often it was exceeded", tested, METHOD | swing | record, note),
        ]
    return [
        *blocks,
        table_of("Exceedances at the other percentiles", rows[~headline], others, folded=True),
        table_of("The widening at each year-end, in bp", wide.reset_index(), by_year, folded=True),
    ]


def return_blocks(year: OneYearData) -> list[Block]:
    if year.returns.empty:
        return []
    rows = year.at(year.returns, year.settings.level)
    shares = {"loss_pct": "Loss", "lower_pct": "Interval from", "upper_pct": "to"}
    rows = rows.assign(**{column: rows[column] / 100 for column in shares})
    fields = {"series": Field("Index")} | METHOD | {"data_date": Field("Data to", "date")}
    fields |= {column: Field(header, "percent", 1) for column, header in shares.items()}
    note = "From monthly log returns. A total return includes interest-rate risk, carry and defaults."
    return [
        table_of(f"{odds(year.settings.level)} one-year loss of value", rows, fields, note),
        _by_level("Every percentile of the loss, in percent", year.returns, "loss_pct", decimals=1),
        *_parameters(year, year.returns),
    ]


def _by_level(caption: str, rows: pd.DataFrame, column: str, decimals: int = 0) -> Table:
    wide = rows.pivot(index=["name", "method"], columns="level", values=column).rename(columns=_percentile)
    fields = SERIES | METHOD | {header: Field(header, "number", decimals) for header in wide.columns}
    return table_of(caption, titled(wide.reset_index()), fields, folded=True)


def _joint(year: OneYearData) -> list[Block]:
    rows = year.at(year.joint, year.settings.level)
    if rows.empty:
        return []
    rows = rows.assign(series=[", ".join(map(series_title, names.split(", "))) for names in rows["names"]])
    fields = METHOD | SERIES | {"stress_bp": BP("Jointly"), "undiversified_bp": BP("All at once")}
    note = (
        "The unadjusted widening of the series' mean, in bp. Portfolio scenarios move every rating by its own stress "
        "at once, and take no credit for the difference."
    )
    return [table_of("Ratings simulated jointly", rows, fields, note)]


def _parameters(year: OneYearData, stressed: pd.DataFrame) -> list[Block]:
    fits = titled(year.parameters[year.parameters["name"].isin(stressed["name"])])
    blocks: list[Block] = []
    for title, (marker, fields) in _PARAMETERS.items():
        if marker not in fits:
            continue
        rows = fits.dropna(subset=marker)
        if rows.empty:
            continue
        if marker == "power":
            blocks.append(table_of(f"Parameters: {title}", rows, SERIES | METHOD | fields, folded=True))
        else:
            rows = rows.assign(stationary=np.where(rows["persistence"] < 1, "Yes", "No"))
            blocks.append(table_of(f"Parameters: {title}", rows, SERIES | fields | _GARCH_FIT, folded=True))
    return blocks


def _percentile(level: float) -> str:
    return f"{100 * level:.10g}%"
