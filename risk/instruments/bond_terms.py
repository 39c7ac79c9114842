"""A bond position on one date, completed from bond-level data. The capital figures start from these."""

from dataclasses import dataclass
from datetime import date

from ...schemas.ratings import letter_grade


@dataclass(frozen=True)
class Bond:
    """Amounts are in the bond's currency, and negative for a short position."""

    issuer: str
    isin: str | None
    currency: str
    face: float
    market_value: float
    duration: float
    """Modified, in years."""
    spread_bp: float
    years: float
    """Remaining life; infinite for a perpetual."""
    rating: str | None
    """With its notch. None for an unrated bond, whatever `bonds.unrated_as` says."""
    sector: str | None
    seniority: str
    covered: bool
    corporate: bool
    """False only where bond-level data says so."""
    quote_date: date | None
    """Of the bond-level data used, if any."""

    @property
    def grade(self) -> str | None:
        return letter_grade(self.rating) if self.rating else None
