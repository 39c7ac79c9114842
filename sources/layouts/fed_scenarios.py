"""The domestic tables of the Federal Reserve's supervisory stress scenarios."""

import re

import numpy as np
import pandas as pd

from .. import fields, panel, periods
from ..cells.vocabulary import free_text
from ..draft import Draft
from ..panel import Series
from ..sheet import Sheet
from . import fred_catalogue as catalogue

_SHORT, _LONG = catalogue.SHORT_GOVERNMENT_YIELD, catalogue.LONG_GOVERNMENT_YIELD
_VARIABLES = {
    "bbbcorporateyield": Series("BBB_YIELD", "percent", "corporate_yield", "BBB", "quarterly", _LONG),
    "3monthtreasuryrate": Series("TREASURY_3M", "percent", "government_yield", None, "quarterly", _SHORT),
    "5yeartreasuryyield": Series("TREASURY_5Y", "percent", "government_yield", None, "quarterly", _SHORT),
    "10yeartreasuryyield": Series("TREASURY_10Y", "percent", "government_yield", None, "quarterly", _LONG),
}
_HISTORY = ("ACTUAL", "HISTORIC", "HISTORICAL")


def matches(sheet: Sheet) -> bool:
    return sheet.has("scenario name") and sheet.has(*_VARIABLES) and not sheet.mapping.columns


def read(sheet: Sheet) -> list[Draft]:
    """Series such as FED_2025_SEVERELY_ADVERSE_BBB_YIELD.

    A scenario is published whole in its first quarter, and has the kind "other" so that no model takes it for history.
    """
    variables = {n: _VARIABLES[sheet.keys[n]] for n in panel.open_panel(sheet) if sheet.keys[n] in _VARIABLES}
    scenarios = fields.terms(sheet, sheet.require("scenario name"), _scenario)
    draft = panel.series_draft(sheet, variables).put(scenario=scenarios, frequency="quarterly")
    scenario = pd.Series(draft.values.pop("scenario")).astype("str")
    days, history = draft.series("date"), scenario.isin(_HISTORY)
    start = days.groupby(scenario).transform("min")
    prefix = ("FED_" + start.dt.strftime("%Y") + "_" + scenario).mask(history, "FED_ACTUAL")
    draft.values["name"] = (prefix + "_" + draft.series("name").astype("str")).astype("category").array
    draft.values["kind"] = draft.series("kind").astype("str").where(history, "other").astype("category").array
    draft.values["known_on"] = periods.period_ends(np.where(history, days, start), "quarterly")
    return [draft]


def _scenario(text: str) -> str | None:
    return (
        "_".join(word for word in re.findall(r"\w+", (free_text(text) or "").upper()) if word != "SUPERVISORY") or None
    )
