"""The stored results that the stress report is made from. Either part may be absent."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from ...schemas.settings.spread_stress import METHOD_TITLES, SpreadStressSettings, series_title
from ..lineage import Lineage


@dataclass(frozen=True)
class OneYearData:
    """A month-end of the stage `spread_stress`, with the settings that it ran under."""

    as_of: date
    settings: SpreadStressSettings
    stresses: pd.DataFrame
    evidence: pd.DataFrame
    moves: pd.DataFrame
    history: pd.DataFrame
    joint: pd.DataFrame
    returns: pd.DataFrame
    parameters: pd.DataFrame
    """A row for each name and method, and a column for each parameter."""

    def at(self, rows: pd.DataFrame, level: float) -> pd.DataFrame:
        return titled(rows[rows["level"] == level])


@dataclass(frozen=True)
class StressData:
    as_of: date
    scenarios: pd.DataFrame
    """The portfolios' losses on `as_of`."""
    reverse: pd.DataFrame
    reverse_days: int
    """The length of a reverse stress's moves."""
    one_year: OneYearData | None
    notices: pd.DataFrame
    cautions: list[str]
    credits: list[str]
    """What is real in a workspace that is otherwise synthetic."""
    lineage: Lineage


def titled(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows with `series` and `approach` in words, by series and then in the paper's order of methods."""
    order = []
    if "name" in rows:
        rows, order = rows.assign(series=rows["name"].map(series_title)), ["name"]
    if "method" in rows:
        places = {method: place for place, method in enumerate(METHOD_TITLES)}
        rows = rows.assign(approach=rows["method"].map(METHOD_TITLES), place=rows["method"].map(places))
        order.append("place")
    return rows.sort_values(order, kind="stable")
