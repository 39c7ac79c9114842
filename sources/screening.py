"""Drafts to valid rows. Every row ends in its table, in quarantine, or counted as a duplicate."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from ..schemas.errors import InputError
from ..schemas.settings.ingest import IngestSettings
from ..schemas.tables.breaches import breaches, key_numbers
from ..schemas.tables.contracts import shaped
from ..schemas.tables.declaration import Table
from .draft import Draft, Fault
from .formats.grid import Indices, Mask

_CONTENT_CELLS = 40  # Of a wider row, quarantine keeps the first cell and the one at fault.
_CONTENT_CHARACTERS = 1000


@dataclass(frozen=True)
class Screened:
    """What became of the rows that one file holds for one table."""

    rows: pd.DataFrame
    """The valid rows, one for each key, with the table's columns and `line`."""
    quarantined: list[dict[str, Any]]
    """A record of the quarantine table for each bad row."""
    duplicates: int
    """How many rows were dropped because they repeat another exactly."""


def screen(drafts: Sequence[Draft], limits: IngestSettings, label: str) -> Screened:
    """Hold all that a file has for one table to the table's contract.

    A row is quarantined for its first fault: a cell that could not be parsed, else a breach of the contract. Raises
    InputError, naming the file by `label`, if more rows are bad than `limits` allow.
    """
    table = drafts[0].table
    frame = _joined([_frame(draft) for draft in drafts])
    spans = [slice(*ends) for ends in pairwise(np.cumsum([0, *map(len, drafts)]))]
    failed_checks, shared_key = breaches(table, frame)
    for draft, span in zip(drafts, spans, strict=True):
        for breach in failed_checks:
            if breach.rule not in draft.waived:
                draft.reject(breach.rows[span], breach.column, breach.problem)
    repeats, conflicts = _duplicates(table, frame, shared_key & ~np.concatenate([_bad(draft) for draft in drafts]))
    problem = f"conflicting duplicate: another row has the same {', '.join(table.key)} and other values; keep one"
    for draft, span in zip(drafts, spans, strict=True):
        draft.reject(conflicts[span], "row", problem, about_cell=False)
    bad = np.concatenate([_bad(draft) for draft in drafts])
    _check_share(drafts, int(bad.sum()), len(frame), limits, label)
    quarantined = [entry for draft in drafts for entry in _entries(draft, np.flatnonzero(_bad(draft)))]
    dropped = bad | repeats
    if dropped.any():
        frame = frame[~dropped].reset_index(drop=True)
        for name in frame.select_dtypes("category"):
            frame[name] = _without_unused(frame[name])
    for name in frame.select_dtypes("category"):
        if frame[name].cat.categories.empty:  # DuckDB has no type for a categorical without categories.
            frame[name] = frame[name].astype("str")
    return Screened(frame, quarantined, int(repeats.sum()))


def _frame(draft: Draft) -> pd.DataFrame:
    """The draft as a frame in its table's shape, with each row's `line`."""
    for column in draft.table.columns:
        if column.name not in draft.values and column.type == "VARCHAR":
            draft.put(**{column.name: column.default})
    lines = draft.picked(draft.sheet.picked(draft.sheet.grid.lines))
    return shaped(draft.table, pd.DataFrame(draft.values | {"line": lines}, copy=False))


