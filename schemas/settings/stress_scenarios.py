"""A stress scenario as data. The package's files and the user's `[[stress_scenarios]]` have this one form."""

import math
from datetime import date
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from ..curves import tenor_years
from ..ratings import LETTER_GRADES
from .section import Section

Region = Literal["", "americas", "europe", "japan", "asia"]
_GRADES = LETTER_GRADES[:-1]
_CLASSES = {"": _GRADES, "IG": _GRADES[:4], "HY": _GRADES[4:]} | {grade: (grade,) for grade in _GRADES}
_TENOR = r"^([1-9]\d*[DWMY])?$"


class Shock(Section):
    """A move of the spreads that meet all its conditions. A condition that is left out always holds."""

    rating: str = ""
    """A letter grade from AAA to CCC, or IG or HY."""
    sector: str = ""
    """A sector, as in the entities or the bond data, in any case."""
    region: Region = ""
    """One of "americas", "europe", "japan" and "asia"."""
    name: str = ""
    """An entity, an index or an ISIN."""
    min_tenor: str = Field("", pattern=_TENOR)
    """The shortest quoted tenor, or remaining life of a bond, such as "3Y"..."""
    max_tenor: str = Field("", pattern=_TENOR)
    """...and the longest."""
    change_pct: float = Field(0.0, gt=-100)
    """A change in percent of the spread..."""
    shift_bp: float = 0.0
    """...and then a shift in basis points."""
    default: bool = False
    """The single names default instead."""
    recovery: float | None = Field(None, ge=0, le=1)
    """Their recovery, as a fraction of face. Left out, each keeps its own."""

    @property
    def grades(self) -> tuple[str, ...]:
        return _CLASSES[self.rating]

    @property
    def years(self) -> tuple[float, float]:
        return tenor_years(self.min_tenor or "0Y"), tenor_years(self.max_tenor) if self.max_tenor else math.inf

    def hides(self, earlier: "Shock") -> bool:
        """Whether it leaves an earlier shock nothing to move. Defaults hide only defaults, and moves only moves."""
        own, theirs = ((each.sector.casefold(), each.region, each.name) for each in (self, earlier))
        return (
            self.default == earlier.default
            and all(mine in ("", other) for mine, other in zip(own, theirs, strict=True))
            and set(earlier.grades) <= set(self.grades)
            and self.years[0] <= earlier.years[0] <= earlier.years[1] <= self.years[1]
        )

    @field_validator("rating")
    @classmethod
    def _known_class(cls, rating: str) -> str:
        if rating not in _CLASSES:
            raise ValueError(f"{rating!r} is not a rating class; choose from {', '.join(filter(None, _CLASSES))}")
        return rating

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.default and (self.shift_bp or self.change_pct or self.min_tenor or self.max_tenor):
            raise ValueError("a default takes no tenor, shift_bp or change_pct; give those a shock of their own")
        if self.recovery is not None and not self.default:
            raise ValueError("recovery needs default = true")
        if self.years[0] > self.years[1]:
            raise ValueError("min_tenor is longer than max_tenor")
        return self


class StressScenario(Section):
    """Shocks, or the replay of a past period."""

    id: str = Field(pattern=r"^[A-Za-z0-9_-]+$")
    """Results are stored under `own_` and this."""
    title: str = Field(min_length=1)
    """What reports call it."""
    source: str = ""
    """Who set its figures."""
    published: date | None = None
    """When they were set."""
    shocks: tuple[Shock, ...] = ()
    """Each spread takes the last shock that it meets, so put general ones first."""
    replay: tuple[date, date] | None = None
    """In place of shocks: the first and last day of a past period."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if bool(self.shocks) == bool(self.replay):
            raise ValueError(f"{self.id} needs either shocks or replay")
        if self.replay and self.replay[0] >= self.replay[1]:
            raise ValueError(f"{self.id}: a replay must end after it starts")
        for place, shock in enumerate(self.shocks, 1):
            if any(later.hides(shock) for later in self.shocks[place:]):
                raise ValueError(f"{self.id}: a later shock overrides all of shock {place}; put general shocks first")
        return self
