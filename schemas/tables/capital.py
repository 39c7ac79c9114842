"""The result tables of the one-year models, the capital rules and the model comparison."""

from .daily import AS_OF, CURRENCY, LEVEL, MODEL, PORTFOLIO
from .declaration import Column, Table

LOSS_QUANTILES = Table(
    "loss_quantiles",
    "Quantiles of the one-year loss",
    ("as_of", "portfolio", "model", "component", "level"),
    (
        AS_OF,
        PORTFOLIO,
        MODEL,
        Column("component", "VARCHAR", "spread, default or total", choices=("spread", "default", "total")),
        LEVEL,
        Column("loss", "DOUBLE", "Loss"),
        Column("loss_pct", "DOUBLE", "Loss in percent of the portfolio's value", nullable=True),
        CURRENCY,
    ),
)

SPREAD_STRESSES = Table(
    "spread_stresses",
    "One-year stresses of a spread series",
    ("as_of", "name", "method", "level"),
    (
        AS_OF,
        Column("name", "VARCHAR", "The spread series"),
        Column("method", "VARCHAR", "Method id"),
        LEVEL,
        Column("start_bp", "DOUBLE", "The spread at the start"),
        Column("stress_bp", "DOUBLE", "The change of the spread, after any judgement; a level below 0.5 tightens"),
        Column("official", "BOOLEAN", "Whether this method and level are the ones applied to portfolios"),
        Column("data_date", "DATE", "End of the month that `start_bp` is from"),
        Column("multiple", "DOUBLE", "The stressed spread over the starting one, if that is positive", nullable=True),
        Column("loss_pct", "DOUBLE", "Loss in percent of a zero-coupon bond of `duration_years`", nullable=True),
        Column("lower_bp", "DOUBLE", "Lower end of the bootstrap interval", nullable=True),
        Column("upper_bp", "DOUBLE", "Upper end of the bootstrap interval", nullable=True),
        Column("unadjusted_bp", "DOUBLE", "The stress before any judgement"),
        Column("overridden_bp", "DOUBLE", "The stress after overrides of the autocorrelations"),
        Column("reverted_bp", "DOUBLE", "The stress after mean reversion too, and before smoothing"),
        Column("tested_months", "BIGINT", "Past months whose stress has met the year that followed", at_least=0),
        Column("exceedances", "BIGINT", "How many of those years went beyond the unadjusted stress", at_least=0),
        Column("episodes", "BIGINT", "Runs of exceedances whose years overlap", at_least=0),
        Column("p_value", "DOUBLE", "Against too many exceedances, allowing for overlap", True, at_least=0, at_most=1),
    ),
)

CAPITAL = Table(
    "capital",
    "Capital and margin figures",
    ("as_of", "portfolio", "measure"),
    (
        AS_OF,
        PORTFOLIO,
        Column("measure", "VARCHAR", "Measure id, as on the capital page"),
        Column("value", "DOUBLE", "Amount; or a peak-to-trough ratio, whose currency is empty"),
        CURRENCY,
        Column("model", "VARCHAR", "The model behind the figure"),
        Column("reference", "VARCHAR", "The rule that it follows"),
    ),
)

CAPITAL_WORKINGS = Table(
    "capital_workings",
    "How each figure of `capital` comes about",
    ("as_of", "portfolio", "measure", "line"),
    (
        AS_OF,
        PORTFOLIO,
        Column("measure", "VARCHAR", "Measure id"),
        Column("line", "BIGINT", "Place in the working, from 1", at_least=1),
        Column("item", "VARCHAR", "The line in words"),
        Column("base", "DOUBLE", "The amount to which `factor` applies", nullable=True),
        Column("factor", "DOUBLE", "A weight, multiplier or parameter", nullable=True),
        Column("amount", "DOUBLE", "The line's result", nullable=True),
        CURRENCY,
    ),
)

STUDY_RESULTS = Table(
    "study_results",
    "Models compared on random portfolios",
    ("date_from", "date_to", "model", "portfolio_type", "level"),
    (
        Column("date_from", "DATE", "First day of the study"),
        Column("date_to", "DATE", "Last day of the study"),
        MODEL,
        Column("portfolio_type", "VARCHAR", "short, long or long_short, with _large, _medium or _small; or all"),
        LEVEL,
        Column("exception_rate", "DOUBLE", "Share of days with an exception", at_least=0, at_most=1),
        Column("kupiec_reject_rate", "DOUBLE", "Share of portfolios failing Kupiec", True, at_least=0, at_most=1),
        Column("ljung_box_reject_rate", "DOUBLE", "Share of portfolios failing Ljung-Box", True, at_least=0, at_most=1),
        Column("quantile_loss", "DOUBLE", "Mean quantile loss, as a fraction of gross notional"),
        Column("fz0_loss", "DOUBLE", "Mean FZ0 loss of VaR and ES"),
        Column("shortfall_deviation", "DOUBLE", "Mean excess of an exception's loss over ES, as a share of ES", True),
        Column("shortfall_reject_rate", "DOUBLE", "Share of portfolios failing the test of ES", True, at_least=0),
        Column("days", "BIGINT", "Days scored", at_least=1),
        Column("portfolios", "BIGINT", "Portfolios of the type", at_least=1),
        Column("names", "BIGINT", "Names in each; for the type `all`, names in the panel", at_least=2),
    ),
)
