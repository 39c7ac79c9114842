"""Runs a workspace with three instruments that the product does not have: the manual's note, an index and a swap.

It is a script, because an instrument is declared before the tables and readers are imported.
"""

import re
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType

import numpy as np

from spreadrisk.schemas import instruments as declared

EXAMPLES = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[2] / "docs/extending.md").read_text(), re.DOTALL)


def declare():
    scope = vars(declared).copy()
    exec(next(code for code in EXAMPLES if code.startswith("NOTE =")), scope)
    index = replace(declared.CDS, name="pair", title="an index of two names", spellings=())
    swap = declared.InstrumentSpec("swap", "a swap", sides=("receive", "pay"), funded=False, spreads=None)
    declared.INSTRUMENT_SPECS.update({spec.name: spec for spec in (scope["NOTE"], index, swap)})


def register():
    from spreadrisk.risk.instruments.base import Holding, Instrument, Outcome, PricedUnit
    from spreadrisk.risk.instruments.cds import CreditDefaultSwap
    from spreadrisk.risk.instruments.registry import INSTRUMENTS
    from spreadrisk.schemas.factors import ZeroRate

    class IndexOfTwo(CreditDefaultSwap):
        def holding(self, position):
            whole = super().holding(position)
            legs = (whole.legs[0]._replace(name=name, known_as=(name,), weight=0.5) for name in ("ALFA", "BRAVO"))
            return replace(whole, legs=tuple(legs))

    @dataclass(frozen=True, eq=False, kw_only=True)
    class SwapUnit(PricedUnit):
        def changes(self, moves, *, exact=False):
            return np.expm1(-5 * moves[0])

        def default_change(self, leg, recovery):
            raise AssertionError("A swap has no leg.")

    class Swap(Instrument):
        """A five-year zero-coupon swap at par."""

        def holding(self, position):
            factors = (ZeroRate(position.currency, "5Y"),)
            unit = SwapUnit(value=0.0, currency=position.currency, factors=factors, levels=np.array([0.02]))
            return Holding(position, position.name, position.currency, position.maturity, "quoted", unit)

        def realised_change(self, holding, later):
            return Outcome(0.0, observed=True)

    note = ModuleType(__name__)
    note.__package__ = "spreadrisk.risk.instruments"
    exec(next(code for code in EXAMPLES if "class NoteUnit" in code), vars(note))
    INSTRUMENTS.update(cln=note.CreditLinkedNote, pair=IndexOfTwo, swap=Swap)


if __name__ == "__main__":
    declare()
    register()
    from workspaces import run_days

    from spreadrisk.schemas.workspace import Workspace

    root, day, *stages = sys.argv[1:]
    summary = run_days(Workspace.open(Path(root)), day, only=stages)
    sys.exit("\n".join(summary.problems) or 0)
