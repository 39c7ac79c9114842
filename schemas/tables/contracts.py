"""Pandera contracts, made from the table declarations: each column's values, the rules across columns, and the key."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandas.api.types import infer_dtype
from pandera.config import ValidationDepth, config_context

from .declaration import Column, Rule, Table

DTYPES = {"DATE": "datetime64[s]", "VARCHAR": "str", "DOUBLE": "float64", "BIGINT": "int64", "BOOLEAN": "boolean"}
_CONVERTIBLE = {  # By a column's type, what pandas may infer of values that take that type without a guess.
    "DOUBLE": ("integer", "floating", "mixed-integer-float", "decimal"),
    "BOOLEAN": ("boolean",),
    "DATE": ("datetime64", "datetime", "date", "string"),
}


@cache
def contract(table: Table, *, completing: bool = False) -> pa.DataFrameSchema:
    """The table's whole contract. Its checks across columns are in the order of `table.rules`.

    It expects a frame from `shaped`, and never coerces. A `completing` one is for a user's frame: it first adds the
    optional columns that are absent, and converts the columns whose values leave no doubt.
    """
    columns = {
        column.name: pa.Column(
            None if column.type == "VARCHAR" else _dtype(column), checks=_checks(column), nullable=column.nullable
        )
        for column in table.columns
    }
    return pa.DataFrameSchema(
        columns,
        checks=[_rule_check(table, rule) for rule in table.rules],
        parsers=[pa.Parser(partial(_completed, table), name="complete")] if completing else None,
        unique=list(table.key),
        report_duplicates="all",
        name=table.name,
        description=table.description,
    )


def enforce(table: Table, frame: pd.DataFrame, *, lazy: bool = False) -> None:
    """Validate a shaped frame, even where Pandera's environment variables turn validation off.

    Raises Pandera's SchemaError at the first breach or, if `lazy`, its SchemaErrors with all of them.
    """
    with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
        contract(table).validate(frame, lazy=lazy, inplace=True)


def shaped(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` with the table's columns first, in order and typed, and absent optional ones filled in.

    Values must be parsed already. Text columns may stay categorical, which is what keeps large files quick.
    """
    columns = {}
    for column in table.columns:
        if column.name in frame:
            values = frame[column.name]
        elif column.optional or frame.empty:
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
    enforce(table, frame)
    return frame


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


def _rule_check(table: Table, rule: Rule) -> pa.Check:
    """Nulls are not ignored, since most rules are about them. A frame that lacks a column fails for that alone."""

    def holds(frame: pd.DataFrame) -> "pd.Series[bool] | bool":
        return ~rule.broken(frame) if set(table.names) <= set(frame.columns) else True

    return pa.Check(holds, error=f"{rule.column} {rule.problem}", ignore_na=False)


def _completed(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    if not frame.index.is_unique:  # Pandera cannot list the failure cases of such a frame.
        frame = frame.reset_index(drop=True)
    columns = {}
    for column in table.columns:
        if column.name in frame:
            columns[column.name] = _converted(column, frame[column.name])
        elif column.optional:
            columns[column.name] = pd.Series(column.default, index=frame.index, dtype=_dtype(column))
    return frame.assign(**columns)


def _converted(column: Column, values: "pd.Series[Any]") -> "pd.Series[Any]":
    """`values` in the column's type, or else as they are, for the check of the type to refuse.

    Pandera's own coercion would take NaN or "no" for True, and guess whether 03/04/2024 is in March or April.
    """
    if column.type == "VARCHAR":
        text = values.astype("str")
        text = text.mask(text.str.strip() == "")  # As in a file, a blank is a missing value.
        return text if column.default is None else text.fillna(column.default)
    if values.isna().all():
        return pd.Series(None, index=values.index, dtype=_dtype(column))
    if infer_dtype(values) in _CONVERTIBLE.get(column.type, ()):
        with suppress(TypeError, ValueError):
            if column.type == "DATE":
                return pd.to_datetime(values, format="%Y-%m-%d").dt.normalize().astype(_dtype(column))
            return values.astype(_dtype(column))
    return values
