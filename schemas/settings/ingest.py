"""Settings that say how files are read."""

from datetime import date
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Literal

from pydantic import Field

from .section import Section

TableName = Literal[
    "quotes",
    "entities",
    "credit_events",
    "positions",
    "rates",
    "fx_rates",
    "actual_pnl",
    "series",
    "bonds",
    "default_rates",
    "transitions",
]
Kind = Literal[
    "corporate_yield",
    "government_yield",
    "spread",
    "total_return",
    "equity",
    "duration",
    "other",
    "zero",
    "par",
    "deposit",
    "swap",
    "ois",
]


class IngestSettings(Section):
    """Reading files."""

    max_bad_share: float = Field(0.2, ge=0, le=1)
    """A file is refused whole if more than this share of its rows are bad, and more than bad_rows_allowed."""
    bad_rows_allowed: int = Field(10, ge=0)
    """This many bad rows never refuse a file, unless it has no good ones."""
    settle_seconds: float = Field(1.0, ge=0)
    """A file counts as completely written once it has not changed for this long."""
    max_file_mb: int = Field(2000, gt=0)
    """Larger files are refused unread."""
    max_unpacked_mb: int = Field(4000, gt=0)
    """Archives and workbooks that unpack to more are refused."""
    max_columns: int = Field(20_000, gt=0)
    """Wider tables are refused."""


class FileMapping(Section):
    """How to read the files whose names match a pattern, where their content does not say."""

    pattern: str = "*"
    """File names that this applies to, such as "vendor_*.csv"."""
    name: str | None = None
    """The entity or series of a file that names none."""
    unit: Literal["bp", "percent", "decimal", "index", "years"] | None = None
    """The unit of the file's values."""
    tenor: str | None = None
    """The tenor of quotes that state none, or the horizon of a transition matrix."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year."""
    decimal_mark: Literal[".", ","] | None = None
    """The character between a number's whole part and its fraction."""
    encoding: str | None = None
    """The code page of text that is not Unicode, such as "cp1251"."""
    sheet: str | None = None
    """The sheets of a workbook to read, as a name or a pattern. By default, all that are visible."""
    table: TableName | None = None
    """What the file holds, if its layout is not recognised."""
    columns: dict[str, str] = Field(default_factory=dict)
    """Our name for a column = the file's heading. In a table with a column for each series: the ones to read."""
    currency: str | None = Field(default=None, pattern=r"^[A-Za-z]{3}$")
    """The currency of rows that state none."""
    kind: Kind | None = None
    """What a series measures, or the type of a risk-free curve's rates."""
    rating: str | None = None
    """The rating that a series covers, or IG or HY."""
    frequency: Literal["daily", "weekly", "monthly", "quarterly", "annual"] | None = None
    """The spacing of a series whose dates are too few to show it."""
    curve: str | None = None
    """The name of a risk-free curve whose rows state none."""
    as_of: date | None = None
    """The date of holdings that state none. It corrects that day, so give it as `ingest FILE --as-of DATE`."""

    def applies_to(self, path: Path) -> bool:
        """Whether the pattern matches the file's name, or the end of its path. Case is ignored."""
        pattern = self.pattern.casefold()
        tail = "/".join(path.parts[-pattern.count("/") - 1 :]).casefold()
        return tail == pattern or fnmatchcase(tail, pattern)


class DerivedSpread(Section):
    """A corporate yield minus a government yield that is spliced from several series."""

    name: str
    """Name of the new series."""
    corporate: str
    """The corporate yield series."""
    government: tuple[str, ...]
    """Government yield series, by preference: each date takes the first that has a value."""
