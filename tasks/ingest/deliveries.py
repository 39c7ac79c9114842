"""Whether a file is news. The same bytes are usually not, but holdings without dates are those of the day they come."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import takewhile
from pathlib import Path
from typing import Any

from ...schemas.workspace import Workspace
from ...warehouse import ledger
from ...warehouse.connection import Warehouse
from ...warehouse.ledger import Origin

Load = dict[str, Any]


@dataclass(frozen=True)
class Delivery:
    same_as: Load | None = None
    """The load that makes it needless. That may be a withdrawn one, which stays so under any name."""
    readings: tuple[Load, ...] = ()
    """If the file has to be read again, its earlier loads that are in use, oldest first."""


class LoadHistory:
    """The loads so far, oldest first. They are indexed, since an inbox can hold a file for each day of many years."""

    def __init__(self, workspace: Workspace) -> None:
        self._root = workspace.root
        with Warehouse.of(workspace).reading() as connection:
            self.loads = ledger.load_history(connection)
        self.withdrawn = sum(load["status"] == "withdrawn" for load in self.loads)
        self.by_file: dict[str, list[Load]] = defaultdict(list)
        self._by_content: dict[str, list[Load]] = defaultdict(list)
        for load in self.loads:
            self.by_file[load["file"]].append(load)
            if load["status"] != "refused":
                self._by_content[load["sha256"]].append(load)

    def delivery(self, origin: Origin, path: Path) -> Delivery:
        alike = self._by_content[origin.sha256]
        of_this_name = [load for load in self.by_file[origin.file] if load["status"] != "refused"]
        last = of_this_name[-1] if of_this_name else None
        if last and last["sha256"] == origin.sha256:
            return self._unchanged_file(origin, path, of_this_name)
        if alike and alike[-1]["status"] == "withdrawn" and _read_alike(origin, alike[-1]):
            return Delivery(alike[-1])
        copies = [load for load in alike if load["status"] == "loaded" and load["options"] == origin.options]
        if last or not copies:
            return Delivery()
        # A copy under a new name must not undo later corrections, and an archived file is not today's book.
        moved = not (self._root / copies[-1]["file"]).exists() and not _written_since(path, copies[-1])
        return Delivery() if copies[-1]["undated"] and not moved else Delivery(copies[0])

    def _unchanged_file(self, origin: Origin, path: Path, loads: list[Load]) -> Delivery:
        last = loads[-1]
        if last["status"] == "loaded" and last["overtaken"] and _written_since(path, last):
            return Delivery()
        if _read_alike(origin, last) and not (
            last["exposed"] and last["status"] == "loaded" and last["options"] == origin.options
        ):
            return Delivery(last)
        same = list(takewhile(lambda load: load["sha256"] == origin.sha256, reversed(loads)))
        in_use = [load for load in (same[:1] if last["undated"] else same) if load["status"] == "loaded"]
        return Delivery(readings=tuple(reversed(in_use)))


def _read_alike(origin: Origin, load: Load) -> bool:
    """Options that were given with the command stand, when the file is later met in the inbox."""
    return bool(load["options"] == origin.options or (origin.origin, load["origin"]) == ("settings", "command"))


def _written_since(path: Path, load: Load) -> bool:
    return bool(datetime.fromtimestamp(path.stat().st_mtime, UTC).replace(tzinfo=None) > load["loaded_at"])
