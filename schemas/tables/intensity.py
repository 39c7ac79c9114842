"""The result tables of the default-intensity models."""

from .daily import AS_OF, MODEL
from .declaration import Column, Table

BASKET, COMMON = "(basket)", "(common)"
_NAME = Column("name", "VARCHAR", "Reference entity, or a (bracketed) whole")

POSTERIORS = Table(
    "posteriors",
    "Posterior summaries and convergence of the default-intensity models",
    ("as_of", "model", "name", "parameter"),
    (
        AS_OF,
        MODEL,
        _NAME,
        Column("parameter", "VARCHAR", "Parameter, as on the model's page"),
        Column("mean", "DOUBLE", "Posterior mean"),
        Column("std", "DOUBLE", "Posterior standard deviation", at_least=0),
        Column("lower", "DOUBLE", "2.5% quantile"),
        Column("upper", "DOUBLE", "97.5% quantile"),
        Column("r_hat", "DOUBLE", "Rank-normalised split R-hat; null if the chains never moved", nullable=True),
        Column("effective_size", "DOUBLE", "Bulk effective sample size", at_least=0),
        Column("converged", "BOOLEAN", "Whether the whole estimate passed. One that did not is never used"),
    ),
)

INTENSITY_STATES = Table(
    "intensity_states",
    "Smoothed states of the converged single-name estimates. They use the whole sample, later days included",
    ("as_of", "model", "name", "date"),
    (
        AS_OF,
        MODEL,
        _NAME,
        Column("date", "DATE", "Day of the sample"),
        Column("intensity", "DOUBLE", "Posterior mean of the intensity, a business year", at_least=0),
        Column("intensity_std", "DOUBLE", "Its posterior standard deviation", nullable=True, at_least=0),
        Column("business_years", "DOUBLE", "Posterior mean of the business time since the day before", above=0),
    ),
)

INTENSITY_STATISTICS = Table(
    "intensity_statistics",
    "Residual moments, out-of-sample tests and cross-firm statistics of the converged single-name estimates",
    ("as_of", "model", "name", "other_name", "statistic"),
    (
        AS_OF,
        MODEL,
        _NAME,
        Column("other_name", "VARCHAR", "The second name of a correlation", default=""),
        Column("statistic", "VARCHAR", "Statistic, as on the model's page"),
        Column("value", "DOUBLE", "Its value", nullable=True),
    ),
)

SYSTEMIC_RISK = Table(
    "systemic_risk",
    "Risk-neutral default probabilities, and the basket's joint defaults and distress insurance premium",
    ("as_of", "date", "model", "name", "measure", "horizon_years"),
    (
        AS_OF,
        Column("date", "DATE", "The day measured. Before `as_of`, it is history under the estimate of `as_of`"),
        MODEL,
        _NAME,
        Column("measure", "VARCHAR", "default, at_least_K (defaults) or distress_premium"),
        Column("horizon_years", "DOUBLE", "Horizon", above=0),
        Column("value", "DOUBLE", "A probability, or a premium as a fraction of the basket", at_least=0),
        Column("std_error", "DOUBLE", "Monte Carlo error, given the estimate and filter", nullable=True, at_least=0),
    ),
)
