"""Dates as people write them. The order of day and month is decided for a whole table, never for a cell."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from functools import lru_cache

from .numbers import is_number
from .vocabulary import key

_EXCEL_EPOCH = date(1899, 12, 30)
_SERIALS = range(2200, 110_000)  # 1906 to 2201. Smaller numbers are years.
_YEARS = range(1800, 2201)
_CENTURY_PIVOT = 50  # An observation of '49 is of 2049, and one of '50 is of 1950.
_MATURITY_PIVOT = 90
_MONTHLY_PROOF = 24  # This many dates, all on the 1st under one order, are months: not the first days of each January.

_MONTH_NAMES = (
    "january janvier januar enero janeiro gennaio",
    "february fevrier februar febrero fevereiro febbraio",
    "march mars marz mrz marzo marco",
    "april avril abril aprile",
    "may mai mayo maio maggio",
    "june juin juni junio junho giugno",
    "july juillet juli julio julho luglio",
    "august aout agosto",
    "september septembre septiembre setembro settembre",
    "october octobre oktober octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dezembro dicembre",
)
_TIME = re.compile(r"(?:t|,? +)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?|(\d\d)(\d\d)(?:\.0)?)")
_NUMERIC = re.compile(r"(\d\d?)[-/. ] ?(\d\d?)[-/. ] ?(\d{4}|\d\d)")
_NAMED = (
    re.compile(r"(?P<d>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?P<m>[^\W\d]{3,})[-/., ]*(?P<y>\d{4}|\d\d)"),
    re.compile(r"(?P<m>[^\W\d]{3,})[-/. ]*(?P<d>\d\d?)(?:st|nd|rd|th)?[-/., ]+(?P<y>\d{4}|\d\d)"),
    re.compile(r"(?P<y>\d{4})[-/. ]*(?P<m>[^\W\d]{3,})[-/. ]*(?P<d>\d\d?)"),
)
_PERIODS = (
    ("annual", re.compile(r"(?:year )?(?P<y>\d{4})(?:\.0)?")),
    ("monthly", re.compile(r"(?P<y>\d{4})[-/m]?(?P<m>\d\d)(?:\.0)?")),
    ("monthly", re.compile(r"(?P<m>\d\d?|[^\W\d]{3,})[-/. ]+(?P<y>\d{4})")),
    ("quarterly", re.compile(r"(?P<y>\d{4})[-: ]?q(?P<m>[1-4])")),
    ("quarterly", re.compile(r"q(?P<m>[1-4])[-/ ]?(?P<y>\d{4})")),
)


class DateDoubt(Exception):
    """Dates that could be read in two ways. `examples` are cells that show it."""

    def __init__(self, problem: str, remedy: str, *examples: str) -> None:
        super().__init__(problem)
        self.problem, self.remedy, self.examples = problem, remedy, examples


_SET_ORDER = 'Set date_order = "dmy" or "mdy" for this file in spreadrisk.toml.'


def is_spelt_date(text: str) -> bool:
    """Whether `text` is a date that could not be a plain number."""
    return not is_number(text) and is_date(text)


def is_date(text: str) -> bool:
    return any(day(text, order) for order in ("dmy", "mdy")) or bool(serial(text) or period(text))


def day(text: str, order: str | None, future: bool = False) -> date | None:
    """The day that `text` spells. `future` puts two-digit years where maturities lie."""
    text = _plain(text)
    pivot = _MATURITY_PIVOT if future else _CENTURY_PIVOT
    match = _YEAR_FIRST.fullmatch(text)
    if match:
        return _date(match[1], int(match[2] or match[4]), int(match[3] or match[5]), pivot)
    match = _NUMERIC.fullmatch(text)
    if match:
        if order is None or (order == "ymd" and len(match[3]) == 4):
            return None
        parts = dict(zip(order, match.groups(), strict=True))
        return _date(parts["y"], int(parts["m"]), int(parts["d"]), pivot)
    for form in _NAMED:
        match = form.fullmatch(text)
        if match:
            if order == "ymd" and len(match["y"]) == 2:
                return _date(match["d"], _month(match["m"]), int(match["y"]), pivot)
            return _date(match["y"], _month(match["m"]), int(match["d"]), pivot)
    return None


def serial(text: str) -> date | None:
    """The day of a spreadsheet's serial number."""
    match = re.fullmatch(r"(\d{4,6})(?:[.,]\d+)?", text, re.ASCII)
    return _EXCEL_EPOCH + timedelta(int(match[1])) if match and int(match[1]) in _SERIALS else None


