"""What tells CDS curves and their tenors apart."""

from typing import NamedTuple

BENCHMARK_TENOR = "5Y"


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
