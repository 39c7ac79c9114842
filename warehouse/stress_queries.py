"""What the stage `stress` reads beside the book."""

from datetime import date
from typing import Any

from ..schemas.inputs import SERIES
from . import views
from .connection import Connection
from .rows import records


def fed_rows(connection: Connection, upto: int, known_by: date) -> list[dict[str, Any]]:
    """The loaded tables of the Federal Reserve's scenarios."""
    query = f"""SELECT name, date, known_on, value FROM ({views.current_input(SERIES, upto)})
                WHERE starts_with(name, 'FED_') AND unit = 'percent' AND known_on <= ? ORDER BY name, date"""
    return records(connection, query, [known_by])
