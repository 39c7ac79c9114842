"""What can be seen to be wrong with the positions before anything is valued."""

from typing import Any

from .connection import Connection
from .rows import records


def unquoted_names(connection: Connection) -> list[dict[str, Any]]:
    """The `name` and `portfolios` of each CDS reference entity that has no quote on any date."""
    return records(
        connection,
        """SELECT name, list(DISTINCT portfolio ORDER BY portfolio) AS portfolios
           FROM positions ANTI JOIN quotes USING (name)
           WHERE instrument = 'cds' AND notional > 0 GROUP BY name ORDER BY name""",
    )


def quoted_names(connection: Connection) -> list[str]:
    return [row["name"] for row in records(connection, "SELECT DISTINCT name FROM quotes ORDER BY name")]
