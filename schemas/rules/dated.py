"""Rule files. Each table in one lists its versions, oldest first, with the date on which each was `published`."""

import tomllib
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

Rule = dict[str, Any]
Rules = dict[str, Rule]


def rules_on(file_name: str, as_of: date) -> Rules:
    """Each table's latest version by a date; its first, for a date before all."""
    return {
        name: next((version for version in reversed(versions) if version["published"] <= as_of), versions[0])
        for name, versions in _versions(file_name).items()
    }


@cache
def _versions(file_name: str) -> dict[str, list[Rule]]:
    return tomllib.loads(Path(__file__).with_name(file_name).read_text(encoding="utf-8"))
