"""What the scenario report is made from, and the words for its identifiers."""

from collections.abc import Container
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...schemas.settings.scenario import ScenarioSettings
from ...schemas.tables.scenario import COPULA
from ..lineage import Lineage

NAMES = {
    "IG": "IG spread",
    "HY": "HY spread",
    "IG_INDEX": "IG index",
    "HY_INDEX": "HY index",
    "EQUITY": "Equity",
    "RATE_3Y": "3-year rate",
    "RATE_10Y": "10-year rate",
    COPULA: "Copula",
}
UNIT_WORDS = {"bp": "bp", "percent": "%", "index": "start = 100"}
SIGNIFICANCE = 0.05
NORMAL_95 = 1.959964
TESTS = {
    "ljung_box": "Ljung-Box",
    "monti": "Monti",
    "mcleod_li": "McLeod-Li",
    "sign_change": "Sign changes (share of months)",
    "engle_arch": "Engle's ARCH",
    "kolmogorov_smirnov": "Kolmogorov-Smirnov",
    "pearson": "Pearson",
    "brownian_bridge": "Brownian bridge",
    "upper_tail": "Periods in the highest 1%",
    "lower_tail": "Periods in the lowest 1%",
}


@dataclass(frozen=True, eq=False)
class ScenarioData:
    as_of: date
    settings: ScenarioSettings
    calibrations: pd.DataFrame
    quantiles: pd.DataFrame
    checks: pd.DataFrame
    diagnostics: pd.DataFrame
    arrays: dict[str, NDArray[np.float64]]
    """Empty once they have been pruned."""
    notices: pd.DataFrame
    cautions: list[str]
    lineage: Lineage

    def among(self, names: Container[str] = NAMES) -> list[str]:
        """Those of `names` that are simulated, in the order of NAMES."""
        simulated = set(self.quantiles["name"])
        return [name for name in NAMES if name in simulated and name in names]

    def study(self, study: str, name: str) -> pd.DataFrame:
        """A row for each item and a column for each measure."""
        rows = self.diagnostics[(self.diagnostics["study"] == study) & (self.diagnostics["name"] == name)]
        return rows.pivot(index="item", columns="measure", values="value")

    def measured(self, study: str, name: str) -> dict[str, dict[str, float]]:
        return {str(item): row.to_dict() for item, row in self.study(study, name).iterrows()}  # type: ignore[misc]

    def parameters(self, name: str) -> dict[str, float]:
        rows = self.calibrations[self.calibrations["name"] == name]
        return dict(zip(rows["parameter"], rows["value"], strict=True))

    def estimates(self, segment: str) -> pd.DataFrame:
        """The fitted terms of a spread model, in the order of its equations."""
        of_segment = self.calibrations[self.calibrations["name"] == segment].set_index("parameter")
        order = ("a1", "a2", "a3", "omega", "alpha", "alpha1", "alpha2", "alpha3", "skew")
        return of_segment.loc[[name for name in order if name in of_segment.index]]

    def fan(self, name: str) -> pd.DataFrame:
        """A row for each horizon in months and a column for each level."""
        rows = self.quantiles[self.quantiles["name"] == name]
        return rows.pivot(index="horizon_months", columns="level", values="value")


def verdict(p_value: float) -> str:
    return "reject" if p_value < SIGNIFICANCE else "pass"


def level_words(level: float) -> str:
    return "Median" if level == 0.5 else f"{100 * level:g}%"
