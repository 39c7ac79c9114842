"""The public names for notebooks. They need no Prefect, and hold the warehouse only while they read."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .schemas.errors import InputError, SpreadriskError
from .schemas.settings.root import nearest
from .schemas.tables.inputs import INPUTS
from .schemas.workspace import Workspace
from .warehouse.connection import Warehouse
from .warehouse.user_sql import query_errors, run_query, view_query

if TYPE_CHECKING:
    from pandera.pandas import DataFrameSchema

__all__ = ["InputError", "Results", "SpreadriskError", "backtest", "contract", "fit", "open_workspace"]


@dataclass(frozen=True)
class Results:
    """A workspace's warehouse, for reading. Make it with `open_workspace`."""

    _warehouse: Warehouse

    def query(self, sql: str, parameters: Sequence[object] | Mapping[str, object] | None = None) -> pd.DataFrame:
        """The result of a read-only query. `?` and `$name` stand for `parameters`."""
        with self._warehouse.reading(sandboxed=True) as connection, query_errors():
            return run_query(connection, sql, parameters).df()

    def view(self, name: str, /, **equal: object) -> pd.DataFrame:
        """A view's rows, sorted, and narrowed to those whose columns have the `equal` values."""
        return self.query(view_query(name, list(equal)), list(equal.values()))


def open_workspace(folder: str | Path = ".") -> Results:
    """The results of the workspace in `folder`."""
    return Results(Warehouse.of(Workspace.open(Path(folder))))


def contract(table: str) -> "DataFrameSchema":
    """The Pandera schema of an input table, such as "positions": its columns, its rules across columns and its key.

    Its `validate` returns the frame with the optional columns added and every column typed, or raises Pandera's errors.
    """
    from .schemas.tables import contracts

    if table not in INPUTS:
        raise InputError(f"{table!r} is not an input table. {nearest(table, INPUTS)}")
    return deepcopy(contracts.contract(INPUTS[table], completing=True))


def fit(spreads_bp: pd.DataFrame, model: str = "mag", *, index: str = "", window_days: int = 500) -> pd.DataFrame:
    """Fit a daily model as of the last date of a frame of spreads: dates down, names across, NaN for no quote.

    Returns the columns `name`, `parameter`, `value`, `std_error` and `status`, as in the view `calibrations`.
    """
    from .risk.user_frames import fit_frame

    return fit_frame(pd.DataFrame(spreads_bp), model, index, window_days)


def backtest(pnl: ArrayLike, var: ArrayLike, level: float = 0.99) -> pd.DataFrame:
    """Test each period's signed `pnl` against the positive `var` forecast for it. NaN marks a missing one.

    The record starts at the first period that has both. Returns a row for each test, as in the view `backtests`.
    """
    from .risk.user_frames import backtest_frame

    if isinstance(pnl, pd.Series) and isinstance(var, pd.Series) and not pnl.index.equals(var.index):
        raise InputError("pnl and var have different indexes. Align them, so that each row is one period.")
    for series in (pnl, var):
        index = getattr(series, "index", None)
        if isinstance(index, pd.DatetimeIndex) and not index.is_monotonic_increasing:
            raise InputError("The periods must run from oldest to newest. Use sort_index.")
    try:
        amounts = np.asarray(pnl, dtype=np.float64), np.asarray(var, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"pnl and var must hold numbers, with NaN for a missing one ({error}).") from None
    return backtest_frame(*amounts, level)
