"""The commands that make a workspace and run its flows."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..schemas.errors import InputError
from ..tasks.engine.summary import Summary
from .console import HERE, INTERRUPTED, PARTIAL, WorkspaceOption, log, parse_date, parse_list, progress_shown

if TYPE_CHECKING:
    from ..schemas.workspace import Workspace

AsOf = Annotated[
    str | None, typer.Option("--as-of", metavar="DATE", help="The date, as 2008-12-31.", show_default="the latest")
]
Only = Annotated[
    str | None, typer.Option(metavar="STAGE,...", help="Run these stages, and those whose results they need.")
]


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Make a workspace. Settings and data that are there already are kept."""
    from ..tasks.operations.init import create_workspace

    workspace = create_workspace(folder)
    print(f"Workspace: {workspace.root}")
    print(f"Put files into {workspace.inbox}, then run `spreadrisk ingest` in the workspace.")
    print("Once they load cleanly, `spreadrisk backfill` computes the history, and `spreadrisk run` the latest date.")


def demo(folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("spreadrisk-demo")) -> None:
    """Make a workspace with a synthetic market, and run everything on it."""
    from ..sources.demo.market import FIRST_FORECAST, LAST_QUOTE
    from ..tasks.operations.init import create_demo_workspace

    workspace = create_demo_workspace(folder)
    _run_flow(workspace, "backfill", date_from=FIRST_FORECAST, date_to=LAST_QUOTE)


def run(as_of: AsOf = None, only: Only = None, workspace: WorkspaceOption = HERE) -> None:
    """The nightly flow: load the inbox, recalibrate, simulate, backtest, stress and report."""
    day, stages = parse_date(as_of, "--as-of"), _stages(only)
    _run_flow(_opened(workspace), "nightly", as_of=day, only=stages)


def backfill(
    date_from: Annotated[str | None, typer.Option("--from", metavar="DATE", help="The first date.")] = None,
    date_to: Annotated[str | None, typer.Option("--to", metavar="DATE", help="The last date.")] = None,
    restate: Annotated[
        bool,
        typer.Option("--restate", help="Also recompute dates outdated by a correction; with no range, all of them."),
    ] = False,
    only: Only = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """The nightly flow's results for a range of dates. It skips what is up to date, and so resumes."""
    first, last, stages = parse_date(date_from, "--from"), parse_date(date_to, "--to"), _stages(only)
    if not (restate or (first and last)):
        raise InputError("Give the range with --from DATE --to DATE, or use --restate.")
    if first and last and first > last:
        raise InputError(f"--from {first} is after --to {last}. Swap them.")
    _run_flow(_opened(workspace), "backfill", date_from=first, date_to=last, only=stages, restate=restate)


def serve(workspace: WorkspaceOption = HERE) -> None:
    """Run the nightly flow on its schedule, and offer all flows in Prefect's UI, until stopped."""
    from ..flows.embedded import prefect_api

    opened = _opened(workspace)
    with prefect_api(opened, scheduling=True) as ready:
        from ..flows.schedule import deployments, serve_forever

        offered, schedule = deployments(opened), opened.settings.schedule
        log.info("Prefect: %s", ready().removesuffix("/api"))
        log.info("The nightly flow runs at %r (%s). Stop with Ctrl-C.", schedule.cron, schedule.timezone)
        serve_forever(offered)


def _opened(folder: Path) -> "Workspace":
    from ..schemas.workspace import Workspace

    return Workspace.open(folder)


def _stages(only: str | None) -> list[str]:
    from ..tasks.engine.graph import chosen_stages

    return list(chosen_stages(parse_list(only)))


def _run_flow(workspace: "Workspace", name: str, module: str = "daily", **parameters: Any) -> None:
    from ..flows.embedded import prefect_api, silence_prefect
    from ..tasks.engine.run_lock import refuse_if_busy

    refuse_if_busy(workspace)
    with _stoppable(), prefect_api(workspace) as ready:
        flows = import_module(f"..flows.{module}", __package__)
        silence_prefect()
        ready()
        with progress_shown():
            summaries: list[Summary] = getattr(flows, name)(workspace.root, **parameters)
    for summary in summaries:
        for problem in summary.problems:
            log.error("%s", problem)
        print("\n".join(summary.lines()))
    if any(summary.problems for summary in summaries):
        raise typer.Exit(PARTIAL)


@contextmanager
def _stoppable() -> Iterator[None]:
    """Ctrl-C arrives as KeyboardInterrupt, and a termination signal as an exception of Prefect's own."""
    try:
        yield
    except BaseException as error:
        if isinstance(error, Exception | SystemExit):
            raise
        log.error("Interrupted. What was stored is whole, and the same command goes on from there.")
        raise typer.Exit(INTERRUPTED) from None
