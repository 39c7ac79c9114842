"""What reading a file gives, and what the warehouse stores of it."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class ParsedFile:
    """For each table: rows read = rows in `tables` + rows in `quarantine` + `duplicates`.

    A row is a tidy row, so each filled cell of a wide table counts as one.
    """

    layout: str
    tables: dict[str, pd.DataFrame]
    """Valid rows by table name, one for each key, with the table's columns and `line`."""
    quarantine: pd.DataFrame
    """One entry for each bad row, in the shape of the quarantine table."""
    duplicates: dict[str, int] = field(default_factory=dict)
    """By table, the rows dropped because they repeat another row of this file exactly."""
    facts: dict[str, str] = field(default_factory=dict)
    """What was decided about the file, such as its unit, date order and encoding."""
    notes: tuple[str, ...] = ()
    """What a user should know, such as columns and sheets that were not read."""
