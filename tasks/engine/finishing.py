"""The end of a run: its record, its summary and the snapshot."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from ...schemas.phrases import listed
from ...schemas.workspace import Workspace
from ...warehouse import housekeeping, runs
from ...warehouse.connection import Connection, Warehouse
from ...warehouse.queries import summaries
from .doubts import doubted_books, doubted_quotes
from .graph import SPECS
from .latest_date import LONGEST_PAUSE, latest_date
from .running import Run, month_end
from .summary import Summary, describe_failure


def finish_run(run: Run, problems: Sequence[str], reports: Sequence[Path], warnings: Sequence[str] = ()) -> Summary:
    """Record the run's end. It is partial if a file was refused, or a portfolio failed on one of its dates."""
    workspace = run.workspace
    starts = {name: min(own) for name, own in _dated_stages(run).items() if own}
    with Warehouse.of(workspace).writing() as connection:
        # A monthly stage starts before the run does, and the daily failures in between are not this run's.
        groups = {first: [name for name in starts if starts[name] == first] for first in sorted(starts.values())}
        failed = [
            row for first, names in groups.items() for row in summaries.failures(connection, first, run.last, names)
        ]
        problems = (*problems, *(describe_failure(row) for row in failed))
        last = max(run.days.get("simulate", ()), default=run.last)
        headlines = summaries.headlines(connection, last) if "simulate" in run.days else []
        remarks = [*_remarks(run), *summaries.skipped(connection, last, month_end(run.last))]
        quotes = doubted_quotes(connection, run.first, run.last)
        books = doubted_books(connection, workspace.settings, run.first, run.last)
        warnings = (*warnings, *_unused_inputs(connection, run), *books)
        summary = Summary(
            run.id,
            run.first,
            run.last,
            run.computed,
            tuple(reports),
            problems,
            tuple(remarks),
            tuple(map(_headline, headlines)),
            tuple(quotes),
            warnings,
        )
        if (kept := workspace.settings.storage.retention_days) and starts:
            housekeeping.prune(connection, run.id, run.last - timedelta(days=kept))
        runs.end_run(connection, run.id, summary.status, "\n".join([*problems, *quotes, *warnings, *remarks]))
    return summary


def publish_snapshot(workspace: Workspace) -> None:
    if workspace.settings.storage.snapshot:
        housekeeping.copy_file(Warehouse.of(workspace), workspace.snapshot, workspace.state, read_only=True)


def _dated_stages(run: Run) -> dict[str, Sequence[date]]:
    """The stages whose dates are the run's own, and not all those with quotes."""
    return {name: days for name, days in run.days.items() if SPECS[name].cadence != "with_quotes"}


def _unused_inputs(connection: Connection, run: Run) -> Iterator[str]:
    """What is loaded, and might be expected in the run, but is not of its dates."""
    for row in summaries.displaced_holdings(connection, run.last):
        if (run.workspace.root / row["file"]).exists():
            yield (
                f"The undated holdings of {listed(row['portfolios'])} in {row['file']} no longer count, since another "
                "file has dated ones. If both are held, give each a portfolio of its own. If not, remove that file."
            )
    latest = latest_date(connection, run.workspace.settings)
    if latest and latest.warning and latest.day <= run.last < latest.strays[0]:
        yield latest.warning
    for row in summaries.holdings_far_ahead(connection, max(latest.day, run.last) + LONGEST_PAUSE) if latest else ():
        yield (
            f"The holdings in {row['file']} are dated {row['date']}, far beyond the market, and are not used. "
            f"If that date is wrong, withdraw load {row['load_id']}."
        )
    for row in summaries.holdings_dated_after(connection, run.last):
        yield (
            f"{row['file']} has no dates and came after {run.last} was run, so its holdings count from {row['date']}. "
            f"If they correct {run.last}, load it with `spreadrisk ingest FILE --as-of {run.last}`, and run again."
        )


def _remarks(run: Run) -> list[str]:
    remarks = []
    if run.held:
        remarks.append(
            f"{len(run.held):,} date(s) from {min(run.held)} to {max(run.held)} rest on inputs that have since been "
            "corrected, and keep their figures. `spreadrisk backfill --restate` recomputes them."
        )
    if not all(_dated_stages(run).values()):
        remarks.append("No trading day falls in this run, so the daily stages were skipped.")
    return remarks


def _headline(row: dict[str, Any]) -> str:
    zone = f"; {row['zone']}, {row['exceptions']} exception(s)" if row["zone"] else ""
    if row["missing"]:
        zone += f", of which {row['missing']} are days without data or never run"
    terms = f"{row['horizon_days']}-day {100 * row['level']:g}% VaR ({row['model']})"
    return f"{row['portfolio']}: {terms} {row['var']:,.0f} {row['currency']}{zone}"
