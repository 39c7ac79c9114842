"""The tables that stand behind `spread_stresses`."""

from .daily import AS_OF, LEVEL
from .declaration import Column, Table

_NAME = Column("name", "VARCHAR", "The spread series")
_METHOD = Column("method", "VARCHAR", "Method id")
_DATA_DATE = Column("data_date", "DATE", "End of the last month that has data")

SPREAD_EVIDENCE = Table(
    "spread_evidence",
    "Each stressed series, and tests of whether its monthly changes are independent, alike and normal",
    ("as_of", "name"),
    (
        AS_OF,
        _NAME,
        Column("rating", "VARCHAR", "Rating that the series covers, or IG or HY", nullable=True),
        _DATA_DATE,
        Column("months", "BIGINT", "Number of monthly changes", at_least=1),
        Column("spreads_bp", "DOUBLE[]", "The spread in each month up to `data_date`; null in a gap"),
        Column("level_slope", "DOUBLE", "Slope of the size of a monthly change on the spread before it"),
        Column("level_p_value", "DOUBLE", "Newey-West p-value of that slope", True, at_least=0, at_most=1),
        Column("autocorrelations", "DOUBLE[]", "Of monthly changes, from lag 1"),
        Column("magnitude_autocorrelations", "DOUBLE[]", "Of absolute monthly changes, from lag 1"),
        Column("shapiro_wilk", "DOUBLE", "Shapiro-Wilk statistic of the monthly changes"),
        Column("normal_p_value", "DOUBLE", "Its p-value", at_least=0, at_most=1),
    ),
)

SPREAD_MOVES = Table(
    "spread_moves",
    "The largest moves of each stressed series that do not overlap",
    ("as_of", "name", "measure", "months", "direction", "rank"),
    (
        AS_OF,
        _NAME,
        Column("measure", "VARCHAR", "The spread, or the corporate yield behind it", choices=("spread", "yield")),
        Column("months", "BIGINT", "Length of the move", at_least=1),
        Column("direction", "VARCHAR", "up or down", choices=("up", "down")),
        Column("rank", "BIGINT", "1 for the largest", at_least=1),
        Column("end_date", "DATE", "End of the month in which the move ended"),
        Column("move_bp", "DOUBLE", "The move"),
    ),
)

SPREAD_STRESS_HISTORY = Table(
    "spread_stress_history",
    "The unadjusted stress that each method gives at each past year-end, from the data up to that year-end",
    ("as_of", "name", "method", "level", "year_end"),
    (
        AS_OF,
        _NAME,
        _METHOD,
        LEVEL,
        Column("year_end", "DATE", "The year-end"),
        Column("stress_bp", "DOUBLE", "The change of the spread"),
        Column("realised_bp", "DOUBLE", "The change over the following year, if known by `as_of`", nullable=True),
    ),
)

JOINT_SPREAD_STRESSES = Table(
    "joint_spread_stresses",
    "The unadjusted one-year stress of the mean of several spread series, simulated jointly",
    ("as_of", "method", "level"),
    (
        AS_OF,
        _METHOD,
        LEVEL,
        Column("names", "VARCHAR", "The series, separated by commas"),
        Column("stress_bp", "DOUBLE", "The change of their mean"),
        Column("undiversified_bp", "DOUBLE", "The mean of their own stresses on the same paths"),
    ),
)

RETURN_STRESSES = Table(
    "return_stresses",
    "One-year losses of a total-return index, alone or in excess of a benchmark",
    ("as_of", "name", "method", "level"),
    (
        AS_OF,
        Column("name", "VARCHAR", "The index, or `INDEX over BENCHMARK`"),
        _METHOD,
        LEVEL,
        _DATA_DATE,
        Column("loss_pct", "DOUBLE", "Loss in percent of value; a gain is negative"),
        Column("lower_pct", "DOUBLE", "Lower end of the bootstrap interval", nullable=True),
        Column("upper_pct", "DOUBLE", "Upper end of the bootstrap interval", nullable=True),
    ),
)
