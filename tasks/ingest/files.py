"""Stage `ingest`: load files, one transaction each. A file that is refused does not stop the others."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from difflib import get_close_matches
from itertools import takewhile
from pathlib import Path
from typing import Any, Literal

from ...schemas.errors import InputError
from ...schemas.phrases import listed
from ...schemas.settings.ingest import FileMapping
from ...schemas.tables.contracts import shaped
from ...schemas.tables.inputs import QUARANTINE, SERIES
from ...schemas.tables.parsed import ParsedFile
from ...schemas.workspace import Workspace
from ...sources.derived import DEFAULT_SPREADS, derive_spread
from ...sources.inbox import wait_until_written, waiting_files
from ...sources.reading import companions, is_companion, mapping_for, read_file
from ...warehouse import ledger
from ...warehouse.connection import Warehouse
from ...warehouse.ledger import Origin
from ...warehouse.loads import Stored, store_file
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import report as report_queries
from ...warehouse.queries import summaries
from ..engine.progress import report_progress

Load = dict[str, Any]


class _History:
    """The loads so far, oldest first. They are indexed, since an inbox can hold a file for each day of many years."""

    def __init__(self, workspace: Workspace) -> None:
        with Warehouse.of(workspace).reading() as connection:
            self.loads = ledger.load_history(connection)
        self.withdrawn = sum(load["status"] == "withdrawn" for load in self.loads)
        self.by_file: dict[str, list[Load]] = defaultdict(list)
        for load in self.loads:
            self.by_file[load["file"]].append(load)


@dataclass(frozen=True)
class FileOutcome:
    file: str
    status: Literal["loaded", "unchanged", "refused"]
    message: str
    sha256: str = ""


def ingest_files(
    workspace: Workspace, files: Sequence[Path] | None = None, options: dict[str, str] | None = None
) -> list[FileOutcome]:
    """Load `files`, or else the inbox. `options` override the settings' mapping. The caller holds the run lock."""
    with Warehouse.of(workspace).leased():
        _sync_aliases(workspace)
        return _ingest_all(workspace, files, options or {})


def _ingest_all(workspace: Workspace, files: Sequence[Path] | None, options: dict[str, str]) -> list[FileOutcome]:
    given = files or [folder for folder in [workspace.inbox] if folder.is_dir()]
    paths = [path for entry in given for path in (waiting_files(entry) if entry.is_dir() else [entry])]
    paths = [path for path in paths if not is_companion(path)] or paths
    outcomes: dict[Path, FileOutcome] = {}
    history = _History(workspace)
    # Reading a file anew withdraws its earlier load, whose rows may have stood in for another file's duplicates.
    for _ in range(2):
        withdrawn = history.withdrawn
        for number, path in enumerate(paths):
            report_progress("ingest", number, len(paths))
            if path not in outcomes or outcomes[path].status == "unchanged":
                outcomes[path] = _ingest(workspace, path, options, history)
                history = history if outcomes[path].status == "unchanged" else _History(workspace)
        if withdrawn == history.withdrawn:
            break
    report_progress("ingest", len(paths), len(paths))
    return [*outcomes.values(), *_derive_spreads(workspace, history.loads)]


def mapping_of(workspace: Workspace | None, path: Path, options: dict[str, str]) -> FileMapping:
    configured = mapping_for(path, workspace.settings.files if workspace else ())
    return FileMapping.model_validate(configured.model_dump(exclude_defaults=True) | options)


def _ingest(workspace: Workspace, path: Path, options: dict[str, str], history: _History) -> FileOutcome:
    warehouse, limits = Warehouse.of(workspace), workspace.settings.ingest
    mapping = mapping_of(workspace, path, options)
    recorded = mapping.model_dump_json(exclude={"pattern"}, exclude_defaults=True)
    origin = Origin(workspace.label(path), "", recorded, "command" if options else "settings")
    try:
        wait_until_written(path, limits, origin.file)
        stamp = _stamp(path)
        origin = replace(origin, sha256=_checksum(path, origin.file, limits.max_file_mb))
        known = _already_loaded(origin, history)
        if known:
            return FileOutcome(origin.file, "unchanged", f"the same as load {known['load_id']}", origin.sha256)
        parsed = read_file(path, mapping, limits, origin.file)
        if _stamp(path) != stamp:
            raise InputError(f"{origin.file}: the file changed while it was read. Run again once it is complete.")
    except InputError as error:
        last = next(reversed(history.by_file[origin.file]), None)
        if not last or (last["sha256"], last["message"]) != (origin.sha256, str(error)):
            with warehouse.writing() as connection:
                ledger.record_refusal(connection, origin, str(error))
        return FileOutcome(origin.file, "refused", str(error), origin.sha256)
    with warehouse.writing() as connection:
        file_loads = [load for load in history.by_file[origin.file] if load["status"] == "loaded"]
        for load in file_loads:
            if load["sha256"] == origin.sha256 and load["options"] != origin.options:
                ledger.withdraw(connection, load["load_id"], "read again with another mapping")
        doubtful = [
            load for load in file_loads if load["sha256"] != origin.sha256 and load["options"] != origin.options
        ]
        if doubtful:
            ids = ", ".join(str(load["load_id"]) for load in doubtful)
            note = (
                f"Its earlier versions (load {ids}) were read with another mapping, and stand: withdraw them if wrong."
            )
            parsed = replace(parsed, notes=(*parsed.notes, note))
        same = takewhile(
            lambda load: (load["sha256"], load["options"]) == (origin.sha256, origin.options), file_loads[::-1]
        )
        first_load_id = min((load["load_id"] for load in same), default=None)
        stored = store_file(connection, origin, parsed, first_load_id=first_load_id)
    return FileOutcome(origin.file, "loaded", _account(parsed.layout, stored), origin.sha256)


