"""A file to tidy, validated rows: format, then layout, then screening."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from ..schemas.errors import InputError
from ..schemas.phrases import listed
from ..schemas.settings.ingest import FileMapping, IngestSettings
from ..schemas.tables.contracts import from_records
from ..schemas.tables.inputs import POSITIONS, QUARANTINE
from ..schemas.tables.parsed import ParsedFile
from .cells.vocabulary import key
from .draft import Draft
from .formats.detect import Contents
from .formats.grid import Grid
from .inbox import is_offered
from .layouts import positions
from .recognition import recognise
from .screening import screen
from .sheet import NothingToRead, Reading


def read_file(path: Path, mapping: FileMapping, limits: IngestSettings, label: str) -> ParsedFile:
    """Read a file, which `label` names in messages. Raises InputError, and nothing else, if it is refused whole."""
    try:
        return _read(path, mapping, limits, label)
    except InputError:
        raise
    except Exception as error:  # One strange file must not stop the others.
        raise InputError(
            f"{label}: could not be read ({type(error).__name__}: {error}). Save it again as a plain CSV table."
        ) from error
    finally:
        pa.default_memory_pool().release_unused()  # Or Arrow would keep a large file's text while the rows are stored.


def mapping_for(path: Path, mappings: Sequence[FileMapping]) -> FileMapping:
    """The first mapping that applies."""
    return next((mapping for mapping in mappings if mapping.applies_to(path)), FileMapping())


def companions(path: Path) -> list[Path]:
    """The other files on whose content a reading of `path` depends."""
    return _partners(path, "spreaddata", "description")[:1]


def is_companion(path: Path) -> bool:
    """Whether a file is read only as part of another."""
    return any(companions(partner) == [path] for partner in _partners(path, "description", "spreaddata"))


def _partners(path: Path, own_word: str, other_word: str) -> list[Path]:
    """Files beside `path` whose name has `other_word` in place of `own_word`, whatever their format."""
    stem = key(path.name.partition(".")[0])
    if own_word not in stem or not path.parent.is_dir():
        return []
    wanted = stem.replace(own_word, other_word)
    partners = [other for other in path.parent.iterdir() if key(other.name.partition(".")[0]) == wanted]
    return sorted(filter(is_offered, partners), key=lambda other: (other.suffixes != path.suffixes, other.name))


def _read(path: Path, mapping: FileMapping, limits: IngestSettings, label: str) -> ParsedFile:
    contents = Contents(mapping, limits)
    contents.add_file(path, label)
    own_grids = list(contents.grids)
    for companion in companions(path):
        contents.add_file(companion, str(Path(label).with_name(companion.name)))
    reading = Reading(mapping, contents.grids, contents.notes)
    layouts, drafts = _drafts(own_grids, reading, label)
    screened = {
        name: screen([draft for draft in drafts if draft.table.name == name], limits, label)
        for name in dict.fromkeys(draft.table.name for draft in drafts)
    }
    tables = {name: outcome.rows for name, outcome in screened.items()}
    return ParsedFile(
        layout=", ".join(layouts),
        tables=tables,
        quarantine=_quarantine([entry for outcome in screened.values() for entry in outcome.quarantined]),
        duplicates={name: outcome.duplicates for name, outcome in screened.items()},
        facts={topic: listed(findings) for topic, findings in reading.facts.items()} | _date_range(tables),
        notes=_condensed([*reading.notes, *_look_alikes(tables, label)], label),
    )


def _drafts(grids: Sequence[Grid], reading: Reading, label: str) -> tuple[list[str], list[Draft]]:
    layouts: dict[str, None] = {}
    drafts: list[Draft] = []
    unread: list[tuple[Grid, InputError]] = []
    for grid in grids:
        try:
            layout, sheet = recognise(grid, reading)
            sheet_drafts = layout.reader.read(sheet) if sheet.has_rows else []
            if not any(map(len, sheet_drafts)):
                raise NothingToRead(f"{grid.label}: has a header but no values. Export it again.")
        except NothingToRead as error:
            unread.append((grid, error))
            continue
        sheet.note_unused_columns()
        for topic, finding in grid.facts.items():
            reading.record(topic, finding)
        layouts[sheet_drafts[0].table.name if layout.name == "native" else layout.name] = None
        drafts += [draft for draft in sheet_drafts if len(draft)]
    if not drafts:
        raise (
            max(unread, key=lambda pair: len(pair[0]))[1]
            if unread
            else InputError(f"{label}: is empty. Export it again.")
        )
    if POSITIONS in (draft.table for draft in drafts):
        for grid, why in unread:
            if grid.label not in reading.consulted and positions.seems_held(grid, reading):
                raise InputError(f"{why} If it holds no positions, move it, or set sheet to those that do.")
    reading.notes += [f"Not read: {error}" for grid, error in unread if grid.label not in reading.consulted]
    if reading.facts.get("encoding") == ["cp1252"] and not reading.mapping.encoding:
        reading.notes.append(f"{label}: not Unicode, so read as Windows-1252; if accents look wrong, set encoding.")
    return list(layouts), drafts


def _quarantine(entries: list[dict[str, Any]]) -> pd.DataFrame:
    """One cell can feed two tables, or several rows of one, and each entry needs a key of its own."""
    seen: Counter[tuple[str, int, str]] = Counter()
    for entry in entries:
        place = entry["file"], entry["line"], entry["field"]
        seen[place] += 1
        if seen[place] > 1:
            entry["field"] += f" ({entry['target']}, {seen[place]})"
    return from_records(QUARANTINE, sorted(entries, key=lambda entry: (entry["file"], entry["line"])))


def _look_alikes(tables: dict[str, pd.DataFrame], label: str) -> Iterator[str]:
    for rows in tables.values():
        for column in rows.select_dtypes("category").columns.intersection(["portfolio", "name"]):
            names = rows[column].cat.categories
            alike = names[names.str.casefold().str.rstrip(".").duplicated(keep=False)]
            if len(alike):
                yield f"{label}: kept apart, although they differ only in case or a full stop: {listed(list(alike))}."


def _condensed(notes: Sequence[str], label: str) -> tuple[str, ...]:
    """Notes are shown beside the file's name, so they do not repeat it, and what holds for many sheets is said once."""
    alike: dict[str, tuple[list[str], str]] = {}
    for note in dict.fromkeys(notes):
        parts = re.fullmatch(rf"{re.escape(label)}(?:\[(.+?)\])?: ((.+?)(?:: ['\"].*)?)", note)
        sheet, text, gist = parts.groups() if parts else (None, note, note)
        alike.setdefault(gist, ([], text))[0].extend([sheet] if sheet else [])
    return tuple(f"In {listed(sheets, 3)}: {text}" if sheets else text for sheets, text in alike.values())


def _date_range(tables: dict[str, pd.DataFrame]) -> dict[str, str]:
    days = next(iter(tables.values())).get("date")
    if days is None or pd.isna(days.min()):
        return {}
    return {"dates": f"{days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}"}
