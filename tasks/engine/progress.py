"""How long work tells whoever is watching. By default nobody is."""

from collections.abc import Callable
from contextvars import ContextVar

Watcher = Callable[[str, int, int], None]
"""Called with what is being done, how much of it is done, and how much there is."""

watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def report_progress(what: str, done: int, total: int) -> None:
    if watching := watcher.get():
        watching(what, done, total)
