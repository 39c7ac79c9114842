"""What a position in each instrument must state. The readers and the positions' contract take their rules from here.

An instrument is valued by its module in `risk/instruments/`, under the same name.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Requirement:
    """A column that a position must fill, unless it fills another in its place."""

    column: str
    fault: str
    """Follows the column's name in the reason for quarantine."""
    unless: str | None = None


@dataclass(frozen=True)
class InstrumentSpec:
    name: str
    """As stored in the column `instrument`."""
    title: str
    """As in "does not suit a CDS"."""
    sides: tuple[str, str]
    """The side that holds the priced unit, whose notional counts as positive, and then its opposite."""
    funded: bool
    """True if the holder has lent the principal, as with a bond. A derivative is not funded."""
    spreads: Literal["cds", "bond"] | None
    """The market whose spreads move it: CDS quotes, or bond-level data and rating indices. None without credit risk."""
    required: tuple[Requirement, ...] = ()
    spellings: tuple[str, ...] = ()
    """What else a file may call it, in lower case and without spaces."""
    side_spellings: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())
    """The same for each of its sides."""


CDS = InstrumentSpec(
    "cds",
    "a CDS",
    sides=("buy", "sell"),
    funded=False,
    spreads="cds",
    required=(
        Requirement("name", "is missing, and a CDS needs one"),
        Requirement("currency", "is missing, and a CDS needs one"),
        Requirement("maturity", "is missing, and a CDS needs one", unless="tenor"),
    ),
    spellings=("creditdefaultswap",),
    side_spellings=(
        ("buyer", "bought", "buyprotection", "protectionbuyer"),
        ("seller", "sold", "sellprotection", "protectionseller"),
    ),
)
BOND = InstrumentSpec(
    "bond",
    "a bond",
    sides=("long", "short"),
    funded=True,
    spreads="bond",
    required=(
        Requirement("name", "is missing, and so is the bond's isin", unless="isin"),
        Requirement("currency", "is missing, and so is the bond's isin", unless="isin"),
    ),
    spellings=("bonds",),
)

INSTRUMENT_SPECS = {spec.name: spec for spec in (CDS, BOND)}


def instruments_on(spreads: Literal["cds", "bond"]) -> list[str]:
    """The names of the instruments that move with one market's spreads."""
    return [spec.name for spec in INSTRUMENT_SPECS.values() if spec.spreads == spreads]


def funded_instruments() -> list[str]:
    return [spec.name for spec in INSTRUMENT_SPECS.values() if spec.funded]


def sides_of(instruments: Iterable[InstrumentSpec]) -> tuple[str, ...]:
    """Every side that one of the instruments has, once."""
    return tuple(dict.fromkeys(side for instrument in instruments for side in instrument.sides))