def _already_loaded(origin: Origin, history: _History) -> Load | None:
    """The earlier load that makes this one needless, if there is one."""
    of_this_name = [load for load in history.by_file[origin.file] if load["status"] != "refused"]
    if not of_this_name:  # A copy under a new name must not undo later corrections.
        copies = (
            load for load in history.loads if (load["sha256"], load["options"]) == (origin.sha256, origin.options)
        )
        return next((load for load in copies if load["status"] == "loaded"), None)
    last = of_this_name[-1]
    if last["sha256"] != origin.sha256:
        return None
    if origin.origin == "settings" and last["origin"] == "command":
        return last
    if last["options"] != origin.options or (last["exposed"] and last["status"] == "loaded"):
        return None
    return last


def _stamp(path: Path) -> list[tuple[int, int, int]]:
    """Changes whenever the file or a companion is written or replaced."""
    try:
        return [(stat.st_ino, stat.st_size, stat.st_ctime_ns) for stat in map(Path.stat, (path, *companions(path)))]
    except OSError:
        return []


def _checksum(path: Path, label: str, max_mb: int) -> str:
    """Of the file and its companions. One that is too large to read is known by its size."""
    try:
        size = path.stat().st_size
        if size > max_mb * 1_000_000:
            return f"{size} bytes"
        digests = []
        for part in (path, *companions(path)):
            with part.open("rb") as content:
                digests.append(hashlib.file_digest(content, "sha256").hexdigest())
    except OSError as error:
        raise InputError(
            f"{label}: the file cannot be read ({error.strerror}). Check its name and permissions."
        ) from None
    return "+".join(digests)


def _derive_spreads(workspace: Workspace, history: list[Load]) -> Iterator[FileOutcome]:
    """Store each derived spread as a load of its own, whenever its values or its definition change."""
    warehouse = Warehouse.of(workspace)
    definitions = {spread.name: spread for spread in (*DEFAULT_SPREADS, *workspace.settings.spreads)}
    with warehouse.reading() as connection:
        needed = sorted({name for spread in definitions.values() for name in (spread.corporate, *spread.government)})
        series = queries.series_rows(connection, ledger.last_load_id(connection), date.max, needed)
    derived = {f"(derived {name})": spread for name, spread in definitions.items()}
    earlier = [load for load in history if load["layout"] == "derived" and load["status"] == "loaded"]
    for load in earlier:
        if load["file"] not in derived:
            with warehouse.writing() as connection:
                ledger.withdraw(connection, load["load_id"], "no longer defined in the settings")
    for label, spread in derived.items():
        file_loads = [load for load in earlier if load["file"] == label]
        try:
            rows = shaped(SERIES, derive_spread(spread, series)).assign(line=None)
        except InputError as error:
            yield FileOutcome(label, "refused", str(error))
            continue
        origin = Origin(label, hashlib.sha256(rows.to_csv(index=False).encode()).hexdigest(), spread.model_dump_json())
        if (file_loads[-1]["sha256"] == origin.sha256) if file_loads else rows.empty:
            continue
        with warehouse.writing() as connection:
            before = queries.series_rows(connection, ledger.last_load_id(connection), date.max, [spread.name])
            if not before["date"].isin(rows["date"]).all():
                for load in file_loads:
                    ledger.withdraw(connection, load["load_id"], "its definition or its yields changed")
            if rows.empty:
                continue
            stored = store_file(
                connection, origin, ParsedFile("derived", {SERIES.name: rows}, shaped(QUARANTINE, rows.iloc[:0, :0]))
            )
        yield FileOutcome(label, "loaded", _account("derived", stored))


def _sync_aliases(workspace: Workspace) -> None:
    warehouse = Warehouse.of(workspace)
    with warehouse.reading() as connection:
        unchanged = ledger.stored_aliases(connection) == workspace.settings.aliases
    if not unchanged:
        with warehouse.writing() as connection:
            ledger.store_aliases(connection, workspace.settings.aliases)


def _account(layout: str, stored: Stored) -> str:
    counts = {
        "stored": stored.total("rows_stored"),
        "of them corrections": stored.total("rows_corrected"),
        "quarantined": stored.total("rows_quarantined"),
        "duplicates": stored.total("duplicates"),
    }
    told = ", ".join(f"{count:,} {words}" for words, count in counts.items() if count or words == "stored")
    return "\n  ".join([f"load {stored.load_id}, {layout}: {told}.", *stored.notes])


def position_warnings(workspace: Workspace) -> list[str]:
    with Warehouse.of(workspace).reading() as connection:
        bad, unquoted = report_queries.open_quarantine(connection), summaries.unquoted_names(connection)
        quoted = {name.casefold(): name for name in summaries.quoted_names(connection)} if unquoted else {}
    warnings = [
        f"{row['file']}, line {row['line']}: a position of {row['subject']} is in quarantine: {row['reason']}."
        for row in bad[bad["target"] == "positions"].to_dict("records")
    ]
    for row in unquoted if quoted else ():
        if row["name"] not in workspace.settings.market.proxies:
            close = get_close_matches(row["name"].casefold(), quoted, n=1)
            remedy = f"Did you mean {quoted[close[0]]}?" if close else "Load them, or set an alias or a proxy."
            warnings.append(f"{row['name']}, held in {listed(row['portfolios'])}, has no quotes. {remedy}")
    return warnings
