"""Which files wait in a folder, and whether one is completely written."""

import os
import stat
import time
from contextlib import suppress
from pathlib import Path

from ..schemas.errors import InputError
from ..schemas.settings.ingest import IngestSettings

_UNFINISHED_SUFFIXES = (".part", ".partial", ".filepart", ".tmp", ".temp", ".crdownload", ".download", ".swp", "~")
_SYSTEM_FILES = {"thumbs.db", "desktop.ini"}
_SETTLE_ATTEMPTS = 3
_RECENT_SECONDS = 3600  # A stalled transfer holds its file open long after the last write.


def is_offered(path: Path) -> bool:
    """False for hidden files, Office's lock files and downloads in progress."""
    name = path.name.lower()
    return not (
        name.startswith((".", "~$", "__macosx")) or name.endswith(_UNFINISHED_SUFFIXES) or name in _SYSTEM_FILES
    )


def waiting_files(folder: Path) -> list[Path]:
    """The files in and below `folder`, oldest first, so that a correction is loaded after what it corrects."""
    waiting = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if is_offered(Path(name))]
        for path in (Path(parent, name) for name in names):
            with suppress(FileNotFoundError):  # Renamed since it was listed.
                if is_offered(path) and path.is_file():
                    waiting.append((path.stat().st_mtime_ns, path))
    return [path for _, path in sorted(waiting)]


def wait_until_written(path: Path, limits: IngestSettings, label: str) -> None:
    """Return once the file has rested for `settle_seconds`. Raises InputError if it is still being written."""
    try:
        settled = _settles(path, limits.settle_seconds)
        recent = time.time() - path.stat().st_mtime < _RECENT_SECONDS
    except OSError as error:
        raise InputError(f"{label}: cannot be opened ({error.strerror}). Check its name and permissions.") from None
    if not settled or (recent and _is_open_for_writing(path)):
        raise InputError(f"{label}: is still being written. Load it again when it is complete.")


def _settles(path: Path, seconds: float) -> bool:
    for _ in range(_SETTLE_ATTEMPTS):
        before = path.stat()
        age = time.time() - before.st_mtime
        if age >= seconds:
            return True
        time.sleep(seconds - max(age, 0))  # A file server's clock may run ahead of ours.
        after = path.stat()
        if (after.st_size, after.st_mtime_ns) == (before.st_size, before.st_mtime_ns):
            return True
    return False


def _is_open_for_writing(path: Path) -> bool:
    """Known on Linux, for the processes of this machine that we may look at. Elsewhere False."""
    target = str(path.resolve())
    for descriptors in Path("/proc").glob("[0-9]*/fd"):
        with suppress(OSError):
            for link in descriptors.iterdir():
                with suppress(OSError):
                    # The link's own permissions mirror the mode in which the file was opened.
                    if str(link.readlink()) == target and link.lstat().st_mode & stat.S_IWUSR:
                        return True
    return False
