"""Pandera contracts, made from the table declarations."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from numpy.typing import NDArray

from .declaration import Column, Table

DTYPES = {"DATE": "datetime64[s]", "VARCHAR": "str", "DOUBLE": "float64", "BIGINT": "int64", "BOOLEAN": "boolean"}


@cache
def contract(table: Table) -> pa.DataFrameSchema:
    """The contract of a table's columns. It never coerces: `shaped` gives a frame its types."""
    columns = {
        column.name: pa.Column(
            None if column.type == "VARCHAR" else _dtype(column), checks=_checks(column), nullable=column.nullable
        )
        for column in table.columns
    }
    return pa.DataFrameSchema(columns, name=table.name)


def shaped(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` with the table's columns first, in order and typed, and absent optional ones filled in.

    Values must be parsed already. Text columns may stay categorical, which is what keeps large files quick.
    """
    columns = {}
    for column in table.columns:
        if column.name in frame:
            values = frame[column.name]
        elif column.nullable or column.default is not None or frame.empty:
            values = pd.Series(column.default, index=frame.index, dtype=_dtype(column))
        else:
            raise KeyError(f"{table.name} needs the column {column.name}")
        if not (column.type == "VARCHAR" and isinstance(values.dtype, pd.CategoricalDtype)):
            values = values.astype(_dtype(column))
        columns[column.name] = values
    return pd.DataFrame(columns | {name: frame[name] for name in frame.columns if name not in columns}, copy=False)


def validated(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """A stage's output in the table's shape. A breach is a fault of the program, and raises."""
    frame = shaped(table, frame)
    contract(table).validate(frame, inplace=True)
    if frame.duplicated(list(table.key)).any():
        raise ValueError(f"{table.name} has more than one row for a key ({', '.join(table.key)})")
    return frame


def breaches(table: Table, frame: pd.DataFrame) -> Iterator[tuple[str, str, NDArray[np.bool_]]]:
    """The column, the rule and the rows of each breach of the contract in a shaped frame.

    The checks run one by one, so that none hides another, and on a categorical column's distinct values only.
    """
    for name, column in contract(table).columns.items():
        values = frame[name]
        missing = values.isna().to_numpy()
        if not column.nullable and missing.any():
            yield name, "is missing", missing
        categorical = isinstance(values.dtype, pd.CategoricalDtype)
        present = pd.Series(values.cat.categories) if categorical else values[~missing] if missing.any() else values
        for check in column.checks if len(present) else ():
            outcome = check(present)
            if not outcome.check_passed:
                failed = ~outcome.check_output.to_numpy(dtype=bool)
                rows = np.zeros(len(values), dtype=bool)
                rows[~missing] = failed[values.cat.codes[~missing]] if categorical else failed
                yield name, str(check.error), rows


def from_records(table: Table, records: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    return shaped(table, pd.DataFrame(list(records)))


def _dtype(column: Column) -> Any:
    if column.type == "BIGINT" and column.nullable:
        return "Int64"
    return DTYPES.get(column.type, "object")


def _checks(column: Column) -> list[pa.Check]:
    checks = []
    if column.type == "DOUBLE":
        checks.append(pa.Check(np.isfinite, error="must be a finite number"))
    for bound, check, words in (
        (column.above, pa.Check.gt, "above"),
        (column.at_least, pa.Check.ge, "at least"),
        (column.below, pa.Check.lt, "below"),
        (column.at_most, pa.Check.le, "at most"),
    ):
        if bound is not None:
            checks.append(check(bound, error=f"must be {words} {bound:,}"))
    if column.choices:
        listed = ", ".join(choice for choice in column.choices if choice)
        checks.append(pa.Check.isin(column.choices, error=f"must be one of {listed}"))
    if pattern := column.pattern:
        checks.append(pa.Check(lambda text: text.str.fullmatch(pattern), error=f"is not valid ({column.description})"))
    return checks
