"""Whole CDS curves through time with each day's discounting, as the default-intensity models see them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from ...models.intensity.state_space import Curves
from ...models.window import Floats
from ...pricing.discount import flat_curve
from ...pricing.intensity_spreads import Legs
from ...pricing.svensson import fit_svensson
from ...schemas.curves import Curve, tenor_years
from ...schemas.notices import Notice, NoticeKind
from ...schemas.settings.risk import MarketSettings
from ...schemas.settings.root import Settings
from ..market.as_of import Market
from ..market.history import History, Row
from ..market.panel import Days, Panel
from ..market.risk_free import RiskFreeCurves

Discount = Callable[[Floats], Floats]


class Discounting:
    """Each day's latest risk-free curve as a Svensson curve. Before the first, the flat rate of the settings."""

    def __init__(self, rates: list[Row], settings: MarketSettings) -> None:
        self._settings, self._flat = settings, flat_curve(settings.flat_rate_pct).discount
        self._curves = RiskFreeCurves(rates, settings)
        self._fitted: dict[tuple[str, str, date], Discount | None] = {}

    def currency(self, stated: str) -> str:
        return stated or self._settings.currency

    def on(self, day: date, currency: str) -> Discount:
        return self._latest(day, self.currency(currency))[1]

    def notices(self, days: list[date], currency: str) -> list[Notice]:
        """What was assumed on some days."""
        currency, notices = self.currency(currency), []
        used = [(self._latest(day, currency)[0], day) for day in days]
        if flat := sum(since is None for since, _ in used):
            message = (
                f"No {currency} risk-free curve is loaded for {flat:,} day(s) that the intensity models use; "
                f"a flat {self._settings.flat_rate_pct:g}% is used."
            )
            notices.append(Notice(NoticeKind.FLAT_RATE, "info", message, name=currency))
        if old := sum(bool(since and np.busday_count(since, day) > self._settings.stale_days) for since, day in used):
            message = f"The {currency} risk-free curve is out of date on {old:,} day(s) that the intensity models use."
            notices.append(Notice(NoticeKind.STALE_RATES, "warning", message, name=currency))
        return notices

    def _latest(self, day: date, currency: str) -> tuple[date | None, Discount]:
        """A curve that cannot be built is passed over."""
        while candidates := self._curves.candidates(currency, day):
            quotes = candidates[0]
            key = currency, quotes.name, quotes.day
            if key not in self._fitted:
                try:
                    self._fitted[key] = fit_svensson(quotes.build(quotes.day)).discount
                except ValueError:
                    self._fitted[key] = None
            discount = self._fitted[key]
            if discount:
                return quotes.day, discount
            day = quotes.day - timedelta(days=1)
        return None, self._flat


@dataclass(frozen=True, eq=False)
class Subject:
    """A name, as it is estimated."""

    curve: Curve
    recovery: float


def subjects(history: History, as_of: date, settings: Settings) -> dict[str, Subject]:
    """The best curve of each name under [intensity] that has been quoted by a date."""
    own = replace(history, panel=history.panel.between(date.min, as_of, set(settings.intensity.names)))
    market = Market(own, as_of, Settings(market=settings.market.model_copy(update={"universe": "all"})))
    best = {name: curves[0] for name, curves in market.curves_by_name.items()}
    return {name: Subject(curve, market.recovery(curve, name, curve.seniority)[0]) for name, curve in best.items()}


def log_quotes(panel: Panel, curve: Curve, days: Days, tenors_years: tuple[int, ...]) -> Floats:
    """(days, tenors). Logarithms of spreads as fractions; NaN where there is no quote."""
    found = np.full((len(days), len(tenors_years)), np.nan)
    _, wanted, rows = np.intersect1d(days, panel.days, return_indices=True)
    for column in panel.curves.get(curve, ()):
        if (years := tenor_years(panel.factors[column].tenor)) in tenors_years:
            found[wanted, tenors_years.index(years)] = np.log(panel.spreads_bp[rows, column] / 1e4)
    return found


@dataclass(frozen=True, eq=False)
class CurveHistory:
    panel: Panel
    discounting: Discounting
    tenors_years: tuple[int, ...]

    def quoted(self, subject: Subject, days: Days) -> Floats:
        """How many of the tenors were quoted on each day."""
        return np.asarray(np.isfinite(log_quotes(self.panel, subject.curve, days, self.tenors_years)).sum(axis=1))

    def curves(self, subject: Subject, days: Days) -> Curves:
        legs = Legs.of([self.discounting.on(day, subject.curve.currency) for day in days.tolist()], subject.recovery)
        quotes = log_quotes(self.panel, subject.curve, days, self.tenors_years)
        return Curves(quotes, 4 * np.array(self.tenors_years), legs)

    def since_quoted(self, wanted: list[Subject], days: Days) -> Days:
        """The days from the first on which all of some names have a quote."""
        quoted = np.all([self.quoted(subject, days) for subject in wanted], axis=0)
        return days[np.logical_or.accumulate(quoted)]
