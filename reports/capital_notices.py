"""How both parts of the capital report show what failed and what was assumed."""

import pandas as pd

from .document import Block, Callout, Field, counted, table_of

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
