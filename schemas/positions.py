"""A position as the risk code sees it: one validated row of the table `positions`."""

import datetime
from typing import NamedTuple

from .instruments import INSTRUMENT_SPECS, InstrumentSpec


class Position(NamedTuple):
    """The fields are the table's columns, which the data dictionary describes. What the file left blank is None."""

    portfolio: str
    position_id: str
    instrument: str
    side: str
    notional: float
    date: datetime.date | None = None
    name: str | None = None
    currency: str | None = None
    maturity: datetime.date | None = None
    tenor: str | None = None
    coupon_bp: float | None = None
    seniority: str = ""
    clause: str = ""
    isin: str | None = None
    market_value: float | None = None
    duration: float | None = None
    spread_bp: float | None = None
    rating: str | None = None
    covered: bool | None = None
    trade_date: datetime.date | None = None
    termination_date: datetime.date | None = None

    def is_held(self, first: datetime.date, last: datetime.date) -> bool:
        """On any day of a span. A trade is held from its trade date until the day before its termination."""
        return (self.trade_date or last) <= last and (self.termination_date or datetime.date.max) > first

    @property
    def held_from(self) -> datetime.date | None:
        """When the trade was made, if that is stated, and otherwise the date of its set of holdings."""
        return self.trade_date or self.date

    @property
    def spec(self) -> InstrumentSpec:
        return INSTRUMENT_SPECS[self.instrument]

    @property
    def key(self) -> tuple[str, str]:
        """The desk and the position's id."""
        return self.portfolio, self.position_id

    @property
    def signed_notional(self) -> float:
        """Positive for the instrument's first side: bought protection, or a long bond."""
        return float(self.notional * (1 if self.side == self.spec.sides[0] else -1))


def portfolio_ancestors(desk: str) -> list[str]:
    """A portfolio's parents, and then itself: firm, firm/credit, firm/credit/flow."""
    parts = desk.split("/")
    return list(filter(None, ("/".join(parts[:depth]) for depth in range(1, len(parts) + 1))))
