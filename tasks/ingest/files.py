"""Stage `ingest`: load files, one transaction each. A file that is refused does not stop the others."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Literal

from ...schemas.errors import InputError
from ...schemas.settings.ingest import FileMapping
from ...schemas.tables.contracts import shaped
from ...schemas.tables.inputs import POSITIONS, QUARANTINE, SERIES
from ...schemas.tables.parsed import ParsedFile
from ...schemas.workspace import Workspace
from ...sources.derived import DEFAULT_SPREADS, derive_spread
from ...sources.inbox import wait_until_written, waiting_files
from ...sources.reading import companions, is_companion, mapping_for, read_file
from ...warehouse import ledger
from ...warehouse.arrivals import Arrival
from ...warehouse.connection import Connection, Warehouse
from ...warehouse.ledger import Origin
from ...warehouse.loads import Stored, store_file
from ...warehouse.queries import as_of as queries
from ...warehouse.queries import summaries
from ..engine.progress import report_progress
from .deliveries import Load, LoadHistory


@dataclass(frozen=True)
class FileOutcome:
    file: str
    status: Literal["loaded", "unchanged", "refused"]
    message: str
    sha256: str = ""
    withdrawn: bool = False
    """Whether it is unchanged from a load that was withdrawn, and so is not in use."""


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
    history = LoadHistory(workspace)
    # Reading a file anew withdraws its earlier load, whose rows may have stood in for another file's duplicates.
    for _ in range(2):
        withdrawn = history.withdrawn
        queue = list(paths)
        for number, path in enumerate(queue):
            report_progress("ingest", number, len(queue))
            if path not in outcomes or outcomes[path].status == "unchanged":
                outcome = _ingest(workspace, path, options, history, can_wait=number < len(paths))
                if outcome is None:
                    queue.append(path)
                    continue
                outcomes[path] = outcome
                history = history if outcome.status == "unchanged" else LoadHistory(workspace)
        if withdrawn == history.withdrawn:
            break
    report_progress("ingest", len(paths), len(paths))
    return [*outcomes.values(), *_derive_spreads(workspace, history.loads)]


def mapping_of(workspace: Workspace | None, path: Path, options: dict[str, str]) -> FileMapping:
    configured = mapping_for(path, workspace.settings.files if workspace else ())
    return FileMapping.model_validate(configured.model_dump(exclude_defaults=True) | options)


def _ingest(
    workspace: Workspace, path: Path, options: dict[str, str], history: LoadHistory, *, can_wait: bool
) -> FileOutcome | None:
    """None for undated holdings that wait for the other files: whether they mend a failure depends on new quotes."""
    warehouse, limits = Warehouse.of(workspace), workspace.settings.ingest
    mapping = mapping_of(workspace, path, options)
    recorded = mapping.model_dump_json(exclude={"pattern"}, exclude_defaults=True)
    origin = Origin(workspace.label(path), "", recorded, "command" if options else "settings")
    try:
        wait_until_written(path, limits, origin.file)
        stamp = _stamp(path)
        origin = replace(origin, sha256=_checksum(path, origin.file, limits.max_file_mb))
        delivery = history.delivery(origin, path)
        known = delivery.same_as
        if known:
            withdrawn = known["status"] == "withdrawn"
            message = f"the same as load {known['load_id']}" + ", which is withdrawn, so it is not used" * withdrawn
            return FileOutcome(origin.file, "unchanged", message, origin.sha256, withdrawn)
        parsed = read_file(path, mapping, limits, origin.file)
        if _stamp(path) != stamp:
            raise InputError(f"{origin.file}: the file changed while it was read. Run again once it is complete.")
    except InputError as error:
        last = next(reversed(history.by_file[origin.file]), None)
        if not last or (last["sha256"], last["message"]) != (origin.sha256, str(error)):
            with warehouse.writing() as connection:
                ledger.record_refusal(connection, origin, str(error))
        return FileOutcome(origin.file, "refused", str(error), origin.sha256)
    holdings = parsed.tables.get(POSITIONS.name)
    if can_wait and holdings is not None and holdings["date"].isna().any():
        with warehouse.reading() as connection:
            if summaries.failures(connection, date.min, date.max):
                return None
    parsed = _with_mapping_note(parsed, origin, history.by_file[origin.file])
    with warehouse.writing() as connection:
        stored = store_parsed(connection, workspace, origin, parsed, delivery.readings)
    return FileOutcome(origin.file, "loaded", _account(parsed.layout, stored), origin.sha256)


def store_parsed(
    connection: Connection, workspace: Workspace, origin: Origin, parsed: ParsedFile, readings: Sequence[Load] = ()
) -> Stored:
    """`readings` are the earlier loads of a file that is read again. One under another mapping is withdrawn."""
    for load in readings:
        if load["options"] != origin.options:
            ledger.withdraw(connection, load["load_id"], "read again with another mapping")

    def next_trading_day(day: date) -> date:
        from ...pricing.calendars import TradingCalendar  # It brings in QuantLib, which few loads need.

        return TradingCalendar(workspace.settings.calendar).after(day)

    load_id = ledger.next_load_id(connection)
    turn = next((load["load_id"] for load in readings if load["options"] == origin.options), load_id)
    reread = readings[-1]["load_id"] if readings else None
    return store_file(connection, origin, parsed, Arrival(load_id, origin.file, turn, reread, next_trading_day))


def _with_mapping_note(parsed: ParsedFile, origin: Origin, file_loads: list[Load]) -> ParsedFile:
    def mapping(options: str) -> dict[str, object]:
        return {name: value for name, value in json.loads(options).items() if name != "as_of"}

    ids = ", ".join(
        str(load["load_id"])
        for load in file_loads
        if load["status"] == "loaded"
        and load["sha256"] != origin.sha256
        and mapping(load["options"]) != mapping(origin.options)
    )
    note = f"Its earlier versions (load {ids}) were read with another mapping, and stand: withdraw them if wrong."
    return replace(parsed, notes=(*parsed.notes, note)) if ids else parsed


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
            parsed = ParsedFile("derived", {SERIES.name: rows}, shaped(QUARANTINE, rows.iloc[:0, :0]))
            stored = store_parsed(connection, workspace, origin, parsed)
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
