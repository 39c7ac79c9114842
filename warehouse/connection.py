"""Opening the DuckDB file. A writer locks out every other process, so connections are brief and waits are bounded."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import duckdb

from ..schemas.errors import InputError, SpreadriskError, TransientError
from ..schemas.workspace import Cutoff, Workspace, replacing
from .lease import Access, Lease
from .migrate import format_version, latest_version, migrate
from .past import connect_to_past

Connection = duckdb.DuckDBPyConnection

_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
}
_NO_PROGRESS_BAR = "SET enable_progress_bar = false"
_POLL_SECONDS = 0.02  # Short, to slip in between the writes of a backfill.
_MAGIC, _MAGIC_OFFSET = b"DUCK", 8
_CHECKPOINT_MB_A_THREAD = 128  # About the least that DuckDB asks for.

_accepted: set[tuple[Path, int | None]] = set()
"""Files that this process has found to be of its own format, and need not look at read-only before each write."""
_leases: dict[Path, Lease] = {}


@dataclass(frozen=True)
class Warehouse:
    path: Path
    wait_seconds: float = 60.0
    cutoff: Cutoff | None = None

    @classmethod
    def of(cls, workspace: Workspace) -> Self:
        return cls(workspace.warehouse, workspace.settings.storage.lock_wait_seconds, workspace.cutoff)

    @property
    def log(self) -> Path:
        return self.path.with_name(f"{self.path.name}.wal")

    @contextmanager
    def leased(self) -> Iterator[None]:
        """Meanwhile, this process's reads and writes share a connection when they follow each other closely.

        Each write is still a transaction of its own, and is on disk when it returns. See `lease.py` for the terms.
        """
        if self.path in _leases:
            yield
            return
        lease = _leases[self.path] = Lease(self._open, self._close)
        try:
            yield
        finally:
            del _leases[self.path]
            lease.release()

    def release(self) -> None:
        """Close the leased connection, if one is open. The next read or write opens another."""
        lease = _leases.get(self.path)
        if lease:
            lease.release()

    @contextmanager
    def reading(self, *, sandboxed: bool = False) -> Iterator[Connection]:
        """A read-only connection. A sandboxed one, for users' SQL, can touch no other file either."""
        if sandboxed:
            self.release()
            with self._ready(sandboxed) as connection:
                yield connection
            return
        with self._cursor(Access(cutoff=self.cutoff)) as connection:
            connection.execute("BEGIN TRANSACTION READ ONLY")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction: all of it is stored, or none."""
        with self._write_errors(), self._cursor(Access(writable=True)) as connection, self._transaction(connection):
            yield connection

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Meanwhile, the file holds every committed row and nobody writes to it, so that it can be copied."""
        self.release()
        if self.log.exists():  # After a crash, committed rows can lie in the log alone.
            self._ready().close()
            with self._write_errors(), self._connect(read_only=False) as connection:
                connection.execute("CHECKPOINT")
        with self._ready():
            if self.log.exists():
                raise TransientError(f"{self.log} holds rows that a copy would miss. Run again.")
            yield

    @contextmanager
    def _cursor(self, access: Access) -> Iterator[Connection]:
        lease = _leases.get(self.path)
        if lease and lease.can_serve(access):
            with lease.cursor(access) as cursor:
                cursor.execute(_NO_PROGRESS_BAR)
                yield cursor
        else:
            connection = self._open(access)
            try:
                yield connection
            finally:
                self._close(connection, access)

    def _open(self, access: Access) -> Connection:
        if access.cutoff:
            return self._connect(read_only=True, cutoff=access.cutoff)
        if not access.writable:
            return self._ready()
        if self._identity() not in _accepted:
            self._ready().close()
        return self._connect(read_only=False)

    def _close(self, connection: Connection, access: Access) -> None:
        """Closing rolls back what is open; the log keeps what is committed."""
        if access.writable:
            self._close_in_little_memory(connection)
        with suppress(duckdb.Error):
            connection.close()

    def _ready(self, sandboxed: bool = False) -> Connection:
        """Open read-only, after creating or migrating the file if need be. A file to refuse is never written."""
        if not self.path.exists():
            self._create()
        connection = self._connect(read_only=True, sandboxed=sandboxed)
        try:
            if format_version(connection, self.path) == latest_version():
                _accepted.add(self._identity())
                return connection
        except BaseException:
            connection.close()
            raise
        connection.close()
        writer = self._connect(read_only=False)
        try:
            with self._write_errors(), self._transaction(writer):
                pass  # Opening a transaction migrates.
        finally:
            self._close(writer, Access(writable=True))
        return self._connect(read_only=True, sandboxed=sandboxed)

    def _identity(self) -> tuple[Path, int | None]:
        return self.path, self.path.stat().st_ino if self.path.exists() else None

    def _create(self) -> None:
        with replacing(self.path) as partial, duckdb.connect(partial, config=_CONFIG) as connection:
            connection.begin()
            migrate(connection, 0)
            connection.commit()

    @contextmanager
    def _transaction(self, connection: Connection) -> Iterator[None]:
        version = format_version(connection, self.path)  # Another process may have migrated it meanwhile.
        connection.begin()
        if version < latest_version():
            migrate(connection, version)
        yield
        connection.commit()

    def _close_in_little_memory(self, connection: Connection) -> None:
        """Closing folds the log into the file and merges row groups, which takes over a gigabyte if it may.

        Under a limit it spills to disk instead. Should it fail, the log stays, and is folded in without the limit.
        """
        with suppress(duckdb.Error):
            ((threads,),) = connection.execute("SELECT current_setting('threads')").fetchall()
            connection.execute(f"SET memory_limit = '{_CHECKPOINT_MB_A_THREAD * threads:d}MB'")
            connection.close()
            if self.log.exists():
                duckdb.connect(self.path, config=_CONFIG).close()

    @contextmanager
    def _write_errors(self) -> Iterator[None]:
        try:
            yield
        except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
            raise SpreadriskError(
                f"{self.path}: a write failed, and what was stored before it is whole ({_first_line(error)}). "
                "Check the disk's free space and permissions, then run again."
            ) from error

    def _connect(self, *, read_only: bool, sandboxed: bool = False, cutoff: Cutoff | None = None) -> Connection:
        config = _CONFIG | {"enable_external_access": False} if sandboxed else _CONFIG
        deadline = time.monotonic() + self.wait_seconds
        while True:
            try:
                if cutoff:
                    connection = connect_to_past(duckdb.connect(config=config), self.path, cutoff)
                else:
                    connection = duckdb.connect(self.path, read_only=read_only, config=config)
            except duckdb.Error as error:
                holder = _lock_holder(error)
                if not holder:
                    raise self._unreadable(error) from None
                if time.monotonic() >= deadline:
                    raise TransientError(
                        f"{self.path} is held open by {holder}, and was not free within {self.wait_seconds:g} s. "
                        "Close that connection. Notebooks and BI tools should open snapshot.duckdb instead."
                    ) from None
                time.sleep(_POLL_SECONDS)
            else:
                connection.execute(_NO_PROGRESS_BAR)
                return connection

    def _unreadable(self, error: duckdb.Error) -> InputError:
        with suppress(OSError), self.path.open("rb") as file:
            if file.read(_MAGIC_OFFSET + len(_MAGIC))[_MAGIC_OFFSET:] != _MAGIC:
                return InputError(f"{self.path} is not a DuckDB file, and was left untouched. Move it away.")
        return InputError(
            f"{self.path} cannot be opened, and was left untouched: {_first_line(error)}. "
            "Check its permissions, or restore a backup."
        )


def _lock_holder(error: duckdb.Error) -> str | None:
    text = str(error)
    if isinstance(error, duckdb.ConnectionException) and "different configuration" in text:
        return "another connection of this process"
    if "Could not set lock" not in text and "used by another process" not in text:
        return None
    holder = re.search(r"held in (.+?\(PID \d+\))", text)
    return holder[1] if holder else "another process"


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0]
