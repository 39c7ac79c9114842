"""The public names for notebooks. They need no Prefect server, and hold the warehouse only while they read."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from .schemas.errors import InputError, SpreadriskError
from .schemas.workspace import Workspace
from .warehouse.connection import Warehouse
from .warehouse.user_sql import query_errors, run_query

__all__ = ["InputError", "SpreadriskError", "query"]


def query(
    workspace: str | Path, sql: str, parameters: Sequence[object] | Mapping[str, object] | None = None
) -> pd.DataFrame:
    """The result of a read-only query on a workspace's warehouse. `?` and `$name` stand for `parameters`."""
    with Warehouse.of(Workspace.open(Path(workspace))).reading(sandboxed=True) as connection, query_errors():
        return run_query(connection, sql, parameters).df()
