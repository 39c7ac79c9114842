"""The tables that the stages write. Losses, VaR and ES are positive amounts; P&L is signed."""

from ..instruments import INSTRUMENT_SPECS
from .declaration import Column, Table

AS_OF = Column("as_of", "DATE", "The date of the data that the result rests on")
PORTFOLIO = Column("portfolio", "VARCHAR", "Portfolio, or parent of portfolios")
MODEL = Column("model", "VARCHAR", "Model id")
LEVEL = Column("level", "DOUBLE", "Confidence level as a fraction", above=0, below=1)
CURRENCY = Column("currency", "VARCHAR", "Currency of the row's amounts")
_HORIZON = Column("horizon_days", "BIGINT", "Horizon in trading days", at_least=1)
_DESK = Column("desk", "VARCHAR", "The portfolio that holds the position itself")
_POSITION = Column("position_id", "VARCHAR", "The position's id within its desk")
_NAME = Column("name", "VARCHAR", "Reference entity or index")

FINDINGS = Table(
    "findings",
    "What the data-quality checks found. A finding by itself takes no quote out of use",
    ("date", "finding", "name", "curve", "tenor"),
    (
        Column("date", "DATE", "Date of the quote"),
        Column("finding", "VARCHAR", "The check that raised it"),
        Column("name", "VARCHAR", "Reference entity; empty for a finding about the whole day", default=""),
        Column("curve", "VARCHAR", "Currency, seniority and clause, as far as stated", default=""),
        Column("tenor", "VARCHAR", "Tenor; empty for a finding about a whole curve", default=""),
        Column("spread_bp", "DOUBLE", "The quote", nullable=True),
        Column("detail", "VARCHAR", "What was seen"),
    ),
)

CALIBRATIONS = Table(
    "calibrations",
    "Fitted parameters",
    ("as_of", "model", "name", "parameter"),
    (
        AS_OF,
        MODEL,
        Column("name", "VARCHAR", "The name, with curve and tenor where it has several, or a (bracketed) whole"),
        Column("parameter", "VARCHAR", "Parameter, as on the model's page"),
        Column("value", "DOUBLE", "Estimate", nullable=True),
        Column("std_error", "DOUBLE", "Standard error, where one is defined", nullable=True, at_least=0),
        Column(
            "status",
            "VARCHAR",
            "ok; fallback after a failed fit; proxied from peers; repaired; or failed",
            choices=("ok", "fallback", "proxied", "repaired", "failed"),
        ),
    ),
)

CALIBRATION_ARRAYS = Table(
    "calibration_arrays",
    "Fitted matrices and vectors. Pruned by `retention_days`",
    ("as_of", "model", "array_name"),
    (
        AS_OF,
        MODEL,
        Column(
            "array_name",
            "VARCHAR",
            "What the array is, as on the model's page. One of over 32,768 elements is in pieces: `name[first place]`",
        ),
        Column("elements", "DOUBLE[]", "The array, flattened"),
    ),
)

VALUATIONS = Table(
    "valuations",
    "Each position's value and sensitivities",
    ("as_of", "portfolio", "position_id"),
    (
        AS_OF,
        Column("portfolio", "VARCHAR", "The portfolio that holds the position itself"),
        _POSITION,
        _NAME,
        Column("instrument", "VARCHAR", " or ".join(INSTRUMENT_SPECS)),
        Column("side", "VARCHAR", "As in the positions"),
        Column("notional", "DOUBLE", "Face amount"),
        CURRENCY,
        Column("maturity", "DATE", "Maturity; for a rolled position, the day's standard one", nullable=True),
        Column("coupon_bp", "DOUBLE", "Running coupon", nullable=True),
        Column("spread_bp", "DOUBLE", "Par spread to the position's maturity", nullable=True),
        Column("value", "DOUBLE", "Clean value to the holder"),
        Column("cs01", "DOUBLE", "Change of value when all spreads rise by 1 bp"),
        Column("jump_to_default", "DOUBLE", "Change of value if the name defaults now; of several names, the worst"),
        Column("quote_date", "DATE", "Date of the latest quote behind the value", nullable=True),
        Column(
            "status",
            "VARCHAR",
            "quoted today; carried from an earlier quote; proxied by another curve; settled; or matured",
            choices=("quoted", "carried", "proxied", "settled", "matured"),
        ),
    ),
)

FORECASTS = Table(
    "forecasts",
    "Value at risk and expected shortfall",
    ("as_of", "portfolio", "model", "horizon_days", "level"),
    (
        AS_OF,
        PORTFOLIO,
        MODEL,
        _HORIZON,
        LEVEL,
        Column("official", "BOOLEAN", "Whether this was the official model"),
        Column("var", "DOUBLE", "Value at risk"),
        Column("es", "DOUBLE", "Expected shortfall"),
        Column("var_std_error", "DOUBLE", "Sampling error of `var`, given the fit", at_least=0),
        Column("es_std_error", "DOUBLE", "Sampling error of `es`, given the fit", at_least=0),
        Column("scenarios", "BIGINT", "Number of scenarios; 0 for a formula", at_least=0),
        CURRENCY,
    ),
)

