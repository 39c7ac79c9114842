"""Keeping a connection between uses that follow each other closely, without shutting other processes out for long.

Opening and closing the file takes about 40 ms, which is more than most of a run's queries. But no other process can
read the file while it is open for writing, nor write it while it is open at all. So a connection is kept on a lease:
a timer closes it when it has lain idle for a moment, and however busy it is, the file is left free every second.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from duckdb import DuckDBPyConnection as Connection

IDLE_SECONDS = 0.25
"""An unused connection is closed after this long, so that it is not held through a computation or a wait."""
TERM_SECONDS = 1.0
"""A connection is closed as soon as it is this old and not in use. That also frees what it has cached."""
GAP_SECONDS = 0.05
"""After a full term, the file is left free for longer than a waiting process takes between its attempts."""


class Lease:
    """At most one open connection to a file, which the threads of a process use in turn."""

    def __init__(self, connect: Callable[[bool], Connection], close: Callable[[Connection, bool], None]) -> None:
        """The functions' last argument says whether the connection is a writable one."""
        self._connect, self._close = connect, close
        self._turn = threading.RLock()
        self._connection: Connection | None = None
        self._writable = False
        self._open_cursors = 0
        self._timer: threading.Timer | None = None
        self._term_ends = self._free_until = 0.0

    @contextmanager
    def cursor(self, *, writable: bool) -> Iterator[Connection]:
        """A cursor has its own transaction and temporary tables, which end with it."""
        with self._turn:
            self._stop_timer()
            connection = self._opened(writable)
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

    def release(self) -> None:
        """Close the connection now, unless this thread is in the middle of using it."""
        with self._turn:
            if self._connection is None or self._open_cursors:
                return
            self._stop_timer()
            connection, self._connection = self._connection, None
            self._close(connection, self._writable)
            if time.monotonic() >= self._term_ends:
                self._free_until = time.monotonic() + GAP_SECONDS

    def _opened(self, writable: bool) -> Connection:
        """A writable connection serves reads too. A read-only one, which others can share, makes way for a write."""
        if self._connection is not None and (self._writable or not writable):
            return self._connection
        self.release()
        time.sleep(max(self._free_until - time.monotonic(), 0))
        self._connection, self._writable = self._connect(writable), writable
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
