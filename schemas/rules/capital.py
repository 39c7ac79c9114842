"""The dated tables of `capital.toml`."""

from datetime import date

from .dated import Rule as Rule
from .dated import Rules as Rules
from .dated import rules_on


def capital_rules(as_of: date) -> Rules:
    return rules_on("capital.toml", as_of)
