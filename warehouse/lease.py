"""Keeping a connection between uses that follow each other closely, without shutting other processes out for long.

Opening and closing the file takes about 40 ms, which is more than most of a run's queries. But no other process can
read the file while it is open for writing, nor write it while it is open at all. So a connection is kept on a lease:
a timer closes it when it has lain idle for a moment, and however busy it is, the file is left free every second.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from duckdb import DuckDBPyConnection as Connection

from ..schemas.workspace import Cutoff

IDLE_SECONDS = 0.25
"""An unused connection is closed after this long, so that it is not held through a computation or a wait."""
TERM_SECONDS = 1.0
"""A connection is closed as soon as it is this old and not in use. That also frees what it has cached."""
GAP_SECONDS = 0.05
"""After a full term, the file is left free for longer than a waiting process takes between its attempts."""


class Access(NamedTuple):
    """What a connection is opened for."""

    writable: bool = False
    cutoff: Cutoff | None = None
    """With one, it shows the warehouse as it stood then."""

    def serves(self, wanted: "Access") -> bool:
        """A writable connection serves reads too. A read-only one, which others can share, makes way for a write."""
        return self.cutoff == wanted.cutoff and (self.writable or not wanted.writable)


class Lease:
    """At most one open connection to a file, which the threads of a process use in turn."""

    def __init__(self, connect: Callable[[Access], Connection], close: Callable[[Connection, Access], None]) -> None:
        self._connect, self._close = connect, close
        self._turn = threading.RLock()
        self._connection: Connection | None = None
        self._access = Access()
        self._open_cursors = 0
        self._timer: threading.Timer | None = None
        self._term_ends = self._free_until = 0.0

    @contextmanager
    def cursor(self, access: Access) -> Iterator[Connection]:
        """A cursor has its own transaction and temporary tables, which end with it."""
        with self._turn:
            self._stop_timer()
            connection = self._opened(access)
            self._open_cursors += 1
            try:
                with connection.cursor() as cursor:
                    yield cursor
            except BaseException:
                self._term_ends = 0.0  # An error can leave the database unusable until it is opened anew.
                raise
            finally:
                self._open_cursors -= 1
                if not self._open_cursors:
                    self._keep_or_close()

    def can_serve(self, access: Access) -> bool:
        """False while this thread is in the middle of using the connection for something else."""
        with self._turn:
            return not self._open_cursors or self._access.serves(access)

    def release(self) -> None:
        """Close the connection now, unless this thread is in the middle of using it."""
        with self._turn:
            if self._connection is None or self._open_cursors:
                return
            self._stop_timer()
            connection, self._connection = self._connection, None
            self._close(connection, self._access)
            if time.monotonic() >= self._term_ends:
                self._free_until = time.monotonic() + GAP_SECONDS

    def _opened(self, access: Access) -> Connection:
        if self._connection is not None and self._access.serves(access):
            return self._connection
        self.release()
        time.sleep(max(self._free_until - time.monotonic(), 0))
        self._connection, self._access = self._connect(access), access
        self._term_ends = time.monotonic() + TERM_SECONDS
        return self._connection

    def _keep_or_close(self) -> None:
        remaining = self._term_ends - time.monotonic()
        if remaining <= 0:
            self.release()
        else:
            self._timer = threading.Timer(min(remaining, IDLE_SECONDS), self._expire)
            self._timer.start()

    def _expire(self) -> None:
        with self._turn:
            if self._timer is threading.current_thread():  # Otherwise it was stopped while it waited for its turn.
                self.release()

    def _stop_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer = None
