"""The dated tables of `capital_rules.toml`."""

import tomllib
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

Rule = dict[str, Any]
Rules = dict[str, Rule]


def capital_rules(as_of: date) -> Rules:
    """Each table's latest version by a date; its first, for a date before all."""
    return {
        name: ([each for each in versions if each["published"] <= as_of] or versions[:1])[-1]
        for name, versions in _versions().items()
    }


@cache
def _versions() -> dict[str, list[Rule]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
