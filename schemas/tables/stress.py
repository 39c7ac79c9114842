"""The tables of reverse stress, and of why VaR moved."""

from .daily import AS_OF, CONTRIBUTIONS, CURRENCY, FORECASTS, LEVEL, MODEL, PORTFOLIO
from .declaration import Column, Table

REVERSE_STRESSES = Table(
    "reverse_stresses",
    "The most plausible move of spreads that loses a given amount, position by position",
    ("as_of", "portfolio", "target_loss", "desk", "position_id"),
    (
        AS_OF,
        PORTFOLIO,
        Column("target_loss", "DOUBLE", "The amount in `stress.reverse_losses`", above=0),
        *map(CONTRIBUTIONS.column, ("desk", "position_id", "name")),
        Column("start_bp", "DOUBLE", "The spread on the day; of a curve, at the last tenor that the position uses"),
        Column("stressed_bp", "DOUBLE", "That spread after the move"),
        Column("loss", "DOUBLE", "The position's loss; these add up to `target_loss`"),
        Column("distance", "DOUBLE", "Mahalanobis distance of the whole move, in standard deviations", at_least=0),
        Column("periods", "BIGINT", "Overlapping past periods that gave the covariance", at_least=1),
        Column("periods_as_bad", "BIGINT", "Those whose replay loses `target_loss` or more", at_least=0),
        CURRENCY,
    ),
)

CAUSES = {
    "settings": "Settings",
    "sampling": "Sampling",
    "volatility": "Volatility",
    "recalibration": "Recalibration",
    "spread_levels": "Spread levels",
    "time_and_rates": "Time and rates",
    "positions": "Positions",
}
"""The parts of a change in VaR, with their titles, in the order in which they are taken."""

VAR_CHANGES = Table(
    "var_changes",
    "Why VaR moved between two dates, from `spreadrisk explain`. The seven parts add up to `var_to` less `var_from`",
    ("as_of", "date_from", "portfolio", "model", "horizon_days", "level"),
    (
        Column("as_of", "DATE", "The later date"),
        Column("date_from", "DATE", "The earlier date"),
        PORTFOLIO,
        MODEL,
        FORECASTS.column("horizon_days"),
        LEVEL,
        Column("official", "BOOLEAN", "Whether this was the official model on the later date"),
        Column("var_from", "DOUBLE", "The stored VaR of the earlier date"),
        Column("var_to", "DOUBLE", "The stored VaR of the later date"),
        Column("settings", "DOUBLE", "Part due to changed settings"),
        Column("sampling", "DOUBLE", "Part due to the later date's random numbers"),
        Column("volatility", "DOUBLE", "Part due to the later window of returns, under the earlier parameters"),
        Column("recalibration", "DOUBLE", "Part due to refitted parameters"),
        Column("spread_levels", "DOUBLE", "Part due to the level of spreads"),
        Column("time_and_rates", "DOUBLE", "Part due to ageing, rolls, maturities, credit events, rates and FX"),
        Column("positions", "DOUBLE", "Part due to changed holdings"),
        CURRENCY,
        Column("from_run_id", "BIGINT", "The run that wrote `var_from`"),
        Column("to_run_id", "BIGINT", "The run that wrote `var_to`"),
    ),
)
