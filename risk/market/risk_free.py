"""Which risk-free curve a date uses. It is always the points of one source and one date."""

from bisect import bisect_right
from datetime import date
from typing import NamedTuple

import numpy as np

from ...pricing.discount import DiscountCurve, build_curve
from ...schemas.curves import CURVE_PREFERENCE
from ...schemas.settings.risk import MarketSettings
from .history import Row


class CurveQuotes(NamedTuple):
    name: str
    currency: str
    day: date
    points: list[Row]

    def build(self, as_of: date) -> DiscountCurve:
        """Raises ValueError if no curve reprices the points."""
        tenors, rates_pct, kinds = (
            [point[column] for point in self.points] for column in ("tenor", "rate_pct", "kind")
        )
        return build_curve(as_of, self.currency, tenors, rates_pct, kinds)


class RiskFreeCurves:
    """A curve that states no currency serves the workspace's own."""

    def __init__(self, rates: list[Row], settings: MarketSettings) -> None:
        """`rates` are in order of date. Each says whether it belongs to a `whole` curve, or is a stray point."""
        self._settings = settings
        self._quotes: dict[tuple[str, str, str], list[CurveQuotes]] = {}
        self._latest_stray: dict[tuple[str, str], date] = {}
        for row in rates:
            currency = row["currency"] or settings.currency
            if not row["whole"]:
                self._latest_stray[currency, row["curve"]] = row["date"]
                continue
            by_day = self._quotes.setdefault((currency, row["curve"], row["currency"]), [])
            if not by_day or by_day[-1].day != row["date"]:
                by_day.append(CurveQuotes(row["curve"], currency, row["date"], []))
            by_day[-1].points.append(row)

    def candidates(self, currency: str, day: date) -> list[CurveQuotes]:
        """Each source's latest whole curve up to a day, the one to use first. `market.curves` leaves only one."""
        named = self._settings.curves.get(currency)
        latest = [
            by_day[count - 1]
            for (of_currency, name, _), by_day in sorted(self._quotes.items(), reverse=True)
            if of_currency == currency and named in (None, name)
            if (count := bisect_right(by_day, day, key=lambda quotes: quotes.day))
        ]
        newest = max((quotes.day for quotes in latest), default=day)

        def rank(quotes: CurveQuotes) -> tuple[bool, bool, int, str, int]:
            fallen_behind = bool(np.busday_count(quotes.day, newest) > self._settings.stale_days)
            preference = CURVE_PREFERENCE.get(quotes.name, 0)
            return fallen_behind, len(quotes.points) == 1, preference, quotes.name, -quotes.day.toordinal()

        return sorted(latest, key=rank)

    def strays(self, currency: str) -> dict[str, date]:
        """By source, the latest date with too few points for a curve."""
        return {name: day for (of_currency, name), day in self._latest_stray.items() if of_currency == currency}
