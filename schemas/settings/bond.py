"""Settings of bond positions, and of the one-year model `integrated`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .section import Section

Grade = Literal["AAA", "AA", "A", "BBB", "BB", "B", "CCC"]
GRADES: tuple[Grade, ...] = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
INVESTMENT_GRADES = GRADES[: GRADES.index("BBB") + 1]
BUCKETS = ("0-5Y", "5-10Y", "10-15Y", "15-20Y", "20Y+")
BUCKET_EDGES_YEARS = (5.0, 10.0, 15.0, 20.0)
"""A remaining life on an edge is in the shorter bucket."""

_Level = Annotated[float, Field(ge=0.5, lt=1)]
_Volatilities = Annotated[tuple[Annotated[float, Field(ge=0, le=500)], ...], Field(min_length=5, max_length=5)]


class BondSettings(Section):
    """Bond positions. Their recovery is market.recovery."""

    own_history: bool = True
    """Drive a bond's daily VaR by its own spreads where they are long enough. False: always by its rating's index."""
    indices: dict[Grade, str] = Field(default_factory=dict)
    """The daily spread series of a rating, such as { BBB = "BAMLC0A4CBBB" }. Others are chosen from what is loaded."""
    recovery_of: Literal["market_value", "face"] = "market_value"
    """What an assumed recovery is a share of: "market_value", as in Zhao (2011), or "face"."""
    unrated_as: Literal["", Grade] = ""
    """The rating given to a position without one, with a warning. Empty: its portfolio fails where one is needed."""
    floor_bp: float = Field(0.0, ge=0)
    """A lower spread is raised to this, with a warning. 0: a spread that is not positive fails its portfolio."""


class IntegratedSettings(Section):
    """The one-year loss of bond portfolios from spread widening and default (Zhao, 2011)."""

    dates: Literal["all", "month_end", "none"] = "all"
    """Run on "all" trading days, on the last of each month ("month_end"), or on "none"."""
    levels: tuple[_Level, ...] = Field((0.5, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999), min_length=1)
    """Levels of the loss quantiles, as fractions."""
    contribution_level: _Level = 0.995
    """The level of the report's headline, and of the expected shortfall that is split over positions."""
    paths: int = Field(100_000, ge=1000, le=20_000_000)
    """Monte Carlo paths. The seed is forecast.seed."""
    importance_sampling: bool = True
    """Draw most paths from bad years and weight them back, which narrows the intervals of high quantiles."""
    window_days: int = Field(2600, ge=20)
    """Length of the rolling window of bond spreads, in trading days."""
    min_returns: int = Field(40, ge=10)
    """A bond counts in a rating and maturity bucket if it has this many one-day returns there."""
    copula: Literal["t", "gaussian"] = "t"
    """The dependence between spreads: "t" or "gaussian"."""
    degrees_of_freedom: float = Field(3.0, ge=0, le=1000)
    """Of the t copula, at least 2. 0: fitted to the window."""
    default_years: tuple[int, ...] = Field((), max_length=2)
    """Which loaded default rates apply: a year, [2008]; the mean of a span, [1970, 2008]; or the mean of all, []."""
    transition_matrix: str = ""
    """The name of the one-year transition matrix. Empty: the first by name."""
    issuers_default_together: bool = True
    """Positions in one issuer share its fate. False: each has its own, as in the paper, and a CDS hedges no default."""
    migration: bool = False
    """Ratings migrate by the transition matrix, and a spread then jumps by the ratio of the ratings' mean spreads."""
    recovery_sensitivity: float = Field(0.0, ge=0, le=3)
    """How far the probit of recovery falls for each standard deviation of the systematic factor. 0: it is fixed."""
    index_names: int = Field(125, ge=1, le=1000)
    """A CDS index is taken as this many equal names with the index's rating and spread."""
    sensitivity_degrees: tuple[Annotated[float, Field(ge=2, le=1000)], ...] = (3.0, 5.0, 10.0, 30.0)
    """Other degrees of freedom to show, followed by the Gaussian copula. Empty: none."""
    sensitivity_correlations: tuple[Annotated[float, Field(ge=0, lt=1)], ...] = (0.0, 0.2, 0.5, 0.9)
    """Flat correlations to show. Empty: none."""
    sensitivity_paths: int = Field(20_000, ge=1000, le=20_000_000)
    """Paths for each of these."""
    volatility_pct: dict[Grade, _Volatilities] = Field(default_factory=dict)
    """Given yearly volatilities of log spread, for 0-5, 5-10, 10-15, 15-20 and 20+ years: { A = [45, 34, 28, 33, 33] }.
    This and the three settings below replace what is estimated, rating by rating."""
    correlation: dict[Grade, dict[Grade, Annotated[float, Field(gt=-1, lt=1)]]] = Field(default_factory=dict)
    """Given correlations of two issuers, by their ratings: { A = { A = 0.18, BBB = 0.13 }, BBB = { BBB = 0.11 } }."""
    default_rate_pct: dict[Grade, Annotated[float, Field(ge=0, lt=100)]] = Field(default_factory=dict)
    """Given one-year default rates: { CCC = 14.532 }."""
    mean_spread_bp: dict[Grade, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    """Given mean spreads, which only migration uses: { BBB = 160, BB = 350 }."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if 0 < self.degrees_of_freedom < 2:
            raise ValueError("degrees_of_freedom must be at least 2, or 0 to fit it")
        if list(self.default_years) != sorted(self.default_years):
            raise ValueError("default_years must give the earlier year first")
        for first, row in self.correlation.items():
            for second, value in row.items():
                if self.correlation.get(second, {}).get(first, value) != value:
                    raise ValueError(f"correlation gives {first} with {second} two values; give the pair once")
        return self
