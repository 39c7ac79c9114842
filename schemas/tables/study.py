"""The tables of `spreadrisk study`, beside `study_results`. Losses are fractions of a portfolio's gross notional."""

from .capital import STUDY_RESULTS
from .daily import LEVEL, MODEL
from .declaration import Column, Table

FEWEST_COMPARED_DAYS = 30
"""With fewer, `study_comparisons` holds no tests."""

_PERIOD = STUDY_RESULTS.columns[:2]

STUDY_COMPARISONS = Table(
    "study_comparisons",
    "Whether the models' losses differ by more than chance",
    ("date_from", "date_to", "model", "level", "score"),
    (
        *_PERIOD,
        MODEL,
        LEVEL,
        Column("score", "VARCHAR", "quantile_loss or fz0_loss", choices=("quantile_loss", "fz0_loss")),
        Column("dm_statistic", "DOUBLE", "Diebold-Mariano statistic against the best model; null for that one", True),
        Column("dm_p_value", "DOUBLE", "Its two-sided p-value", True, at_least=0, at_most=1),
        Column("mcs_p_value", "DOUBLE", "P-value of the model confidence set", True, at_least=0, at_most=1),
    ),
)

STUDY_BANDS = Table(
    "study_bands",
    "What a perfect model would score on the study's portfolios, which share one history",
    ("date_from", "date_to", "level", "measure"),
    (
        *_PERIOD,
        LEVEL,
        Column("measure", "VARCHAR", "The column of `study_results`, over all portfolios"),
        Column("low", "DOUBLE", "2.5th percentile"),
        Column("median", "DOUBLE", "Median"),
        Column("high", "DOUBLE", "97.5th percentile"),
    ),
)

STUDY_EXCEPTIONS = Table(
    "study_exceptions",
    "Each day's exceptions in a study",
    ("date_from", "date_to", "model", "level", "date"),
    (
        *_PERIOD,
        MODEL,
        LEVEL,
        Column("date", "DATE", "The day of the loss"),
        Column("exception_rate", "DOUBLE", "Share of portfolios with an exception", at_least=0, at_most=1),
        Column("carried_share", "DOUBLE", "Share of names unquoted the day before", at_least=0, at_most=1),
    ),
)

STYLISED_PROPERTIES = Table(
    "stylised_properties",
    "The statistics behind the stylised properties of CDS spreads, in the data and in simulations",
    ("date_from", "date_to", "source", "statistic", "subject"),
    (
        *_PERIOD,
        Column("source", "VARCHAR", "period: its data; window: the last calibration window's; or a simulating model"),
        Column("statistic", "VARCHAR", "Statistic id, as on the page of the study"),
        Column("subject", "VARCHAR", "The lag, tail, group, component or date, where it has one", default=""),
        Column("value", "DOUBLE", "Value"),
    ),
)