CONTRIBUTIONS = Table(
    "contributions",
    "Each position's share of a forecast; the shares add up to it. Pruned by `retention_days`",
    ("as_of", "portfolio", "model", "horizon_days", "level", "desk", "position_id"),
    (
        AS_OF,
        PORTFOLIO,
        MODEL,
        _HORIZON,
        LEVEL,
        _DESK,
        _POSITION,
        _NAME,
        Column("var", "DOUBLE", "Contribution to value at risk"),
        Column("es", "DOUBLE", "Contribution to expected shortfall"),
        CURRENCY,
    ),
)

DISTRIBUTIONS = Table(
    "distributions",
    "Each forecast's loss distribution",
    ("as_of", "portfolio", "model", "horizon_days"),
    (
        AS_OF,
        PORTFOLIO,
        MODEL,
        _HORIZON,
        Column("mean", "DOUBLE", "Mean loss"),
        Column("std", "DOUBLE", "Standard deviation of the loss", at_least=0),
        Column("probabilities", "DOUBLE[]", "Ascending probabilities, dense in the tails"),
        Column("losses", "DOUBLE[]", "The loss quantile at each of `probabilities`"),
        CURRENCY,
    ),
)

PNL = Table(
    "pnl",
    "The P&L that followed each date",
    ("as_of", "portfolio", "horizon_days"),
    (
        Column("as_of", "DATE", "The forecast's date"),
        PORTFOLIO,
        _HORIZON,
        Column("date", "DATE", "The day on which the horizon ends"),
        Column("hypothetical", "DOUBLE", "Holdings of `as_of` at spreads of `date`; null without data", nullable=True),
        Column("actual", "DOUBLE", "The firm's own P&L over the horizon, where loaded", nullable=True),
        Column("proxied_share", "DOUBLE", "Share of notional unquoted at either end", True, at_least=0, at_most=1),
        Column("market_days", "BIGINT", "Days of moves in the P&L: above the horizon after a gap", at_least=1),
        CURRENCY,
    ),
)

BACKTESTS = Table(
    "backtests",
    "Tests of the forecasts up to each date",
    ("as_of", "portfolio", "model", "horizon_days", "level", "basis", "test"),
    (
        AS_OF,
        PORTFOLIO,
        MODEL,
        _HORIZON,
        LEVEL,
        Column("basis", "VARCHAR", "hypothetical or actual P&L", choices=("hypothetical", "actual")),
        Column("test", "VARCHAR", "Test id, as on the backtesting page"),
        Column("observations", "BIGINT", "Periods that the test counts", at_least=0),
        Column("exceptions", "BIGINT", "Exceptions that the test counts", at_least=0),
        Column("missing", "BIGINT", "Periods in the window that lack P&L or VaR", at_least=0),
        Column("statistic", "DOUBLE", "Test statistic", nullable=True),
        Column("p_value", "DOUBLE", "Exact or simulated p-value, behind the verdict", True, at_least=0, at_most=1),
        Column(
            "verdict",
            "VARCHAR",
            "green, amber, red, pass, reject, or not enough data; score for a figure that only ranks models",
            choices=("green", "amber", "red", "pass", "reject", "not enough data", "score"),
        ),
        Column("asymptotic_p_value", "DOUBLE", "The textbook's large-sample p-value", True, at_least=0, at_most=1),
        Column("amber_from", "BIGINT", "Of a traffic light: the count at which amber starts", nullable=True),
        Column("red_from", "BIGINT", "The count at which red starts, or at which a desk fails", nullable=True),
        Column("plus_factor", "DOUBLE", "Of the one-day 99% `traffic_light`: the Basel 2.5 addend", nullable=True),
        Column("multiplier", "DOUBLE", "Of the one-day 99% `traffic_light`: the FRTB multiplier", nullable=True),
    ),
)

STRESS_RESULTS = Table(
    "stress_results",
    "Loss in each stress scenario",
    ("as_of", "portfolio", "scenario"),
    (
        AS_OF,
        PORTFOLIO,
        Column("scenario", "VARCHAR", "Scenario id"),
        Column("loss", "DOUBLE", "Loss; a gain is negative"),
        Column("description", "VARCHAR", "The scenario in words"),
        CURRENCY,
        Column("source", "VARCHAR", "Who set the scenario's figures, if it says", default=""),
    ),
)

NOTICES = Table(
    "notices",
    "Whatever a stage had to work around, skip or refuse",
    ("as_of", "stage", "kind", "portfolio", "name"),
    (
        AS_OF,
        Column("stage", "VARCHAR", "The stage that raised it"),
        Column("kind", "VARCHAR", "What happened, such as stale_quote or portfolio_failed"),
        Column("portfolio", "VARCHAR", "The portfolio concerned, if one", default=""),
        Column("name", "VARCHAR", "The name, model or currency concerned, if one", default=""),
        Column("severity", "VARCHAR", "info, warning or error", choices=("info", "warning", "error")),
        Column("message", "VARCHAR", "The notice in words"),
    ),
)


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
