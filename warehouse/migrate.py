"""Format versions. Migration N is the file `migrations/000N_*.sql`; once released, it never changes."""

from functools import cache
from pathlib import Path

import duckdb

from .. import __version__
from ..schemas.errors import InputError
from .views import create_views

APPLICATION = "spreadrisk"


@cache
def migrations() -> list[Path]:
    return sorted(Path(__file__).with_name("migrations").glob("*.sql"))


def latest_version() -> int:
    return len(migrations())


def format_version(connection: duckdb.DuckDBPyConnection, path: Path) -> int:
    """The file's version: 0 for an empty database. Refuses another program's file, and a newer release's."""
    try:
        query = f"SELECT max(version) FROM store.migrations WHERE application = '{APPLICATION}'"
        version: int | None = connection.execute(query).fetchall()[0][0]
    except (duckdb.CatalogException, duckdb.BinderException):
        if not connection.execute("SELECT 1 FROM information_schema.tables LIMIT 1").fetchall():
            return 0
        version = None
    if version is None:
        raise InputError(f"{path} is not a spreadrisk warehouse, and was left untouched. Move it away.")
    if version > latest_version():
        raise InputError(
            f"{path} has format {version}, which is newer than this release's {latest_version()}, "
            "and was left untouched. Upgrade spreadrisk."
        )
    return version


def migrate(connection: duckdb.DuckDBPyConnection, version: int) -> None:
    """Apply the migrations after `version`, in the caller's transaction, and make the views anew."""
    for number, script in enumerate(migrations()[version:], start=version + 1):
        connection.execute(script.read_text(encoding="utf-8"))
        connection.execute(
            "INSERT INTO store.migrations VALUES (?, ?, ?, make_timestamp(epoch_us(now())))",
            [number, APPLICATION, __version__],
        )
    create_views(connection)
