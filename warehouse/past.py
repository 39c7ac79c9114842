"""The warehouse as it stood at an earlier moment, so that any query, unchanged, answers as it would have then."""

from pathlib import Path

import duckdb

from ..schemas.tables.catalogue import RESULTS
from ..schemas.tables.inputs import INPUTS, QUARANTINE
from ..schemas.tables.lineage import LINEAGE
from ..schemas.workspace import Cutoff
from .views import create_views


def connect_to_past(memory: duckdb.DuckDBPyConnection, path: Path, cutoff: Cutoff) -> duckdb.DuckDBPyConnection:
    """Give an empty database the warehouse's tables and views, as windows on the file's rows up to `cutoff`."""
    quoted = str(path).replace("'", "''")  # ATTACH takes no parameters.
    try:
        memory.execute(f"ATTACH '{quoted}' AS present (READ_ONLY); CREATE SCHEMA store")
        for name, seen in _conditions(cutoff).items():
            memory.execute(f"CREATE VIEW store.{name} AS SELECT * FROM present.store.{name} WHERE {seen}")
        create_views(memory)
    except BaseException:
        memory.close()
        raise
    return memory


def _conditions(cutoff: Cutoff) -> dict[str, str]:
    """Comments and prunings are not cut off: an exception is explained after its day, and what is pruned is gone."""
    loaded = f"load_id <= {cutoff.last_load_id:d}"
    return (
        {name: loaded if "load_id" in table.names else "true" for name, table in LINEAGE.items()}
        | dict.fromkeys([*INPUTS, QUARANTINE.name], loaded)
        | dict.fromkeys([*RESULTS, "steps", "runs", "run_ends"], f"run_id <= {cutoff.last_run_id:d}")
    )
