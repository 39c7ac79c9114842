"""Month-end history as the model takes it."""

from dataclasses import dataclass, field
from datetime import date

from ..window import Floats


@dataclass(frozen=True, eq=False)
class MonthlyHistory:
    """Every array ends at the last of `months` and has no holes, but some start later than the spreads."""

    months: list[date]
    levels: dict[str, Floats]
    """By variable, in its unit. Both spreads, and whichever others there are."""
    duration_years: dict[str, Floats] = field(default_factory=dict)
    """By segment, at each month-end of its index."""
    treasury_returns: dict[str, Floats] = field(default_factory=dict)
    """By segment, for each month between those."""

    @property
    def shared(self) -> int:
        """The number of month-ends at which every variable is known."""
        return min(map(len, self.levels.values()))
