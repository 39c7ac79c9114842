"""Risk-free discount curves, bootstrapped from zero rates, par yields, deposits and swaps."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .schedule import add_months, add_weekdays, following, modified_following, parse_tenor

DAYS_A_YEAR = 365.0
# Outside these a rate is far likelier to be in the wrong unit than real.
MIN_RATE_PCT = -20.0
MAX_RATE_PCT = 100.0
MAX_TENOR_YEARS = 100
_NEWTON_STEPS = 50
_NEWTON_TOLERANCE = 1e-11  # The error left after a step this small is its square.


@dataclass(frozen=True, eq=False)
class DiscountCurve:
    """Discount factors, log-linear between the nodes, with the last forward rate continued beyond them.

    `times` are ACT/365F years from the valuation date, ascending from 0; `log_discounts` starts at 0 too.
    """

    times: NDArray[np.float64]
    log_discounts: NDArray[np.float64]

    def log_discount(self, times: ArrayLike) -> NDArray[np.float64]:
        """Logarithm of the discount factor at each time."""
        at = np.asarray(times, dtype=np.float64)
        slope = (self.log_discounts[-1] - self.log_discounts[-2]) / (self.times[-1] - self.times[-2])
        return np.asarray(np.interp(at, self.times, self.log_discounts) + slope * np.maximum(at - self.times[-1], 0.0))

    def discount(self, times: ArrayLike) -> NDArray[np.float64]:
        """Discount factor at each time."""
        return np.exp(self.log_discount(times))


def flat_curve(rate_pct: float) -> DiscountCurve:
    """A curve with one continuously compounded rate."""
    _check_rate(rate_pct, "flat")
    return DiscountCurve(np.array([0.0, 1.0]), np.array([0.0, -rate_pct / 100]))


def build_curve(
    as_of: date, currency: str, tenors: Sequence[str], rates_pct: Sequence[float], kinds: Sequence[str]
) -> DiscountCurve:
    """The curve that reprices every quote, given in any order.

    A kind is "zero" (continuously compounded), "par" (Treasury par yield, semi-annual bond basis), "deposit" or "swap"
    (the ISDA standard model's IBOR conventions for `currency`), or "ois" (an overnight-index swap, paid annually).
    Raises ValueError if there is no such curve.
    """
    if not len(tenors) == len(rates_pct) == len(kinds):
        raise ValueError("A discount curve needs one rate and one kind for each tenor.")
    if len(tenors) == 0:
        raise ValueError("A discount curve needs at least one rate.")
    quotes = [_quote(as_of, currency, *row) for row in zip(tenors, rates_pct, kinds, strict=True)]
    quotes.sort(key=lambda quote: quote.dates[-1])
    for first, second in pairwise(quotes):
        if first.dates[-1] == second.dates[-1]:
            raise ValueError(f"The {first.label} and {second.label} rates both end on {first.dates[-1]}: keep one.")
    times, log_discounts = [0.0], [0.0]
    for quote in quotes:
        paid = np.array([(day - as_of).days for day in quote.dates]) / DAYS_A_YEAR
        log_discounts.append(_next_log_discount(times, log_discounts, paid, quote))
        times.append(paid[-1])
    return DiscountCurve(np.array(times), np.array(log_discounts))


def _actual_360(start: date, end: date) -> float:
    return (end - start).days / 360


def _actual_365(start: date, end: date) -> float:
    return (end - start).days / 365


def _thirty_360(start: date, end: date) -> float:
    first = min(start.day, 30)
    last = min(end.day, 30) if first == 30 else end.day
    return (360 * (end.year - start.year) + 30 * (end.month - start.month) + last - first) / 360


def _actual_actual(start: date, end: date) -> float:
    def elapsed(day: date) -> float:
        new_year = date(day.year, 1, 1)
        return (day - new_year) / (date(day.year + 1, 1, 1) - new_year)

    return end.year - start.year + elapsed(end) - elapsed(start)


class _Conventions(NamedTuple):
    spot_days: int
    deposit_years: Callable[[date, date], float]
    fixed_months: int
    fixed_years: Callable[[date, date], float]
    overnight_years: Callable[[date, date], float]


_CONVENTIONS = {
    "USD": _Conventions(2, _actual_360, 6, _thirty_360, _actual_360),
    "EUR": _Conventions(2, _actual_360, 12, _thirty_360, _actual_360),
    "JPY": _Conventions(2, _actual_360, 6, _actual_actual, _actual_365),
    "CHF": _Conventions(2, _actual_360, 12, _thirty_360, _actual_360),
    "GBP": _Conventions(0, _actual_365, 6, _actual_365, _actual_365),
}


class _Quote(NamedTuple):
    """A loan of 1 on the first date that pays `interest` on each later date and is repaid on the last."""

    label: str
    dates: list[date]
    interest: list[float]


def _check_rate(rate_pct: float, label: str) -> None:
    if not MIN_RATE_PCT <= rate_pct <= MAX_RATE_PCT:
        raise ValueError(f"The {label} rate is {rate_pct:g}%, but must be from {MIN_RATE_PCT:g}% to {MAX_RATE_PCT:g}%.")


def _quote(as_of: date, currency: str, tenor: str, rate_pct: float, kind: str) -> _Quote:
    label = f"{tenor} {kind}"
    months, days = parse_tenor(tenor)
    if months / 12 + days / DAYS_A_YEAR > MAX_TENOR_YEARS:
        raise ValueError(f"The {label} rate runs for more than {MAX_TENOR_YEARS} years.")
    _check_rate(rate_pct, label)
    rate = rate_pct / 100
    if kind == "zero":
        end = add_months(as_of, months) + timedelta(days)
        return _Quote(label, [as_of, end], [math.expm1(rate * _actual_365(as_of, end))])
    if kind == "par":
        return _par_bond(label, as_of, months, days, rate)
    if kind not in ("deposit", "swap", "ois"):
        raise ValueError(f"{kind!r} is not a kind of rate: use zero, par, deposit, swap or ois.")
    if currency not in _CONVENTIONS:
        known = ", ".join(sorted(_CONVENTIONS))
        raise ValueError(f"Deposit and swap conventions are known for {known}, not {currency}: give zero rates.")
    market = _CONVENTIONS[currency]
    spot = add_weekdays(following(as_of) if market.spot_days == 0 else as_of, market.spot_days)
    step, years = {
        "deposit": (months, market.deposit_years),
        "swap": (market.fixed_months, market.fixed_years),
        "ois": (12, market.overnight_years),
    }[kind]
    if days:
        ends = [following(spot + timedelta(days))]
    else:
        ends = [modified_following(add_months(spot, month)) for month in reversed(range(months, 0, -step))]
    dates = [spot, *ends]
    return _Quote(label, dates, [rate * years(start, end) for start, end in pairwise(dates)])


def _par_bond(label: str, as_of: date, months: int, days: int, rate: float) -> _Quote:
    """Half the yield every six months back from maturity, the first pro rata; a bill earns simple ACT/365 interest."""
    maturity = add_months(as_of, months) + timedelta(days)
    if maturity < add_months(as_of, 6):
        return _Quote(label, [as_of, maturity], [rate * _actual_365(as_of, maturity)])
    dates = [maturity]
    while dates[-1] > as_of:
        back = 6 * len(dates)
        dates.append(add_months(maturity, -back) if days else add_months(as_of, months - back))
    dates.reverse()
    first_share = (dates[1] - as_of) / (dates[1] - dates[0])
    return _Quote(label, [as_of, *dates[1:]], [rate / 2 * first_share] + [rate / 2] * (len(dates) - 2))


def _next_log_discount(
    times: list[float], log_discounts: list[float], paid: NDArray[np.float64], quote: _Quote
) -> float:
    """Newton's method for the one forward rate beyond the last node that makes the loan worth nothing."""
    amounts = np.array([-1.0, *quote.interest])
    amounts[-1] += 1.0
    known = amounts * np.exp(np.interp(paid, times, log_discounts))
    share = np.maximum(paid - times[-1], 0.0) / (paid[-1] - times[-1])
    change = 0.0
    for _ in range(_NEWTON_STEPS):
        values = known * np.exp(share * change)
        slope = float(values @ share)
        if not slope > 0.0:
            break
        step = float(values.sum()) / slope
        change -= max(-2.0, min(step, 2.0))  # Damped, so that a curve with no solution cannot overflow.
        if abs(step) < _NEWTON_TOLERANCE:
            return log_discounts[-1] + change
    raise ValueError(f"No positive discount factor fits the {quote.label} rate, given the shorter rates.")
