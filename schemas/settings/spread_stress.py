"""Settings of the one-year spread stress, and its methods, levels and series in words."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from ..ratings import LETTER_GRADES
from .section import Section

Method = Literal[
    "identity", "sqrt", "cbrt", "log", "fitted", "garch", "threshold_garch", "switching_garch", "sqrt_time"
]
Override = Annotated[float, Field(gt=-1, lt=1)] | Literal[""]

GRADES = LETTER_GRADES[:-1]
_FEWEST_TAIL_PATHS = 5


class SpreadStressSettings(Section):
    """The one-year stress of each spread series, after the Extreme Events Working Party (2011). Monthly."""

    series: tuple[str, ...] = ()
    """The spread and total-return series to stress. Empty: all of those kinds, and any in bp of no stated kind."""
    excess_returns: dict[str, str] = Field(default_factory=dict)
    """Total-return indices also stressed in excess of a benchmark index, such as { CORPORATES_TRI = "GILTS_TRI" }."""
    methods: tuple[Method, ...] = Field(get_args(Method), min_length=1)
    """The methods that are run. sqrt_time is the naive rule, for contrast."""
    official: Method = "fitted"
    """The method that is reported first and applied to portfolios. Where it is ruled out, the first that is not."""
    level: float = Field(0.995, gt=0.5, lt=1)
    """The percentile that is reported first and applied to portfolios, with its mirror image for tightening."""
    levels: tuple[Annotated[float, Field(gt=0, lt=1)], ...] = (0.01, 0.05, 0.1, 0.9, 0.95, 0.99)
    """Further percentiles of the one-year change, as fractions. Those below 0.5 are tightenings."""
    step: Literal["quarterly", "monthly"] = "quarterly"
    """The step of the transform methods: "quarterly" or "monthly". The other methods are always monthly."""
    window_years: int = Field(50, ge=5)
    """The history that the transform methods and the naive rule use."""
    garch_window_years: int = Field(0, ge=0)
    """The history that the GARCH methods use; 0 for all of it, as in the paper."""
    min_years: int = Field(10, ge=5)
    """A series with less history is refused."""
    stale_months: int = Field(3, ge=0)
    """Warn when a series ended more than this many months before the month-end."""
    tail_share: float = Field(0.1, ge=0, le=0.5)
    """The share of largest moves that is replaced by a generalised Pareto tail; 0 for plain resampling."""
    max_tail_shape: float = Field(0.5, gt=0, le=5)
    """A heavier fitted tail is held at this shape, with a warning. From 0.5 a tail has no variance, from 1 no mean."""
    paths: int = Field(200_000, ge=1000, le=5_000_000)
    """Monte Carlo paths behind a stress."""
    refit_paths: int = Field(10_000, ge=1000, le=5_000_000)
    """Monte Carlo paths behind each bootstrap resample and each past date."""
    resamples: int = Field(100, ge=20)
    """Block-bootstrap resamples."""
    block_months: int = Field(24, ge=3)
    """Length of a bootstrap block."""
    interval: float = Field(0.9, gt=0, lt=1)
    """Coverage of the bootstrap interval."""
    significance: float = Field(0.05, gt=0, lt=1)
    """The report rejects a method whose past exceedances have a p-value below this."""
    duration_years: float = Field(10.0, gt=0, le=100)
    """A stress is also shown as the loss of value of a zero-coupon bond of this duration."""
    magnitude_autocorrelation: Override = ""
    """Judgement: the autocorrelation of the size of moves in the transform methods. "": as estimated."""
    direction_autocorrelation: Override = ""
    """Judgement: the autocorrelation of the direction of moves in the transform methods. "": none, as in the paper."""
    equilibrium_bp: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    """Judgement: the level to which a series reverts, such as { MOODYS_BAA_SPREAD = 170 }."""
    half_life_years: float = Field(3.0, gt=0)
    """Judgement: the time in which such a series closes half of its gap to that level."""
    smooth_ratings: tuple[str, ...] = ()
    """Judgement: series, best rating first, whose stresses are put on a straight line that does not fall."""
    smooth_levels: bool = False
    """Judgement: put each side's stresses on a straight line in the logarithm of the tail probability."""
    judgement_reason: str = ""
    """Who made these judgements and why. It is printed beside them."""
    portfolio_series: dict[str, str] = Field(default_factory=dict)
    """The series that stresses the positions of a rating, such as { A = "BAMLC0A3CA" }. Else chosen by rating."""
    unrated: str = "BBB"
    """The rating that a position without one is stressed as."""

    @property
    def all_levels(self) -> tuple[float, ...]:
        return tuple(sorted({*self.levels, self.level, self.mirror_level}))

    @property
    def mirror_level(self) -> float:
        return round(1 - self.level, 12)

    @field_validator("magnitude_autocorrelation", "direction_autocorrelation", mode="before")
    @classmethod
    def _correlation_or_empty(cls, given: object) -> object:
        if given != "" and not (isinstance(given, int | float) and -1 < given < 1):
            raise ValueError('give a number between -1 and 1, or "" for no override')
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.official not in self.methods:
            raise ValueError(f"the official method {self.official!r} must be listed in methods")
        for name in ("methods", "smooth_ratings"):
            if len(set(listed := getattr(self, name))) < len(listed):
                raise ValueError(f"{name} has an entry twice")
        if self.min_years > min(self.window_years, self.garch_window_years or self.window_years):
            raise ValueError("min_years cannot exceed window_years or garch_window_years")
        if 2 * self.block_months > 12 * self.min_years:
            raise ValueError("block_months cannot exceed half of min_years")
        needed = round(_FEWEST_TAIL_PATHS / min(self.all_levels[0], 1 - self.all_levels[-1]))
        if min(self.paths, self.refit_paths) < needed:
            raise ValueError(f"the most extreme level needs paths and refit_paths of at least {needed}")
        if unknown := sorted({self.unrated, *self.portfolio_series} - set(GRADES)):
            raise ValueError(f"{unknown[0]!r} is not a letter grade; choose from {', '.join(GRADES)}")
        return self


