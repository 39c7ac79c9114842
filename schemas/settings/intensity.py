"""Settings of the default-intensity models and of the systemic measures."""

from datetime import date, timedelta
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from .section import Section, ascending

TIME_CHANGE, PLAIN, MULTI_NAME = "cir_time_change", "cir", "cir_multi_name"
SINGLE_NAME = (TIME_CHANGE, PLAIN)
MOST_BASKET_NAMES = 12


class IntensitySettings(Section):
    """The default-intensity models cir_time_change, cir and cir_multi_name. A name takes minutes to estimate."""

    names: tuple[str, ...] = ()
    """The names to estimate, which also make up the basket of the systemic report. Empty: nothing is done."""
    month_ends: tuple[date, ...] = ()
    """Estimate only at these, such as [2024-12-31], and keep each estimate until the next. Empty: every month-end."""
    tenors_years: tuple[Annotated[int, Field(ge=1, le=10)], ...] = (1, 2, 3, 5, 7, 10)
    """The tenors that are fitted. A name needs at least two of them."""
    window_days: int = Field(2500, ge=60)
    """Longest sample, in trading days."""
    min_days: int = Field(250, ge=40)
    """A name with two tenors quoted on fewer days of its sample than this is not estimated."""
    holdout_days: int = Field(80, ge=0)
    """Trading days up to the month-end that follow the sample, and test it. With under 20 there is no test."""
    chains: int = Field(4, ge=2)
    """Markov chains for each model and name."""
    warm_up: int = Field(1000, ge=10)
    """Sweeps of each chain that tune it and are thrown away."""
    draws: int = Field(3000, ge=10)
    """Sweeps of each chain that are kept."""
    max_r_hat: float = Field(1.05, gt=1)
    """An estimate is used only if no parameter's R-hat exceeds this..."""
    min_effective_size: float = Field(100.0, gt=0)
    """...and every parameter has this many effective draws."""
    particles: int = Field(5000, ge=100)
    """Particles of the filters that test an estimate and that move it on each night."""
    multi_name: bool = False
    """Also estimate cir_multi_name, on 2 to 12 names. It takes several minutes more."""
    multi_name_dates: int = Field(52, ge=10)
    """Its sample is this many dates up to the month-end..."""
    multi_name_step_days: int = Field(5, ge=1, le=21)
    """...this many trading days apart."""
    multi_name_particles: int = Field(400, ge=50)
    """Particles for each of its likelihoods."""
    multi_name_warm_up: int = Field(1000, ge=10)
    """As warm_up, for its chains."""
    multi_name_draws: int = Field(3000, ge=10)
    """As draws, for its chains."""
    seed: int = Field(1, ge=0)
    """Seed of these models' estimates, filters and systemic measures. Their VaR scenarios use forecast.seed too."""

    _ascending = field_validator("names", "tenors_years", "month_ends")(ascending)

    @field_validator("month_ends")
    @classmethod
    def _end_months(cls, days: tuple[date, ...]) -> tuple[date, ...]:
        for day in days:
            if (day + timedelta(days=1)).day != 1:
                raise ValueError(f"{day} is not the last calendar day of its month")
        return days

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.tenors_years) < 2:
            raise ValueError("tenors_years needs at least two tenors")
        if self.min_days > self.window_days:
            raise ValueError("min_days cannot exceed window_days")
        if self.multi_name and not 2 <= len(self.names) <= MOST_BASKET_NAMES:
            raise ValueError(f"multi_name needs 2 to {MOST_BASKET_NAMES} names")
        return self


class SystemicSettings(Section):
    """Default probabilities and basket measures of the names under [intensity]."""

    horizons_years: tuple[Annotated[float, Field(gt=0, le=10)], ...] = Field((1.0, 3.0, 5.0, 10.0), min_length=1)
    """Horizons of each name's default probability."""
    basket_horizon_years: float = Field(1.0, gt=0, le=5)
    """Horizon of the joint default probabilities and of the distress insurance premium."""
    distress_threshold: float = Field(0.15, ge=0, le=1)
    """The insurance pays the equal-weighted basket's whole loss if that is at least this fraction of the basket."""
    paths: int = Field(20_000, ge=100)
    """Monte Carlo paths of the basket measures under the single-name models."""

    _ascending = field_validator("horizons_years")(ascending)
