"""The rows of a frame that break its table's contract, for the ingest to quarantine."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandera.errors import SchemaError, SchemaErrorReason, SchemaErrors

from .contracts import contract, enforce
from .declaration import Rule, Table

Mask = NDArray[np.bool_]

LARGE_ROWS = 20_000
"""Pandera spells out every failing cell and hashes every key, so larger frames take `breaches_of_large_frame`."""
_MISSING = "is missing"


@dataclass(frozen=True)
class Breach:
    """One check that failed."""

    column: str
    problem: str
    """Follows the column's name, as "must be above 0" does."""
    rows: Mask
    """True for each row of the frame that fails."""
    rule: Rule | None = None
    """The rule across columns, if the check is one."""


class Breaches(NamedTuple):
    checks: list[Breach]
    """The rules across columns, and then each column's own checks, as they are declared."""
    shared_key: Mask
    """True for each row whose key another row has too, unless the whole key is null."""


def breaches(table: Table, frame: pd.DataFrame) -> Breaches:
    """Every breach of the table's contract in a frame from `shaped`, whose index counts from 0."""
    return breaches_of_large_frame(table, frame) if len(frame) > LARGE_ROWS else failure_cases(table, frame)


def failure_cases(table: Table, frame: pd.DataFrame) -> Breaches:
    """The breaches that Pandera reports."""
    errors: list[SchemaError] = []
    try:
        enforce(table, frame, lazy=True)
    except SchemaErrors as failure:
        errors = failure.schema_errors
    of_rules, of_columns, shared_key = [], [], np.zeros(len(frame), dtype=bool)
    for error in errors:
        if not isinstance(error.failure_cases, pd.DataFrame):
            raise error  # It names no row, as with a column of the wrong type, and so is a fault of the program.
        rows = frame.index.isin(error.failure_cases["index"])
        if error.reason_code is SchemaErrorReason.DUPLICATES:
            shared_key = rows
        elif error.reason_code is SchemaErrorReason.SERIES_CONTAINS_NULLS:
            of_columns.append(Breach(error.schema.name, _MISSING, rows))
        elif error.schema is contract(table):
            rule = table.rules[error.check_index]
            of_rules.append(Breach(rule.column, rule.problem, rows, rule))
        else:
            of_columns.append(Breach(error.schema.name, error.check.error, rows))
    return Breaches([*of_rules, *of_columns], shared_key)


def breaches_of_large_frame(table: Table, frame: pd.DataFrame) -> Breaches:
    """The same as `failure_cases`, from the same checks. Text is checked once for each distinct value."""
    checks = [Breach(rule.column, rule.problem, rule.broken(frame).to_numpy(dtype=bool), rule) for rule in table.rules]
    checks = [breach for breach in checks if breach.rows.any()]
    for name, column in contract(table).columns.items():
        values = frame[name]
        missing = values.isna().to_numpy()
        if not column.nullable and missing.any():
            checks.append(Breach(name, _MISSING, missing))
        categorical = isinstance(values.dtype, pd.CategoricalDtype)
        present = pd.Series(values.cat.categories) if categorical else values[~missing] if missing.any() else values
        for check in column.checks if len(present) else ():
            outcome = check(present)
            if not outcome.check_passed:
                failed = ~outcome.check_output.to_numpy(dtype=bool)
                rows = np.zeros(len(values), dtype=bool)
                rows[~missing] = failed[values.cat.codes[~missing]] if categorical else failed
                if rows.any():  # A category can be unused.
                    checks.append(Breach(name, str(check.error), rows))
    return Breaches(checks, _shared_key(table, frame))


def _shared_key(table: Table, frame: pd.DataFrame) -> Mask:
    keys = key_numbers(table, frame)
    ordered = np.sort(keys)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(repeated):
        return np.zeros(len(frame), dtype=bool)
    stated = frame[list(table.key)].notna().any(axis="columns").to_numpy()
    return np.asarray(pd.Series(keys, copy=False).isin(repeated).to_numpy() & stated)


def key_numbers(table: Table, frame: pd.DataFrame) -> NDArray[np.int64]:
    """One integer for each row, equal where the keys are."""
    keys: Any = np.zeros(len(frame), dtype=np.int64)
    span = 1
    for name in table.key:
        codes = _codes(frame[name])
        size = int(codes.max(initial=0)) - int(codes.min(initial=0)) + 1
        if span * size >= 2**62:
            keys, span = pd.factorize(keys)[0], len(frame)
        if size > 1:
            keys *= size
            keys += codes
            span *= size
    return np.asarray(keys)


def _codes(values: "pd.Series[Any]") -> NDArray[np.int64]:
    if isinstance(values.dtype, pd.CategoricalDtype):
        return np.asarray(values.array.codes)
    if values.dtype.kind == "M" and not values.hasnans:
        return values.to_numpy().view(np.int64)
    return pd.factorize(values)[0]
