"""Discount curves and exchange rates of one date."""

from datetime import date
from functools import cached_property

import numpy as np

from ...pricing.discount import DiscountCurve, flat_curve
from ...pricing.revaluation import CdsPricer
from ...schemas.errors import PortfolioError
from ...schemas.notices import Notice, NoticeKind
from ...schemas.phrases import listed
from .as_of import Market
from .risk_free import CurveQuotes, RiskFreeCurves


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

    @cached_property
    def _curves(self) -> RiskFreeCurves:
        return RiskFreeCurves(self._market.history.rates, self._market.settings.market)

    def _discount_curve(self, currency: str) -> DiscountCurve:
        settings, as_of = self._market.settings.market, self._market.as_of
        candidates = self._curves.candidates(currency, as_of)
        self._note_strays(currency, candidates[0] if candidates else None)
        if not candidates:
            named = settings.curves.get(currency)
            which = f"{currency} risk-free curve" + (f" named {named} (market.curves)" if named else "")
            message = f"No {which} is loaded; a flat {settings.flat_rate_pct:g}% is used."
            self.notices.append(Notice(NoticeKind.FLAT_RATE, "warning" if named else "info", message, name=currency))
            return flat_curve(settings.flat_rate_pct)
        quotes, *others = candidates
        self._note_age(quotes.day, NoticeKind.STALE_RATES, currency, f"The {currency} risk-free curve")
        if others:
            message = (
                f"{currency} is discounted on the curve {quotes.name} of {quotes.day}, and not on "
                f"{listed([other.name for other in others])}. `market.curves` chooses another."
            )
            self.notices.append(Notice(NoticeKind.CURVE_CHOSEN, "info", message, name=currency))
        if len(quotes.points) == 1:
            message = f"The {currency} risk-free curve has one rate, {quotes.points[0]['tenor']}, for every maturity."
            self.notices.append(Notice(NoticeKind.FLAT_RATE, "info", message, name=currency))
        try:
            return quotes.build(as_of)
        except ValueError as error:
            raise PortfolioError(f"the {currency} risk-free curve of {quotes.day} cannot be built: {error}") from None

    def _note_strays(self, currency: str, in_use: CurveQuotes | None) -> None:
        for name, day in self._curves.strays(currency).items():
            if in_use is None or (name == in_use.name and day > in_use.day):
                instead = f" Those of {in_use.day} are used." if in_use else ""
                message = f"The {currency} rates of {day} ({name}) are too few, or too short, for a curve.{instead}"
                self.notices.append(Notice(NoticeKind.PARTIAL_CURVE, "warning", message, name=currency))

    def _note_age(self, day: date, kind: NoticeKind, name: str, subject: str) -> None:
        if np.busday_count(day, self._market.as_of) > self._market.settings.market.stale_days:
            self.notices.append(Notice(kind, "warning", f"{subject} in use dates from {day}.", name=name))
