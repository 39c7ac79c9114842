"""The tables that explain a P&L: by name, and as the risk model would have had it."""

from .results import CURRENCY, PORTFOLIO
from .table import Column, Table

_AS_OF = Column("as_of", "DATE", "The forecast's date")
_DATE = Column("date", "DATE", "The day on which the horizon ends")

PNL_DRIVERS = Table(
    "pnl_drivers",
    "The five names that lost most in each hypothetical P&L of the shortest horizon",
    ("as_of", "portfolio", "horizon_days", "name"),
    (
        _AS_OF,
        PORTFOLIO,
        Column("horizon_days", "BIGINT", "Horizon in trading days", at_least=1),
        Column("name", "VARCHAR", "Reference entity or index"),
        _DATE,
        Column("hypothetical", "DOUBLE", "The P&L of the portfolio's positions in the name"),
        Column(
            "cause",
            "VARCHAR",
            "A quoted move; a proxied one, where the name was unquoted at either end; or a default",
            choices=("quoted", "proxied", "default"),
        ),
        CURRENCY,
    ),
)

THEORETICAL_PNL = Table(
    "theoretical_pnl",
    "Risk-theoretical P&L: each day's P&L from the risk models' own factors and valuation",
    ("as_of", "portfolio"),
    (_AS_OF, PORTFOLIO, _DATE, Column("pnl", "DOUBLE", "Signed: a loss is negative"), CURRENCY),
)