def period(text: str) -> tuple[date, str] | None:
    """The first day and the frequency of a year, quarter or month."""
    for frequency, form in _PERIODS:
        match = form.fullmatch(_plain(text))
        if match:
            month = _month(match.groupdict().get("m", "1"))
            first = _date(match["y"], 3 * month - 2 if frequency == "quarterly" else month, 1, 0)
            if first:
                return first, frequency
    return None


def needs_order(text: str) -> bool:
    return bool(_NUMERIC.fullmatch(_plain(text)))


def date_order(texts: Iterable[str]) -> str:
    """The one order that fits the dates such as 03/04/2024 among `texts`."""
    readings = {text: (day(text, "dmy"), day(text, "mdy")) for text in texts if needs_order(text)}
    day_first = [text for text, (dmy, mdy) in readings.items() if dmy and not mdy]
    month_first = [text for text, (dmy, mdy) in readings.items() if mdy and not dmy]
    if day_first and month_first:
        raise DateDoubt("some dates are day-first and some month-first", _SET_ORDER, day_first[0], month_first[0])
    if day_first or month_first:
        order = "dmy" if day_first else "mdy"
        _rule_out_year_first(list(readings), order)
        return order
    unsure = [text for text, (dmy, mdy) in readings.items() if dmy != mdy]
    if not unsure:
        return "dmy"
    for place, order in enumerate(("dmy", "mdy")):
        days = {pair[place] for pair in readings.values()}
        if len(days) >= _MONTHLY_PROOF and all(parsed and parsed.day == 1 for parsed in days):
            return order
    raise DateDoubt("every date fits both day-first and month-first", _SET_ORDER, unsure[0])


def check_observations(texts: Sequence[str], days: Sequence[date | None]) -> None:
    """Look for the damage that a spreadsheet does to a column of dates, which no setting can undo."""
    read = {text: parsed for text, parsed in zip(texts, days, strict=True) if parsed}
    horizon = date.today().year + 5
    late = [
        text
        for text, parsed in read.items()
        if parsed.year > horizon and str(parsed.year) not in text and not serial(text)
    ]
    if late:
        raise DateDoubt("two-digit years do not show their century", "Export it with four-digit years.", late[0])
    # Opened in the wrong locale, 03/04 becomes a date with day and month swapped, while 13/04 stays text.
    left = [text for text in read if needs_order(text)]
    turned = [text for text in read if not needs_order(text)]
    if left and turned and all(read[text].day > 12 for text in left) and all(read[text].day <= 12 for text in turned):
        swappable = [text for text in turned if read[text].day != read[text].month]
        if len(swappable) > 1 and len({read[text].month for text in swappable}) > 1:
            problem = "a spreadsheet seems to have swapped day and month in the dates up to the 12th"
            raise DateDoubt(problem, "Export it again from its source.", swappable[0], left[0])


def _rule_out_year_first(texts: Sequence[str], order: str) -> None:
    """24/01/15, 24/01/16 and 24/01/17 fit day-first, but only as one day in each of three years."""
    year_first = [parsed for text in texts if (parsed := day(text, "ymd"))]
    chosen = [parsed for text in texts if (parsed := day(text, order))]
    if len(year_first) == len(texts) and max(year_first) - min(year_first) < max(chosen) - min(chosen):
        remedy = f'Set date_order = "ymd" or "{order}" for this file in spreadrisk.toml.'
        raise DateDoubt("the year could be the first or the last part of every date", remedy, texts[0])


@lru_cache(maxsize=1 << 16)
def _plain(text: str) -> str:
    return _WEEKDAY.sub("", _TIME.sub("", unicodedata.normalize("NFKC", text).lower()))


@lru_cache(maxsize=256)
def _month(text: str) -> int:
    """0 unless `text` is a month's number or begins the name of just one month."""
    if text.isdecimal():
        return int(text)
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(name.startswith(key(text)) for name in names.split())]
    return months[0] if len(months) == 1 else 0


def _date(year: str, month: int, day_of_month: int, pivot: int) -> date | None:
    number = int(year)
    if len(year) <= 2:
        number += 2000 if number < pivot else 1900
    try:
        return date(number, month, day_of_month) if number in _YEARS else None
    except ValueError:
        return None
