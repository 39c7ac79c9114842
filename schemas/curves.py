"""What tells curves and their tenors apart."""

from typing import NamedTuple

BENCHMARK_TENOR = "5Y"
TREASURY_CURVE = "us_treasury"
CURVE_PREFERENCE = {"ois": 1, "zero": 2, "mixed": 3, "swap": 4, "par": 5, TREASURY_CURVE: 6}
"""The names that readers give risk-free curves, lowest first. One that its file names comes before them all."""


class Curve(NamedTuple):
    """A field that the quotes do not state is empty."""

    name: str
    currency: str = ""
    seniority: str = ""
    clause: str = ""

    @property
    def terms(self) -> str:
        return " ".join(part for part in self[1:] if part)

    def __str__(self) -> str:
        return f"{self.name} {self.terms}".strip()


def tenor_years(tenor: str) -> float:
    return int(tenor[:-1]) / {"D": 365, "W": 365 / 7, "M": 12, "Y": 1}[tenor[-1]]
