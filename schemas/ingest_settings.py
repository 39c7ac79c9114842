"""Settings that say how files are read."""

from typing import Literal

from pydantic import Field

from .section import Section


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
    """The tenor of quotes that state none."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year."""


class DerivedSpread(Section):
    """A corporate yield minus a government yield that is spliced from several series."""

    name: str
    """Name of the new series."""
    corporate: str
    """The corporate yield series."""
    government: tuple[str, ...]
    """Government yield series, by preference: each date takes the first that has a value."""
