"""How a table is declared. The Pandera contract, the data dictionary and the tests of the SQL all read these."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import pandas as pd

SqlType = Literal["DATE", "VARCHAR", "DOUBLE", "BIGINT", "BOOLEAN", "DOUBLE[]", "TIMESTAMP"]


@dataclass(frozen=True)
class Column:
    """A column, and what each of its values must satisfy. The bounds are in the column's unit."""

    name: str
    type: SqlType
    description: str
    nullable: bool = False
    default: str | None = None
    """What a text column holds when the source does not say."""
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    choices: tuple[str, ...] = ()
    pattern: str | None = None
    """A regular expression that the whole text must match."""

    @property
    def optional(self) -> bool:
        """Whether a source may leave the column out."""
        return self.nullable or self.default is not None


@dataclass(frozen=True)
class Rule:
    """A rule across the columns of a row."""

    column: str
    """The column that a breach is blamed on."""
    problem: str
    """Follows the column's name in the reason for quarantine, as "is missing, and a CDS needs one" does."""
    broken: Callable[["pd.DataFrame"], "pd.Series[bool]"]
    """From a frame with the table's columns to True for each row that breaks the rule."""


@dataclass(frozen=True)
class Table:
    """A table's own columns. The warehouse adds the lineage: the load or run that wrote each row."""

    name: str
    description: str
    key: tuple[str, ...]
    """No two rows agree in all of these columns. A null equals a null."""
    columns: tuple[Column, ...]
    rules: tuple[Rule, ...] = ()

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def values(self) -> list[str]:
        return [name for name in self.names if name not in self.key]

    def column(self, name: str) -> Column:
        return self.columns[self.names.index(name)]
