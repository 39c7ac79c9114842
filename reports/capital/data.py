"""The stored results that the capital report shows, and its tables of what failed and what was assumed."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from ...schemas.settings.root import Settings
from ..document import Block, Callout, Field, counted, table_of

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


_MOST_CAUTIONS = 8


def messages(notices: pd.DataFrame, severity: str) -> list[str]:
    return list(notices.loc[notices["severity"] == severity, "message"].unique())


def failure_blocks(notices: pd.DataFrame) -> list[Block]:
    errors = messages(notices, "error")
    return [Callout("bad", "Not everything could be computed", errors)] if errors else []


def caution_blocks(cautions: list[str], section: str) -> list[Block]:
    """The first few, and the title of the section that has the rest."""
    more = len(cautions) - _MOST_CAUTIONS
    rest = [f"{counted(more, 'more notice')}, under {section}."] if more > 0 else []
    return [Callout("caution", "Read with these in mind", cautions[:_MOST_CAUTIONS] + rest)] if cautions else []


def notice_blocks(caption: str, notices: pd.DataFrame) -> list[Block]:
    fields = {"severity": Field("Severity", "verdict"), "portfolio": Field("Portfolio"), "message": Field("Notice")}
    return [table_of(caption, notices, fields, folded=True)] if len(notices) else []
