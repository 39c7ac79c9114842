"""The rules across columns of the input tables. Those of positions follow from `schemas/instruments.py`."""

from collections.abc import Collection
from itertools import zip_longest
from typing import TYPE_CHECKING

from ..instruments import InstrumentSpec, Requirement, sides_of
from .declaration import Rule

if TYPE_CHECKING:
    import pandas as pd

SUCCESSOR_NAMED = Rule(
    "successor",
    "is missing, and a succession needs one",
    lambda events: (events["event"] == "succession") & events["successor"].isna(),
)
TWO_CURRENCIES = Rule(
    "quote",
    "is also the base currency",
    lambda rates: (rates["base"].astype("str") == rates["quote"].astype("str")) & (rates["rate"] != 1),
)
ENDS_AFTER_TRADE = Rule(
    "termination_date",
    "is before the trade date",
    lambda positions: positions["termination_date"] < positions["trade_date"],
)
_HIGHEST_PRICE_PCT = 250
_LEAST_VALUE_SHARE = 0.002  # Of face. Even a defaulted bond is seldom worth less than a fifth of a point.
VALUE_NOT_PRICE = Rule(
    "market_value",
    "looks like a price, and must be the position's whole value: multiply it by the notional, and divide by 100",
    lambda positions: (
        (positions["market_value"] > 0)
        & (positions["market_value"] <= _HIGHEST_PRICE_PCT)
        & (positions["market_value"] < _LEAST_VALUE_SHARE * positions["notional"])
    ),
)


def position_rules(instruments: Collection[InstrumentSpec]) -> tuple[Rule, ...]:
    """A position's side suits its instrument, and it fills the columns that the instrument requires.

    A bad row is quarantined for the first rule that it breaks: the side, and then the columns as they are declared.
    The instruments take turns, so that of two equally common faults a file's refusal cites the more basic one.
    """
    all_sides = sides_of(instruments)
    by_instrument = [
        [_side_rule(instrument, all_sides), *(_required_rule(instrument, needed) for needed in instrument.required)]
        for instrument in instruments
    ]
    return tuple(rule for in_turn in zip_longest(*by_instrument) for rule in in_turn if rule)


def _side_rule(instrument: InstrumentSpec, all_sides: Collection[str]) -> Rule:
    """A word that is no instrument's side is left to the column's own check."""
    unsuitable = [side for side in all_sides if side not in instrument.sides]

    def broken(positions: "pd.DataFrame") -> "pd.Series[bool]":
        return (positions["instrument"] == instrument.name) & positions["side"].isin(unsuitable)

    return Rule("side", f"does not suit {instrument.title}: write {' or '.join(instrument.sides)}", broken)


def _required_rule(instrument: InstrumentSpec, requirement: Requirement) -> Rule:
    def broken(positions: "pd.DataFrame") -> "pd.Series[bool]":
        missing = positions[requirement.column].isna()
        if requirement.unless:
            missing &= positions[requirement.unless].isna()
        return (positions["instrument"] == instrument.name) & missing

    return Rule(requirement.column, requirement.fault, broken)
