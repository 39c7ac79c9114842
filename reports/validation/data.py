"""The stored results that the validation report shows."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from ..lineage import Lineage
from ..model_names import MODEL_NAMES


@dataclass(frozen=True)
class StudyPeriod:
    """The views' rows of one period."""

    first: date
    last: date
    results: pd.DataFrame
    comparisons: pd.DataFrame
    bands: pd.DataFrame
    exceptions: pd.DataFrame
    properties: pd.DataFrame

    @property
    def label(self) -> str:
        return f"{self.first} to {self.last}"

    def overall(self, level: float) -> pd.DataFrame:
        """A row for each model over all portfolios, by id and the best first, with its comparisons beside it."""
        rows = self.results[(self.results["level"] == level) & (self.results["portfolio_type"] == "all")]
        rows = rows.set_index("model").sort_values("quantile_loss", kind="stable")
        for score in ("quantile_loss", "fz0_loss"):
            of_score = self.comparisons[(self.comparisons["level"] == level) & (self.comparisons["score"] == score)]
            rows = rows.join(
                of_score.set_index("model")[["dm_statistic", "dm_p_value", "mcs_p_value"]].add_prefix(f"{score}_")
            )
        benchmark = rows["quantile_loss"].get("hs") or float("nan")
        return rows.assign(name=rows.index.map(model_name), against_hs=rows["quantile_loss"] / benchmark)

    def band(self, level: float, measure: str) -> tuple[float, float] | None:
        rows = self.bands[(self.bands["level"] == level) & (self.bands["measure"] == measure)]
        return (rows["low"].item(), rows["high"].item()) if len(rows) else None


@dataclass(frozen=True)
class ValidationData:
    whole: StudyPeriod
    parts: list[StudyPeriod]
    official: str
    levels: list[float]
    """The level of the verdict first."""
    significance: float
    window_days: int
    notes: list[str]
    cautions: list[str]
    lineage: Lineage


def model_name(model: str) -> str:
    return MODEL_NAMES.get(model, model)
