"""How a table is declared. The Pandera contract, the data dictionary and the tests of the SQL all read these."""

from dataclasses import dataclass
from typing import Literal

SqlType = Literal["DATE", "VARCHAR", "DOUBLE", "BIGINT", "BOOLEAN", "DOUBLE[]", "TIMESTAMP"]


@dataclass(frozen=True)
class Column:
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


@dataclass(frozen=True)
class Table:
    """A table's own columns. The warehouse adds the lineage: the load or run that wrote each row."""

    name: str
    description: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def values(self) -> list[str]:
        return [name for name in self.names if name not in self.key]

    def column(self, name: str) -> Column:
        return self.columns[self.names.index(name)]
