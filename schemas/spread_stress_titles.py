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
}
CALIBRATION_PREFIX = "spread_stress_"
"""In `calibrations`, a method's `model` is this and its id."""


def series_title(name: str) -> str:
    """A series that the user loaded keeps the name that it was loaded under."""
    return _SERIES_TITLES.get(name, name)


def odds(level: float) -> str:
    """1-in-200 for 0.995 and for 0.005."""
    return f"1-in-{round(1 / min(level, 1 - level), 1):g}"
