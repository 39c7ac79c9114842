"""Settings of the regulatory capital and margin measures."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from .section import Section

SectorClass = Literal[
    "sovereign",
    "development_bank",
    "local_government",
    "financial",
    "industrial",
    "consumer",
    "technology",
    "health_utilities",
    "other",
]
WEEK_DAYS = 5
MEAN_DAYS = 60
"""The rules' sixty business days, which are also their twelve weeks."""


class CapitalSettings(Section):
    """Regulatory capital and clearing margin. Default rates and the transition matrix are chosen under [integrated]."""

    sectors: dict[str, SectorClass] = Field(default_factory=dict)
    """The regulatory class of a sector or of one issuer, as { Media = "consumer", EIB = "development_bank" }. The
    others are sovereign, local_government, financial, industrial, technology, health_utilities and other."""
    year_days: int = Field(260, ge=40)
    """The trading days in a twelve-month period of history."""
    min_history_years: float = Field(3.0, ge=2, le=10)
    """Where a rule asks for ten years of history, this many give a figure with a warning, and fewer give none."""
    min_mean_days: int = Field(MEAN_DAYS, ge=1, le=MEAN_DAYS)
    """A 60-day mean needs this many stored days. Fewer than 60 give a figure with a warning."""
    basel_multiplier: float = Field(3.0, ge=3)
    """Basel 2.5: the supervisor's multiplier of VaR and stressed VaR, before the plus factor."""
    irc_mean_weeks: int = Field(12, ge=1, le=52)
    """Basel 2.5: the weeks over which the incremental risk charge is averaged. Not checked against the legal text."""
    frtb_add_on: float = Field(0.0, ge=0)
    """FRTB: the supervisor's qualitative addition to the multiplier."""
    covered_aa_relief: bool = False
    """FRTB: covered bonds rated AA- or better take the lower delta weight of 1.5%."""
    zero_weight_sovereigns: bool = False
    """FRTB: governments and development banks have no standardised default charge, where national rules allow it."""
    default_paths: int = Field(50_000, ge=5000, le=2_000_000)
    """Simulated years behind the incremental and default risk charges. The seed is forecast.seed."""
    factor_shares: tuple[Annotated[float, Field(ge=0)], ...] = ()
    """The shares of an issuer's variance from the global, regional and industry factors, such as [0.2, 0.05, 0.1].
    Empty: estimated from one-year changes of spreads."""
    recovery_sensitivity: float = Field(0.25, gt=0, le=3)
    """How far the probit of recovery falls for each standard deviation of an issuer's systematic factors."""
    qualifying_hedges: tuple[str, ...] = ()
    """Solvency II: the bought protection that Article 179(3) exempts, each as "portfolio:id". A bare id will do if
    only one desk has it."""
    domestic_currencies: dict[str, Annotated[str, Field(pattern="^[A-Z]{3}$")]] = Field(default_factory=dict)
    """Solvency II: the own currencies of further countries outside the EEA, such as { Brazil = "BRL" }."""
    eea_as_member_states: bool = True
    """Solvency II: Iceland, Liechtenstein and Norway count as Member States. Not checked against the legal text."""
    local_authorities_as_step_2: bool = True
    """Solvency II: Member States' local governments count as sovereigns of step 2. Not checked against the text."""
    margin_level: float = Field(0.995, ge=0.99, lt=1)
    """Margin: the confidence level, as a fraction."""
    margin_days: int = Field(5, ge=1, le=20)
    """Margin: the liquidation period, in trading days."""
    margin_offset_cap: float = Field(0.8, ge=0, le=1)
    """Margin: the share of the offset between names that is granted."""
    margin_buffer: float = Field(0.25, ge=0.25)
    """Margin: the buffer against procyclicality, as a share of the margin."""
    margin_buffer_days: int = Field(20, ge=0, le=250)
    """Margin: the buffer absorbs a rise for this many trading days. 0: it is never run down."""
    margin_stress_weight: float = Field(0.25, ge=0.25, le=1)
    """Margin: the weight of the worst twelve months."""
    peak_to_trough_days: int = Field(750, ge=MEAN_DAYS)
    """Margin: the peak-to-trough ratios cover at most this many of the latest trading days."""

    @field_validator("factor_shares")
    @classmethod
    def _three_shares(cls, shares: tuple[float, ...]) -> tuple[float, ...]:
        if shares and (len(shares) != 3 or not 0 < sum(shares) < 1):
            raise ValueError("give three shares whose sum is above 0 and below 1, or none")
        return shares
