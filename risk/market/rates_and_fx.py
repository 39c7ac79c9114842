"""Discount curves and exchange rates of one date."""

from datetime import date
from functools import cached_property

import numpy as np

from ...pricing.discount import DiscountCurve, build_curve, flat_curve
from ...pricing.revaluation import CdsPricer
from ...schemas.errors import PortfolioError
from ...schemas.notices import Notice, NoticeKind
from .as_of import Market


class RatesAndFx:
    """Hands out pricers and FX rates, and notes each one that is assumed or old."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self._pricers: dict[str, CdsPricer] = {}
        self.notices: list[Notice] = []

    def pricer(self, currency: str) -> CdsPricer:
        if currency not in self._pricers:
            self._pricers[currency] = CdsPricer(self._market.as_of, self._discount_curve(currency))
        return self._pricers[currency]

    def fx(self, base: str, quote: str) -> float:
        """Units of `quote` for one of `base`: the freshest of the direct rate and the crosses through a third."""
        if base == quote:
            return 1.0
        rates = self._fx_rates
        routes = [rates[base, quote]] if (base, quote) in rates else []
        routes += [
            (rate * rates[third, quote][0], min(day, rates[third, quote][1]))
            for (first, third), (rate, day) in rates.items()
            if first == base and (third, quote) in rates
        ]
        if not routes:
            raise PortfolioError(
                f"it holds several currencies, and no {base}/{quote} rate is loaded on or before {self._market.as_of}. "
                "Load a file with the columns date, base, quote, rate."
            )
        rate, day = max(routes, key=lambda route: route[1])
        self._note_age(day, NoticeKind.STALE_FX_RATE, f"{base}/{quote}", f"The {base}/{quote} rate")
        return rate

    @cached_property
    def _fx_rates(self) -> dict[tuple[str, str], tuple[float, date]]:
        rates = {}
        for row in self._market.history.fx_rates:
            rates[row["base"], row["quote"]] = row["rate"], row["date"]
            rates[row["quote"], row["base"]] = 1 / row["rate"], row["date"]
        return rates

    def _discount_curve(self, currency: str) -> DiscountCurve:
        """The currency's latest curve. One that states no currency serves the workspace's own."""
        settings = self._market.settings.market
        accepted = (currency, "") if currency == settings.currency else (currency,)
        rows = [row for row in self._market.history.rates if row["currency"] in accepted]
        if not rows:
            message = f"No {currency} risk-free curve is loaded; a flat {settings.flat_rate_pct:g}% is used."
            self.notices.append(Notice(NoticeKind.FLAT_RATE, "info", message, name=currency))
            return flat_curve(settings.flat_rate_pct)
        day, stated = max((row["date"], row["currency"]) for row in rows)
        points = [(row["tenor"], row["rate_pct"], row["kind"]) for row in rows if row["currency"] == stated]
        self._note_age(day, NoticeKind.STALE_RATES, currency, f"The {currency} risk-free curve")
        try:
            return build_curve(self._market.as_of, currency, *zip(*points, strict=True))
        except ValueError as error:
            raise PortfolioError(f"the {currency} risk-free curve of {day} cannot be built: {error}") from None

    def _note_age(self, day: date, kind: NoticeKind, name: str, subject: str) -> None:
        if np.busday_count(day, self._market.as_of) > self._market.settings.market.stale_days:
            self.notices.append(Notice(kind, "warning", f"{subject} in use dates from {day}.", name=name))