METHOD_TITLES = {
    "identity": "Identity",
    "sqrt": "Square root",
    "cbrt": "Cube root",
    "log": "Logarithm",
    "fitted": "Fitted power",
    "garch": "GARCH",
    "threshold_garch": "Threshold GARCH",
    "switching_garch": "Switching GARCH",
    "sqrt_time": "Naive root of time",
}
_SERIES_TITLES = {
    "MOODYS_AAA_SPREAD": "Moody's Aaa spread",
    "MOODYS_BAA_SPREAD": "Moody's Baa spread",
    "MOODYS_BAA_MINUS_AAA": "Moody's Baa minus Aaa",
    "BAMLC0A0CM": "ICE investment grade",
    "BAMLC0A1CAAA": "ICE AAA",
    "BAMLC0A2CAA": "ICE AA",
    "BAMLC0A3CA": "ICE A",
    "BAMLC0A4CBBB": "ICE BBB",
    "BAMLH0A0HYM2": "ICE high yield",
    "BAMLH0A1HYBB": "ICE BB",
    "BAMLH0A2HYB": "ICE B",
    "BAMLH0A3HYC": "ICE CCC",
    "BAMLCC0A0CMTRIV": "ICE investment-grade return",
    "BAMLHYH0A0HYM2TRIV": "ICE high-yield return",
}
CALIBRATION_PREFIX = "spread_stress_"
"""In `calibrations`, a method's `model` is this and its id."""


def series_title(name: str) -> str:
    """Any other series keeps the name that it was loaded under."""
    return " over ".join(_SERIES_TITLES.get(part, part) for part in name.split(" over "))


def odds(level: float) -> str:
    """1-in-200 for 0.995 and for 0.005."""
    return f"1-in-{round(1 / min(level, 1 - level), 1):g}"
