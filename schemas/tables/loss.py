"""What the model `integrated` stores beside `loss_quantiles`."""

from ..instruments import INSTRUMENT_SPECS
from .capital import LOSS_QUANTILES as _QUANTILES
from .daily import AS_OF, CURRENCY, LEVEL, PORTFOLIO
from .declaration import Column, Table

_COMPONENT = _QUANTILES.column("component")
_DESK = Column("desk", "VARCHAR", "The portfolio that holds the position itself")
_POSITION = Column("position_id", "VARCHAR", "The position's id within its desk")
_INTERVAL = (
    Column("loss_low", "DOUBLE", "Lower end of the quantile's 95% confidence interval, given the parameters"),
    Column("loss_high", "DOUBLE", "Upper end of that interval"),
)

LOSS_TAILS = Table(
    "loss_tails",
    "The interval and the expected shortfall of each one-year loss quantile of `integrated`",
    ("as_of", "portfolio", "component", "level"),
    (
        AS_OF,
        PORTFOLIO,
        _COMPONENT,
        LEVEL,
        *_INTERVAL,
        Column("es", "DOUBLE", "Expected shortfall"),
        Column("interaction", "DOUBLE", "For total: its excess over the default quantile, as a multiple of it", True),
        CURRENCY,
    ),
)

LOSS_DISTRIBUTIONS = Table(
    "loss_distributions",
    "The one-year loss distributions of `integrated`",
    ("as_of", "portfolio", "component"),
    (
        AS_OF,
        PORTFOLIO,
        _COMPONENT,
        Column("market_value", "DOUBLE", "Net value of the bonds: the base of loss_pct, where positive"),
        Column("mean", "DOUBLE", "Mean loss"),
        Column("probabilities", "DOUBLE[]", "Ascending probabilities, dense in the tails"),
        Column("losses", "DOUBLE[]", "The loss quantile at each of `probabilities`"),
        CURRENCY,
    ),
)

LOSS_CONTRIBUTIONS = Table(
    "loss_contributions",
    "Each live position's terms in `integrated`, and its share of the expected shortfall of the total loss",
    ("as_of", "portfolio", "desk", "position_id"),
    (
        AS_OF,
        PORTFOLIO,
        _DESK,
        _POSITION,
        Column("instrument", "VARCHAR", " or ".join(INSTRUMENT_SPECS)),
        Column("issuer", "VARCHAR", "Issuer, reference entity or index"),
        Column("rating", "VARCHAR", "Letter grade"),
        Column("sector", "VARCHAR", "Industry sector", nullable=True),
        Column("market_value", "DOUBLE", "Value to the holder"),
        Column("spread_bp", "DOUBLE", "Spread at the start"),
        Column("volatility_pct", "DOUBLE", "Yearly volatility of log spread"),
        Column("default_rate_pct", "DOUBLE", "The issuer's one-year default rate"),
        Column("boundary", "DOUBLE", "The normal score above which it defaults; null if it cannot", nullable=True),
        Column("boundary_bp", "DOUBLE", "The same as a widening, before any migration", nullable=True),
        LEVEL,
        Column("es", "DOUBLE", "Contribution to expected shortfall at `level`; the contributions add up to it"),
        CURRENCY,
    ),
)

LOSS_SCENARIOS = Table(
    "loss_scenarios",
    "The simulated year behind each one-year loss quantile of `integrated`",
    ("as_of", "portfolio", "component", "level", "desk", "position_id"),
    (
        AS_OF,
        PORTFOLIO,
        _COMPONENT,
        LEVEL,
        _DESK,
        _POSITION,
        Column("change_bp", "DOUBLE", "Change of spread; for an index, the mean of its names"),
        Column("defaulted", "DOUBLE", "1 if it defaults, else 0; for an index, the share of its names"),
        Column("loss", "DOUBLE", "Loss; a gain is negative"),
        CURRENCY,
    ),
)

LOSS_SENSITIVITIES = Table(
    "loss_sensitivities",
    "Quantiles of the total one-year loss of `integrated` under other dependence",
    ("as_of", "portfolio", "parameter", "value", "level"),
    (
        AS_OF,
        PORTFOLIO,
        Column("parameter", "VARCHAR", "What differs", choices=("degrees_of_freedom", "gaussian", "flat_correlation")),
        Column("value", "DOUBLE", "Its value; 0 for the Gaussian copula"),
        LEVEL,
        _QUANTILES.column("loss"),
        _QUANTILES.column("loss_pct"),
        *_INTERVAL,
        CURRENCY,
    ),
)
