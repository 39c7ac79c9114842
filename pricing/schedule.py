"""Dates of the standard CDS contract: maturities, coupon dates and settlement, on a weekends-only calendar."""

import calendar
import re
from datetime import date, timedelta
from enum import StrEnum
from functools import lru_cache

ROLL_DAY = 20
SEMIANNUAL_ROLL_START = date(2015, 12, 20)
CASH_SETTLEMENT_DAYS = 3
_SATURDAY = 5
_TENOR = re.compile(r"([0-9]{1,5})([DWMY])")


class RollRule(StrEnum):
    """How often the on-the-run maturity moves on."""

    BY_DATE = "by_date"
    """Quarterly before 20 December 2015 and semi-annual from then, as the market did."""
    QUARTERLY = "quarterly"
    SEMIANNUAL = "semiannual"


def parse_tenor(tenor: str) -> tuple[int, int]:
    """Split a tenor such as `18M` or `6W` into (months, days), of which exactly one is positive."""
    match = _TENOR.fullmatch(tenor.strip().upper())
    if match is None or int(match[1]) == 0:
        raise ValueError(f"{tenor!r} is not a tenor: write a positive whole number and D, W, M or Y, such as 5Y.")
    count = int(match[1])
    return {"D": (0, count), "W": (0, 7 * count), "M": (count, 0), "Y": (12 * count, 0)}[match[2]]


def add_months(day: date, months: int) -> date:
    """The same day of a later or earlier month, or that month's last day if it is shorter."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    if day.day <= 28:
        return date(year, month + 1, day.day)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def following(day: date) -> date:
    """The first weekday on or after `day`."""
    weekday = day.weekday()
    return day if weekday < _SATURDAY else day + timedelta(7 - weekday)


def modified_following(day: date) -> date:
    """The first weekday on or after `day`, or the Friday before if that would leave the month."""
    moved = following(day)
    return moved if moved.month == day.month else moved - timedelta(3)


def add_weekdays(day: date, count: int) -> date:
    """The `count`-th weekday after `day`."""
    for _ in range(count):
        day = following(day + timedelta(1))
    return day


def previous_roll_date(day: date) -> date:
    """The last 20 March, June, September or December on or before `day`."""
    twentieth = add_months(day.replace(day=ROLL_DAY), -(day.month % 3))
    return twentieth if twentieth <= day else add_months(twentieth, -3)


@lru_cache(maxsize=65_536)
def standard_maturity(trade_date: date, tenor: str, rule: RollRule = RollRule.BY_DATE) -> date:
    """Maturity of the on-the-run contract: always a roll date after `trade_date`, never moved off a weekend.

    Quarterly, it is the first roll date after `trade_date` plus the tenor. Semi-annually, it is the tenor (rounded up
    to whole quarters) after the 20 June or 20 December that follows the last 20 March or 20 September.
    """
    months, _ = parse_tenor(tenor)
    if months == 0:
        raise ValueError(f"A CDS tenor must be in whole months or years, not {tenor!r}.")
    rule = RollRule(rule)
    if rule is RollRule.QUARTERLY or (rule is RollRule.BY_DATE and trade_date < SEMIANNUAL_ROLL_START):
        return add_months(previous_roll_date(add_months(trade_date, months)), 3)
    last_roll = previous_roll_date(trade_date)
    anchor = add_months(last_roll, 3) if last_roll.month in (3, 9) else last_roll
    return add_months(anchor, months + -months % 3)


def coupon_dates(valuation_date: date, until: date) -> list[date]:
    """Coupon dates (roll dates moved off weekends), from the last one before the step-in date to `until` or beyond."""
    roll = previous_roll_date(valuation_date)
    if following(roll) > valuation_date:
        roll = add_months(roll, -3)
    dates = [following(roll)]
    while dates[-1] < until:
        roll = add_months(roll, 3)
        dates.append(following(roll))
    return dates
