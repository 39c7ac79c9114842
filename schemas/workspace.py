"""A workspace: a folder with its settings, inbox, reports and warehouse."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from .errors import InputError
from .settings.root import Settings, read_settings

SETTINGS_FILE = "spreadrisk.toml"


@dataclass(frozen=True)
class Cutoff:
    """A moment in the warehouse's past: the last load and the last run that are seen."""

    last_load_id: int
    last_run_id: int


@dataclass(frozen=True)
class Workspace:
    root: Path
    settings: Settings
    cutoff: Cutoff | None = None
    """If set, whoever reads the warehouse finds it as it stood then."""

    @classmethod
    def open(cls, folder: Path) -> Self:
        root = folder.expanduser().resolve()
        if not (root / SETTINGS_FILE).is_file():
            raise InputError(
                f"{root} is not a workspace: it has no {SETTINGS_FILE}. "
                "Make one with `spreadrisk init DIR`, or name one with --workspace DIR."
            )
        return cls(root, read_settings(root / SETTINGS_FILE))

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def snapshot(self) -> Path:
        return self.root / "snapshot.duckdb"

    @property
    def state(self) -> Path:
        """Locks, logs, half-written files and Prefect's home. Nothing in it needs a backup."""
        folder = self.root / ".spreadrisk"
        folder.mkdir(exist_ok=True)
        return folder

    def label(self, path: Path) -> str:
        """A file's name in messages and in the warehouse: relative to the workspace where it lies inside."""
        path = path.parent.resolve() / path.name
        return (path.relative_to(self.root) if path.is_relative_to(self.root) else path).as_posix()


@contextmanager
def replacing(target: Path, scratch: Path | None = None) -> Iterator[Path]:
    """Yield a path to write. It becomes `target` in one step, so a crash never leaves half a file there."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if scratch is None or scratch.stat().st_dev != target.parent.stat().st_dev:
        scratch = target.parent
    partial = scratch / f".{target.name}.{os.getpid()}.partial"
    try:
        partial.unlink(missing_ok=True)
        yield partial
        with partial.open("rb") as written:
            os.fsync(written.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
