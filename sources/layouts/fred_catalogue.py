"""What FRED's series ids mean. Each unit comes with the range in which the median of a true series lies."""

import re

from ..panel import Series
from ..units import Convention

CORPORATE_YIELD = (Convention("percent", 1.0, 50),)
LONG_GOVERNMENT_YIELD = (Convention("percent", 0.2, 25),)
SHORT_GOVERNMENT_YIELD = (Convention("percent", high=25),)
_INVESTMENT_GRADE_SPREAD = (Convention("percent", 0.1, 10),)
_HIGH_YIELD_SPREAD = (Convention("percent", 0.5, 50),)

_FREQUENCIES = {"D": "daily", "W": "weekly", "": "monthly"}
_MOODYS_RATINGS = {"AAA": "AAA", "BAA": "BBB"}
_ICE_RATINGS = {
    "C0A0CM": "IG",
    "C0A1CAAA": "AAA",
    "C0A2CAA": "AA",
    "C0A3CA": "A",
    "C0A4CBBB": "BBB",
    "H0A0HYM2": "HY",
    "H0A1HYBB": "BB",
    "H0A2HYB": "B",
    "H0A3HYC": "CCC",
}
_ICE_RETURN_RATINGS = {
    "CC0A0CM": "IG",
    "CC0A1AAA": "AAA",
    "CC0A2AA": "AA",
    "CC0A3A": "A",
    "CC0A4BBB": "BBB",
    "HYH0A0HYM2": "HY",
    "HYH0A1BB": "BB",
    "HYH0A2B": "B",
    "HYH0A3CM": "CCC",
}
_OTHERS = {
    series.name: series
    for series in (
        *(
            Series(name, "percent", "government_yield", None, "monthly", LONG_GOVERNMENT_YIELD)
            for name in ("LTGOVTBD", "M1333AUSM156NNBR", "M1333BUSM156NNBR")
        ),
        *(
            Series(name, "percent", "government_yield", None, frequency, SHORT_GOVERNMENT_YIELD)
            for name, frequency in (("DTB3", "daily"), ("DTB6", "daily"), ("TB3MS", "monthly"), ("TB6MS", "monthly"))
        ),
        *(
            Series(name, "percent", "other", None, "monthly" if name == "FEDFUNDS" else "daily", SHORT_GOVERNMENT_YIELD)
            for name in ("DFF", "FEDFUNDS", "SOFR", "T10Y2Y", "T10Y3M", "TEDRATE")
        ),
        *(Series(name, "index", "equity", None, "daily") for name in ("SP500", "DJIA", "NASDAQCOM", "NIKKEI225")),
        Series("VIXCLS", "index", "other", None, "daily"),
    )
}
_DOLLARS_FOR_ONE = {"EU": "EUR", "UK": "GBP", "AL": "AUD", "NZ": "NZD"}
_FOR_ONE_DOLLAR = {
    "JP": "JPY",
    "CA": "CAD",
    "SZ": "CHF",
    "CH": "CNY",
    "HK": "HKD",
    "SD": "SEK",
    "NO": "NOK",
    "DN": "DKK",
    "SI": "SGD",
    "KO": "KRW",
    "MX": "MXN",
    "BZ": "BRL",
    "IN": "INR",
    "SF": "ZAR",
    "TA": "TWD",
    "TH": "THB",
    "MA": "MYR",
    "SL": "LKR",
}
EXCHANGE_RATES = {f"DEXUS{code}": (currency, "USD") for code, currency in _DOLLARS_FOR_ONE.items()} | {
    f"DEX{code}US": ("USD", currency) for code, currency in _FOR_ONE_DOLLAR.items()
}
"""Base and quote currency by id."""


def fred_series(name: str) -> Series | None:
    match = re.fullmatch(r"([DW]?)(AAA|BAA)", name)
    if match:
        rating = _MOODYS_RATINGS[match[2]]
        return Series(name, "percent", "corporate_yield", rating, _FREQUENCIES[match[1]], CORPORATE_YIELD)
    match = re.fullmatch(r"(AAA|BAA)10Y(M?)", name)
    if match:
        frequency = "monthly" if match[2] else "daily"
        return Series(name, "percent", "spread", _MOODYS_RATINGS[match[1]], frequency, _INVESTMENT_GRADE_SPREAD)
    match = re.fullmatch(r"([DW]?)GS(\d\d?)(MO?)?", name)
    if match:
        conventions = SHORT_GOVERNMENT_YIELD if match[3] or int(match[2]) < 5 else LONG_GOVERNMENT_YIELD
        return Series(name, "percent", "government_yield", None, _FREQUENCIES[match[1]], conventions)
    match = re.fullmatch(r"BAML((?:C[C\d]|H[YE\d]|EM)[A-Z\d]+?)(TRIV|EY|SYTW)?", name)
    if match:
        return _ice_series(name, match[1], match[2])
    return _OTHERS.get(name)


def treasury_tenor(name: str) -> str | None:
    """The tenor of a daily constant-maturity yield, such as DGS3MO."""
    match = re.fullmatch(r"DGS(\d\d?)(MO)?", name)
    return match and match[1] + ("M" if match[2] else "Y")


def _ice_series(name: str, index: str, measure: str | None) -> Series:
    """Only the US indices of all maturities have a rating, so that a rating finds one series of each kind."""
    if measure == "TRIV":
        return Series(name, "index", "total_return", _ICE_RETURN_RATINGS.get(index), "daily")
    if measure:
        rating = _ICE_RATINGS.get(index) if measure == "EY" else None
        return Series(name, "percent", "corporate_yield", rating, "daily", (Convention("percent", 0.3, 50),))
    conventions = _INVESTMENT_GRADE_SPREAD if index.startswith("C") else _HIGH_YIELD_SPREAD
    return Series(name, "percent", "spread", _ICE_RATINGS.get(index), "daily", conventions)
