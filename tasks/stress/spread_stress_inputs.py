"""What the one-year stress reads from the warehouse: its series, and for the daily stage its results."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from ...models.extremes.monthly import Monthly, difference, monthly
from ...risk.stress.one_year import SeriesStress
from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.root import Settings, nearest
from ...schemas.settings.spread_stress import series_title
from ...schemas.tables.capital import SPREAD_STRESSES
from ...schemas.tables.spread_stress import SPREAD_EVIDENCE
from ...sources.derived import DEFAULT_SPREADS
from ...warehouse.queries import as_of as queries
from ..engine.running import month_end
from ..engine.stage_inputs import StageInputs

_BP_PER_UNIT = {"bp": 1.0, "percent": 100.0}
LOG_BP = 1e4


@dataclass
class ChosenSeries:
    """The series as they could be known at a month-end."""

    spreads: dict[str, Monthly] = field(default_factory=dict)
    ratings: dict[str, str | None] = field(default_factory=dict)
    yields: dict[str, Monthly] = field(default_factory=dict)
    """By the name of their spread. Both are in bp."""
    indices: dict[str, Monthly] = field(default_factory=dict)
    """Minus the log of an index, times `LOG_BP`: as with a spread, a rise is a loss."""
    notices: list[Notice] = field(default_factory=list)


def chosen_series(rows: pd.DataFrame, settings: Settings) -> ChosenSeries:
    stress_settings, chosen = settings.spread_stress, ChosenSeries()
    loaded = {str(name): group for name, group in rows.groupby("name")}
    usual = rows["kind"].isin(["spread", "total_return"]) | ((rows["kind"] == "other") & (rows["unit"] == "bp"))

    def read(name: str, *, index: bool) -> Monthly | None:
        monthly = _monthly(loaded[name], index=index) if name in loaded else _unknown(name, loaded)
        if isinstance(monthly, Monthly):
            return monthly
        chosen.notices.append(refusal(name, monthly))
        return None

    for name in sorted(set(stress_settings.series or rows["name"][usual])):
        index = name in loaded and loaded[name]["kind"].iloc[-1] == "total_return"
        series = read(name, index=index)
        if not series:
            continue
        if index:
            chosen.indices[name] = series
            continue
        chosen.spreads[name], chosen.ratings[name] = series, next(iter(loaded[name]["rating"].dropna()[::-1]), None)
        behind = loaded.get(_yield_name(name, settings))
        yields = None if behind is None else _monthly(behind, index=False)
        if isinstance(yields, Monthly):
            chosen.yields[name] = yields
    for name, benchmark in stress_settings.excess_returns.items():
        left, right = read(name, index=True), read(benchmark, index=True)
        excess = difference(left, right) if left and right else None
        if excess:
            chosen.indices[f"{name} over {benchmark}"] = excess
        elif left and right:
            chosen.notices.append(refusal(f"{name} over {benchmark}", "the two share no month"))
    return chosen


def refusal(name: str, reason: str) -> Notice:
    return Notice(
        NoticeKind.SERIES_SKIPPED, "warning", f"{series_title(name)} has no one-year stress: {reason}.", name=name
    )


def official_stresses(inputs: StageInputs, days: list[date]) -> dict[date, list[SeriesStress]]:
    """For each day, the official stresses of its last month-end."""
    span = month_end(days[0]), month_end(days[-1])
    with inputs.warehouse.reading() as connection:
        stresses = queries.result_rows(connection, SPREAD_STRESSES, *span, inputs.run_id, official=True)
        if stresses.empty:
            return {day: [] for day in days}
        evidence = queries.result_rows(connection, SPREAD_EVIDENCE, *span, inputs.run_id)
    by_month_end: dict[date, list[SeriesStress]] = {}
    joined = stresses.merge(evidence[["as_of", "name", "rating", "months"]], on=["as_of", "name"])
    for _, both in joined.groupby(["as_of", "name"]):
        tightening, row = both.iloc[0], both.iloc[-1]
        rating = None if pd.isna(row["rating"]) else row["rating"]
        source = row["name"], rating, row["method"], row["data_date"].date(), int(row["months"])
        stress = SeriesStress(*source, row["start_bp"], row["stress_bp"], tightening["stress_bp"])
        by_month_end.setdefault(row["as_of"].date(), []).append(stress)
    return {day: by_month_end.get(month_end(day), []) for day in days}


def _monthly(rows: pd.DataFrame, *, index: bool) -> Monthly | str:
    """A series in the stage's units, or the reason that it cannot be used."""
    if rows["frequency"].isin(["quarterly", "annual"]).all():
        return f"it is {rows['frequency'].iloc[-1]}, and a value for each month is needed"
    if index and not ((rows["unit"] == "index") & (rows["value"] > 0)).all():
        return "a total-return index needs the unit index and positive values"
    if not index and not rows["unit"].isin(list(_BP_PER_UNIT)).all():
        return "a spread needs the unit bp or percent"
    values = -LOG_BP * np.log(rows["value"]) if index else (rows["value"] * rows["unit"].map(_BP_PER_UNIT)).round(8)
    return monthly(rows.assign(value=values)) or "it has no value at the end of any month"


def _unknown(name: str, loaded: dict[str, pd.DataFrame]) -> str:
    hint = f" ({nearest(name, loaded)})" if loaded else ""
    return f"the settings name it, but none of it is loaded up to this date{hint}"


def _yield_name(spread: str, settings: Settings) -> str:
    """The corporate yield behind a spread: by its definition, else by the names that the readers give."""
    for definition in (*settings.spreads, *DEFAULT_SPREADS):
        if definition.name == spread:
            return definition.corporate
    for ending, other in (("_SPREAD", "_YIELD"), ("_OAS", "_YTW")):
        if spread.endswith(ending):
            return spread.removesuffix(ending) + other
    return f"{spread}EY"