def _joined(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    if len(frames) == 1:
        return frames[0]
    columns: dict[str, Any] = {}
    for name in frames[0].columns:
        parts = [frame[name] for frame in frames]
        if any(isinstance(part.dtype, pd.CategoricalDtype) for part in parts):
            columns[name] = union_categoricals([part.astype("category") for part in parts], sort_categories=True)
        else:
            columns[name] = pd.concat(parts, ignore_index=True)
    return pd.DataFrame(columns, copy=False)


def _without_unused(values: "pd.Series[Any]") -> "pd.Series[Any]":
    """What remove_unused_categories does, without its sort of every row."""
    counts = np.bincount(values.cat.codes.to_numpy().astype(np.int32) + 1, minlength=len(values.cat.categories) + 1)
    return values if counts[1:].all() else values.cat.set_categories(values.cat.categories[counts[1:] > 0])


def _bad(draft: Draft) -> Mask:
    bad = np.zeros(len(draft), dtype=bool)
    for fault in draft.faults:
        bad |= fault.rows
    return bad


def _duplicates(table: Table, frame: pd.DataFrame, shared_key: Mask) -> tuple[Mask, Mask]:
    """Among the rows that share a key, those that repeat an earlier one exactly and those that contradict another."""
    repeats, conflicts = np.zeros(len(frame), dtype=bool), np.zeros(len(frame), dtype=bool)
    rows = np.flatnonzero(shared_key)
    if len(rows):
        sharing = frame.iloc[rows]
        keys = key_numbers(table, sharing)
        repeated = sharing[table.values].assign(key=keys).duplicated().to_numpy()
        versions = pd.Series(keys[~repeated])
        conflicts[rows] = np.isin(keys, versions[versions.duplicated()])
        repeats[rows] = repeated & ~conflicts[rows]
    return repeats, conflicts


def _check_share(drafts: Sequence[Draft], bad: int, rows: int, limits: IngestSettings, label: str) -> None:
    if not bad or (bad < rows and (bad <= limits.bad_rows_allowed or bad <= limits.max_bad_share * rows)):
        return
    faults = ((draft, fault) for draft in drafts for fault in draft.faults)
    draft, fault = max(faults, key=lambda pair: pair[1].rows.sum())
    (example,) = _entries(draft, np.flatnonzero(fault.rows)[:1])
    place = f"line {example['line']}" + ("" if example["file"] == label else f" of {example['file']}")
    remedy = "Correct the file" + (", or raise max_bad_share in spreadrisk.toml" if bad < rows else "")
    raise InputError(f"{label}: {bad:,} of {rows:,} rows are bad ({place}: {example['reason']}). {remedy}.")


def _entries(draft: Draft, rows: Indices) -> list[dict[str, Any]]:
    """A quarantine entry for each of `rows`, giving its first fault."""
    if not len(rows):
        return []
    sheet, grid = draft.sheet, draft.sheet.grid
    places, place_of = np.unique(sheet.rows[draft.rows[rows]], return_inverse=True)
    cells = list(zip(*(column.take(places).to_pylist() for column in grid.columns), strict=True))
    first_faults = np.argmax([fault.rows[rows] for fault in draft.faults], axis=0)
    subjects = draft.series(next((n for n in ("portfolio", "name", "isin") if n in draft.values), "")).iloc[rows]
    entries = []
    for row, place, first, subject, day in zip(
        rows, place_of, first_faults, subjects, draft.series("date").iloc[rows], strict=True
    ):
        fault, texts = draft.faults[first], cells[place]
        source = draft.source(fault.name, row)
        origin = None if draft.origins is None else int(draft.origins[row])
        shown = texts if len(texts) <= _CONTENT_CELLS or origin is None else (texts[0], "...", texts[origin])
        entries.append(
            {
                "file": grid.label,
                "line": int(grid.lines[places[place]]),
                "field": fault.name if origin is None else sheet.field(origin),
                "reason": _reason(fault, None if source is None else texts[source]),
                "content": ",".join(map(_quoted, shown))[:_CONTENT_CHARACTERS],
                "target": draft.table.name,
                "subject": None if pd.isna(subject) else subject,
                "date": None if pd.isna(day) else day,
            }
        )
    return entries


def _reason(fault: Fault, cell: str | None) -> str:
    if not fault.about_cell:
        return fault.problem
    return f"{fault.name} {cell[:60]!r} {fault.problem}" if cell else f"{fault.name} {fault.problem}"


def _quoted(cell: str) -> str:
    return f'"{cell}"' if "," in cell else cell
