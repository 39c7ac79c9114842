"""The instruments, by their names in `schemas/instruments.py`."""

from .base import Instrument
from .bond import Bond
from .cds import CreditDefaultSwap

INSTRUMENTS: dict[str, type[Instrument]] = {
    "cds": CreditDefaultSwap,
    "bond": Bond,
}
