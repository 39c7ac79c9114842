"""The one-year stress's methods, levels and series in words."""

METHOD_TITLES = {
    "identity": "Identity",
    "sqrt": "Square root",
    "cbrt": "Cube root",
    "log": "Logarithm",
    "fitted": "Fitted power",
    "garch": "GARCH",
    "threshold_garch": "Threshold GARCH",
    "switching_garch": "Switching GARCH",
    "sqrt_time": "Naive root of time",
}
_SERIES_TITLES = {
    "MOODYS_AAA_SPREAD": "Moody's Aaa spread",
    "MOODYS_BAA_SPREAD": "Moody's Baa spread",
    "MOODYS_BAA_MINUS_AAA": "Moody's Baa minus Aaa",
    "BAMLC0A0CM": "ICE investment grade",
    "BAMLC0A1CAAA": "ICE AAA",
    "BAMLC0A2CAA": "ICE AA",
    "BAMLC0A3CA": "ICE A",
    "BAMLC0A4CBBB": "ICE BBB",
    "BAMLH0A0HYM2": "ICE high yield",
    "BAMLH0A1HYBB": "ICE BB",
    "BAMLH0A2HYB": "ICE B",
    "BAMLH0A3HYC": "ICE CCC",
    "BAMLCC0A0CMTRIV": "ICE investment-grade return",
    "BAMLHYH0A0HYM2TRIV": "ICE high-yield return",
}
CALIBRATION_PREFIX = "spread_stress_"
"""In `calibrations`, a method's `model` is this and its id."""


def series_title(name: str) -> str:
    """Any other series keeps the name that it was loaded under."""
    return " over ".join(_SERIES_TITLES.get(part, part) for part in name.split(" over "))


def odds(level: float) -> str:
    """1-in-200 for 0.995 and for 0.005."""
    return f"1-in-{round(1 / min(level, 1 - level), 1):g}"
