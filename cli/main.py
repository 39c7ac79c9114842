"""The `spreadrisk` command. Each command imports what it needs when it runs, so that the quick ones start quickly."""

import gc
import io
import os
import sys
import traceback
from typing import Annotated

import typer

from .. import __version__
from ..schemas.errors import InputError, SpreadriskError
from . import explain, files, inspecting, looking, reporting, running, scenarios, studying
from .console import BAD_INPUT, FAILED, INTERRUPTED, log, start_logging

_COLLECT_AFTER_OBJECTS = 200_000  # At the default of 700, collecting takes a fifth of the time spent on imports.

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

for command in (
    running.init,
    running.demo,
    inspecting.inspect,
    files.ingest,
    files.fetch,
    files.exclude,
    files.release,
    files.withdraw,
    running.run,
    running.backfill,
    reporting.report,
    reporting.comment,
    studying.study,
    running.serve,
    explain.explain,
    looking.status,
    looking.sql,
    looking.verify,
    looking.backup,
    looking.export,
    scenarios.paths,
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"spreadrisk {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    workspace: Annotated[str | None, typer.Option("--workspace", "-w", metavar="DIR", help="The workspace.")] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Credit-spread risk: load market data, forecast VaR, stress, backtest and report.

    Exit codes: 0 done, 1 a run failed, 2 bad input or usage, 3 done except for a named file or portfolio.
    """
    if workspace:
        os.environ["SPREADRISK_WORKSPACE"] = workspace


def main() -> None:
    gc.set_threshold(_COLLECT_AFTER_OBJECTS)
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.encoding.lower().startswith("utf"):
        sys.stdout.reconfigure(encoding="utf-8")  # A narrower locale, as under cron, cannot spell every name.
    start_logging()
    try:
        app()
    except SpreadriskError as error:
        log.error("%s", error)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
    except OSError as error:
        log.error("%s. Check the path, its permissions and the disk's free space.", error)
        sys.exit(FAILED)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception:
        log.error("%sThis is a fault in spreadrisk. What was stored before it is intact.", traceback.format_exc())
        sys.exit(FAILED)
