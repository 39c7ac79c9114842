"""The kinds of risk factor. A factor is a name, not a value, so it is the same on every date."""

from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

from .curves import BENCHMARK_TENOR, Curve

MoveKind = Literal["log", "absolute"]
"""How a move m is applied to a level x: to x * exp(m), or to x + m."""


class CdsSpread(NamedTuple):
    """A CDS curve's par spread at a quoted tenor, in basis points. A tuple, since a panel hashes thousands a day."""

    curve: Curve
    tenor: str = BENCHMARK_TENOR

    @property
    def move_kind(self) -> MoveKind:
        return "log"


@dataclass(frozen=True)
class BondSpread:
    """A bond's spread, in basis points. Bonds without spreads of their own share the factor of their index."""

    isin: str | None = None
    """Set if spreads of the bond itself are loaded."""
    index: str | None = None
    """The rating index that stands in where the bond is not quoted."""
    move_kind: ClassVar[MoveKind] = "log"

    @property
    def has_history(self) -> bool:
        return bool(self.isin or self.index)


@dataclass(frozen=True)
class ZeroRate:
    """A currency's continuously compounded risk-free zero rate at a tenor, as a fraction. It may be negative."""

    currency: str
    tenor: str
    move_kind: ClassVar[MoveKind] = "absolute"


@dataclass(frozen=True)
class FxRate:
    """Units of `quote` for one of `base`."""

    base: str
    quote: str
    move_kind: ClassVar[MoveKind] = "log"


Spread = CdsSpread | BondSpread
Factor = Spread | ZeroRate | FxRate
