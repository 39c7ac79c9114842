"""The supervisory rules of backtesting, from the dated tables of `backtest.toml`."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from .dated import rules_on

RULE_DAYS, RULE_LEVEL = 250, 0.99
"""The sample and the level for which the tables are written."""
DESK_MODEL = "hs"
"""Desk VaR rests on twelve equally weighted months (MAR32.18)."""


def is_exception(loss: Any, var: Any) -> Any:
    """Whether a loss is a backtest exception: strictly greater than the VaR. A loss is minus the P&L.

    Takes numbers, arrays or pandas series, and answers in kind. It is false where either is NaN: the tests that count
    a missing day as an exception (MAR32.5) add such days themselves.
    """
    return loss > var


def is_exception_sql(loss: str, var: str) -> str:
    """`is_exception` of two SQL expressions. It is NULL where either is."""
    return f"({loss}) > ({var})"


@dataclass(frozen=True)
class BacktestRules:
    plus_factors: list[float]
    multipliers: list[float]
    """Both by the number of exceptions. The last stands for that many or more."""
    desk_limits: dict[float, int]
    """The most exceptions that a desk may have, by level."""
    spearman_green_above: float
    spearman_red_below: float
    ks_green_below: float
    ks_red_above: float
    sources: dict[str, str]


def backtest_rules(as_of: date) -> BacktestRules:
    chosen = rules_on("backtest.toml", as_of)
    return BacktestRules(
        chosen["plus_factors"]["by_exceptions"],
        chosen["multipliers"]["by_exceptions"],
        {each["level"]: each["most_exceptions"] for each in chosen["desk_limits"]["limits"]},
        **{name: bound for name, bound in chosen["attribution"].items() if name not in ("published", "source")},
        sources={name: table["source"] for name, table in chosen.items()},
    )
