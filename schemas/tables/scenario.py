"""The result tables of the long-horizon scenarios, and the names of what they simulate."""

from .daily import AS_OF, MODEL
from .declaration import Column, Table

MODEL_ID = "ar_egarch"
SEGMENTS = ("IG", "HY")
RATES = ("RATE_3Y", "RATE_10Y")
EQUITY = "EQUITY"
INDICES = {"IG": "IG_INDEX", "HY": "HY_INDEX"}
COPULA = "(copula)"
UNITS = {
    **dict.fromkeys(SEGMENTS, "bp"),
    **dict.fromkeys((*INDICES.values(), EQUITY), "index"),
    **dict.fromkeys(RATES, "percent"),
}
"""Every variable, in the order in which they are shown. An index starts at 100."""
CHECK_BAND = (0.025, 0.975)
"""History passes a check if it lies between these quantiles of the simulated statistic."""

SCENARIO_QUANTILES = Table(
    "scenario_quantiles",
    "Quantiles of the long-horizon scenarios, over all paths, exploding ones included",
    ("as_of", "model", "name", "horizon_months", "level"),
    (
        AS_OF,
        MODEL,
        Column("name", "VARCHAR", "The variable", choices=tuple(UNITS)),
        Column("horizon_months", "BIGINT", "Months after `as_of`", at_least=0),
        Column("level", "DOUBLE", "The share of paths at or below the value", above=0, below=1),
        Column("value", "DOUBLE", "The quantile in `unit`; null if it falls among paths that overflowed", True),
        Column("unit", "VARCHAR", "bp, percent, or index (100 at `as_of`)", choices=("bp", "percent", "index")),
    ),
)

SCENARIO_CHECKS = Table(
    "scenario_checks",
    "Parametric bootstrap of the long-horizon scenarios: history's place among paths of its own length",
    ("as_of", "model", "name", "other", "statistic"),
    (
        AS_OF,
        MODEL,
        Column("name", "VARCHAR", "The variable, or (copula)"),
        Column("other", "VARCHAR", "The second variable of a pair", default=""),
        Column("statistic", "VARCHAR", "Statistic, as on the model's page"),
        Column("history", "DOUBLE", "Its value in history"),
        Column("lower", "DOUBLE", "Its 2.5% quantile over the paths", nullable=True),
        Column("median", "DOUBLE", "Its median over the paths", nullable=True),
        Column("upper", "DOUBLE", "Its 97.5% quantile over the paths", nullable=True),
        Column("place", "DOUBLE", "The share of paths below history, ties counting half", at_least=0, at_most=1),
        Column("inside", "BOOLEAN", "Whether history lies between `lower` and `upper`"),
    ),
)

SCENARIO_DIAGNOSTICS = Table(
    "scenario_diagnostics",
    "Model comparisons, tests and counts behind the long-horizon scenarios",
    ("as_of", "model", "study", "name", "item", "measure"),
    (
        AS_OF,
        MODEL,
        Column("study", "VARCHAR", "Study, as on the model's page"),
        Column("name", "VARCHAR", "The variable, or (copula)"),
        Column("item", "VARCHAR", "What the study varies: a model, a test, a number or a date"),
        Column("measure", "VARCHAR", "What is measured"),
        Column("value", "DOUBLE", "Value; null where it is not defined", nullable=True),
    ),
)
