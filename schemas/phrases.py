"""Turns of phrase that messages and reports share."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


def listed(items: Sequence[str], most: int = 8) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def nearest_name(name: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    """The known name that is most like `name`, whatever the case, if one is at least so alike (1 is the same)."""
    folded = {other.casefold(): other for other in sorted(known)}
    close = get_close_matches(name.casefold(), folded, n=1, cutoff=likeness)
    return folded[close[0]] if close else None
