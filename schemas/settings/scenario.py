"""Settings of the long-horizon scenarios."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from .section import Section, ascending

MAX_YEARS = 50
LOWEST_NU = 2.5  # The noise is scaled to unit variance, which needs more than 2.
INDEX_VARIANTS = {"plain": (False, False), "convexity": (True, False), "roll_down": (False, True), "both": (True, True)}
"""Whether each has convexity, and whether roll-down."""

SpreadModel = Literal["ar", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "8+9", "8+10"]
_Fraction = Annotated[float, Field(gt=0, lt=1)]


class ScenarioSettings(Section):
    """Monthly scenarios for investment-grade (IG) and high-yield (HY) spreads and indices: the model `ar_egarch`."""

    ig_spread: str = ""
    """The IG spread series. Empty: the series of kind spread and rating IG with the longest history up to the date."""
    hy_spread: str = ""
    """The same for HY."""
    ig_total_return: str = ""
    """The IG total-return index. Empty: chosen likewise, by kind and rating."""
    hy_total_return: str = ""
    """The same for HY."""
    equity: str = ""
    """The equity index. Empty: chosen likewise, by kind."""
    currency: str = Field("USD", pattern="^([A-Z]{3})?$")
    """The risk-free curve that gives the 3-year and 10-year rates. Empty: the curve that states no currency."""
    treasury_indices: dict[str, str] = Field(default_factory=dict)
    """Treasury total-return series, each with its duration series. Empty: an index is built from the curve."""
    window_months: int = Field(0, ge=0)
    """Fit to this many of the latest months. 0: to all."""
    min_months: int = Field(100, ge=60)
    """A series needs this many consecutive month-ends, up to the date."""

    ig_model: SpreadModel = "1"
    """The IG spread model, by its number in Scholin and Persson Mork (2017): "ar", "1" to "10", "8+9" or "8+10"."""
    hy_model: SpreadModel = "8+10"
    """The same for HY."""
    noise: Literal["t", "skewed_t"] = "t"
    """The spreads' noise: "t" or "skewed_t"."""
    ig_nu: float = Field(11.0, ge=0, le=1000)
    """Degrees of freedom of the IG noise. 0: the best-fitting of nu_grid whose paths seldom explode."""
    hy_nu: float = Field(15.0, ge=0, le=1000)
    """The same for HY."""
    nu_grid: tuple[Annotated[float, Field(ge=LOWEST_NU, le=1000)], ...] = Field(
        (4.0, 6.0, 8.0, 11.0, 15.0, 25.0), min_length=1
    )
    """The degrees of freedom that are compared."""
    explosion_multiple: float = Field(3.0, gt=1)
    """A path explodes if its spread passes this multiple of the highest fitted month-end. It is counted, and kept."""
    max_exploding_share: _Fraction = 0.05
    """Warn if more of the paths than this explode. It also limits the choice from nu_grid."""
    copula: Literal["grouped_t", "t", "gaussian"] = "grouped_t"
    """What joins the noise of spreads, equity and rates: "grouped_t", "t" or "gaussian"."""

    ig_duration_years: float = Field(6.5, ge=0.5, le=15)
    """The IG index's duration in months for which no series of kind duration and rating IG is loaded."""
    hy_duration_years: float = Field(4.2, ge=0.5, le=15)
    """The same for HY."""
    ig_recovery: _Fraction = 0.40
    """The recovery that turns the IG spread into a risk-neutral default intensity."""
    hy_recovery: _Fraction = 0.38
    """The same for HY."""
    max_implied_default: _Fraction = 0.95
    """Once a spread implies this probability of default within the duration, intensity grows in step with spread."""
    issuer_grid: tuple[Annotated[int, Field(ge=1, le=10_000)], ...] = Field(
        (10, 20, 50, 100, 200, 500, 1000), min_length=1
    )
    """The numbers of independent issuers from which each index takes the best-fitting. One number fixes it."""
    blend_on: Literal["levels", "returns"] = "levels"
    """Fit the blend of the 3-year and 10-year rates to the Treasury index's "levels", or to its monthly "returns"."""
    convexity: bool = False
    """Give the indices the convexity of convexity_ratio, in place of a zero-coupon bond's."""
    convexity_ratio: float = Field(2.0, gt=1, le=2)
    """Convexity over squared duration: 1 for a zero-coupon bond, 2 for payment times that are spread exponentially."""
    roll_down: bool = False
    """Let the indices earn the roll down the risk-free curve."""

    paths: int = Field(10_000, ge=100, le=200_000)
    """Paths of the forecast, of the bootstrap, and of each value of nu_grid."""
    years: int = Field(30, ge=1, le=MAX_YEARS)
    """Horizon of the stored quantiles, and of the count of exploding paths."""
    levels: tuple[_Fraction, ...] = (0.005, 0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975, 0.995)
    """The stored quantiles, as fractions. The median is always among them."""
    test_lags: int = Field(24, ge=1, le=28)
    """Lags of the residual tests."""
    pearson_bins: int = Field(10, ge=2, le=50)
    """Equally likely classes in Pearson's test."""
    tail_share: float = Field(0.1, ge=0.02, lt=0.5)
    """The share of months that counts as a tail, in tail dependence."""
    stability_months: int = Field(100, ge=60)
    """Length of the rolling window on which the spread models are refitted."""
    stability_step_months: int = Field(6, ge=1)
    """Months between those windows."""

    @property
    def index_variant(self) -> str:
        return next(name for name, terms in INDEX_VARIANTS.items() if terms == (self.convexity, self.roll_down))

    @field_validator("ig_model", "hy_model", mode="before")
    @classmethod
    def _numbers_are_names(cls, model: object) -> object:
        return str(model) if isinstance(model, int) else model

    @field_validator("ig_nu", "hy_nu")
    @classmethod
    def _has_variance(cls, nu: float) -> float:
        if 0 < nu < LOWEST_NU:
            raise ValueError(f"give at least {LOWEST_NU}, or 0 to choose from nu_grid")
        return nu

    _ascending = field_validator("nu_grid", "issuer_grid")(ascending)

    @field_validator("levels")
    @classmethod
    def _with_median(cls, levels: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(sorted({*levels, 0.5}))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if all(model.endswith(("9", "10")) for model in (self.ig_model, self.hy_model)):
            raise ValueError("ig_model and hy_model each take the other's variance; use 9 or 10 in one of them only")
        if 0 < self.window_months < self.min_months:
            raise ValueError("window_months cannot be less than min_months")
        return self
