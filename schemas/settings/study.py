"""Settings of the comparison of models."""

from datetime import date
from typing import Annotated

from pydantic import Field, field_validator

from .risk import Fraction
from .section import Section, ascending

_TABLE_14 = (
    "2008-01-14 2008-03-17 2008-07-01 2008-09-08 2008-09-15 2008-09-17 2008-09-26 2008-09-29 2008-10-03 2008-12-08 "
    "2009-03-31 2009-05-29 2009-06-01 2009-07-07"
)


class StudySettings(Section):
    """`spreadrisk study`. It also follows [models], the paths and seed of [forecast], and the tests of [backtest]."""

    models: tuple[str, ...] = Field(("factor_fhs", "fhs", "mag", "hs", "ewma", "random_walk", "ajd"), min_length=1)
    """The models that are compared. The official one is always among them."""
    refit_monthly: tuple[str, ...] = ("ajd",)
    """Models that are fitted at each month's end, and only updated in between. The others are fitted every day."""
    levels: tuple[Annotated[float, Field(ge=0.5, lt=1)], ...] = Field((0.99,), min_length=1)
    """Confidence levels of the one-day VaR and ES, as fractions."""
    portfolios_per_type: int = Field(100, ge=1)
    """Random portfolios of each of the nine types."""
    size_shares: tuple[Fraction, Fraction, Fraction] = (0.8, 0.32, 0.08)
    """The share of the panel's names in a large, a medium and a small portfolio: 100, 40 and 10 of 125."""
    resamples: int = Field(500, ge=20)
    """Draws of each bootstrap: the shortfall test, the model confidence set and the bands of a perfect model."""
    histories: int = Field(5, ge=1)
    """Histories that each model simulates for the stylised properties. Each statistic is their median."""
    event_dates: tuple[date, ...] = tuple(map(date.fromisoformat, _TABLE_14.split()))
    """Days whose moves are shown, beside those of loaded defaults. These are Table 14 of Cont and Kan (2011)."""

    _ascending = field_validator("levels", "event_dates")(ascending)
