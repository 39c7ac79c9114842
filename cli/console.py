"""What the commands share. Logs and progress go to standard error, and results to standard output."""

import logging
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, overload

import typer

from ..schemas.errors import InputError
from ..tasks.engine.progress import watcher

FAILED, BAD_INPUT, PARTIAL, INTERRUPTED = 1, 2, 3, 130

WorkspaceOption = Annotated[
    Path,
    typer.Option(
        "--workspace",
        "-w",
        envvar="SPREADRISK_WORKSPACE",
        metavar="DIR",
        help="The workspace.",
        show_default="the current folder",
    ),
]
HERE = Path()

log = logging.getLogger("spreadrisk")

_LOGGED_STEPS = 10  # Without a terminal, progress is a line for each tenth of the work.
_EARLIEST, _LATEST = date(1900, 1, 1), date(2199, 12, 31)


@overload
def parse_date(text: str, option: str) -> date: ...
@overload
def parse_date(text: None, option: str) -> None: ...
def parse_date(text: str | None, option: str) -> date | None:
    if text is None:
        return None
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{option}: {text!r} is not a date. Write it as 2008-12-31.") from None
    if not _EARLIEST <= day <= _LATEST:
        raise InputError(f"{option}: {text} is out of range. Give a date from {_EARLIEST} to {_LATEST}.")
    return day


def parse_list(text: str | None) -> list[str]:
    return [word for part in (text or "").split(",") if (word := part.strip().lower())]


def start_logging() -> None:
    class ToStandardError(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            print(record.getMessage(), file=sys.stderr, flush=True)  # Looked up now, since a progress bar redirects it.

    log.handlers, log.propagate = [ToStandardError()], False
    log.setLevel(logging.INFO)


@contextmanager
def progress_shown() -> Iterator[None]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TaskID

    console = Console(stderr=True)
    bars = Progress(
        *Progress.get_default_columns(), MofNCompleteColumn(), console=console, disable=not console.is_terminal
    )
    tasks: dict[str, TaskID] = {}
    logged: dict[str, int] = {}

    def show(what: str, done: int, total: int) -> None:
        if console.is_terminal:
            if what not in tasks:
                tasks[what] = bars.add_task(what)
            bars.update(tasks[what], completed=done, total=total)
            return
        if not done or total <= _LOGGED_STEPS:
            return
        step = done * _LOGGED_STEPS // total
        if logged.get(what) != step:
            logged[what] = step
            log.info(
                "%s [%s] %d%% %d/%d", what, ("#" * step).ljust(_LOGGED_STEPS, "-"), 100 * done // total, done, total
            )

    token = watcher.set(show)
    try:
        with bars:
            yield
    finally:
        watcher.reset(token)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Aligned plain text that is never cut short, with numbers to the right."""
    rows = list(rows)
    numeric = [any(isinstance(row[i], int | float) for row in rows) for i in range(len(headers))]
    lines = [list(headers), *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = zip(line, widths, numeric, strict=True)
        print("  ".join(text.rjust(width) if right else text.ljust(width) for text, width, right in cells).rstrip())


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    return "" if value is None else " ".join(str(value).splitlines())
