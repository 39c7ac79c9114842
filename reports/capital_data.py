"""The stored results that the capital report shows."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from ..schemas.settings import Settings

COMPONENT_NAMES = {"spread": "Spread alone", "default": "Default alone", "total": "Together"}


@dataclass(frozen=True)
class CapitalData:
    """Each frame holds its view's rows of `as_of`."""

    as_of: date
    settings: Settings
    """Those of the run that made the figures."""
    quantiles: pd.DataFrame
    """`loss_quantiles` with `loss_tails`."""
    distributions: pd.DataFrame
    contributions: pd.DataFrame
    scenarios: pd.DataFrame
    sensitivities: pd.DataFrame
    parameters: pd.DataFrame
    notices: pd.DataFrame
    cautions: list[str]

    @property
    def level(self) -> float:
        return self.settings.integrated.contribution_level
