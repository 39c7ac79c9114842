"""Turns of phrase that messages and reports share."""

from collections.abc import Sequence


def listed(items: Sequence[str], most: int = 8) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
